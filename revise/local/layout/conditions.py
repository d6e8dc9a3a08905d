"""Outcomes and exact evidence as the kernel's blocks of lanes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate, groupby, pairwise

import numpy as np

from revise.core.outcomes import BANDS, MARGIN, Outcome, Replicates
from revise.core.states import State
from revise.local.kernel.arrays import CHANGE, GRADE, NUMBER, Array, Blocks, Demands, Targets
from revise.local.kernel.lanes import LANES, WORDS
from revise.local.layout.demands import TrapDemand
from revise.local.layout.packing import PartLayout, aligned, real, whole

_MOST_COPIES = 64
"""A condition's lanes lie in one word."""
_MOST_BRANCHING_INPUTS = 6
"""Each doubles the attractors, which the kernel lists up to 511."""


def targets_for(
    layout: PartLayout,
    outcomes: Sequence[Outcome],
    controls: Sequence[Replicates],
    ladders: Mapping[str, Sequence[str]],
    calibrated: bool = False,
) -> tuple[Targets, list[int]]:
    """With each outcome's place among the targets. An outcome of negative weight must hold exactly.

    Conditions name parts. So do the outcomes' nodes, but for those whose parts `ladders` gives.
    """
    given = len(outcomes)
    relative = [place for place, outcome in enumerate(outcomes) if outcome.control is not None]
    references = {place: given + number for number, place in enumerate(relative)}
    outcomes = [
        *outcomes,
        *(Outcome("", outcomes[p].control or {}, outcomes[p].node, "ON", 0.0) for p in relative),
    ]
    keys = [frozenset(i for i in o.condition.items() if i[0] in layout.places) for o in outcomes]
    conditions = list(dict.fromkeys(keys))
    spans, lanes, unset = _copied(layout, conditions)
    blocks = _blocks(layout, lanes)
    for condition, (first, _) in spans.items():
        blocks.sampled[first // LANES] |= unset[condition] > _MOST_BRANCHING_INPUTS

    rungs = max(map(len, ladders.values()), default=1)

    def watch_of(place: int) -> tuple[str, int]:
        return outcomes[place].node, spans[keys[place]][0] // LANES

    order = sorted(range(len(outcomes)), key=watch_of)
    rank = {place: i for i, place in enumerate(order)}
    runs = [(watch, len(list(run))) for watch, run in groupby(order, watch_of)]
    spans_of = dict(zip(dict(runs), pairwise([0, *accumulate(n for _, n in runs)]), strict=True))
    watches = sorted(spans_of, key=lambda watch: watch[::-1])
    sizes = {part: len(list(run)) for part, run in groupby(order, lambda p: watch_of(p)[0])}
    groups = {part: group for group, part in enumerate(sizes)}
    bands = [_band(outcomes[place]) for place in order]
    own = [spans[keys[place]] for place in order]
    read = np.zeros((len(watches), LANES), np.bool_)
    for row, watch in enumerate(watches):
        for first, copies in own[slice(*spans_of[watch])]:
            read[row, first % LANES : first % LANES + copies] = True
    by_node = sorted(range(len(controls)), key=lambda each: rank[controls[each].places[0]])
    numbers = {each: number for number, each in enumerate(by_node)}
    replicates = {place: numbers[each] for each in by_node for place in controls[each].places}
    sets = Counter(outcomes[each.places[0]].node for each in controls)
    targets = Targets(
        blocks=blocks,
        watch_starts=whole(
            sum(block < start for _, block in watches) for start in range(blocks.size + 1)
        ),
        rungs=rungs,
        watched_parts=whole(
            layout.places[ladder[rung]] if rung < len(ladder) else -1
            for ladder in (ladders.get(node, [node]) for node, _ in watches)
            for rung in range(rungs)
        ),
        watch_lanes=_packed(read),
        watch_groups=whole(groups[part] for part, _ in watches),
        watch_spans=whole(end for watch in watches for end in spans_of[watch]),
        groups=len(groups),
        group_starts=whole([0, *accumulate(sizes.values())]),
        words=whole(first % LANES // 64 for first, _ in own),
        masks=np.array([(1 << n) - 1 << first % 64 for first, n in own], np.uint64).view(np.int64),
        kinds=whole(kind for kind, _, _ in bands),
        lows=real(low for _, low, _ in bands),
        highs=real(high for _, _, high in bands),
        references=whole(rank[references.get(place, place)] for place in order),
        weights=real(outcomes[place].weight for place in order),
        total_weight=math.fsum(max(0.0, outcome.weight) for outcome in outcomes),
        calibrated=calibrated,
        replicates=whole(replicates.get(place, -1) for place in order),
        replicate_starts=whole([0, *accumulate(sets[node] for node in groups)]),
        control_starts=whole(
            [0, *accumulate(1 + len(controls[each].controls) for each in by_node)]
        ),
        controls=whole(numbers[c] for each in by_node for c in (each, *controls[each].controls)),
    )
    return targets, [rank[place] for place in range(given)]


def _band(outcome: Outcome) -> tuple[int, float, float]:
    if not isinstance(outcome.observed, str):
        return NUMBER, outcome.observed, outcome.observed
    if outcome.control is None:
        return GRADE, *BANDS[outcome.observed]
    margin = MARGIN * (1 + 1e-9)  # as `direction` has it
    beyond = math.nextafter(margin, 1)
    return CHANGE, *{"up": (beyond, 1), "down": (-1, -beyond), "same": (-margin, margin)}[
        outcome.observed
    ]


def demands_for(layout: PartLayout, demands: Sequence[TrapDemand]) -> Demands:
    blocks = _blocks(layout, [demand.held for demand in demands])
    refused = [{node: not value for node, value in demand.given.items()} for demand in demands]
    return Demands(
        blocks,
        _facts(layout, refused),
        _lanes([demand.stable for demand in demands]),
        _lanes([demand.wanted for demand in demands]),
    )


_Key = frozenset[tuple[str, bool]]


def _copied(
    layout: PartLayout, conditions: Sequence[_Key]
) -> tuple[dict[_Key, tuple[int, int]], list[State], dict[_Key, int]]:
    """Spare lanes take the values of free inputs side by side, which saves branching on them.

    Each condition's first lane and number of lanes; the lanes; and how many inputs stay free.
    """
    free = {c: [n for n in layout.inputs if n not in dict(c)] for c in conditions}
    spread = min(_MOST_COPIES, max(1, LANES // max(1, len(conditions)))).bit_length() - 1
    spans, unset = {}, {}
    lanes: list[State] = []
    for condition in sorted(conditions, key=lambda c: -len(free[c])):  # keeps runs within a word
        varied = free[condition][:spread]
        spans[condition] = len(lanes), 1 << len(varied)
        unset[condition] = len(free[condition]) - len(varied)
        lanes += [
            {**dict(condition), **{name: bool(copy >> i & 1) for i, name in enumerate(varied)}}
            for copy in range(1 << len(varied))
        ]
    return spans, lanes, unset


def _blocks(layout: PartLayout, clamps: Sequence[State]) -> Blocks:
    size = -(-len(clamps) // LANES)
    used = _lanes([True] * len(clamps))
    return Blocks(size, used, _facts(layout, clamps), np.zeros(size, np.bool_))


def _lanes(flags: Sequence[bool]) -> Array:
    return _packed(np.array([*flags, *[False] * (-len(flags) % LANES)], np.bool_))


def _facts(layout: PartLayout, states: Sequence[Mapping[str, bool]]) -> Array:
    flags = np.zeros((-(-len(states) // LANES), 2 * len(layout.parts), LANES), np.bool_)
    for lane, state in enumerate(states):
        facts = [2 * layout.places[node] + value for node, value in state.items()]
        flags[lane // LANES, facts, lane % LANES] = True
    return _packed(flags)


def _packed(flags: Array) -> Array:
    bits = np.packbits(flags.ravel(), bitorder="little").view("<i8")
    lanes = aligned(len(bits) // WORDS)
    lanes[:] = bits
    return lanes
