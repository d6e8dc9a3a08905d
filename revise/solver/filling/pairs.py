"""An open rule too wide for a truth table.

A rule exists just if each demand for 1 and each demand for 0 differ in a unit that the rule uses:
one that is on throughout the first, and off throughout the second. Pairs are learnt as they clash.
"""

from __future__ import annotations

import heapq
from collections import Counter
from typing import NamedTuple

from revise.core.cost import Fill
from revise.core.open_rules import OpenRule
from revise.logic import DUAL, Rule
from revise.sat import FALSE, TRUE, Sat, Solution, constant
from revise.sat.optimiser import Objective
from revise.solver.filling.base import Filling, GuardedExample

_CLASHES_PER_ROUND = 200  # a limit on the growth of the formula, not tuned


class _Watched(NamedTuple):
    demand: GuardedExample
    surely: dict[bool, list[int]]
    """For each unit, that it is on (or off) in all the demand's rows."""


class LazyFilling(Filling):
    def __init__(
        self, node: str, choice: OpenRule, sat: Sat, edges: Objective | None, keeps_edges: bool
    ) -> None:
        super().__init__(node, choice, sat, edges, keeps_edges)
        place = {source: i for i, source in enumerate(self.regulators)}
        self._units = [[(place[source], on) for source, on in unit] for unit in choice.units]
        self._usable = [sat.all_of(self.used[i] for i, _ in unit) for unit in self._units]
        self._watched: list[_Watched] = []
        self._others: dict[Rule, int] = {}
        for i, source in enumerate(self.regulators):
            if source in choice.essential or self.keeps_edges:
                self._depend_on(i)

    @staticmethod
    def suits(choice: OpenRule) -> bool:
        """A known part, or gates that want a node both ways, tie more than two rows together."""
        gated = (source for gate in choice.gates for source, _ in gate)
        unknown = choice.known is None or _is_one_hole(choice.known, choice)
        return unknown and all(choice.signs[source] != DUAL for source in gated)

    def impose(self, demand: GuardedExample) -> None:
        sat, barred = self.sat, demand.barred
        on = [sat.all_of(barred[2 * i + (not v)] for i, v in unit) for unit in self._units]
        off = [sat.any_of(barred[2 * i + v] for i, v in unit) for unit in self._units]
        self._watched.append(_Watched(demand, {True: on, False: off}))

    def read(self, solution: Solution) -> Fill | None:
        sides: dict[bool, dict[int, _Watched]] = {True: {}, False: {}}
        for each in self._watched:
            if not any(map(solution.__getitem__, each.demand.excuses)):
                value = solution[each.demand.out]
                sides[value].setdefault(solution.mask(each.surely[value]), each)
        usable = solution.mask(self._usable)
        clashes = heapq.nsmallest(
            _CLASHES_PER_ROUND,
            (
                ((on & off).bit_count(), on, off)
                for on in self.sat.clock.over(sides[True])
                for off in sides[False]
                if not on & off & usable
            ),
        )
        for _, on, off in clashes:
            self._separate(sides[True][on], sides[False][off])
        if clashes:
            return None
        terms: list[int] = []
        for on in self.sat.clock.over(sorted(sides[True], key=int.bit_count)):
            if all(term & ~on for term in terms):
                terms.append(_hitting({on & off & usable for off in sides[False]}))
        units = self.choice.units
        rule = Rule.from_terms(dict(p for i in _bits(term) for p in units[i]) for term in terms)
        return Fill.of(self.node, Rule(rule.regulators, rule.nodes))

    def other_than(self, fill: Fill, solution: Solution) -> int:
        if fill.new not in self._others:
            self._others[fill.new] = self.differs_from(fill.new)
        return self._others[fill.new]

    def _depend_on(self, place: int) -> None:
        sign, row = self.choice.signs[self.regulators[place]], self.sat.several(len(self.used))
        row[place] = self.sat.new() if sign == DUAL else constant(sign > 0)
        for out in (TRUE, FALSE):
            barred = [bar for x in row for bar in (x, -x)]
            self.impose(GuardedExample((-self.used[place],), out, barred))
            row[place] = -row[place]

    def _separate(self, on: _Watched, off: _Watched) -> None:
        clause = [*on.demand.excuses, *off.demand.excuses, -on.demand.out, off.demand.out]
        for usable, first, second in zip(
            self._usable, on.surely[True], off.surely[False], strict=True
        ):
            if first != -second:
                clause.append(self.sat.implying(usable, first, second))
        self.sat.add(clause)


def _is_one_hole(known: Rule, choice: OpenRule) -> bool:
    """Whether the known part says nothing: `f(a, b, c)`, over all the regulators."""
    return any(
        known.regulators == (hole.name,) and set(hole.arguments) == set(choice.regulators)
        for hole in choice.holes
    )


def _hitting(sets: set[int]) -> int:
    """A few units, with one from each set."""
    chosen = 0
    while sets:
        counts = Counter(unit for each in sets for unit in _bits(each))
        chosen |= 1 << min(counts, key=lambda unit: (-counts[unit], unit))
        sets = {each for each in sets if not each & chosen}
    return chosen


def _bits(mask: int) -> list[int]:
    return [i for i in range(mask.bit_length()) if mask >> i & 1]
