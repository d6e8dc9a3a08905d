"""What several models predict together, and how many of them bear that out."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from revise.checker.scoring import Scorecard
from revise.core.outcomes import grade, joint_prediction
from revise.screens.running import Answer, mean_and_spread


class Supported(NamedTuple):
    """For one condition, and each node that was read."""

    levels: Sequence[float]
    """The mean level within the commonest grade; for a multi-valued node, its commonest."""
    supports: Sequence[float]
    """The share of the models that give that."""


def supported(answers: Sequence[Answer], shares: Sequence[float], tops: Sequence[int]) -> Supported:
    """`tops` are the nodes' highest levels."""
    by_node = zip(tops, zip(*(each.levels for each in answers), strict=True), strict=True)
    found = [_of_levels(levels, tuple(shares), top) for top, levels in by_node]
    return Supported(array("d", [x for x, _ in found]), array("d", [share for _, share in found]))


@lru_cache(maxsize=4096)  # a screen repeats few patterns
def _of_levels(
    levels: tuple[float, ...], shares: tuple[float, ...], top: int
) -> tuple[float, float]:
    groups: dict[str | float, list[tuple[float, float]]] = {}
    for level, share in zip(levels, shares, strict=True):
        groups.setdefault(grade(level) if top == 1 else level, []).append((level, share))
    own, weights = zip(*max(groups.values(), key=lambda g: sum(s for _, s in g)), strict=True)
    return mean_and_spread(own, weights)[0], round(sum(weights), 12)


def joint_card(
    cards: Sequence[Scorecard], shares: Sequence[float], inputs: Sequence[str]
) -> tuple[Scorecard, tuple[float, ...]]:
    """The card of the models' joint predictions, and the support of each."""
    first, found = cards[0], []
    for place, outcome in enumerate(first.outcomes):
        pairs: dict[tuple[float, float], float] = {}
        for card, share in zip(cards, shares, strict=True):
            pair = card.levels[place], card.control_level(place) or 0.0
            pairs[pair] = pairs.get(pair, 0.0) + share
        found.append(joint_prediction(outcome, pairs))
    levels, controls, supports = zip(*found, strict=True)
    sampled = frozenset().union(*(card.sampled for card in cards))
    references = controls if first.control_levels else ()
    card = Scorecard.of(first.outcomes, levels, inputs, first.controls, sampled, references)
    return card, tuple(round(support, 12) for support in supports)
