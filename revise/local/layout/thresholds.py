"""A multi-valued model as a Boolean one whose revisable nodes are the conditions "at least k".

Each condition is read together with those below it, so that they stay nested whatever they become.
A Boolean model stays as it is.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from revise.core.constraints import Constraints
from revise.core.model import Model
from revise.errors import InputError
from revise.local.kernel.arrays import MOST_SLOTS
from revise.local.layout.parts import Offer, RulePart
from revise.logic import DUAL, NEGATIVE, POSITIVE, Formula, Op, Rule
from revise.logic.levels import conditions_of, split_helper


class Thresholds:
    def __init__(self, model: Model, constraints: Constraints) -> None:
        self._whole, self._nodes = model, set(model.nodes)
        self._has_candidates = constraints.restrictions.candidates is not None
        self.model, self.constraints = model, constraints
        self.owners = {name: node for node in model.nodes for name in self._conditions(node)}
        """For each revisable node of `model`, the modeller's node."""
        if model.highest:
            self.model = self._model()
            self.constraints = self._constraints(constraints)

    def split(self, rules: Mapping[str, Rule]) -> dict[str, Rule]:
        """The modeller's rules, as rules of `model`."""
        return {
            name: condition
            for node, rule in rules.items()
            for name, condition in zip(self._conditions(node), conditions_of(rule), strict=True)
        }

    def joined(self, rules: Mapping[str, Rule]) -> dict[str, Rule]:
        """The reverse of `split`."""
        if not self._whole.highest:
            return dict(rules)
        found = {}
        for node in dict.fromkeys(self.owners[name] for name in rules):
            own = [(rules.get(n) or self.model.rule(n)).formula for n in self._conditions(node)]
            nested = [
                Rule.from_formula(Formula.join(Op.AND, own[: k + 1])) for k in range(len(own))
            ]
            if (rule := self._whole.rule_from(node, nested)) != self._whole.rule(node):
                found[node] = rule
        return found

    def keep_whole_regulators(self, parts: Iterable[RulePart], given: Constraints) -> None:
        """A regulator that must stay may do so by any threshold, in any of the conditions."""
        whole = self._whole
        for part in parts if whole.highest else ():
            if not part.mutable or part.name not in self.owners:
                continue
            if len(self.model.rule(part.name).regulators) <= MOST_SLOTS:
                node = self.owners[part.name]
                part.offers = [
                    o._replace(
                        brings=frozenset(split_helper(n, whole.highest)[0] for n in o.brings)
                    )
                    for o in part.offers
                ]
                old = whole.rule(node).regulators
                kept = (s for s in old if not given.restrictions.may_remove(s, node))
                part.required = part.necessary.union(kept)

    def owner(self, part: RulePart) -> str:
        return self.owners.get(part.node, part.node)

    def edge(self, part: RulePart, offer: Offer) -> Offer:
        """The offer as the modeller's edge, which any of its source's thresholds may carry."""
        whole, node = self._whole, self.owner(part)
        source = split_helper(offer.source, whole.highest)[0] if whole.highest else ""
        if not (part.mutable and part.name == part.node and source in self._nodes):
            return offer
        old = whole.rule(node).signs.get(source)
        if old is None:
            return Offer(source, offer.sign, 1, is_candidate=self._has_candidates)
        return Offer(source, old, -1) if old * offer.sign >= 0 else Offer(source, offer.sign)

    def _conditions(self, node: str) -> list[str]:
        if node not in self._whole.highest:
            return [node]
        return [f"{helper}\0" for helper in self._whole.helpers(node)]

    def _model(self) -> Model:
        whole = self._whole
        revisable = {node: whole.rule(node) for node in whole.nodes if not whole.is_input(node)}
        rules = {**whole.boolean.rules, **self.split(revisable)}
        for node in revisable.keys() & whole.highest.keys():
            ladder, conditions = whole.helpers(node), self._conditions(node)
            for k, helper in enumerate(ladder):
                rising = dict.fromkeys([*conditions[: k + 1], *ladder[max(0, k - 1) : k]], True)
                rules[helper] = Rule.from_terms(
                    [rising, *({up: True} for up in ladder[k + 1 : k + 2])]
                )
        return Model(tuple(dict.fromkeys([*whole.boolean.nodes, *rules])), rules)

    def _constraints(self, given: Constraints) -> Constraints:
        """As far as they can be said of one condition at a time. The checker judges the rest."""
        whole, limits = self._whole, given.restrictions
        shaped = {*given.necessary, *given.together}
        shaped.update(*given.necessary.values(), *(g for gs in given.together.values() for g in gs))
        if given.acyclic or not shaped.isdisjoint(whole.highest):
            raise InputError(
                "--acyclic needs a Boolean model, and --necessary and --together Boolean nodes"
            )
        candidates, kept = {}, set()
        names = [name for name in self.owners if name in self.model.rules]
        for name in names:
            node = self.owners[name]
            old = whole.rule(node).signs
            for source in whole.nodes:
                signs = given.new_signs(whole, source, node)
                if source in old:  # any of its thresholds may be read
                    either = old[source] == DUAL or limits.may_flip(source, node)
                    signs = frozenset((POSITIVE, NEGATIVE) if either else [old[source]])
                candidates.update(
                    {(helper, name): signs for helper in whole.helpers(source) if signs}
                )
            for helper in self.model.rule(name).regulators:
                source = split_helper(helper, whole.highest)[0]
                if not (limits.may_remove(source, node) or limits.may_flip(source, node)):
                    kept.add((helper, name))
        free = {name for name in names if self.owners[name] not in limits.fixed_nodes}
        loosened = limits._replace(
            allow="edges" if limits.allow in ("signs", "edges") else "known",
            fixed_nodes=frozenset(self.model.nodes) - free,
            fixed_edges=frozenset(kept),
            candidates=candidates,
        )
        constant = {n for n in names if self.owners[n] in {*given.may_be_constant, *whole.highest}}
        return replace(given, restrictions=loosened, may_be_constant=frozenset(constant))
