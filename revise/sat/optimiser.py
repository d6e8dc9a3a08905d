"""Minimises objectives one after another, over a formula that grows as it goes."""

from __future__ import annotations

import math
from collections.abc import Sequence

from revise.sat import Sat, Solution
from revise.sat.objective import Objective
from revise.sat.wishes import Wishes

_SHRINK_CONFLICTS = 100
_SHRINK_SIZE = 40
_SLICES_FOR_WISHES = 3


class Optimiser:
    """While one objective is minimised, the literals of the others are *wished* false.

    A wish gives way as soon as it is in the way, the lowest ranked first. So wishes prove
    nothing; they only keep solutions near the original model, where they are cheap to examine.
    """

    def __init__(self, sat: Sat, ranking: Sequence[str], shrink: bool = True) -> None:
        self.sat = sat
        self._largest_shrunk = _SHRINK_SIZE if shrink else 0
        self.objectives = {name: Objective(sat) for name in ranking}
        self._wishes = self._ranked = {
            name: Wishes(sat, objective)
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
            assumptions = [
                -x for x in sorted(objective.open, key=objective.open.__getitem__, reverse=True)
            ]
            for wishes in others:
                assumptions += wishes.assumptions()
            answer = self.sat.attempt(assumptions)
            if answer:
                return self.sat.solution()
            if answer is None:
                slices += 1
                if slices % _SLICES_FOR_WISHES == 0:
                    _give_way([wishes for wishes in others if not wishes.is_capped])
                continue
            core = self.sat.core()
            if not core:
                return None
            if all(-literal in objective.open for literal in core):
                objective.relax([-literal for literal in self._shrunk(core)])
                continue
            any(wishes.loosen(core) for wishes in reversed(others))
        return None

    def pool_wishes(self, names: Sequence[str]) -> None:
        """Until wishes are restored, wish for a low sum of these, so that none gives way first."""
        pooled = Wishes(self.sat, *(self.objectives[name] for name in names))
        self._wishes = {"": pooled} | {n: w for n, w in self._ranked.items() if n not in names}

    def restore_wishes(self) -> None:
        self._wishes = self._ranked
        for wishes in self._wishes.values():
            wishes.restore()

    def _shrunk(self, core: list[int]) -> list[int]:
        if len(core) > self._largest_shrunk:
            return core
        for literal in list(core):
            if len(core) > 1 and literal in core:
                rest = [other for other in core if other != literal]
                if self.sat.attempt(rest, _SHRINK_CONFLICTS) is False:
                    core = self.sat.core() or rest
        return core


def _give_way(ranked: Sequence[Wishes]) -> None:
    """Wishes are not worth a hard proof that they clash."""
    dropped = [wishes.drop_limits() for wishes in ranked]
    if not any(dropped):
        any(wishes.loosen(wishes.assumptions()) for wishes in ranked)
