"""One run of the sampler: population annealing from the prior to the posterior."""

from __future__ import annotations

import math
from random import Random
from typing import NamedTuple

import numpy as np

from revise.local.annealing import survivors
from revise.local.chains import EFFORT_A_SECOND, MOST_EFFORT, Memory, ScoredNetwork, advance
from revise.local.compiled import CompiledTask
from revise.local.kernel.arrays import Array
from revise.local.kernel.metropolis import Evaluation, Settings
from revise.local.sampler.posterior import Posterior
from revise.support.clock import Clock

SCORE, PLAIN, COST, UNMET = range(4)
# Not tuned, but where it says so.
_ROUNDS = 24
_ANNEALING = 0.75
"""The share of a run's steps that it takes to reach the posterior."""
_FIRST_NATS = 2.0
"""At first, all the outcomes together weigh so little."""
_FIRST_BREACH, _LAST_BREACH, _FORBIDDEN = 0.2, 12.0, 1e9
"""In nats, for exact evidence that fails: while annealing, and then."""
_RUGGED_POWER, _RUGGED_MOVES = 1.5, 0.5
"""Tuned on the weights that runs reach on the guard-cell, liver and two recovery jobs."""
_OVERTIME = 0.05
"""Seconds, for the last few draws of a run."""
_SHORTEST_STRIDE = 4
"""Between looks by the checker. Several steps can cross the models that it refuses."""


class Drawn(NamedTuple):
    """Networks, each with its row of `Evaluation`."""

    networks: Array
    evaluations: Array
    memory: Memory | None = None
    tried: int = 0
    scored: int = 0
    is_sound: bool = True
    """False if it lost the exact evidence on the way, and went on from the best fit."""


class Population:
    """Chains that are moved together, and resampled as their target changes."""

    def __init__(
        self, compiled: CompiledTask, start: Array, size: int, memory: Memory | None, random: Random
    ) -> None:
        self._compiled, self._random, self.memory = compiled, random, memory
        self.networks = np.tile(start, (size, 1))
        self.evaluations = np.zeros((size, len(Evaluation._fields)))
        self.tried = self.scored = 0
        self._effort_per_step = 50.0 * compiled.instance.space.parts
        self._stride = math.inf if compiled.is_exact else float(_SHORTEST_STRIDE)

    def move(
        self, posterior: Posterior, settings: Settings, clock: Clock, adapts: bool = False
    ) -> None:
        """`settings.steps` for each chain, or as many as the clock allows.

        Only if it `adapts` may the moves depend on the chains' past, which makes them inexact.
        """
        instance, left, size = (
            posterior.instance(self._compiled),
            settings.steps,
            len(self.networks),
        )
        while True:
            effort = min(MOST_EFFORT / 2, clock.left * EFFORT_A_SECOND / 2)
            affordable = effort / size / self._effort_per_step
            steps = min(left, max(1, int(min(affordable, self._stride))))
            each = settings._replace(steps=steps, most_effort=2 * MOST_EFFORT, sampling=True)
            seed = self._random.getrandbits(62)
            moved = advance(instance, self.networks, each, seed, None, self.memory)
            self.memory, left = moved.memory, left - steps
            self.tried, self.scored = self.tried + moved.tried, self.scored + moved.scored
            self._effort_per_step = max(1.0, moved.effort / max(1, moved.tried))
            if self._compiled.is_exact:
                self.networks, self.evaluations = moved.networks, moved.evaluations
            else:
                self._keep_legal(moved.networks, moved.evaluations, clock, adapts)
            if left <= 0 or clock.left <= 0:
                return

    def _keep_legal(self, networks: Array, evaluations: Array, clock: Clock, adapts: bool) -> None:
        """A chain that ends where the checker refuses it goes back, which keeps it reversible."""
        legal = [
            self._compiled.admits(ScoredNetwork(network, Evaluation(*evaluation)), clock)
            for network, evaluation in zip(networks, evaluations.tolist(), strict=True)
        ]
        self.networks[legal], self.evaluations[legal] = networks[legal], evaluations[legal]
        if adapts:
            change = 1.5 if 2 * sum(legal) > len(legal) else 1 / 1.5
            self._stride = min(1e6, max(_SHORTEST_STRIDE, self._stride * change))

    def resample(self, log_weights: Array) -> None:
        chosen = survivors(log_weights.tolist(), self._random)
        self.networks, self.evaluations = self.networks[chosen], self.evaluations[chosen]

    def restart(self, start: Array, posterior: Posterior, clock: Clock) -> None:
        self.networks[:] = start
        self.move(posterior, at_target(posterior, 0), clock)


def at_target(posterior: Posterior, steps: int) -> Settings:
    return Settings(
        steps, 0, weight=posterior.weight, breach_cost=_FORBIDDEN, tabu=False, reversible=1.0
    )


class Plan(NamedTuple):
    """What each run of a batch does."""

    posterior: Posterior
    chains: int
    steps: int
    """For each chain."""
    draws: int
    best: Array
    """A legal network, which explains the outcomes well."""
    memory: Memory | None
    is_rugged: bool
    """Whether reversible moves alone leave runs far short of one another.

    The search's own moves then help with the annealing, which thus only gives the chains a start.
    """


def run(compiled: CompiledTask, plan: Plan, seed: int, clock: Clock) -> Drawn:
    """It hurries, if the clock would end before its steps do."""
    posterior, first = plan.posterior, compiled.solution({})
    start = first.network if compiled.is_exact or compiled.admits(first) else plan.best
    population = Population(compiled, start, plan.chains, plan.memory, Random(seed))
    population.move(posterior, at_target(posterior, 0), clock)
    _anneal(compiled, population, plan, clock.part(_ANNEALING))
    is_sound = not population.evaluations[:, UNMET].any()
    if not is_sound:
        population.restart(plan.best, posterior, clock)
    rounds = -(-plan.draws // plan.chains)
    steps = math.ceil(plan.steps * (1 - _ANNEALING) / rounds)
    networks, evaluations = [], []
    for left in range(rounds, 0, -1):
        population.move(posterior, at_target(posterior, steps), clock.part(1 / left))
        networks.append(population.networks.copy())
        evaluations.append(population.evaluations.copy())
        if clock.left < -_OVERTIME:
            break
    # Chains that are copies of one another stand side by side.
    order = Random(seed).sample(range(len(networks) * plan.chains), len(networks) * plan.chains)
    chosen = order[: plan.draws]
    return Drawn(
        np.vstack(networks)[chosen],
        np.vstack(evaluations)[chosen],
        population.memory,
        population.tried,
        population.scored,
        is_sound,
    )


def _anneal(compiled: CompiledTask, population: Population, plan: Plan, clock: Clock) -> None:
    """The first round is long, as it has to get from one model to the whole prior."""
    posterior, total = plan.posterior, compiled.instance.targets.total_weight
    lightest = min(posterior.weight / 4, _FIRST_NATS / max(total, 1e-300))
    weights = np.geomspace(lightest, posterior.weight, _ROUNDS).tolist()
    usual = at_target(posterior, 0)
    if plan.is_rugged:
        rises = np.linspace(0, 1, _ROUNDS) ** _RUGGED_POWER
        weights = (lightest + (posterior.weight - lightest) * rises).tolist()
        usual = usual._replace(tabu=True, reversible=_RUGGED_MOVES, focus=_RUGGED_MOVES)
    breaches = np.geomspace(_FIRST_BREACH, _LAST_BREACH, _ROUNDS).tolist()
    if not compiled.is_exact:
        breaches = [_FORBIDDEN] * _ROUNDS
    weights, breaches = [*weights, posterior.weight], [*breaches, _FORBIDDEN]
    shares = [1 if plan.is_rugged else 3] + [1] * (_ROUNDS - 1)
    for number, share in enumerate(shares):
        steps = math.ceil(plan.steps * _ANNEALING * share / sum(shares))
        settings = usual._replace(steps=steps, weight=weights[number], breach_cost=breaches[number])
        population.move(posterior, settings, clock.part(share / sum(shares[number:])), adapts=True)
        scores, unmet = population.evaluations[:, SCORE], population.evaluations[:, UNMET]
        population.resample(
            (weights[number + 1] - weights[number]) * scores
            - (breaches[number + 1] - breaches[number]) * unmet
        )
        if clock.interrupted:
            return
