"""Drawing plausible models: batches of independent runs, each longer, until they agree."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from random import Random
from time import monotonic
from typing import NamedTuple

import numpy as np

from revise.core.outcomes import Outcome
from revise.local.chains import EFFORT_A_SECOND, evaluate
from revise.local.compiled import CompiledTask
from revise.local.draws import Consensus, Draw, Draws
from revise.local.kernel.arrays import Array
from revise.local.layout.parts import TruthTable
from revise.local.results import Alternative, Fit
from revise.local.sampler.alternatives import alternatives
from revise.local.sampler.population import (
    COST,
    PLAIN,
    SCORE,
    Drawn,
    Plan,
    Population,
    at_target,
    run,
)
from revise.local.sampler.posterior import Estimator, Posterior
from revise.local.sampler.predictions import consensus_of, repeats
from revise.local.task import Rules, Task
from revise.local.workers import HERE, Workers
from revise.support.clock import Clock, Progress

RUNS = 8
_LEAST_DRAWS = 96
"""To compare the runs by, even if fewer are wanted."""
# Not tuned.
_PILOT_CHAINS, _PILOT_ROUNDS, _PILOT_STEPS_PER_TURN, _PILOT_SHARE = 4, 16, 3, 0.15
# Moves for each run. Not tuned, but for the test of two routes.
_LEAST_STEPS_PER_DRAW, _FIRST_STEPS_PER_DRAW, _LEAST_STEPS_PER_TURN = 20, 300, 10
_CHAIN_STEPS_PER_TURN = 100
_FIRST_STEPS_PER_TURN, _MOST_STEPS_PER_TURN = 400, 25_600
_GROWTH = 4
_FEW_TURNS = 40
"""About a dozen rules."""
_SHORT, _FAR_SHORT = 8.0, 30.0
"""In nats of mean weight: of the best run, which shows a rugged problem; of the median run."""
_MOST_ERROR = 0.07
"""Of a share, by the spread of the runs: twice what 200 independent draws would leave at worst."""
_LEAST_SHARE = 0.7
"""Of the time, for the runs, however slow the draws are to read."""
_SECONDS_AFTER_THE_LIMIT = 0.5


class Request(NamedTuple):
    task: Task
    best: Mapping[str, TruthTable]
    """The parts of a legal model that fits well."""
    draws: int
    seed: int
    unseen: Sequence[Outcome] = ()
    """To be predicted too."""
    stage: str = ""
    insists: bool = False
    """Whether draws are wanted even if there is no time to make them worth much."""


class Sampler:
    """The clock's steps are moves. What it has drawn is valid at every moment."""

    def __init__(self, request: Request, workers: Workers = HERE) -> None:
        self._request, self._workers, self._random = request, workers, Random(request.seed)
        task = replace(request.task, keeps_edges=False)
        self._compiled = compiled = CompiledTask(task, every_node=True, probes=request.unseen)
        layout = compiled.layout
        self._best = layout.network(
            {n: t for n, t in request.best.items() if layout.has_room(n, t)}
        )
        self._turns = compiled.instance.space.turn_count
        self._each = -(-max(request.draws, _LEAST_DRAWS) // RUNS)
        self._estimator = Estimator(compiled)
        self._posterior = self._estimator.first()
        self._runs: list[Drawn] = []
        self._pilot: Drawn | None = None
        self._errors: dict[str, float] = {}
        self._is_whole = self._is_rugged = False
        self._short = 0
        self._tried = 0
        began = monotonic()
        evaluate(compiled.instance, self._best)
        outcomes = len(task.outcomes) + len(request.unseen)
        self._seconds_a_draw = monotonic() - began + 1e-5 * self._turns + 1e-6 * outcomes
        """To read it as rules, and for its predictions."""

    def run(self, clock: Clock) -> None:
        steps, finishing = clock.steps_left, 0.1 + self._request.draws * self._seconds_a_draw
        clock = clock.part(seconds=max(_LEAST_SHARE * clock.left, clock.left - finishing))
        with clock.stoppable():
            pace = self._run_pilot(clock.part(_PILOT_SHARE, steps=steps * _PILOT_SHARE))
            hurried = pace * clock.left < RUNS * _LEAST_STEPS_PER_TURN * self._turns
            if self._request.insists or not hurried:
                self._run_batches(pace, steps, clock)

    def _run_batches(self, pace: float, steps: float, clock: Clock) -> None:
        """A batch's size is the moves of each run."""
        size = max(_FIRST_STEPS_PER_TURN * self._turns, _FIRST_STEPS_PER_DRAW * self._each)
        most, done = max(_MOST_STEPS_PER_TURN * self._turns, _GROWTH**2 * size), 0
        posterior = self._posterior
        while True:
            affordable = min(pace * clock.left, steps - self._tried) / RUNS
            if done and affordable < 1.5 * done:
                return
            if affordable < 2 * _GROWTH * size:  # too little would be left for the next batch
                size = int(affordable)
                if not done:  # and so none will show whether the problem is rugged
                    self._is_rugged = self._turns > _FEW_TURNS
            size, began, tried = min(most, size), monotonic(), self._tried
            self._run_batch(posterior, max(size, _LEAST_STEPS_PER_DRAW * self._each), clock)
            pace = max(1, self._tried - tried) / (monotonic() - began)
            enough = max(self._errors.values(), default=0) <= 1 / math.sqrt(RUNS * self._each)
            if (enough and self._is_whole) or size == most or not self._turns:
                return
            networks, evaluations = _pooled(self._runs)
            plain = evaluations[:, PLAIN].mean()
            posterior = self._estimator.after(posterior, networks[: 2 * _LEAST_DRAWS], plain)
            size, done = size * _GROWTH, max(1, size)

    def _run_pilot(self, clock: Clock) -> float:
        """Estimate the noise and the rates, near the best fit. Moves a second, on all workers."""
        chains = Population(self._compiled, self._best, _PILOT_CHAINS, None, self._random)
        most = max(1, clock.steps_left / _PILOT_CHAINS / _PILOT_ROUNDS)
        steps, began = int(min(most, _PILOT_STEPS_PER_TURN * max(self._turns, 10))), monotonic()
        networks, evaluations = [], []
        chains.move(self._posterior, at_target(self._posterior, 0), clock)
        for _ in range(_PILOT_ROUNDS):
            networks.append(chains.networks.copy())
            evaluations.append(chains.evaluations.copy())
            recent = slice(len(networks) // 2, None)
            self._pilot = Drawn(
                np.vstack(networks[recent]), np.vstack(evaluations[recent]), chains.memory
            )
            plain = self._pilot.evaluations[:, PLAIN].mean()
            self._posterior = self._estimator.after(self._posterior, self._pilot.networks, plain)
            if clock.left <= 0:
                break
            chains.move(self._posterior, at_target(self._posterior, steps), clock)
        self._tried += chains.tried
        return max(1, chains.tried) * self._workers.count / (monotonic() - began)

    def _run_batch(self, posterior: Posterior, size: int, clock: Clock) -> None:
        assert self._pilot is not None
        chains = min(self._each, max(1, size // (_CHAIN_STEPS_PER_TURN * max(20, self._turns))))
        memory = (self._runs[0] if self._runs else self._pilot).memory
        # Twice the draws, in case some runs are left out.
        plan = Plan(
            posterior, chains, size // chains, 2 * self._each, self._best, memory, self._is_rugged
        )
        jobs = [
            partial(run, self._compiled, plan, self._random.getrandbits(62)) for _ in range(RUNS)
        ]
        finished: dict[int, Drawn] = {}
        try:
            for place, drawn in self._workers.sharing(jobs, clock):
                finished[place] = drawn
                self._tried += drawn.tried
                stage = f"drawing models: run {len(finished)} of {RUNS}, of {size:,} moves"
                stage = ", ".join(filter(None, [self._request.stage, stage]))
                total = self._compiled.instance.targets.total_weight
                clock.report(Progress(drawn.evaluations[:, SCORE].max(), total, stage))
        finally:
            if len(finished) == RUNS or (finished and not self._runs):
                self._judge([finished[place] for place in sorted(finished)], posterior)

    def _judge(self, runs: list[Drawn], posterior: Posterior) -> None:
        self._posterior = posterior
        means = np.array([self._log_weights(each.evaluations).mean() for each in runs])
        least = np.median(means) - _FAR_SHORT
        self._runs = [each for each, mean in zip(runs, means, strict=True) if mean >= least]
        self._short = len(runs) - len(self._runs)
        self._errors = standard_errors(self._compiled, self._runs)
        lags, sound = self._lags(), all(each.is_sound for each in self._runs)
        self._is_rugged |= lags or means.max() - means.min() > _SHORT
        self._is_whole = len(self._runs) == RUNS and sound and not lags

    def _lags(self) -> bool:
        """Whether the runs agree only in having missed what the search for the best fit found."""
        assert self._pilot is not None
        pilot = Population(self._compiled, self._best, len(self._pilot.networks), None, Random(0))
        pilot.networks = self._pilot.networks
        pilot.move(self._posterior, at_target(self._posterior, 0), Clock())
        theirs, ours = (
            self._log_weights(pilot.evaluations),
            self._log_weights(_pooled(self._runs)[1]),
        )
        return bool(theirs.mean() > ours.max() + 2 * ours.std() + 1)

    def _log_weights(self, evaluations: Array) -> Array:
        return self._posterior.weight * evaluations[:, SCORE] - evaluations[:, COST]

    def result(self, clock: Clock) -> tuple[Draws, Consensus | None] | None:
        """The draws, and what they predict for the task's outcomes and then the unseen ones."""
        request, compiled, runs = self._request, self._compiled, self._runs
        if not runs and not (request.insists and self._pilot):
            return None
        runs = runs or [self._pilot]  # type: ignore[list-item]
        clock = Clock(max(clock.left, _SECONDS_AFTER_THE_LIMIT))
        networks, evaluations = (each[: request.draws] for each in _pooled(runs))
        weights, draws = self._log_weights(evaluations).tolist(), list[Draw]()
        rules: dict[bytes, Rules] = {}
        for place, network in enumerate(networks):
            if (key := network.tobytes()) not in rules:
                rules[key] = compiled.rules(network)
            score = float(evaluations[place, SCORE])
            draws.append(Draw(rules[key], weights[place], score, place % len(runs)))
            # Each distinct draw has yet to make its predictions.
            if (
                clock.left <= len(rules) * self._seconds_a_draw / 2
                and place % len(runs) == len(runs) - 1
            ):
                break
        both, sampled = consensus_of(compiled, networks[: len(draws)], request.unseen)
        limit = max(_MOST_ERROR, 1 / math.sqrt(RUNS * self._each))
        disputed = sorted(
            (n for n, e in self._errors.items() if e > limit), key=self._errors.__getitem__
        )
        found = Draws(
            request.task,
            tuple(draws),
            converged=self._is_whole and not disputed,
            disputed=tuple(reversed(disputed)),
            noise=self._posterior.noise if request.task.outcomes else None,
            caveats=tuple(self._caveats(len(draws), sampled)),
            consensus=both and both.at(range(len(request.task.outcomes))),
            moves=self._tried,
        )
        return found, both

    def alternatives(self, fit: Fit, draws: Draws, clock: Clock) -> tuple[Alternative, ...]:
        self._compiled.rules(self._best)  # it thus learns the parts of the fit's rules too
        return alternatives(self._compiled, fit, draws, clock)

    def _caveats(self, count: int, sampled: bool) -> Iterator[str]:
        if count < self._request.draws:
            yield f"there was time for only {count:,} draws"
        if self._short:
            yield f"{self._short} of {RUNS} runs ended far short of the others, and were left out"
        elif len(self._runs) < RUNS:
            yield f"only {len(self._runs)} of {RUNS} runs were finished"
        elif not all(each.is_sound for each in self._runs):
            yield "some runs lost the exact evidence, and went on from the best fit"
        elif not self._is_whole:
            yield "the runs did not reach models as good as the best fit"
        if sampled:
            yield "attractors were too many to list, so the likelihood is an estimate"
        if self._compiled.has_pieces:
            yield (
                "a rule that is multi-valued, partly known or of over 12 regulators is drawn in "
                "pieces, so it counts once for each way to put it together, and its oscillations "
                "may be taken for wider than they are"
            )


def least_seconds(compiled: CompiledTask) -> float:
    """For the shortest batch that is worth running, on one core. About 2 moves in 5 are scored."""
    effort = evaluate(compiled.instance, compiled.layout.first).effort
    moves = RUNS * _LEAST_STEPS_PER_TURN * compiled.instance.space.turn_count
    return 0.4 * moves * effort / EFFORT_A_SECOND


def _pooled(runs: Sequence[Drawn]) -> tuple[Array, Array]:
    """A draw from each run in turn."""
    places = zip_longest(*([(each, i) for i in range(len(each.networks))] for each in runs))
    order = [pair for turn in places for pair in turn if pair]
    return (
        np.array([each.networks[i] for each, i in order]),
        np.array([each.evaluations[i] for each, i in order]),
    )


def standard_errors(compiled: CompiledTask, runs: Sequence[Drawn]) -> dict[str, float]:
    """By node, the largest for any share of its: of being changed, of a rule, or of an edge."""
    firsts = {part.name: set(part.first.slots) for part in compiled.layout.parts}
    shares: dict[tuple[str, Hashable], Array] = {}
    for number, each in enumerate(runs):
        counts: Counter[tuple[str, Hashable]] = Counter()
        for places in repeats(each.networks):
            for name, table in compiled.layout.tables(each.networks[places[0]]).items():
                for feature in (None, table, *firsts[name].symmetric_difference(table.slots)):
                    counts[name, feature] += len(places)
        for key, count in counts.items():
            shares.setdefault(key, [0.0] * len(runs))[number] = count / len(each.networks)
    found: dict[str, float] = {}
    if shares and len(runs) > 1:
        errors = np.array(list(shares.values())).std(axis=1, ddof=1) / math.sqrt(len(runs))
        for (name, _), error in zip(shares, errors.tolist(), strict=True):
            node = compiled.owner(name)
            found[node] = max(found.get(node, 0.0), error)
    return found
