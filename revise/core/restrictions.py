"""What a repair may touch."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from revise.core.cost import Change
from revise.core.model import Model
from revise.logic import DUAL, NEGATIVE, POSITIVE, Rule
from revise.logic.levels import conditions_of, copying

Candidates = str | os.PathLike[str] | Iterable[Sequence[object]]
"""A file or DataFrame of edges, or (source, target) and (source, target, sign) tuples."""

LEVELS = {
    "functions": "regulators and their signs must stay",
    "signs": "no regulator may be added or removed",
    "known": "signs must stay, and only candidate edges may be added",
    "edges": "any edge may change",
}
"""The values of `allow`, each in words."""


class Restrictions(NamedTuple):
    """Nodes go by id. `arguments.restrictions_for` makes these from what a user gives.

    >>> sorted(Restrictions().signs_to_add("x", "x"))
    [-1, 1]
    >>> sorted(Restrictions(no_self_loops=True).signs_to_add("x", "x"))
    []
    """

    allow: str = "edges"
    fixed_nodes: frozenset[str] = frozenset()
    fixed_edges: frozenset[tuple[str, str]] = frozenset()
    candidates: Mapping[tuple[str, str], frozenset[int]] | None = None
    """The signs that a new (source, target) edge may take.

    None admits every edge if `allow` is "edges", and none if it is "known".
    """
    tolerate: int = 0
    allow_new_inputs: bool = False
    """Whether a revision may be the rule `x` for x, which fits any stable state."""
    no_self_loops: bool = False
    """Whether a node that does not regulate itself must stay that way."""
    necessary: Mapping[str, frozenset[str]] = {}
    """For some targets, the regulators that are in every term."""
    together: Mapping[str, tuple[tuple[str, ...], ...]] = {}
    """For some targets, groups of regulators. A member is in a term only with one of its groups."""

    def may_revise(self, model: Model, node: str) -> bool:
        return node not in self.fixed_nodes and model.is_revisable(node)

    def may_flip(self, source: str, target: str) -> bool:
        return (
            self.allow in ("signs", "edges")
            and (source, target) not in self.fixed_edges
            and not any(source in group for group in self.together.get(target, ()))
        )

    def may_remove(self, source: str, target: str) -> bool:
        return self.allow in ("known", "edges") and (source, target) not in self.fixed_edges

    def signs_to_add(self, source: str, target: str) -> frozenset[int]:
        if self.allow not in ("known", "edges") or (self.no_self_loops and source == target):
            return frozenset()
        if self.candidates is None:
            return frozenset((POSITIVE, NEGATIVE) if self.allow == "edges" else ())
        return self.candidates.get((source, target), frozenset())

    def applied_to(self, model: Model) -> Model:
        """The model in which a fixed edge into an open node may not be dropped."""
        choices = dict(model.open_nodes)
        for source, target in self.fixed_edges:
            if target in choices and source in choices[target].signs:
                essential = choices[target].essential | {source}
                choices[target] = replace(choices[target], essential=essential)
        return replace(model, open_nodes=choices) if choices else model

    def allows(self, model: Model, change: Change) -> bool:
        """Whether the change is a legal revision or filling, and within these restrictions."""
        node, old, new = change.node, change.old.signs, change.new.signs
        if not has_shape(change.new, self.necessary.get(node, ()), self.together.get(node, ())):
            return False
        if change.filled or model.is_open(node):
            choice = model.open_nodes.get(node)
            return (
                change.filled
                and choice is not None
                and choice.admits(change.new)
                and all(s in new for s in choice.signs if (s, node) in self.fixed_edges)
            )
        highest = model.highest.get(node, 1)
        return (
            self.may_revise(model, node)
            and bool(new)
            and len(conditions_of(change.new)) == highest
            and (
                self.allow_new_inputs or list(new) != [node] or change.new != copying(node, highest)
            )
            and all(sign != DUAL or old.get(source) == DUAL for source, sign in new.items())
            and all(new[source] in self.signs_to_add(source, node) for source in change.added)
            and all(self.may_remove(source, node) for source in change.removed)
            and all(self.may_flip(source, node) for source in change.flipped)
            and all(
                new[source] == old[source] for source in old if (source, node) in self.fixed_edges
            )
        )


def has_shape(rule: Rule, necessary: Iterable[str], groups: Sequence[tuple[str, ...]]) -> bool:
    """Whether the `necessary` regulators are in every term, and no member lacks its group."""
    for source in necessary:
        sign = rule.signs.get(source)
        if not sign or rule.outcomes({source: sign < 0}) != {False}:
            return False
    return not (groups and lone_member(rule, groups))


def lone_member(
    rule: Rule, groups: Sequence[tuple[str, ...]]
) -> tuple[Mapping[str, bool], str] | None:
    """Some term, and a regulator that is in it without the rest of any of its groups."""
    for term in rule.terms():
        for member in term:
            own = [group for group in groups if member in group]
            if own and not any(term.keys() >= set(group) for group in own):
                return term, member
    return None
