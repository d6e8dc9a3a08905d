"""The score of the current tables. Only the outcomes whose tallies have changed are redone."""

from __future__ import annotations

from revise.local.kernel.arrays import PLANES, Space, Targets, Work
from revise.local.kernel.attractors import level, sample, tally
from revise.local.kernel.compiling import compiled
from revise.local.kernel.lanes import Lanes, anywhere, load, nowhere, store

_HOPELESS = -1e30


@compiled
def score(space: Space, targets: Targets, work: Work) -> tuple[float, float, float]:
    """With controls; without them; and how far the outcomes that must hold are from holding."""
    for block in range(len(targets.blocks.sampled)):
        start, end = targets.watch_starts[block], targets.watch_starts[block + 1]
        watched, planes = targets.watched_parts[start:end], 0
        if work.sampling[block] < 1:
            planes = tally(space, work, targets.blocks, block, watched)
            if planes == 0 and work.sampling[block] == 0:
                return _HOPELESS, _HOPELESS, 0.0  # or the walk would seek out sampling's errors
            work.sampling[block] = planes == 0
        if planes == 0:
            planes = sample(space, work, targets.blocks, block, watched)
        recounted = _news(work, len(watched), end + block)
        for watch in range(len(watched)):
            changed = recounted | _news(work, watch, start + block + watch)
            if anywhere(changed):
                store(work.changed, 0, changed)
                _agree(targets, work, start, watch, len(watched), planes)
    controlled = plain = unmet = 0.0
    for group in range(len(work.stale_groups)):
        if work.stale_groups[group]:
            _sum_up(targets, work, group)
        controlled += work.group_totals[group, 0]
        plain += work.group_totals[group, 1]
        unmet += work.group_totals[group, 2]
    return controlled, plain, unmet


@compiled
def _news(work: Work, watch: int, memory: int) -> Lanes:
    changed = nowhere()
    for plane in range(PLANES):
        now = load(work.tallies, watch * PLANES + plane)
        changed |= now ^ load(work.seen, memory * PLANES + plane)
        store(work.seen, memory * PLANES + plane, now)
    return changed


@compiled
def _agree(targets: Targets, work: Work, start: int, watch: int, watches: int, planes: int) -> None:
    work.stale_groups[targets.watch_groups[start + watch]] = True
    span = targets.watch_spans[start + watch]
    work.effort[0] += (span[1] - span[0]) // 4
    rungs = 0
    for part in targets.watched_parts[start + watch]:
        rungs += part >= 0
    for outcome in range(span[0], span[1]):
        word, mask = targets.words[outcome], targets.masks[outcome]
        if not work.changed[word] & mask:
            continue
        x = level(work, watch, watches, planes, word, mask) / rungs
        low, high = targets.lows[outcome], targets.highs[outcome]
        if high < 0:
            work.agreements[outcome] = 1 - (x - low) ** 2
        elif x < low:
            work.agreements[outcome] = x / low
        else:
            work.agreements[outcome] = (1 - x) / (1 - high) if x > high else 1.0


@compiled
def _sum_up(targets: Targets, work: Work, group: int) -> None:
    controlled = plain = unmet = 0.0
    for outcome in range(targets.group_starts[group], targets.group_starts[group + 1]):
        agreement, weight = work.agreements[outcome], targets.weights[outcome]
        if weight < 0:
            unmet += (agreement < 1) * (2 - agreement) / 2
            continue
        plain += weight * agreement
        for place in range(targets.control_starts[outcome], targets.control_starts[outcome + 1]):
            agreement *= work.agreements[targets.controls[place]]
        controlled += weight * agreement
    work.group_totals[group, 0], work.group_totals[group, 1] = controlled, plain
    work.group_totals[group, 2], work.stale_groups[group] = unmet, False
