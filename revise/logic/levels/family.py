"""Steps between rules with levels: in each, one row's target moves by one level."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import reduce
from typing import cast

from biodivine_aeon import Bdd

from revise.logic.diagrams import support
from revise.logic.family import Family, Step, true_rows
from revise.logic.levels.rows import Rows
from revise.logic.levels.rule import LevelRule, level_rule
from revise.logic.rule import DUAL, NEGATIVE, POSITIVE, Rule

_Row = tuple[bool, ...]
_RUNG = ""  # no node has this id


def family_of(rule: Rule) -> Family:
    """The functions of a rule's regulators that respect its signs."""
    return LevelFamily(rule) if isinstance(rule, LevelRule) else Family(rule)


class LevelFamily(Family):
    """A rule as one Boolean function, "the target is above r", of its regulators and of r.

    That its conditions are nested then means that r is one more inhibitor. A row holds the helpers
    of them all, and functions are false on inadmissible rows.
    """

    def __init__(self, origin: LevelRule) -> None:
        self.origin, self._ranges, self._highest = origin, origin.ranges, origin.highest
        self._rows = rows = Rows({**origin.ranges, _RUNG: origin.highest - 1})
        self.names, self.space = rows.names, rows.space
        self.start = self.function(origin)

    def function(self, rule: Rule) -> Bdd:
        conditions = enumerate(cast(LevelRule, rule).conditions)
        parts = (self._rows.level(_RUNG, r).l_and(c.diagram(self.names)) for r, c in conditions)
        return reduce(Bdd.l_or, parts).l_and(self._rows.admissible)

    def rule(self, function: Bdd) -> Rule:
        rows = self._rows
        conditions = [rows.rule(rows.at_level(function, _RUNG, r)) for r in range(self._highest)]
        wide = {node: top for node, top in self._ranges.items() if top > 1}
        return level_rule(conditions, wide, self._ranges)

    def uses_all(self, function: Bdd) -> bool:
        read = set(support(self._rows.canonical(function)))
        return all(read.intersection(self._rows.places[node]) for node in self._ranges)

    def movable(self, function: Bdd, up: bool) -> Bdd:
        return self.movable_reversing(function, (), up)

    def bound(self, reverse: Collection[str], up: bool) -> Bdd:
        function = self.start
        for node in reverse:
            at_top = (self.origin.signs[node] == POSITIVE) == up
            function = self._rows.at_level(function, node, self._ranges[node] * at_top)
        return function.l_and(self._rows.admissible)

    def movable_reversing(self, bound: Bdd, reverse: Collection[str], up: bool) -> Bdd:
        rows = self._rows
        same = bound.l_not() if up else bound
        found = same.l_and(rows.admissible)
        for node, sign in {**self.origin.signs, _RUNG: NEGATIVE}.items():
            if sign != DUAL:
                onward = (-sign if node in reverse else sign) * (1 if up else -1)
                for level in range(len(rows.places[node]) + 1):
                    if 0 <= level + onward <= len(rows.places[node]):
                        held_back = rows.at_level(same, node, level + onward)
                        found = found.l_and_not(held_back.l_and(rows.level(node, level)))
        return found

    def next_rows(self, function: Bdd, rows: list[_Row]) -> Iterator[tuple[_Row, ...]]:
        def free(at: Bdd, left: Iterable[_Row]) -> list[_Row]:
            movable = self.movable(at, True).l_or(self.movable(at, False))
            return sorted(true_rows(movable.l_and(self.changed(self.space.false, left))))

        ready = free(function, rows)
        yield from ((row,) for row in ready)
        yield from (
            (row, other)
            for row in ready
            for other in free(self.changed(function, [row]), set(rows) - {row})
            if function(list(other)) == function(list(row))
        )

    def step(self, before: Rule, function: Bdd, rows: tuple[_Row, ...]) -> Step:
        up = function(list(rows[0]))
        states = tuple(map(self.state, rows))
        return Step(self.rule(function), 0, "parent" if up else "child", states)

    def state(self, row: _Row) -> dict[str, bool]:
        places: Mapping[str, range] = self._rows.places
        levels = {node: sum(row[place] for place in places[node]) for node in self._ranges}
        return cast(dict[str, bool], levels)
