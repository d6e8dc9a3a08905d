"""The prior odds of each edge. `kernel/prior.py` has the rest of the prior."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

from revise.local.kernel.arrays import Prior
from revise.local.layout.packing import real
from revise.local.layout.parts import Offer, RulePart

# In a rule that is wrong or open: the odds of an edge, against its source being absent.
_OWN_EDGE, _CANDIDATE = 15.0, 3.0
"""Chosen on the first half of the recovery jobs. The others are not tuned."""
_ALL_CANDIDATES = 6.0
"""Shared among a rule's candidates where they are many, or it would be expected to take most."""
_GRAPH_EDGE = 8.0
_REVERSED = 0.4
_ALL_OTHERS = 0.2
"""Shared among the edges that neither the model nor the candidates name."""


def prior_for(parts: Sequence[RulePart], penalty: float = 0.0) -> Prior:
    """Every rate is 1, as though no rule were trusted."""
    odds = [_odds(part) for part in parts]
    return Prior(
        odds=real(each for own in odds for each in own),
        log_totals=real(map(_log_total, parts, odds)),
        rates=real(1 for _ in parts),
        penalty=penalty,
        edges=real(offer.edges for part in parts for offer in part.offers),
    )


def _odds(part: RulePart) -> list[float]:
    candidates = sum(offer.is_candidate for offer in part.offers)

    def named(offer: Offer) -> float:
        if offer.is_reversed:
            return _REVERSED
        if offer.is_candidate:
            return min(_CANDIDATE, _ALL_CANDIDATES / candidates)
        return _GRAPH_EDGE if part.is_open else _OWN_EDGE if offer.edges <= 0 else 0.0

    odds = [named(offer) for offer in part.offers]
    others = odds.count(0.0)
    return [each or _ALL_OTHERS / others for each in odds]


def _log_total(part: RulePart, odds: Sequence[float]) -> float:
    """Each source comes in by one of its offers or, unless it is required, by none."""
    by_source: dict[str, float] = defaultdict(float)
    for offer, each in zip(part.offers, odds, strict=True):
        by_source[offer.source] += each
    total = math.fsum(math.log(each + (s not in part.required)) for s, each in by_source.items())
    if by_source and not (part.required or part.may_be_constant):
        return total + math.log1p(-math.exp(-total))
    return total
