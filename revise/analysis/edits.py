"""Revisions that keep the wiring, known by the truth-table rows that they change."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from revise.core.cost import Change
from revise.core.model import Model
from revise.logic import Rule, hasse
from revise.logic.diagrams import space
from revise.logic.spelling import spelled

TableRow = tuple[bool, ...]
"""The regulators' values, in the rule's order."""


class Edit(NamedTuple):
    """A node's rule with its value reversed in some rows. Their number is the distance."""

    node: str
    rows: frozenset[TableRow]

    def applied_to(self, old: Rule) -> Rule:
        here, function = space(len(old.regulators)), old.diagram()
        for row in self.rows:
            function = function.l_xor(here.cube(enumerate(row)))
        return spelled(Rule.from_diagram(old.regulators, function), old, ())


@dataclass(frozen=True, eq=False, repr=False)
class Variant(Model):
    """A model that knows how it differs from the one it was derived from."""

    origin: Model = field(kw_only=True)

    @classmethod
    def of(cls, model: Model, edits: Iterable[Edit]) -> Variant:
        rules = {**model.rules, **{e.node: e.applied_to(model.rules[e.node]) for e in edits}}
        kept = model.names, model.fixed_nodes, model.fixed_edges, model.source
        return cls(model.nodes, rules, *kept, origin=model)

    @property
    def changes(self) -> tuple[Change, ...]:
        """One for each rule that differs from that in `origin`."""
        pairs = ((node, self.origin.rule(node), rule) for node, rule in self.rules.items())
        return tuple(Change.between(node, old, new) for node, old, new in pairs if old != new)

    @property
    def distance(self) -> int:
        """The truth-table rows changed, over all rules."""
        return sum(change.distance for change in self.changes)


def edits_of(model: Model, node: str, distance: int | None) -> Iterator[Edit]:
    """Lazily, those within `distance`, nearest first; for None, the immediate neighbours."""
    rule = model.rules[node]
    if distance is None:
        for step in hasse.neighbours(rule):
            yield Edit(node, frozenset(tuple(r[n] for n in rule.regulators) for r in step.rows))
        return
    function = rule.diagram()
    for other, away in hasse.within(rule, distance):
        if away:
            differing = function.l_xor(other.diagram()).valuation_iterator()
            yield Edit(node, frozenset(tuple(row.values()) for row in differing))


def named_nodes(model: Model, names: str | Iterable[str]) -> list[str]:
    return list(dict.fromkeys(map(model.resolve, [names] if isinstance(names, str) else names)))


def open_nodes(model: Model, fix: str | Iterable[str]) -> list[str]:
    """The nodes whose rules may vary."""
    fixed = model.fixed_nodes.union(named_nodes(model, fix))
    return [node for node in model.nodes if model.is_revisable(node) and node not in fixed]
