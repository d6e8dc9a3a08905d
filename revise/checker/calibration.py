"""Each numeric read-out's own off and on values, in place of 0 and 1."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from revise.checker.scoring import Calibration, Scorecard
from revise.core.outcomes import MISS, Outcome

_SAME = 1e-12
LEAST_MISS = 0.1
"""Where off and on are close, a smaller error than this is taken for noise. Not tuned."""


def calibrations(outcomes: Sequence[Outcome], levels: Sequence[float]) -> dict[str, Calibration]:
    """By read-out, those of least squared error with 0 <= off <= on <= 1.

    A value that the levels leave open stays as near as it can to 0, or to 1.

    >>> rows = [Outcome("", {}, "x", seen) for seen in (0.25, 0.5, 0.75)]
    >>> calibrations(rows, [0, 1, 1])
    {'x': Calibration(node='x', off=0.25, on=0.625)}
    """
    points: dict[str, list[tuple[float, float, float]]] = {}
    for outcome, level in zip(outcomes, levels, strict=False):
        if not isinstance(outcome.observed, str) and outcome.weight:
            points.setdefault(outcome.node, []).append((outcome.weight, level, outcome.observed))
    return {node: Calibration(node, *_line(own)) for node, own in points.items()}


def _line(points: Sequence[tuple[float, float, float]]) -> tuple[float, float]:
    total = math.fsum(w for w, _, _ in points)
    x, y = (math.fsum(point[0] * point[i] for point in points) / total for i in (1, 2))
    xx = math.fsum(w * (level - x) ** 2 for w, level, _ in points) / total
    xy = math.fsum(w * (level - x) * (seen - y) for w, level, seen in points) / total
    if xx < _SAME:  # one level: the nearest line to the usual one, through the mean
        shift = (y - x) / (x * x + (1 - x) ** 2)
        lines = [(shift * (1 - x), 1 + shift * x)]
    else:
        lines = [(y - x * xy / xx, y + (1 - x) * xy / xx)]
    # Failing that, the best lies on an edge: off is 0, on is 1, or the two are equal.
    if ons := xx + x * x:
        lines.append((0.0, min(1.0, (xy + x * y) / ons)))
    if offs := xx + (1 - x) ** 2:
        lines.append((min(1.0, max(0.0, (xx - xy + (1 - x) * (y - x)) / offs)), 1.0))
    lines.append((y, y))

    def error(line: tuple[float, float]) -> float:
        slope = line[1] - line[0]
        return round((line[0] + slope * x - y) ** 2 + slope * slope * xx - 2 * slope * xy, 12)

    return min((line for line in lines if 0 <= line[0] <= line[1] <= 1), key=error)


def calibrated_levels(
    outcomes: Sequence[Outcome], levels: Sequence[float], found: dict[str, Calibration]
) -> list[float]:
    return [
        level
        if isinstance(outcome.observed, str) or (own := found.get(outcome.node)) is None
        else own.off + (own.on - own.off) * level
        for outcome, level in zip(outcomes, levels, strict=True)
    ]


def miss_limit(outcome: Outcome, found: Iterable[Calibration]) -> float:
    """The most agreement of a miss. A number is missed by half the way from its off to its on.

    `found` may hold several for the read-out, from as many models.
    """
    spans = [each.on - each.off for each in found if each.node == outcome.node]
    if isinstance(outcome.observed, str) or not spans:
        return MISS
    return 1 - max(LEAST_MISS, math.fsum(spans) / len(spans) / 2) ** 2


def calibrated(card: Scorecard, inputs: Sequence[str], seen: int | None = None) -> Scorecard:
    """The card with its numeric levels calibrated on its first `seen` outcomes; by default, all."""
    found = calibrations(card.outcomes[:seen], card.levels)
    levels = calibrated_levels(card.outcomes, card.levels, found)
    new = Scorecard.of(
        card.outcomes, levels, inputs, card.controls, card.sampled, card.control_levels
    )
    return replace(
        new, is_checked=card.is_checked, calibrations=tuple(found.values()), node_levels=card.levels
    )
