"""How much further a mixture lowers a weighted read-out than its single treatments explain.

Two things would explain it: that the best single treatment does as much, or that the treatments
act independently. Any read-out from the one to the other is expected, and the excess is how far
below that range it falls. Above the range it is negative.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial, reduce
from operator import mul
from typing import NamedTuple

from revise.screens.conditions import Condition
from revise.screens.running import Answer, Weights, mean_and_spread

_DECIMALS = 12  # so that rounding errors neither count as excess nor break ties


class Excess(NamedTuple):
    """One mixture. Its figures are means over the models, in the units of the read-out."""

    condition: int
    """Its place among the conditions."""
    singles: tuple[int, ...]
    """The places of its single treatments."""
    expected: float
    """The nearest read-out that the single treatments would explain."""
    excess: float
    spread: float
    """The standard deviation of the excess over the models."""
    share: float
    """The share of the models in which there is an excess."""
    over_best_single: float


def weighted(weights: Sequence[float], levels: Sequence[float]) -> float:
    return math.fsum(map(mul, weights, levels))


def independent(untreated: float, first: float, second: float) -> float:
    """A node's level if two treatments act on it independently.

    Each closes its own share of the way to 0, or to 1 (Bliss); opposite effects add up.

    >>> independent(1, 0.5, 0.5), independent(0, 0.5, 0.5), independent(0.5, 0, 0.75)
    (0.25, 0.75, 0.25)
    """
    if max(first, second) < untreated:
        return first * second / untreated
    if min(first, second) > untreated:
        return 1 - (1 - first) * (1 - second) / (1 - untreated)
    return first + second - untreated


def ranked(
    conditions: Sequence[Condition],
    answers: Sequence[Sequence[Answer]],
    weights: Sequence[float],
    model_weights: Weights = None,
) -> tuple[Excess, ...]:
    """Every mixture, the greatest excess first. The weights are those of the first nodes read."""
    places = {condition.key: place for place, condition in enumerate(conditions)}
    found = []
    for place, (background, treatments) in enumerate(conditions):
        if len(treatments) < 2:
            continue
        untreated = answers[places[Condition(background).key]]
        singles = tuple(places[Condition(background, (each,)).key] for each in treatments)
        by_model = [
            _in_one_model(weights, plain, [answers[single][m] for single in singles], mixed)
            for m, (plain, mixed) in enumerate(zip(untreated, answers[place], strict=True))
        ]
        expected, excess, over_best = (
            [round(x, _DECIMALS) + 0.0 for x in mean_and_spread(column, model_weights)]
            for column in zip(*by_model, strict=True)
        )
        share = mean_and_spread([float(each[1] > 0) for each in by_model], model_weights)[0]
        found.append(Excess(place, singles, expected[0], excess[0], excess[1], share, over_best[0]))
    return tuple(sorted(found, key=lambda each: (-each.excess, -each.over_best_single)))


def _in_one_model(
    weights: Sequence[float], untreated: Answer, singles: Sequence[Answer], mixed: Answer
) -> tuple[float, float, float]:
    """The expected read-out, the excess over it, and the excess over the best single."""
    apart = [
        reduce(partial(independent, untreated.levels[i]), (each.levels[i] for each in singles))
        for i in range(len(weights))
    ]
    best = min(weighted(weights, each.levels) for each in singles)
    low, high = sorted((best, weighted(weights, apart)))
    found = weighted(weights, mixed.levels)
    expected = min(max(found, low), high)
    return expected, round(expected - found, _DECIMALS), best - found
