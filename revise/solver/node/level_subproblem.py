"""The nearest rule where the node, or a regulator, has more than two levels.

A regulator has a coordinate for each of its helpers, and so has the rung (see `rungs`), which comes
between the old regulators and the added ones. Functions are false on inadmissible rows, so that
counting their rows gives the distance over levels.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from biodivine_aeon import Bdd

from revise.logic import NEGATIVE, POSITIVE, Rule
from revise.logic.diagrams import support
from revise.logic.levels import Rows, conditions_of, helpers, level_rule, ranges_of
from revise.solver.node.folding import RUNG, folded
from revise.solver.node.subproblem import Cone, Subproblem


class LevelSubproblem(Subproblem):
    def _lay_out(self, rule: Rule, added: tuple[int, ...]) -> tuple[list[int], Bdd]:
        anonymous = {f"{RUNG}{rank}": top for rank, top in enumerate(added)}
        self._height, self._keys = len(conditions_of(rule)), [*rule.regulators, *anonymous]
        self._rows = rows = Rows({**ranges_of(rule), RUNG: self._height - 1, **anonymous})
        self._ladders = [rows.places[key] for key in self._keys]
        signs = {**rule.signs, RUNG: NEGATIVE}
        return (
            [signs.get(key, POSITIVE) for key, places in rows.places.items() for _ in places],
            folded(rule).diagram(rows.names).l_and(rows.admissible),
        )

    def region(self, cone: Cone) -> Bdd:
        return super().region(cone).l_and(self._rows.admissible)

    def used(self, function: Bdd) -> set[int]:
        read = set(support(self._rows.canonical(function)))
        return {i for i, ladder in enumerate(self._ladders) if read.intersection(ladder)}

    def rule(self, function: Bdd, names: Sequence[str], turned: Collection[int]) -> Rule:
        rows, tops = self._rows, dict(zip(names, map(len, self._ladders), strict=True))
        function = rows.mirrored(function, [self._keys[place] for place in turned])
        called = list(rows.names)
        for (name, top), ladder in zip(tops.items(), self._ladders, strict=True):
            called[ladder.start : ladder.stop] = helpers(name, top)
        conditions = [
            Rule.from_diagram(called, rows.at_level(function, RUNG, rung))
            for rung in range(self._height)
        ]
        return level_rule(conditions, {name: top for name, top in tops.items() if top > 1}, names)

    def _levels(self) -> list[list[int]]:
        return [
            [(1 << level) - 1 << places.start for level in range(len(places) + 1)]
            for places in self._rows.places.values()
            if places.start in self.kept and places
        ]

    def _at_each_level(self, function: Bdd, regulator: int) -> list[Bdd]:
        key, levels = self._keys[regulator], range(len(self._ladders[regulator]) + 1)
        return [self._rows.at_level(function, key, level) for level in levels]

    def _movable(self, function: Bdd, up: bool) -> Bdd:
        # No inadmissible row may move, or hold another back.
        outside = self._rows.admissible.l_not()
        return super()._movable(function.l_or(outside) if up else function, up)

    def _majorities(self, removed: tuple[int, ...]) -> dict[bool, Bdd]:
        winners, rows = super()._majorities(removed), self._rows.admissible
        return {True: winners[True].l_and(rows), False: winners[False].l_or(rows.l_not())}
