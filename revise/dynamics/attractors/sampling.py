"""Random attractors of a component that has too many to count."""

from __future__ import annotations

from random import Random

from revise.dynamics.attractors.decomposition import Component, Decomposition
from revise.dynamics.attractors.loops import LoopSolver
from revise.support.clock import Clock, OutOfWork

_STEPS_FOR_A_LOOP = 300_000  # 3% of the work for sampling; a harder loop is drawn by SAT


class AttractorSampler:
    """Random descents through the branches.

    A descent's weight is the product of the numbers of choices that it met, which makes up for its
    chance (Knuth's estimator): weighted means tend to the means over all attractors.
    """

    def __init__(self, decomposition: Decomposition, seed: int, budget: Clock) -> None:
        self.even = True
        """False once a loop had too many trap spaces to list: those are not drawn evenly."""
        self._decomposition = decomposition
        self._random = Random(seed)
        self._budget = budget
        self._crowded: set[int] = set()

    def draw(self, component: Component, given: int) -> tuple[int, int]:
        """A weight, and the component's facts in one attractor."""
        weight, facts, pending = 1, given, [component]
        while pending:
            component = pending.pop()
            choice, among = self._choose(component, facts)
            weight *= among
            facts, left = self._decomposition.after(component, facts | choice, self._budget)
            pending += left
        return weight, facts ^ given

    def _choose(self, component: Component, facts: int) -> tuple[int, int]:
        budget = self._budget
        if component.loop not in self._crowded:
            share = budget.part(steps=_STEPS_FOR_A_LOOP)
            try:
                found = list(self._decomposition.choices(component, facts, share))
            except OutOfWork:
                self._crowded.add(component.loop)
                self.even = False
            else:
                budget.spend(10 + share.spent)
                return self._random.choice(found), len(found)
        solver = LoopSolver(
            self._decomposition.network, component.loop, facts & component.loop_border, budget
        )
        return solver.any(self._random, budget), 1
