"""The outcomes to measure again."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

from revise.core.outcomes import BANDS, Outcome
from revise.local.draws import Consensus, Draws
from revise.support.graphs import reachable

_FAR = 0.5
_MOST_PAIRS = 200
_FEWEST_DRAWS, _MORE_OFTEN = 5, 0.2  # not tuned: less would be named by chance


def unexplained(consensus: Consensus) -> list[int]:
    """The places of those that every draw misses, the weightiest first."""
    outcomes = consensus.card.outcomes
    places = (p for p, bits in enumerate(consensus.explaining) if not bits and outcomes[p].weight)
    return sorted(places, key=lambda place: -outcomes[place].weight)


class Explanation(NamedTuple):
    """What the few draws that explain an outcome do."""

    place: int
    share: float
    changes: tuple[tuple[str, float, float], ...]
    """Each node upstream that they change more often, with its share in them and in the others."""


def explanations(draws: Draws, places: Iterable[int]) -> list[Explanation]:
    """For those of the outcomes that most draws take for errors. The likeliest come first."""
    if not draws.consensus:
        return []
    found, size = [], len(draws.draws)
    regulators: dict[str, list[str]] = {node: [] for node in draws.original.nodes}
    for source, target in draws.edge_support:
        regulators[target].append(source)
    for place in places:
        bits = draws.consensus.explaining[place]
        if not _FEWEST_DRAWS <= (count := bits.bit_count()) <= size / 2:
            continue
        among: tuple[Counter[str], ...] = Counter(), Counter()
        for number, draw in enumerate(draws.draws):
            among[bits >> number & 1].update(draw.rules.keys())
        shares = ((n, own / count, among[0][n] / (size - count)) for n, own in among[1].items())
        node = draws.task.outcomes[place].node
        upstream = set(reachable([node], regulators.__getitem__))
        more = (e for e in shares if e[0] in upstream and e[1] - e[2] >= _MORE_OFTEN)
        found.append(
            Explanation(place, count / size, tuple(sorted(more, key=lambda e: e[2] - e[1])))
        )
    return sorted(found, key=lambda each: -each.share)


def contradictions(consensus: Consensus) -> list[tuple[int, int]]:
    """Pairs of outcomes on one node, at odds with each other, that no draw explains together.

    They have the same condition, or else conditions that differ in one clamp; and then each is
    explained by some draws.
    """
    outcomes, bits = consensus.card.outcomes, consensus.explaining
    near: dict[object, dict[object, int]] = {}
    for place, outcome in enumerate(outcomes):
        clamps = frozenset(outcome.condition.items())
        control = outcome.control and frozenset(outcome.control.items())
        for key in _neighbourhoods(outcome, clamps) if outcome.weight else ():
            group = near.setdefault((outcome.node, control or None, key), {})
            if len(group) < _MOST_PAIRS:
                group.setdefault((clamps, outcome.observed), place)
    pairs = {
        (a, b): outcomes[a].condition == outcomes[b].condition
        for group in near.values()
        for a, b in combinations(group.values(), 2)
        if not bits[a] & bits[b]
        and _differing(outcomes[a], outcomes[b]) <= 1
        and _are_at_odds(outcomes[a], outcomes[b])
    }
    kept = (pair for pair, same in pairs.items() if same or (bits[pair[0]] and bits[pair[1]]))
    return sorted(kept, key=lambda pair: (not pairs[pair], pair))[:_MOST_PAIRS]


def _neighbourhoods(outcome: Outcome, clamps: frozenset[tuple[str, bool]]) -> Iterator[object]:
    """Two conditions that differ only in one node's clamp share one of these."""
    yield clamps
    for clamp in outcome.condition.items():
        yield clamps - {clamp}


def _differing(one: Outcome, other: Outcome) -> int:
    return len({node for node, _ in one.condition.items() ^ other.condition.items()})


def _are_at_odds(one: Outcome, other: Outcome) -> bool:
    first, second = one.observed, other.observed
    if first in BANDS and second in BANDS:
        (low, high), (other_low, other_high) = BANDS[str(first)], BANDS[str(second)]
        return max(low, other_low) - min(high, other_high) >= _FAR
    if isinstance(first, str) or isinstance(second, str):
        return one.control is not None and other.control is not None and first != second
    return abs(first - second) >= _FAR
