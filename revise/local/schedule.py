"""Annealing a population of walks, again and again, each time for twice as long."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from random import Random
from time import monotonic
from typing import NamedTuple

from revise.errors import ReviseError
from revise.local.kernel.annealing import Climate
from revise.local.walking import Lore, Spot, Stretch, Terrain, advance
from revise.parallel.interrupts import deferring_ctrl_c
from revise.parallel.tasks import as_finished, failure

_ROUNDS = 20
_FIRST_STEPS_PER_TURN = 100
_AMPLE_STEPS = 1_100_000
_MOST_EFFORT = 5_000_000  # about a tenth of a second
_QUENCH_STEPS_PER_TURN = 80
_COOLING = 0.88
"""The share of a cycle before the walks gather at its best spot and freeze."""
_LENIENCY = 0.2
_RELAYING = 2.0
_SLOW_GROWTH = 1.1
_TIE = 0.05
"""Merits this close, as a share of the cold temperature, count as the same."""


class Heat(NamedTuple):
    """Temperatures, in points of score."""

    hot: float
    cold: float
    frozen: float

    def at(self, progress: float) -> float:
        if progress < _COOLING:
            return self.hot * math.pow(self.cold / self.hot, progress / _COOLING)
        return self.cold * math.pow(self.frozen / self.cold, (progress - _COOLING) / (1 - _COOLING))


@dataclass
class Effort:
    """What has been spent, over all the searches of one run."""

    tried: int = 0
    scored: int = 0
    seconds: float = 0.0
    interrupted: bool = False


class Budget(NamedTuple):
    """A search ends at whichever comes first."""

    deadline: float
    """By `time.monotonic`."""
    steps: float


class Goal(NamedTuple):
    """When a search may end before its budget does."""

    patience: int = 3
    """After so many cycles that find nothing better, the last of which finds as good."""
    ties: int = 0
    """After so many that tie with the best. Cycles stop growing while they do."""
    is_enough: Callable[[Spot], bool] = lambda _: False
    steps_per_turn: int = 0
    """The least work before patience counts."""


class Annealing:
    """`finds` holds the best spot of each cycle, and is valid at every moment."""

    def __init__(
        self,
        terrains: Sequence[Terrain],
        start: Spot,
        heat: Heat,
        dice: Random,
        effort: Effort,
        vet: Callable[[Spot], bool] | None = None,
    ) -> None:
        """Cycles take the terrains in turn. `vet` judges what the kernel cannot."""
        self._terrains, self._start, self._heat = terrains, start, heat
        self._dice, self._effort, self._vet = dice, effort, vet
        self._lore: Lore | None = None
        self._tried = 0
        self._fits = vet is None or vet(start)
        self.finds: list[Spot] = []
        self.settled = False

    @property
    def spots(self) -> list[Spot]:
        """The start, if it is legal, and the finds; the best first."""
        known = [*[self._start] * self._fits, *self.finds]
        return sorted(known, key=lambda spot: spot.rank, reverse=True)

    @property
    def best(self) -> Spot | None:
        return next(iter(self.spots), None)

    def run(
        self,
        budget: Budget,
        executor: Executor | None,
        walkers: int,
        report: Callable[[Spot], None],
        goal: Goal = Goal(),  # noqa: B008 (it is immutable)
    ) -> None:
        turns, began = len(self._terrains[0].space.turns), monotonic()
        length, stale, cycles = _FIRST_STEPS_PER_TURN * max(turns, 20), 0, 0
        self.settled = not turns or (self._fits and goal.is_enough(self._start))
        try:
            while not self.settled and self._tried < budget.steps and monotonic() < budget.deadline:
                left = budget.steps - self._tried
                if self._tried and budget.deadline < math.inf:
                    pace = self._tried / (monotonic() - began)
                    left = min(left, pace * (budget.deadline - monotonic()))
                # What would be too little for the next cycle goes to this one.
                last = left < 3 * length and cycles > 0
                steps = (
                    budget.steps - self._tried
                    if last
                    else min(length, math.ceil(min(left, 1e18) / 4))
                )
                before, found = self.best, len(self.finds)
                terrain = self._terrains[cycles % len(self._terrains)]
                # A cool first cycle stays near the model, which is where a large one's faults are.
                heat = self._heat._replace(hot=2 * self._heat.cold) if cycles == 0 else self._heat
                end = budget.deadline if cycles else began + (budget.deadline - began) / 4
                self._cycle(terrain, heat, Budget(end, steps), executor, walkers, report)
                gap = _gap(self.finds[-1], before) if before and self.finds[found:] else -math.inf
                stale = 0 if gap > _TIE * heat.cold else stale + 1
                best, tying = self.best, False
                if best and not best.standing.unmet:
                    ties = [find for find in self.finds if goal.ties and find.ties(best)]
                    tying = len(ties) > 1 and ties[-1] is self.finds[-1]
                    least = min(goal.steps_per_turn * turns, _AMPLE_STEPS)
                    patient = stale >= goal.patience and self._tried >= least
                    self.settled = (
                        (patient and abs(gap) <= _TIE * heat.cold)
                        or (tying and len(ties) >= goal.ties)
                        or goal.is_enough(best)
                    )
                length, cycles = int(length * (_SLOW_GROWTH if tying else 2)), cycles + 1
        except KeyboardInterrupt:
            self._effort.interrupted = True
        finally:
            self._effort.seconds += monotonic() - began

    def quenched(self, spot: Spot) -> Spot:
        """The spot after a last descent, which clears away the changes that gain nothing."""
        terrain = self._terrains[-1]
        steps = _QUENCH_STEPS_PER_TURN * len(terrain.space.turns)
        climate = Climate(0.0, 0.0, 100 * self._heat.hot, steps, 2 * _MOST_EFFORT)
        lore = self._lore and self._lore._replace(losses=0 * self._lore.losses)
        found = advance(terrain, spot.tables, climate, self._dice.getrandbits(62), None, lore).best
        return found if self._vet is None or self._vet(found) else spot

    def _cycle(
        self,
        terrain: Terrain,
        heat: Heat,
        budget: Budget,
        executor: Executor | None,
        walkers: int,
        report: Callable[[Spot], None],
    ) -> None:
        began, tried, found = monotonic(), 0, len(self.finds)
        spots = [self._start] * walkers
        lores = [self._lore] * walkers
        sound = [self._fits] * walkers
        stride, progress, temperature = math.inf, 0.0, heat.hot
        while progress < 1:
            warmer, temperature = temperature, heat.at(progress)
            leniency = _LENIENCY * min(1.0, max(0.0, 4 * (_COOLING - progress)))
            share = min(budget.steps / _ROUNDS, budget.steps - tried) / walkers
            climate = Climate(
                temperature,
                leniency,
                self._heat.hot * (2 + 20 * progress**2),
                math.ceil(min(share, stride, 1e9)),
                _MOST_EFFORT,
                _RELAYING * temperature * leniency / _LENIENCY,
            )
            merits = [spot.rank[1] + climate.breach_cost * spot.rank[0] for spot in spots]
            chosen = survivors(merits, 1 / temperature - 1 / warmer, self._dice)
            spots, lores, sound = ([each[i] for i in chosen] for each in (spots, lores, sound))  # type: ignore[assignment]
            with deferring_ctrl_c():
                stretches = self._round(terrain, spots, lores, climate, executor)
            lores = [stretch.lore for stretch in stretches]
            self._lore = lores[0]
            for i, stretch in enumerate(stretches):
                tried += stretch.tried
                self._note(stretch.best, found)
                fits = self._vet is None or self._vet(stretch.end)
                if fits or not sound[i]:
                    spots[i], sound[i] = stretch.end, fits
                    stride *= 1.5
                else:  # shorter stretches are less likely to stray
                    stride = max(1.0, min(stride, stretch.tried) / 1.5)
            if best := self.best:
                report(best)
            earlier = progress
            elapsed = (monotonic() - began) / max(budget.deadline - began, 1e-9)
            progress = max(tried / budget.steps, elapsed)
            if earlier < _COOLING <= progress and self.finds[found:]:
                spots, sound = [self.finds[-1]] * walkers, [True] * walkers

    def _note(self, spot: Spot, place: int) -> None:
        better = not self.finds[place:] or spot.rank > self.finds[place].rank
        if better and (self._vet is None or self._vet(spot)):
            self.finds[place:] = [spot]

    def _round(
        self,
        terrain: Terrain,
        spots: Sequence[Spot],
        lores: Sequence[Lore | None],
        climate: Climate,
        executor: Executor | None,
    ) -> list[Stretch]:
        rivals = [spot.tables for spot in (*spots, *self.finds)]
        tasks = [
            partial(
                advance,
                terrain,
                spot.tables,
                climate,
                self._dice.getrandbits(62),
                self._dice.choice(rivals),
                lore,
            )
            for spot, lore in zip(spots, lores, strict=True)
        ]
        done = {}
        for place, stretch in as_finished(enumerate(tasks), executor):
            if isinstance(stretch, Exception):
                raise ReviseError(f"part of the search failed: {failure(stretch)}") from stretch
            done[place] = stretch
            self._tried += stretch.tried
            self._effort.tried += stretch.tried
            self._effort.scored += stretch.scored
        return [done[place] for place in range(len(tasks))]


def survivors(merits: Sequence[float], chill: float, dice: Random) -> list[int]:
    """Systematic resampling, by how much likelier each merit is at the lower temperature."""
    weights = [math.exp(chill * (merit - max(merits))) for merit in merits]
    mark, chosen = dice.random(), []
    for place, weight in enumerate(weights):
        mark -= weight * len(merits) / sum(weights)
        while mark < 0:
            chosen.append(place)
            mark += 1
    return [*chosen, 0][: len(merits)]


def _gap(new: Spot, old: Spot) -> float:
    return next((a - b for a, b in zip(new.rank, old.rank, strict=True) if a != b), 0.0)
