"""The score of the network in hand. Only the outcomes whose tallies have changed are redone."""

from __future__ import annotations

from revise.local.kernel.arrays import GRADE, NUMBER, PLANES, Array, Space, Targets, Work
from revise.local.kernel.attractors import sample, tally
from revise.local.kernel.lanes import WORDS, Lanes, anywhere, load, nowhere, ones, store
from revise.local.kernel.pointers import at
from revise.support.compiling import compiled

UNSCORED = -1e30
"""The score of a network whose attractors are too many to list, where the start's were not."""
_RIDGE = 1e-9
"""Settles an off or on value that no outcome bears on, at 0 or 1."""


@compiled
def score(space: Space, targets: Targets, work: Work) -> tuple[float, float, float]:
    """With controls; without them; and how far the outcomes that must hold are from holding."""
    for block in range(targets.blocks.size):
        planes = 0
        if work.sampling[block] < 1:
            planes = tally(space, work, targets, block)
            if planes == 0 and work.sampling[block] == 0:
                return UNSCORED, UNSCORED, 0.0  # or the walk would seek out sampling's errors
            work.sampling[block] = planes == 0
        if planes == 0:
            planes = sample(space, work, targets, block)
        _read_levels(targets, work, block, planes)
    controlled = plain = unmet = 0.0
    for group in range(targets.groups):
        if work.stale_groups[group]:
            _sum_up(targets, work, group)
        controlled += work.group_totals[3 * group]
        plain += work.group_totals[3 * group + 1]
        unmet += work.group_totals[3 * group + 2]
    return controlled, plain, unmet


@compiled
def _read_levels(targets: Targets, work: Work, block: int, planes: int) -> None:
    start = targets.watch_starts[block]
    stride = targets.watch_starts[block + 1] - start + 1
    seen, before = at(work.seen, (start + block) * PLANES * WORDS), work.seen_planes[block]
    recounted = _news(work.tallies, seen, stride - 1, stride, planes, before)
    for watch in range(stride - 1):
        changed = recounted | _news(work.tallies, seen, watch, stride, planes, before)
        if anywhere(changed & load(targets.watch_lanes, start + watch)):
            store(work.changed, 0, changed)
            _read_watch(targets, work, start + watch, watch, stride, planes)
    work.seen_planes[block] = planes


@compiled
def _news(tallies: Array, seen: Array, watch: int, stride: int, planes: int, before: int) -> Lanes:
    changed = nowhere()
    for plane in range(max(planes, before)):
        place = plane * stride + watch
        now = load(tallies, place) if plane < planes else nowhere()
        changed |= now ^ load(seen, place)
        store(seen, place, now)
    return changed


@compiled
def _read_watch(
    targets: Targets, work: Work, watch: int, place: int, stride: int, planes: int
) -> None:
    """A level is the watch's mean over the attractors of the outcome's lanes."""
    first, end = targets.watch_spans[2 * watch], targets.watch_spans[2 * watch + 1]
    work.effort[0] += (end - first) // 4
    rungs = moved = 0
    for rung in range(targets.rungs):
        rungs += targets.watched_parts[watch * targets.rungs + rung] >= 0
    for outcome in range(first, end):
        word, mask = targets.words[outcome], targets.masks[outcome]
        if work.changed[word] & mask:
            total = leaves = 0
            for plane in range(planes):
                tallies = at(work.tallies, plane * stride * WORDS + word)
                total += ones(tallies[place * WORDS] & mask) << plane
                leaves += ones(tallies[(stride - 1) * WORDS] & mask) << plane
            level = total / leaves / rungs
            moved |= level != work.levels[outcome]
            work.levels[outcome] = level
            if targets.kinds[outcome] == GRADE:
                work.agreements[outcome] = _graded(
                    level, targets.lows[outcome], targets.highs[outcome]
                )
    work.stale_groups[targets.watch_groups[watch]] |= moved


@compiled
def _graded(level: float, low: float, high: float) -> float:
    if level < low:
        return level / low
    return (1 - level) / (1 - high) if level > high else 1.0


@compiled
def _sum_up(targets: Targets, work: Work, group: int) -> None:
    first, end = targets.group_starts[group], targets.group_starts[group + 1]
    off, on = _calibration(targets, work, first, end) if targets.calibrated else (0.0, 1.0)
    levels, agreements, lows = work.levels, work.agreements, targets.lows
    plain = unmet = 0.0
    for outcome in range(first, end):
        if targets.kinds[outcome] == NUMBER:
            agreements[outcome] = 1 - (off + (on - off) * levels[outcome] - lows[outcome]) ** 2
        elif targets.kinds[outcome] != GRADE:
            rise = levels[outcome] - levels[targets.references[outcome]]
            agreements[outcome] = lows[outcome] <= rise <= targets.highs[outcome]
        if targets.weights[outcome] >= 0:
            plain += targets.weights[outcome] * agreements[outcome]
        elif agreements[outcome] < 1:
            unmet += 1 - agreements[outcome] / 2
    controlled = plain
    if targets.replicate_starts[group + 1] > targets.replicate_starts[group]:
        controlled = _controlled(targets, work, group)
    work.effort[0] += (end - first) // 4
    work.group_totals[3 * group], work.group_totals[3 * group + 1] = controlled, plain
    work.group_totals[3 * group + 2], work.stale_groups[group] = unmet, 0


@compiled
def _controlled(targets: Targets, work: Work, group: int) -> float:
    """Each outcome earns the product of its own agreement, its replicates' and its controls'."""
    first, end = targets.replicate_starts[group], targets.replicate_starts[group + 1]
    products, weights, earned = work.products, work.replicate_weights, 0.0
    for replicates in range(first, end):
        products[replicates], weights[replicates] = 1.0, 0.0
    for outcome in range(targets.group_starts[group], targets.group_starts[group + 1]):
        replicates = targets.replicates[outcome]
        if replicates >= 0:
            products[replicates] *= work.agreements[outcome]
            weights[replicates] += targets.weights[outcome]
        elif targets.weights[outcome] > 0:
            earned += targets.weights[outcome] * work.agreements[outcome]
    for replicates in range(first, end):
        product = weights[replicates]
        for place in range(
            targets.control_starts[replicates], targets.control_starts[replicates + 1]
        ):
            product *= products[targets.controls[place]]
        earned += product
    return earned


@compiled
def _calibration(targets: Targets, work: Work, first: int, end: int) -> tuple[float, float]:
    """The off and on values of least squared error, with 0 <= off <= on <= 1."""
    # The error is a off^2 + 2 b off on + c on^2 - 2 p off - 2 q on, and a constant.
    a = b = c = p = q = 0.0
    for outcome in range(first, end):
        if targets.kinds[outcome] == NUMBER:
            x, weight, seen = work.levels[outcome], targets.weights[outcome], targets.lows[outcome]
            a, b, c = a + weight * (1 - x) ** 2, b + weight * x * (1 - x), c + weight * x * x
            p, q = p + weight * (1 - x) * seen, q + weight * x * seen
    if a + c == 0:
        return 0.0, 1.0
    ridge = _RIDGE * (a + c)
    a, c, q = a + ridge, c + ridge, q + ridge
    off, on = (p * c - q * b) / (a * c - b * b), (q * a - p * b) / (a * c - b * b)
    if 0 <= off <= on <= 1:
        return off, on
    least, mean = 1e300, (p + q) / (a + 2 * b + c)
    for low, high in ((0.0, min(1.0, q / c)), (min(1.0, max(0.0, (p - b) / a)), 1.0), (mean, mean)):
        error = a * low * low + 2 * b * low * high + c * high * high - 2 * (p * low + q * high)
        if error < least:
            least, off, on = error, low, high
    return off, on
