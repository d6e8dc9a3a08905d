"""Random runs of one model, each until it is inside an attractor."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from revise.core.booleanising import to_helpers, to_levels
from revise.core.model import Model
from revise.core.mutants import mutated, replaced_rules
from revise.core.states import State
from revise.dynamics.attractors import Landscape
from revise.dynamics.fates import Fates, RunStart
from revise.dynamics.fates.kernel import FREE, Array, Diagrams, advance
from revise.support.clock import UNLIMITED, Clock
from revise.support.graphs import reversed_graph

# A sweep is as many ticks as there are nodes. Each round doubles the sweeps of the runs still out.
_FIRST_SWEEPS = 16  # most runs of the BRAF model are then over
_SWEEPS_FOR_ALL = 1024  # the last round if no run ever settles; a few slow ones get more
_MOST_SWEEPS = 1 << 18
_TICKS_PER_CALL = 20_000_000  # a fraction of a second, so that Ctrl-C is heard


class Ends(NamedTuple):
    """Where the runs under one condition ended, on the nodes that were read."""

    fates: Fates
    levels: list[float]
    """Each node's mean, from 0 to 1. One that oscillates counts the middle of its range."""
    error: float
    """The largest standard error of those."""


class RandomRuns:
    """The same start and seed give every condition, and every model, the same random numbers.

    >>> switch = RandomRuns(Model.from_rules({"a": "!b", "b": "!a"}), RunStart((), False))
    >>> [round(fate.share, 1) for fate in switch.ends({}, ["a"]).fates.reached]
    [0.5, 0.5]
    """

    def __init__(
        self, model: Model, start: RunStart, seed: int = 0, clock: Clock = UNLIMITED
    ) -> None:
        self._model, self._clock = model, clock
        self._names = model.boolean.nodes
        self._place = {name: place for place, name in enumerate(self._names)}
        random = np.random.default_rng(seed)
        self._seeds = random.integers(0, 1 << 64, start.runs, dtype=np.uint64)
        self._first = self._first_states(start, random)
        self._own = _Runnable(model.boolean, clock)

    def ends(self, condition: State, read: Sequence[str]) -> Ends:
        model, runs = self._model, len(self._seeds)
        mutant, clamps = mutated(model, condition)
        runnable = (
            _Runnable(mutant.boolean, self._clock) if replaced_rules(condition) else self._own
        )
        states, unclamped = self._first.copy(), np.ones(len(self._names), np.bool_)
        for name, value in to_helpers(model, clamps).items():
            states[:, self._place[name]], unclamped[self._place[name]] = value, False
        spaces, settled = runnable.run(states, unclamped, self._seeds.copy())
        names = [name for node in read for name in model.helpers(node)]
        seen = spaces[:, [self._place[name] for name in names]]
        shares: list[tuple[State, float]] = [
            (to_levels(model, _fixed(names, key)), count / runs)
            for key, count in sorted(Counter(_keys(seen[settled])).items())
        ]
        fates = Fates.of(shares, 1 - int(settled.sum()) / runs, runs)
        tops = np.array([model.highest.get(node, 1) for node in read])
        halves = np.array([0, 2, 1], np.uint8)[seen]
        levels = np.add.reduceat(halves, np.cumsum(tops) - tops, axis=1, dtype=np.uint8)
        means = levels.mean(axis=0) / (2 * tops)
        error = (levels.std(axis=0) / (2 * tops)).max() / runs**0.5
        return Ends(fates, means.tolist(), float(error))

    def _first_states(self, start: RunStart, random: Any) -> Array:
        model = self._model
        levels = {node: np.zeros(start.runs, np.uint8) for node in model.nodes}
        for node in model.nodes if start.at_random else ():
            levels[node] = random.integers(0, model.highest.get(node, 1) + 1, start.runs, np.uint8)
        for nodes, weights in start.odds:
            chances = np.array(list(weights.values())) / sum(weights.values())
            rows = np.array(list(weights))[random.choice(len(weights), start.runs, p=chances)]
            levels.update(zip(nodes, rows.T, strict=True))
        helpers = [levels[n] > k for n in model.nodes for k in range(model.highest.get(n, 1))]
        return np.ascontiguousarray(np.array(helpers, np.uint8).T)


class _Runnable:
    """A Boolean model, as the kernel takes it."""

    def __init__(self, model: Model, clock: Clock) -> None:
        self._names, self._clock = model.nodes, clock
        self._landscape = Landscape(model, clock)
        place = {name: number for number, name in enumerate(model.nodes)}
        tests, spans, regulators = [(0, 0, 0), (0, 1, 1)], [], {}
        for node in model.nodes:
            rule, first = model.rule(node), len(tests)
            rows = [0, 1, *range(first, first + len(rule.nodes) - 2)]
            regulators[place[node]] = sources = [place[name] for name in rule.regulators]
            tests += [(sources[i], rows[low], rows[high]) for i, low, high in rule.nodes[2:]]
            spans.append((first, len(tests), rows[len(rule.nodes) - 1]))
        targets = list(reversed_graph(regulators).values())
        flat = [target for each in targets for target in each]
        parts = tests, spans, flat, [0, *accumulate(map(len, targets))]
        self._diagrams = Diagrams(*(np.array(part, np.int32) for part in parts))

    def run(self, states: Array, unclamped: Array, seeds: Array) -> tuple[Array, Array]:
        """The smallest trap space around each run's last state, and whether it is an attractor."""
        (runs, size), diagrams = states.shape, self._diagrams
        spaces, settled = np.empty_like(states), np.zeros(runs, np.bool_)
        scratch = np.empty(size, np.bool_), np.empty(size, np.int32)
        values = np.empty(len(diagrams.tests), np.uint8)
        verdicts: dict[bytes, bool] = {}
        out, sweeps = np.arange(runs), _FIRST_SWEEPS
        while 0 < len(out) * sweeps <= runs * _SWEEPS_FOR_ALL and sweeps <= _MOST_SWEEPS:
            ticks = sweeps * size
            for first in range(0, len(out), batch := max(1, _TICKS_PER_CALL // ticks)):
                self._clock.tick()
                some = out[first : first + batch]
                advance(diagrams, unclamped, states, seeds, some, ticks, spaces, *scratch, values)
            moving = (spaces[out] == FREE).any(axis=1)
            settled[out[~moving]] = True
            keys = _keys(spaces[out[moving]])
            for key in set(keys).difference(verdicts):
                verdicts[key] = self._is_attractor(key)
            settled[out[moving]] = [verdicts[key] for key in keys]
            out, sweeps = out[~settled[out]], 2 * sweeps
        return spaces, settled

    def _is_attractor(self, trap_space: bytes) -> bool:
        fixed = _fixed(self._names, trap_space)
        return self._landscape.attractors(fixed, 1).attractors == [fixed]


def _keys(rows: Array) -> list[bytes]:
    flat, width = np.ascontiguousarray(rows).tobytes(), rows.shape[1]
    return [flat[start : start + width] for start in range(0, len(flat), width)]


def _fixed(names: Sequence[str], space: bytes) -> dict[str, bool]:
    return {name: bool(value) for name, value in zip(names, space, strict=True) if value != FREE}
