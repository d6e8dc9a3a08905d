"""Minimises objectives one after another, over a formula that grows as it goes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache

from revise.sat import FALSE, Sat, Solution
from revise.solver.objective import Objective, Tally

_SHRINK_CONFLICTS = 100
_SHRINK_SIZE = 40
_SLICES_FOR_WISHES = 3


class _Wishes:
    """One objective's literals, wished false, and loosened one at a time where they clash."""

    def __init__(self, sat: Sat, objective: Objective) -> None:
        self._objective = objective
        self._tally = cache(lambda literals: Tally(sat, list(literals)))
        self._dropped: set[int] = set()
        self._limits: dict[int, tuple[Tally, int]] = {}

    def literals(self) -> list[int]:
        return [x for x in (*self._objective.open, *self._limits) if x not in self._dropped]

    def loosen(self, literals: list[int]) -> None:
        """Let one of these literals be true."""
        self._dropped.update(literals)
        looser = [
            (self._limits[x][0], self._limits[x][1] + 1) for x in literals if x in self._limits
        ]
        for tally, count in [*looser, (self._tally(tuple(sorted(literals))), 2)]:
            if (limit := tally.at_least(count)) != FALSE:
                self._limits[limit] = tally, count

    def drop_limits(self) -> bool:
        """Let all the loosened literals be true. False if they could already."""
        before = len(self._dropped)
        self._dropped.update(self._limits)
        return len(self._dropped) > before

    def restore(self) -> None:
        self._dropped.clear()
        self._limits.clear()


def _give_way(ranked: Sequence[_Wishes]) -> None:
    """Wishes are not worth a hard proof that they clash."""
    if not any([wishes.drop_limits() for wishes in ranked]):  # noqa: C419 (all must run)
        for wishes in ranked:
            if literals := wishes.literals():
                wishes.loosen(literals)
                return


class Optimiser:
    """While one objective is minimised, the literals of the others are *wished* false.

    A wish gives way as soon as it is in the way, the lowest ranked first. So wishes prove
    nothing; they only keep solutions near the original model, where they are cheap to examine.
    """

    def __init__(self, sat: Sat, ranking: Sequence[str]) -> None:
        self.sat = sat
        self.objectives = {name: Objective(sat) for name in ranking}
        self._wishes = {
            name: _Wishes(sat, objective)
            for name, objective in self.objectives.items()
            if name != "distance"  # its literals are many, and mean little until the rest is set
        }

    def propose(self, goal: str | None, ceiling: float = math.inf) -> Solution | None:
        """A solution at the goal's bound; None if there is none below the ceiling."""
        objective = self.objectives[goal] if goal else Objective(self.sat)
        objective.refresh()
        others = [wishes for name, wishes in self._wishes.items() if name != goal]
        slices = 0
        while objective.bound < ceiling:
            demanded = sorted(objective.open, key=objective.open.__getitem__, reverse=True)
            wished = [wishes.literals() for wishes in others]
            answer = self.sat.attempt([-x for each in (demanded, *wished) for x in each])
            if answer:
                return self.sat.solution()
            if answer is None:
                slices += 1
                if slices % _SLICES_FOR_WISHES == 0:
                    _give_way(others)
                continue
            core = self.sat.core()
            if not core:
                return None
            if all(-literal in objective.open for literal in core):
                objective.relax([-literal for literal in self._shrunk(core)])
                self.restore_wishes()
                continue
            clashing = {-literal for literal in core}
            for wishes, literals in zip(reversed(others), reversed(wished), strict=True):
                if chosen := [literal for literal in literals if literal in clashing]:
                    wishes.loosen(chosen)
                    break
                wishes.restore()  # what stood in their way is about to give
        return None

    def restore_wishes(self) -> None:
        for wishes in self._wishes.values():
            wishes.restore()

    def _shrunk(self, core: list[int]) -> list[int]:
        if len(core) > _SHRINK_SIZE:
            return core
        for literal in list(core):
            if len(core) > 1 and literal in core:
                rest = [other for other in core if other != literal]
                if self.sat.attempt(rest, _SHRINK_CONFLICTS) is False:
                    core = self.sat.core() or rest
        return core
