"""Literals that the solver is asked to leave false for as long as it can."""

from __future__ import annotations

from collections.abc import Container
from functools import cache
from itertools import chain

from revise.sat import FALSE, Sat
from revise.sat.objective import Objective, Tally


class Wishes:
    """One objective's literals, loosened one at a time where they clash.

    If the objective has a cap, the wishes also enforce it. Counting clashes refutes far sooner
    than a cardinality constraint over tens of thousands of observed values would.
    """

    def __init__(self, sat: Sat, objective: Objective, *pooled: Objective) -> None:
        self._sat, self._objective, self._all = sat, objective, (objective, *pooled)
        self._tally = cache(lambda literals: Tally(sat, list(literals)))
        self._dropped: set[int] = set()
        self._limits: dict[int, tuple[Tally, int]] = {}
        self._causes: list[list[int]] = []

    @property
    def is_capped(self) -> bool:
        return self._objective.cap is not None

    def assumptions(self) -> list[int]:
        literals = chain(*(objective.open for objective in self._all), self._limits)
        return [-x for x in literals if x not in self._dropped]

    def loosen(self, core: list[int]) -> bool:
        """Let one of our literals in the core be true. False if the core has none."""
        groups: list[Container[int]] = [*(objective.open for objective in self._all), self._limits]
        ours = {-a for group in groups for a in core if -a in group}
        if not ours:
            return False
        self._causes.append([-assumption for assumption in core if -assumption not in ours])
        if self._objective.cap is not None and len(self._causes) > self._objective.cap:
            self._sat.add(sorted({literal for cause in self._causes for literal in cause}))
            self.restore()
            return True
        self._dropped |= ours
        literals = sorted(ours)
        looser = [
            (self._limits[x][0], self._limits[x][1] + 1) for x in literals if x in self._limits
        ]
        for tally, count in [*looser, (self._tally(tuple(literals)), 2)]:
            if (limit := tally.at_least(count)) != FALSE:
                self._limits[limit] = tally, count
        return True

    def drop_limits(self) -> bool:
        """Let all the loosened literals be true. False if they could already."""
        before = len(self._dropped)
        self._dropped.update(self._limits)
        return len(self._dropped) > before

    def restore(self) -> None:
        self._dropped.clear()
        self._limits.clear()
        self._causes.clear()
