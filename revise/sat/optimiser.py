"""Lexicographic MaxSAT by unsatisfiable cores (OLL), over a formula that grows as it goes."""

from __future__ import annotations

import math
import weakref
from collections.abc import Container, Sequence
from functools import cache
from itertools import chain, repeat
from typing import Any

import pycard  # the compiled module of `pysat.card`, which takes 3 ms to import

from revise.sat import FALSE, Sat, Solution

# Half or double any of these hardly moves the time of the 53 cases.
_SHRINK_CONFLICTS = 100
_SHRINK_SIZE = 40
_SLICES_FOR_PREFERENCES = 3
# The first has many literals, which mean little until the rest is set. The second has another's.
_NOT_PREFERRED = ("distance", "weight")


class Totalizer:
    """Literals that are forced true once so many of the inputs are."""

    def __init__(self, sat: Sat, inputs: list[int]) -> None:
        self._sat = sat
        self._inputs = inputs
        self._tree: Any = None
        self._outputs: list[int] = []

    def at_least(self, count: int) -> int:
        if count > len(self._inputs):
            return FALSE
        if count > len(self._outputs):
            sat = self._sat
            if self._tree is None:
                self._tree, *made = pycard.itot_new(self._inputs, count - 1, sat.top, False)
                weakref.finalize(self, pycard.itot_del, self._tree).atexit = False
            else:
                made = pycard.itot_inc(self._tree, count - 1, sat.top, False)
            clauses, self._outputs, top = made
            for clause in clauses:
                sat.add(clause)
            sat.top = max(sat.top, top)
        return self._outputs[count - 1]


class Objective:
    """The sum is at least `bound`, and equals it exactly when no literal of `open` is true.

    Terms may be added, and weights moved between them, while the search runs.
    """

    def __init__(self, sat: Sat) -> None:
        self.bound = 0
        self.closed = False
        self.cap: int | None = None
        """The most that the sum may be; `Preferences` sees to it."""
        self.open: dict[int, int] = {}
        self._sat = sat
        self._weights: dict[int, int] = {}
        self._cores: dict[tuple[int, ...], Totalizer] = {}
        self._counts: dict[int, tuple[Totalizer, int]] = {}
        self._stale = False

    def term(self) -> int:
        """A new literal that costs one when true."""
        if self.closed:
            return FALSE
        literal = self._sat.new()
        self.charge(literal, 1)
        return literal

    def charge(self, literal: int, weight: int) -> None:
        if self.closed:
            self._sat.add([-literal])  # the optimum is spent already
        elif literal != FALSE:
            self._weights[literal] = self._weights.get(literal, 0) + weight
            self.open[literal] = self.open.get(literal, 0) + weight

    def refund(self, literal: int, weight: int) -> None:
        self._weights[literal] -= weight
        self._stale = True

    def reweigh(self, weights: dict[int, int]) -> None:
        """Make it another sum altogether. The cores found so far give its first bound."""
        self._weights, self._stale = weights, True
        self.refresh()

    def involved(self) -> set[int]:
        """The literals that are in some core."""
        return {literal for core in self._cores for literal in core}

    def refresh(self) -> None:
        """After refunds, derive the bound again from the cores, which still hold."""
        if self._stale:
            self.bound, self.open, self._stale = 0, dict(self._weights), False
            for core in self._cores:
                self._spend(core)

    def relax(self, literals: list[int]) -> None:
        """Take in the fact that one of these open literals is true."""
        core = tuple(sorted(literals))
        if core not in self._cores:
            self._cores[core] = Totalizer(self._sat, list(core))
            self._sat.add(core)
        self._spend(core)

    def close(self) -> None:
        """Hold the sum at its bound for good."""
        for literal in self.open:
            self._sat.add([-literal])
        self.closed, self.open = True, {}

    def _spend(self, core: tuple[int, ...]) -> None:
        weight = min(map(self.open.get, core, repeat(0)))
        if not weight:
            return
        self.bound += weight
        for literal in core:
            self.open[literal] -= weight
            if not self.open[literal]:
                del self.open[literal]
            if literal in self._counts:
                tally, count = self._counts[literal]
                self._expose(tally, count + 1, weight)
        self._expose(self._cores[core], 2, weight)

    def _expose(self, tally: Totalizer, count: int, weight: int) -> None:
        literal = tally.at_least(count)
        if literal != FALSE:
            self._counts[literal] = tally, count
            self.open[literal] = self.open.get(literal, 0) + weight


class Preferences:
    """One objective's literals, loosened one at a time where they clash.

    If the objective has a cap, the preferences also enforce it. Counting clashes refutes far sooner
    than a cardinality constraint over tens of thousands of observed values would.
    """

    def __init__(self, sat: Sat, objective: Objective, *pooled: Objective) -> None:
        self._sat, self._objective, self._all = sat, objective, (objective, *pooled)
        self._tally = cache(lambda literals: Totalizer(sat, list(literals)))
        self._dropped: set[int] = set()
        self._limits: dict[int, tuple[Totalizer, int]] = {}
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
        # One that was dropped is in the core only if another objective assumes it.
        ours = {-a for group in groups for a in core if -a in group} - self._dropped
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


class Optimiser:
    """While one objective is minimised, the literals of the others are *preferred* false.

    These soft assumptions are relaxed as soon as they are in a core, the lowest ranked first. So
    they prove nothing; they only keep solutions near the original, where they are cheap to examine.
    """

    def __init__(self, sat: Sat, ranking: Sequence[str], shrink: bool = True) -> None:
        self.sat = sat
        self._largest_shrunk = _SHRINK_SIZE if shrink else 0
        self.objectives = {name: Objective(sat) for name in ranking}
        self._preferences = self._ranked = {
            name: Preferences(sat, objective)
            for name, objective in self.objectives.items()
            if name not in _NOT_PREFERRED
        }

    def propose(self, goal: str | None, ceiling: float = math.inf) -> Solution | None:
        """A solution at the goal's bound; None if there is none below the ceiling."""
        objective = self.objectives[goal] if goal else Objective(self.sat)
        objective.refresh()
        others = [preferences for name, preferences in self._preferences.items() if name != goal]
        slices = 0
        while objective.bound < ceiling:
            assumptions = [
                -x for x in sorted(objective.open, key=objective.open.__getitem__, reverse=True)
            ]
            for preferences in others:
                assumptions += preferences.assumptions()
            answer = self.sat.attempt([*dict.fromkeys(assumptions)])  # objectives may share some
            if answer:
                return self.sat.solution()
            if answer is None:
                slices += 1
                if slices % _SLICES_FOR_PREFERENCES == 0:
                    _give_way([preferences for preferences in others if not preferences.is_capped])
                continue
            core = self.sat.core()
            if not core:
                return None
            if all(-literal in objective.open for literal in core):
                objective.relax([-literal for literal in self._shrunk(core)])
                continue
            any(preferences.loosen(core) for preferences in reversed(others))
        return None

    def pool_preferences(self, names: Sequence[str]) -> None:
        """Until they are restored, prefer a low sum of these, so that none gives way first.

        A cap on the first of them then holds for the sum.
        """
        self.restore_preferences()
        pooled = Preferences(self.sat, *(self.objectives[name] for name in names))
        self._preferences = {"": pooled} | {n: w for n, w in self._ranked.items() if n not in names}

    def restore_preferences(self) -> None:
        self._preferences = self._ranked
        for preferences in self._preferences.values():
            preferences.restore()

    def _shrunk(self, core: list[int]) -> list[int]:
        if len(core) > self._largest_shrunk:
            return core
        for literal in list(core):
            if len(core) > 1 and literal in core:
                rest = [other for other in core if other != literal]
                if self.sat.attempt(rest, _SHRINK_CONFLICTS) is False:
                    core = self.sat.core() or rest
        return core


def _give_way(ranked: Sequence[Preferences]) -> None:
    """Preferences are not worth a hard proof that they clash."""
    dropped = [preferences.drop_limits() for preferences in ranked]
    if not any(dropped):
        any(preferences.loosen(preferences.assumptions()) for preferences in ranked)
