"""What `fit` may touch: the restrictions of `repair`, and some on the shape of rules."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from revise.core.model import Model
from revise.core.open_rules import OpenRule
from revise.core.restrictions import Restrictions
from revise.logic import DUAL, Rule
from revise.logic.levels import copying
from revise.support.graphs import node_on_cycle


@dataclass(frozen=True)
class Constraints:
    """Nodes go by id, and each mapping by target."""

    restrictions: Restrictions
    necessary: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """Regulators that are in every term."""
    together: Mapping[str, tuple[tuple[str, ...], ...]] = field(default_factory=dict)
    """Groups of regulators. A member is in a term only with the rest of one of its groups."""
    may_be_constant: frozenset[str] = frozenset()
    acyclic: bool = False

    def new_signs(self, model: Model, source: str, target: str) -> frozenset[int]:
        """The signs that an edge may have, if the model lacks it."""
        limits = self.restrictions
        if limits.candidates is None and not model.is_revisable(target):
            return frozenset()  # a constant or open node gains an edge only if the user names it
        if self.acyclic and source == target:
            return frozenset()
        return limits.signs_to_add(source, target)

    def new_sources(self, model: Model, target: str) -> Sequence[str]:
        """The nodes for which `new_signs` may not be empty."""
        if self.restrictions.candidates is None:
            return model.nodes if self.restrictions.allow == "edges" else ()
        return self._candidate_sources.get(target, ())

    @cached_property
    def _candidate_sources(self) -> dict[str, list[str]]:
        sources: dict[str, list[str]] = {}
        for source, target in self.restrictions.candidates or ():
            sources.setdefault(target, []).append(source)
        return sources

    def choices(self, model: Model, node: str) -> OpenRule:
        """What an open node may be given, with its candidate edges and its fixed ones."""
        choice, limits = model.open_nodes[node], self.restrictions
        added = {
            source: max(signs) if len(signs) == 1 else DUAL
            for source in self._candidate_sources.get(node, ())
            if choice.known is None and source not in choice.signs
            if (signs := self.new_signs(model, source, node))
        }
        kept = {source for source in choice.signs if not limits.may_remove(source, node)}
        if not added and kept <= choice.essential:
            return choice
        return replace(choice, alone={**choice.alone, **added}, essential=choice.essential | kept)

    def allows(self, model: Model, node: str, new: Rule) -> bool:
        """Whether the node may have this rule, feedback aside."""
        if model.is_open(node):
            legal = self.choices(model, node).admits(new)
        else:
            legal = new == model.rule(node) or self._is_revision(model, node, new)
        return legal and self._is_shaped(node, new)

    def _is_revision(self, model: Model, node: str, new: Rule) -> bool:
        limits, old = self.restrictions, model.rule(node).signs
        if node in limits.fixed_nodes or model.is_input(node):
            return False
        return (
            (bool(new.regulators) or node in self.may_be_constant)
            and (limits.allow_new_inputs or new != copying(node, model.highest.get(node, 1)))
            and all(limits.may_remove(source, node) for source in old.keys() - new.signs.keys())
            and all(
                sign in self.new_signs(model, source, node)
                if source not in old
                else sign == old[source]
                or (old[source] == DUAL and (source, node) not in limits.fixed_edges)
                or (sign == -old[source] and limits.may_flip(source, node))
                for source, sign in new.signs.items()
            )
        )

    def _is_shaped(self, node: str, rule: Rule) -> bool:
        for source in self.necessary.get(node, ()):
            sign = rule.signs.get(source)
            if not sign or rule.outcomes({source: sign < 0}) != {False}:
                return False
        groups = self.together.get(node, ())
        return all(
            any(member in group and term.keys() >= set(group) for group in groups)
            for term in (rule.terms() if groups else ())
            for member in term.keys() & {name for group in groups for name in group}
        )


def feedback_node(model: Model) -> str | None:
    """Some node on a feedback loop, if there is one. An input's own loop is none."""
    return node_on_cycle({n: r.regulators for n, r in model.rules.items() if not model.is_input(n)})
