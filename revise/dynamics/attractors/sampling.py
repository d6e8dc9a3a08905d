"""Random attractors of a part that has too many to count."""

from __future__ import annotations

from random import Random

from revise.dynamics.attractors.cascade import Cascade, Part
from revise.dynamics.attractors.loops import LoopSolver
from revise.support.clock import Clock, OutOfWork

_STEPS_FOR_A_LOOP = 300_000


class Sampler:
    """Random descents through the branches.

    A descent's weight is the product of the numbers of choices that it met, which makes up for its
    chance (Knuth's estimator): weighted means tend to the means over all attractors.
    """

    def __init__(self, cascade: Cascade, seed: int, budget: Clock) -> None:
        self.even = True
        """False once a loop had too many trap spaces to list: those are not drawn evenly."""
        self._cascade = cascade
        self._random = Random(seed)
        self._budget = budget
        self._crowded: set[int] = set()

    def draw(self, part: Part, given: int) -> tuple[int, int]:
        """A weight, and the part's facts in one attractor."""
        weight, facts, pending = 1, given, [part]
        while pending:
            part = pending.pop()
            choice, among = self._choose(part, facts)
            weight *= among
            facts, left = self._cascade.after(part, facts | choice, self._budget)
            pending += left
        return weight, facts ^ given

    def _choose(self, part: Part, facts: int) -> tuple[int, int]:
        budget = self._budget
        if part.loop not in self._crowded:
            share = budget.part(steps=_STEPS_FOR_A_LOOP)
            try:
                found = list(self._cascade.choices(part, facts, share))
            except OutOfWork:
                self._crowded.add(part.loop)
                self.even = False
            else:
                budget.spend(10 + share.spent)
                return self._random.choice(found), len(found)
        solver = LoopSolver(self._cascade.wiring, part.loop, facts & part.loop_border, budget)
        return solver.any(self._random, budget), 1
