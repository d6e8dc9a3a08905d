"""The parts for a node that has a rule: what each may read, and its first function."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from random import Random

from revise.core.constraints import Constraints
from revise.core.model import Model
from revise.errors import InputError
from revise.local.kernel.arrays import MOST_SLOTS
from revise.local.layout.open_parts import open_parts
from revise.local.layout.parts import Offer, RulePart, TruthTable, fixed_part, rows_of, table_of
from revise.local.layout.starts import Start
from revise.logic import DUAL, NEGATIVE, POSITIVE, Rule


def parts_for(
    model: Model, start: Start, constraints: Constraints, random: Random | None = None
) -> dict[str, RulePart]:
    """With `random`, each open node starts from some rule of all its edges, and stays near it."""
    return {
        part.name: part
        for node in model.nodes
        for part in (
            open_parts(model, node, constraints, start.cut, random)
            if model.is_open(node)
            else _RevisedNode(
                model, node, start.rules.get(node) or model.rule(node), constraints
            ).parts()
        )
    }


class _RevisedNode:
    def __init__(self, model: Model, node: str, start: Rule, constraints: Constraints) -> None:
        self.model, self.node, self.start, self.constraints = model, node, start, constraints
        self.old, self.limits = model.rule(node), constraints.restrictions
        self.groups = constraints.together.get(node, ())
        self.grouped = {member for group in self.groups for member in group}
        self.necessary = constraints.necessary.get(node, frozenset())
        self.mutable = node not in self.limits.fixed_nodes and not model.is_input(node)
        self.pieces: list[RulePart] = []

    def parts(self) -> list[RulePart]:
        if len(self.start.regulators) > MOST_SLOTS:
            head = self._wide()
        else:
            head = self._narrow() if self.mutable else fixed_part(self.node, self.node, self.start)
        return [*self.pieces, head]

    def _offers(self, source: str) -> Iterator[Offer]:
        brings, sign = frozenset([source]), self.old.signs.get(source)
        if sign is None:
            signs = sorted(self.constraints.new_signs(self.model, source, self.node))
            named = self.limits.candidates is not None
            yield from (Offer(source, each, 1, brings, named) for each in signs)
            return
        yield Offer(source, sign, -1, brings)
        if sign != DUAL and self.limits.may_flip(source, self.node):
            yield Offer(source, -sign, 0, brings, is_reversed=True)

    def _sources(self) -> list[str]:
        return list(
            dict.fromkeys(
                [*self.old.regulators, *self.constraints.new_sources(self.model, self.node)]
            )
        )

    def _kept(self) -> frozenset[str]:
        kept = (s for s in self.old.regulators if not self.limits.may_remove(s, self.node))
        return self.necessary.union(kept)

    def _piece(self, rule: Rule) -> RulePart:
        self.pieces.append(fixed_part(f"{self.node}\0{len(self.pieces)}", self.node, rule))
        return self.pieces[-1]

    def _head(
        self, offers: Sequence[Offer], first: TruthTable, required: frozenset[str]
    ) -> RulePart:
        return RulePart(
            self.node,
            self.node,
            offers,
            first,
            mutable=self.mutable and bool(offers),
            required=required,
            necessary=self.necessary,
            may_be_constant=self.node in self.constraints.may_be_constant,
            may_be_input=self.limits.allow_new_inputs,
        )

    def _narrow(self) -> RulePart:
        alone = (source for source in self._sources() if source not in self.grouped)
        offers = [offer for source in alone for offer in self._offers(source)]
        if not self.groups:
            first = table_of(offers, self.start)
            assert first is not None
            return self._head(offers, first, self._kept())
        signs = {m: self.start.signs.get(m) or next(self._offers(m)).sign for m in self.grouped}
        members = {member: self._member(member, sign) for member, sign in sorted(signs.items())}
        for group in self.groups:
            gate = self._piece(Rule.from_terms([dict(members[member] for member in group)]))
            edges = sum(-1 if member in self.old.signs else 1 for member in group)
            offers.append(Offer(gate.name, POSITIVE, edges, frozenset(group)))
        slots = [
            place
            for place, offer in enumerate(offers)
            if offer.brings <= self.start.signs.keys()
            and (
                offer.brings & self.grouped or offer.sign in (self.start.signs[offer.source], DUAL)
            )
        ]
        if len(slots) > MOST_SLOTS:
            raise InputError(f"{self.model.label(self.node)} has over {MOST_SLOTS} groups")

        def value(bits: Mapping[int, int]) -> int:
            sign = {**self.start.signs, **{offers[p].source: offers[p].sign for p in slots}}
            acting = dict.fromkeys(self.start.regulators, 0)
            for place in slots:
                for name in offers[place].brings:
                    acting[name] |= bits[place]
            return rows_of(self.start, {r: ~on if sign[r] < 0 else on for r, on in acting.items()})

        return self._head(offers, TruthTable.of(slots, value), self._kept())

    def _member(self, source: str, sign: int) -> tuple[str, bool]:
        """The part that a gate reads for a group's member, and the value at which it acts."""
        signs = {offer.sign for offer in self._offers(source)}
        if not (self.mutable and sign and -sign in signs):
            return source, sign != NEGATIVE
        relay = self._piece(Rule.from_terms([{source: sign != NEGATIVE}]))
        relay.offers = [Offer(source, sign), Offer(source, -sign, 1, is_reversed=True)]
        relay.mutable = relay.may_be_input = True
        return relay.name, True

    def _wide(self) -> RulePart:
        """No table could hold the rule, so its diagram stays whole, and is changed from outside.

        Each regulator comes in through a relay, which can drop or reverse it. A head then joins
        the diagram's value with a few regulators, which adds terms or conditions.
        """
        kept, relays, offers = self._kept(), {}, []
        for source, sign in self.start.signs.items():
            relay = relays[source] = self._piece(Rule.from_terms([{source: True}]))
            if source in self.grouped or not self.mutable:
                continue
            reversible = sign != DUAL and self.limits.may_flip(source, self.node)
            relay.offers = [Offer(source, POSITIVE, -1)]
            if reversible:
                relay.offers = [*relay.offers, Offer(source, NEGATIVE, is_reversed=True)]
            relay.may_be_constant = source not in kept
            relay.mutable = reversible or relay.may_be_constant
            offers.append(Offer(relay.name, sign, 0, frozenset([source])))
        names = {source: relay.name for source, relay in relays.items()}
        self.pieces += _diagram(f"{self.node}\0diagram", self.node, self.start, names)
        root = self.pieces[-1]
        strangers = (s for s in self._sources() if s not in relays and s not in self.grouped)
        offers += [offer for source in strangers for offer in self._offers(source)]
        whole = frozenset([root.name, *self.necessary])
        offers.append(Offer(root.name, POSITIVE, 0, whole))
        return self._head(offers, TruthTable((len(offers) - 1,), 0b10), frozenset([root.name]))


def fixed_parts(name: str, node: str, rule: Rule) -> list[RulePart]:
    """A rule of any width that never changes. The last part has the name, and gives its value."""
    if len(rule.regulators) <= MOST_SLOTS:
        return [fixed_part(name, node, rule)]
    pieces = _diagram(
        f"{name}\0diagram", node, rule, {source: source for source in rule.regulators}
    )
    return [*pieces, fixed_part(name, node, Rule.from_terms([{pieces[-1].name: True}]))]


def _diagram(stem: str, node: str, rule: Rule, sources: Mapping[str, str]) -> list[RulePart]:
    """A part for each node of the rule's diagram, the root last. `sources` are the parts read."""
    ends = Rule.from_terms([]), Rule.from_terms([{}])
    built = [fixed_part(f"{stem} {value}", node, end) for value, end in enumerate(ends)]
    for variable, low, high in rule.nodes[2:]:
        source = rule.regulators[variable]
        sign = rule.signs[source]
        weak, strong = (high, low) if sign == NEGATIVE else (low, high)
        offers = [
            Offer(sources[source], sign),
            Offer(built[weak].name, POSITIVE),
            Offer(built[strong].name, POSITIVE),
        ]
        first = TruthTable((0, 1, 2), _CHOICE if sign == DUAL else _RISING_CHOICE)
        built.append(RulePart(f"{stem} {len(built)}", node, offers, first))
    built[-1].stands_for = rule.formula, sources
    return built


_CHOICE = 0b11100100
"""The third slot if the first is 1, and else the second."""
_RISING_CHOICE = 0b11101100
"""The same where the second implies the third."""
