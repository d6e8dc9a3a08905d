"""Revisions that keep the wiring, and the models that they make."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from revise.core.cost import Change
from revise.core.model import Model
from revise.logic import hasse
from revise.logic.edits import Edit
from revise.logic.family import true_rows
from revise.logic.levels import LevelRule
from revise.logic.levels.family import family_of


@dataclass(frozen=True, eq=False, repr=False)
class Variant(Model):
    """A model that knows how it differs from the one it was derived from.

    Examples:
        >>> import revise
        >>> _, variant = revise.ensemble({"x": "a & b"})
        >>> variant.distance, str(variant.changes[0].new), str(variant.origin.rule("x"))
        (2, 'a | b', 'a & b')
    """

    origin: Model = field(kw_only=True)

    @classmethod
    def of(cls, model: Model, edits: Iterable[Edit]) -> Variant:
        rules = {**model.rules, **{e.node: e.applied_to(model.rules[e.node]) for e in edits}}
        kept = model.names, model.fixed_nodes, model.fixed_edges, model.source
        return cls(model.nodes, rules, *kept, highest=model.highest, origin=model)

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
    family = family_of(rule)
    if distance is None and isinstance(rule, LevelRule):
        yield from (
            Edit(node, frozenset(rows)) for up in (True, False) for rows in family.covers(up)
        )
        return
    if distance is None:
        for step in hasse.neighbours(rule):
            yield Edit(node, frozenset(tuple(r[n] for n in rule.regulators) for r in step.rows))
        return
    for other, away in hasse.within(rule, distance):
        if away:
            yield Edit(node, frozenset(true_rows(family.start.l_xor(family.function(other)))))


def named_nodes(model: Model, names: str | Iterable[str]) -> list[str]:
    return list(dict.fromkeys(map(model.resolve, [names] if isinstance(names, str) else names)))


def open_nodes(model: Model, fix: str | Iterable[str]) -> list[str]:
    """The nodes whose rules may vary."""
    fixed = model.fixed_nodes.union(named_nodes(model, fix))
    return [node for node in model.nodes if model.is_revisable(node) and node not in fixed]
