"""The levels of many conditions in several models, here or on an executor."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from operator import mul
from typing import NamedTuple

from revise.core.model import Model
from revise.core.model_set import ModelSet
from revise.core.states import State
from revise.dynamics.attractors import Landscape
from revise.dynamics.fates import Fates, RunStart
from revise.errors import ReviseError
from revise.parallel.tasks import as_finished, failure

Progress = Callable[[int, int], None]
"""Is told how many things are done, and of how many."""

Question = tuple[State, Sequence[str]]
"""Clamps, and the nodes to read."""

Weights = Sequence[float] | None
"""Of the models; None if they count alike."""

# Not tuned: enough tasks to keep workers level, and none so long that progress seems to stall.
_SHARES = 32
_LARGEST_SHARE = 2000


class Answer(NamedTuple):
    levels: Sequence[float]
    attractors: int | None
    error: float
    fates: Fates | None = None
    """If the levels are those of runs from a state."""


class Pooled(NamedTuple):
    """The answers of all the models to one question."""

    levels: Sequence[float]
    """The mean over the models, for each node that was read."""
    spread: Sequence[float] | None
    """The standard deviation over the models; None for a single model."""
    attractors: int | None
    """How many all the models have together; None if some were sampled."""
    error: float
    """The largest standard error of a sampled level in any model."""

    @property
    def sampled(self) -> bool:
        return self.attractors is None


def answer(
    rivals: ModelSet,
    questions: Sequence[Question],
    seed: int,
    executor: Executor | None,
    progress: Progress | None,
    start: RunStart | None = None,
) -> list[list[Answer]]:
    """For each question, each model's answer. A repeated model is asked once."""
    models = rivals.distinct.models
    total, done = len(models) * len(questions), 0
    # The shares are the same with and without an executor: cached work decides what is sampled.
    size = min(max(total // _SHARES, 16), _LARGEST_SHARE)
    shares = [(m, i) for m in range(len(models)) for i in range(0, len(questions), size)]
    found: dict[tuple[int, int], Answer] = {}
    if executor is None:
        finished: Iterator[tuple[tuple[int, int], Iterator[Answer] | list[Answer] | Exception]]
        finished = (
            ((m, i), _each(models[m], questions[i : i + size], seed, start)) for m, i in shares
        )
    else:
        tasks = (
            ((m, i), partial(_all, models[m], questions[i : i + size], seed, start))
            for m, i in shares
        )
        finished = as_finished(tasks, executor)
    for (m, first), answers in finished:
        if isinstance(answers, ReviseError):
            raise answers
        if isinstance(answers, Exception):
            raise ReviseError(f"part of the work failed twice: {failure(answers)}") from answers
        for place, each in enumerate(answers, first):
            found[m, place] = each
            done += 1
            if progress:
                progress(done, total)
    return [[found[m, place] for m in rivals.kinds] for place in range(len(questions))]


def pooled(answers: Sequence[Answer], weights: Weights = None) -> Pooled:
    if len(answers) == 1:
        return Pooled(answers[0].levels, None, answers[0].attractors, answers[0].error)
    levels = zip(*(each.levels for each in answers), strict=True)
    by_node = [mean_and_spread(each, weights) for each in levels]
    counts = [each.attractors for each in answers if each.attractors is not None]
    return Pooled(
        array("d", [mean for mean, _ in by_node]),
        array("d", [spread for _, spread in by_node]),
        sum(counts) if len(counts) == len(answers) else None,
        max(each.error for each in answers),
    )


def mean_and_spread(values: Sequence[float], weights: Weights = None) -> tuple[float, float]:
    if min(values) == max(values):
        return values[0], 0.0
    if weights:
        total = math.fsum(weights)
        mean = math.fsum(map(mul, weights, values)) / total
        squares = ((value - mean) ** 2 for value in values)
        return mean, math.sqrt(math.fsum(map(mul, weights, squares)) / total)
    mean = math.fsum(values) / len(values)
    return mean, math.dist(values, [mean] * len(values)) / math.sqrt(len(values))


def _each(
    model: Model, questions: Sequence[Question], seed: int, start: RunStart | None
) -> Iterator[Answer]:
    if start:
        from revise.dynamics.fates.runs import RandomRuns

        runs = RandomRuns(model, start, seed)
        for clamps, read in questions:
            fates, levels, error = runs.ends(clamps, read)
            yield Answer(array("d", levels), None, error, fates)
        return
    landscape = Landscape(model, seed=seed)
    for clamps, read in questions:
        values, attractors, error = landscape.levels(clamps, read)
        yield Answer(array("d", map(values.__getitem__, read)), attractors, error)


def _all(
    model: Model, questions: Sequence[Question], seed: int, start: RunStart | None
) -> list[Answer]:
    return list(_each(model, questions, seed, start))
