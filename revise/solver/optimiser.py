"""Minimises objectives one after another, over a formula that grows as it goes."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence

from revise.sat import Sat, Solution
from revise.solver.objective import Objective

_SHRINK_PROPAGATIONS = int(os.environ.get("SHP", 100))
_SHRINK_SIZE = int(os.environ.get("SHS", 40))


class Optimiser:
    """While one objective is minimised, the literals of the others are *wished* false.

    A wish is dropped as soon as it is in the way, the lowest ranked first. So wishes prove
    nothing; they only keep solutions near the original model, where they are cheap to examine.
    """

    def __init__(self, sat: Sat, ranking: Sequence[str]) -> None:
        self.sat = sat
        self.objectives = {name: Objective(sat) for name in ranking}
        self._dropped: dict[str, set[int]] = {name: set() for name in ranking}

    def propose(self, goal: str | None, ceiling: float = math.inf) -> Solution | None:
        """A solution at the goal's bound; None if there is none below the ceiling."""
        objective = self.objectives[goal] if goal else None
        if objective:
            objective.refresh()
        while not objective or objective.bound < ceiling:
            demands = [-literal for literal in self._heaviest_first(objective)]
            wishes = {
                -literal: name
                for name, other in self.objectives.items()
                if other is not objective and name != "distance"
                for literal in other.open
                if literal not in self._dropped[name]
            }
            if self.sat.solve([*demands, *wishes]):
                return self.sat.solution()
            core = self.sat.core()
            if not core:
                return None
            if objective and not any(literal in wishes for literal in core):
                objective.relax([-literal for literal in self._shrunk(core)])
                self.restore_wishes()
            else:
                self._drop({literal: wishes[literal] for literal in core if literal in wishes})
        return None

    def restore_wishes(self) -> None:
        for dropped in self._dropped.values():
            dropped.clear()

    def _heaviest_first(self, objective: Objective | None) -> list[int]:
        if objective is None:
            return []
        return sorted(objective.open, key=objective.open.__getitem__, reverse=True)

    def _drop(self, wishes: dict[int, str]) -> None:
        for name in reversed(self.objectives):
            if chosen := [-literal for literal, owner in wishes.items() if owner == name]:
                self._dropped[name].update(chosen)
                return
            self._dropped[name].clear()  # what stood in their way may be about to go

    def _shrunk(self, core: list[int]) -> list[int]:
        if len(core) > _SHRINK_SIZE:
            return core
        for literal in list(core):
            if len(core) > 1 and literal in core:
                rest = [other for other in core if other != literal]
                if self.sat.attempt(rest, _SHRINK_PROPAGATIONS) is False:
                    core = self.sat.core() or rest
        return core
