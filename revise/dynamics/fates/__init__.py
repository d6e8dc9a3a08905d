"""Where a model goes from a state: the attractors that random asynchronous runs end in."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from revise.core.states import InitialOdds, State
from revise.support.estimates import interval

__all__ = ["DEFAULT_RUNS", "Fate", "Fates", "RunStart", "pooled_fates"]

DEFAULT_RUNS = 5000  # a share is then known to within 0.014, at 95%


class RunStart(NamedTuple):
    """How the runs begin."""

    odds: tuple[InitialOdds, ...]
    at_random: bool
    """Whether a node that `odds` leave out starts at any level, or else at 0."""
    runs: int = DEFAULT_RUNS
    name: str = ""
    """Of a stored state."""


class Fate(NamedTuple):
    """The attractors that agree on the nodes that are read, and the runs that end in them."""

    attractor: State
    """The values of those of the nodes that are fixed there."""
    share: float
    interval: tuple[float, float]
    """Wilson's, at 95%."""


class Fates(NamedTuple):
    """Under one condition."""

    reached: tuple[Fate, ...]
    """The commonest first."""
    unsettled: float = 0.0
    """The share of the runs that had entered no attractor when they were stopped."""

    @classmethod
    def of(cls, shares: Sequence[tuple[State, float]], unsettled: float, runs: int) -> Fates:
        ranked = sorted(shares, key=lambda each: -each[1])
        return cls(tuple(Fate(state, x, interval(x, runs)) for state, x in ranked), unsettled)

    def by(self, nodes: Sequence[str], runs: int) -> Fates:
        """With the fates that agree on these nodes merged."""
        parts: dict[tuple[tuple[str, bool], ...], list[float]] = {}
        for attractor, share, _ in self.reached:
            key = tuple((node, attractor[node]) for node in nodes if node in attractor)
            parts.setdefault(key, []).append(share)
        shares = [(dict(key), min(math.fsum(found), 1.0)) for key, found in parts.items()]
        return self.of(shares, self.unsettled, runs)


def pooled_fates(each: Sequence[Fates], weights: Sequence[float] | None, runs: int) -> Fates:
    """The mean over models. Their runs share random numbers, so the intervals are one model's."""
    if len(each) == 1:
        return each[0]
    weights = weights or [1.0] * len(each)
    total, parts = math.fsum(weights), dict[tuple[tuple[str, bool], ...], list[float]]()
    for fates, weight in zip(each, weights, strict=True):
        for fate in fates.reached:
            parts.setdefault(tuple(fate.attractor.items()), []).append(weight * fate.share)
    shares = [(dict(key), min(math.fsum(found) / total, 1.0)) for key, found in parts.items()]
    unsettled = math.fsum(w * fates.unsettled for fates, w in zip(each, weights, strict=True))
    return Fates.of(shares, unsettled / total, runs)
