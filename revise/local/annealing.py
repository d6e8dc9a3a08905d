"""Annealing a population of chains, again and again, each time for twice as long."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from random import Random
from time import monotonic
from typing import NamedTuple

from revise.local.chains import MOST_EFFORT, Advanced, Memory, ScoredNetwork, advance, evaluate
from revise.local.compiled import CompiledTask
from revise.local.kernel.metropolis import Instance, Settings
from revise.local.task import squared_range
from revise.local.workers import HERE, Workers
from revise.support.clock import Clock, OutOfTime, Progress

CHAINS = 4
# These were tuned on the guard-cell, recovery and liver jobs.
_ROUNDS = 20
_FIRST_STEPS_PER_TURN = 100
_AMPLE_STEPS = 1_100_000
_QUENCH_STEPS_PER_TURN, _SIMPLIFYING_STEPS_PER_TURN = 80, 20
_COOLING = 0.88
"""The share of a cycle before the chains gather at its best solution and freeze."""
_OUTCOMES_PER_DEGREE = 200
_LENIENCY = 0.2
_RELAYING = 2.0
_SLOW_GROWTH = 1.1
_TIE = 0.05
"""Merits this close, as a share of the cold temperature, count as the same."""
_MANY_PARTS, _FOCUS = 150, 0.7
"""Among so many parts, few bear on any one outcome. Tuned on random graphs of 3,000 nodes."""


class Temperatures(NamedTuple):
    """In points of score."""

    hot: float
    cold: float
    frozen: float

    @classmethod
    def of(cls, compiled: CompiledTask) -> Temperatures:
        task, prices = compiled.task, compiled.task.prices
        unit = task.unit * (squared_range(task.outcomes) if task.calibrated else 1)
        hot = max(unit, unit * len(task.outcomes) / _OUTCOMES_PER_DEGREE, prices.rule)
        least = prices.open_edge if compiled.instance.space.is_open.any() else prices.rule
        return cls(hot, unit / 12, max(min(least, unit / 10) / 10, unit * 1e-5))

    def at(self, progress: float) -> float:
        if progress < _COOLING:
            return self.hot * math.pow(self.cold / self.hot, progress / _COOLING)
        return self.cold * math.pow(self.frozen / self.cold, (progress - _COOLING) / (1 - _COOLING))


class Stopping(NamedTuple):
    """When a search may end before its clock does."""

    patience: int = 3
    """After so many cycles that find nothing better, the last of which finds as good."""
    ties: int = 0
    """After so many that tie with the best. Cycles stop growing while they do."""
    is_enough: Callable[[ScoredNetwork], bool] = lambda _: False
    steps_per_turn: int = 0
    """The least work before patience counts."""


class Annealing:
    """`finds` holds the best solution of each cycle, and is valid at every moment."""

    def __init__(
        self, compiled: CompiledTask, start: ScoredNetwork, random: Random, workers: Workers = HERE
    ) -> None:
        self._compiled, self._start, self._random, self._workers = compiled, start, random, workers
        self._temperatures = Temperatures.of(compiled)
        self._start_is_legal = compiled.is_exact or compiled.admits(start)
        self._effort = 0
        self.finds: list[ScoredNetwork] = []
        self.settled = False
        self.tried = self.scored = 0

    @property
    def solutions(self) -> list[ScoredNetwork]:
        """The start, if it is legal, and the finds; the best first."""
        known = [self._start, *self.finds] if self._start_is_legal else self.finds
        return sorted(known, key=lambda solution: solution.rank, reverse=True)

    @property
    def best(self) -> ScoredNetwork | None:
        return next(iter(self.solutions), None)

    def run(self, clock: Clock, stopping: Stopping = Stopping(), stage: str = "") -> None:  # noqa: B008
        """The clock's steps are moves."""
        usual = self._temperatures
        turns, began = self._compiled.instance.space.turn_count, monotonic()
        length, stale, cycles = _FIRST_STEPS_PER_TURN * max(turns, 20), 0, 0
        self.settled = not turns or (self._start_is_legal and stopping.is_enough(self._start))
        with clock.stoppable():
            while not self.settled and clock.left > 0 and self.tried < clock.steps_left:
                left = steps = clock.steps_left - self.tried
                if self.tried and clock.left < math.inf:
                    left = min(left, self.tried / (monotonic() - began) * clock.left)
                # What would be too little for the next cycle goes to this one.
                if left >= 3 * length or cycles == 0:
                    steps = min(length, math.ceil(min(left, 1e18) / 4))
                before, found = self.best, len(self.finds)
                # A cool first cycle stays near the model, which is where a large one's faults are.
                temperatures = usual if cycles else usual._replace(hot=2 * usual.cold)
                part = clock.part(1 if cycles else 1 / 4, steps=steps)
                self._cycle(cycles, temperatures, part, clock, stage)
                gap = _gap(self.finds[-1], before) if before and self.finds[found:] else -math.inf
                stale = 0 if gap > _TIE * usual.cold else stale + 1
                best, tying = self.best, False
                if best and not best.evaluation.unmet:
                    ties = [find for find in self.finds if stopping.ties and find.ties(best)]
                    tying = len(ties) > 1 and ties[-1] is self.finds[-1]
                    tired = self.tried >= min(
                        stopping.steps_per_turn * max(turns, 20), _AMPLE_STEPS
                    )
                    self.settled = stopping.is_enough(best) or (
                        tired
                        and (
                            (stale >= stopping.patience and abs(gap) <= _TIE * usual.cold)
                            or (tying and len(ties) >= stopping.ties)
                        )
                    )
                length, cycles = int(length * (_SLOW_GROWTH if tying else 2)), cycles + 1

    def quenched(self, solution: ScoredNetwork, clock: Clock) -> ScoredNetwork:
        """The solution after a last descent, which clears away the changes that gain nothing."""
        found = self.simplified(solution, clock)
        with suppress(OutOfTime):
            if clock.left > 0:
                found = self._descend(found, _QUENCH_STEPS_PER_TURN, False).best
            return found if self._is_legal(found, clock) else solution
        return solution

    def simplified(self, solution: ScoredNetwork, clock: Clock) -> ScoredNetwork:
        """A descent that only undoes changes and drops edges. It may not be legal."""
        steps = _SIMPLIFYING_STEPS_PER_TURN * self._compiled.instance.space.turn_count
        while True:
            advanced = self._descend(solution, _SIMPLIFYING_STEPS_PER_TURN, True)
            before, solution = solution, advanced.best
            if advanced.tried == steps or solution.rank <= before.rank or clock.left <= 0:
                return solution

    def _descend(self, solution: ScoredNetwork, steps_per_turn: int, simplifying: bool) -> Advanced:
        instance, memory = self._compiled.instance, self._compiled.memory
        settings = Settings(
            steps_per_turn * instance.space.turn_count,
            MOST_EFFORT,
            temperature=0.0,
            breach_cost=100 * self._temperatures.hot,
            simplifying=simplifying,
        )
        memory = memory and memory._replace(losses=0 * memory.losses)
        return advance(
            instance, solution.network, settings, self._random.getrandbits(62), None, memory
        )

    def _relays(self, cycle: int) -> ScoredNetwork | None:
        """Under the usual rules no signal may cross a graph, and no one move mends that.

        In a large graph every cycle starts from relays, and in a small one every other.
        """
        compiled, task = self._compiled, self._compiled.task
        space = compiled.instance.space
        least = 0 if cycle % 2 else _MANY_PARTS
        if space.is_open.sum() <= least or task.keeps_edges or task.observations:
            return None
        found = evaluate(compiled.instance, compiled.relays(self._random)).end
        is_sure = compiled.is_exact and not space.acyclic
        return found if is_sure or compiled.admits(found) else None

    def _is_legal(self, solution: ScoredNetwork, clock: Clock) -> bool:
        """As far as the kernel cannot tell."""
        return self._compiled.is_exact or self._compiled.admits(solution, clock)

    def _cycle(
        self, cycle: int, temperatures: Temperatures, part: Clock, clock: Clock, stage: str
    ) -> None:
        """It cools by the time or the steps of `part`, whichever go faster."""
        instance = self._compiled.instances[cycle % len(self._compiled.instances)]
        steps, seconds, tried, found = part.steps_left, part.left, 0, len(self.finds)
        # With steps, the result must not depend on how many workers there are.
        count = self._workers.count if clock.steps_left == math.inf else 1
        chains = count * math.ceil(CHAINS / count)
        start = self._relays(cycle) or self._start
        solutions, legal = [start] * chains, [self._start_is_legal] * chains
        memories = [self._compiled.memory] * chains
        stride, progress, temperature = math.inf, 0.0, temperatures.hot
        while progress < 1:
            warmer, temperature = temperature, temperatures.at(progress)
            leniency = _LENIENCY * min(1.0, max(0.0, 4 * (_COOLING - progress)))
            settings = Settings(
                math.ceil(min(min(steps / _ROUNDS, steps - tried) / chains, stride, 1e9)),
                # A round takes at most a tenth of a short cycle.
                math.ceil(min(MOST_EFFORT, MOST_EFFORT * max(0.0, seconds) * count / chains)),
                temperature,
                breach_cost=self._temperatures.hot * (2 + 20 * progress**2),
                leniency=leniency,
                relaying=_RELAYING * temperature * leniency / _LENIENCY,
                focus=_FOCUS if instance.space.parts > _MANY_PARTS else 0.0,
            )
            merits = [each.rank[1] + settings.breach_cost * each.rank[0] for each in solutions]
            chill = 1 / temperature - 1 / warmer
            chosen = survivors([chill * merit for merit in merits], self._random)
            solutions, legal = [solutions[i] for i in chosen], [legal[i] for i in chosen]
            ends = self._round(instance, solutions, [memories[i] for i in chosen], settings, clock)
            memories = [advanced.memory for advanced in ends]
            for i, advanced in enumerate(ends):
                tried += advanced.tried
                better = not self.finds[found:] or advanced.best.rank > self.finds[found].rank
                if better and self._is_legal(advanced.best, clock):
                    self.finds[found:] = [advanced.best]
                stays_legal = self._is_legal(advanced.end, clock)
                if stays_legal or not legal[i]:
                    solutions[i], legal[i] = advanced.end, stays_legal
                    stride *= 1.5
                else:  # fewer steps are less likely to stray
                    stride = max(1.0, min(stride, advanced.tried) / 1.5)
            if best := self.best:
                clock.report(Progress(best.evaluation.score, instance.targets.total_weight, stage))
            earlier = progress
            elapsed = 1 - part.left / max(seconds, 1e-9) if seconds < math.inf else 0.0
            progress = 1 if part.left <= 0 else max(tried / steps, elapsed)
            if earlier < _COOLING <= progress and self.finds[found:]:
                solutions, legal = [self.finds[-1]] * chains, [True] * chains

    def _round(
        self,
        instance: Instance,
        solutions: Sequence[ScoredNetwork],
        memories: Sequence[Memory | None],
        settings: Settings,
        clock: Clock,
    ) -> list[Advanced]:
        rivals, random = [each.network for each in (*solutions, *self.finds)], self._random
        tasks = [
            partial(
                advance,
                instance,
                solution.network,
                settings,
                random.getrandbits(62),
                random.choice(rivals),
                memory,
            )
            for solution, memory in zip(solutions, memories, strict=True)
        ]
        ends = self._workers.each(tasks, self._effort, clock)
        self._effort, self._compiled.memory = ends[0].effort, ends[0].memory
        self.tried += sum(advanced.tried for advanced in ends)
        self.scored += sum(advanced.scored for advanced in ends)
        return ends


def survivors(log_weights: Sequence[float], random: Random) -> list[int]:
    """Systematic resampling: as many places as there are weights, each drawn by its own."""
    top = max(log_weights)
    weights = [math.exp(each - top) for each in log_weights]
    mark, chosen, mean = random.random(), [], sum(weights) / len(weights)
    for place, weight in enumerate(weights):
        mark -= weight / mean
        while mark < 0:
            chosen.append(place)
            mark += 1
    return [*chosen, chosen[-1]][: len(weights)]


def _gap(new: ScoredNetwork, old: ScoredNetwork) -> float:
    return next((a - b for a, b in zip(new.rank, old.rank, strict=True) if a != b), 0.0)
