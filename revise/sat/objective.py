"""A weighted sum of literals, bounded from below by unsatisfiable cores (the OLL method)."""

from __future__ import annotations

from itertools import repeat
from typing import Any

from revise.sat import FALSE, Sat


class Tally:
    """Literals that are forced true once so many of the inputs are."""

    def __init__(self, sat: Sat, inputs: list[int]) -> None:
        self._sat = sat
        self._inputs = inputs
        self._totalizer: Any = None

    def at_least(self, count: int) -> int:
        if count > len(self._inputs):
            return FALSE
        tree = self._totalizer
        if tree is None or count > len(tree.rhs):
            if tree is None:
                from pysat.card import ITotalizer  # slow to import, and easy problems need none

                tree = self._totalizer = ITotalizer(self._inputs, count - 1, self._sat.top)
            else:
                tree.increase(count - 1, self._sat.top)
            for clause in tree.cnf.clauses:
                self._sat.add(clause)
            tree.cnf.clauses.clear()
            self._sat.top = max(self._sat.top, tree.top_id)
        literal: int = tree.rhs[count - 1]
        return literal


class Objective:
    """The sum is at least `bound`, and equals it exactly when no literal of `open` is true.

    Terms may be added, and weights moved between them, while the search runs.
    """

    def __init__(self, sat: Sat) -> None:
        self.bound = 0
        self.closed = False
        self.cap: int | None = None
        """The most that the sum may be; `Wishes` sees to it."""
        self.open: dict[int, int] = {}
        self._sat = sat
        self._weights: dict[int, int] = {}
        self._cores: dict[tuple[int, ...], Tally] = {}
        self._counts: dict[int, tuple[Tally, int]] = {}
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
            self._cores[core] = Tally(self._sat, list(core))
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

    def _expose(self, tally: Tally, count: int, weight: int) -> None:
        literal = tally.at_least(count)
        if literal != FALSE:
            self._counts[literal] = tally, count
            self.open[literal] = self.open.get(literal, 0) + weight
