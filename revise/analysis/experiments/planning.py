"""The conditions that are most telling together.

Each prediction is a vector over the models. A condition is worth the variance of all predictions
that its read-outs would explain by linear regression, given those already chosen. To pick where
the models merely disagree most is worse than chance at first: it favours what stands alone.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from revise.analysis.experiments.disagreement import Disagreement, alike
from revise.analysis.experiments.results import Bearing, Planned, Possibility, Split
from revise.analysis.many_levels import Matrix
from revise.core.model_set import ModelSet
from revise.core.outcomes import BANDS
from revise.errors import ReviseWarning
from revise.logic import Rule
from revise.support.clock import UNLIMITED, Clock

NOISE = 0.1
"""The variance of a measured level about the true one. On half of lab/recovery, 0.03 and 0.3 did
about as well."""
_NEARLY = 0.95
"""A condition that is worth this much of the best is taken instead, if it has fewer clamps."""
_BATCH = 256  # conditions weighed at once, which keeps their arrays to a few megabytes

# Not tuned. A change is doubtful between these shares, and a result must move it so far.
_DOUBTFUL = 0.05
_MOVED = 0.2
_MOST_BEARINGS = 3


def planned(
    found: Sequence[Disagreement], rivals: ModelSet, size: int, clock: Clock = UNLIMITED
) -> list[Planned]:
    """Up to `size` of the conditions, each the best for its cost after those before it."""
    if not found:
        return []
    regression, doubts = _Regression(found, rivals.distinct.shares), _Doubts(rivals.distinct)
    costs = np.array([each.offer.cost for each in found])
    costs = np.maximum(costs, 1e-6 * (costs.max() or 1))
    # Of conditions that predict alike, only the cheapest and simplest is weighed at a time.
    twins: dict[int, list[int]] = {}
    for place in np.lexsort(([len(each.offer.clamps) for each in found], costs)).tolist():
        twins.setdefault(id(found[place].values), []).append(place)
    waiting = {places[0]: places[1:] for places in twins.values()}
    worth = dict.fromkeys(waiting, np.inf)
    plan: list[Planned] = []
    while worth and len(plan) < size:
        if plan and clock.left <= 0:
            note = f"time ran out after {len(plan):,} of the plan's {size:,} conditions"
            warnings.warn(note, ReviseWarning, stacklevel=2)
            break
        best = _best(regression, worth, costs, found)
        offer, splits = found[best].offer, doubts.splits(found[best], regression.own_gains(best))
        settles = regression.take(best)
        plan.append(Planned(*offer[:2], offer.control, offer.ids, offer.cost, settles, splits))
        if rest := waiting.pop(best):
            waiting[rest[0]], worth[rest[0]] = rest[1:], worth[best]
        del worth[best]
    return plan


def _best(
    regression: _Regression,
    worth: dict[int, float],
    costs: NDArray[np.float64],
    found: Sequence[Disagreement],
) -> int:
    """A condition is seldom worth more than it was, so only the leaders are weighed again."""
    order, most = sorted(worth, key=lambda place: -worth[place]), 0.0
    fresh: list[int] = []
    for start in range(0, len(order), _BATCH):
        batch = order[start : start + _BATCH]
        if worth[batch[0]] < most * _NEARLY:
            break
        values = (regression.gains(batch) / costs[batch]).tolist()
        worth.update(zip(batch, values, strict=True))
        fresh, most = fresh + batch, max(most, *values)
    near = [place for place in fresh if worth[place] >= most * _NEARLY] or fresh
    fewest = min(len(found[place].offer.clamps) for place in near)
    simple = [place for place in near if len(found[place].offer.clamps) == fewest]
    best = max(map(worth.__getitem__, simple))
    return min(place for place in simple if worth[place] >= best - abs(best) * 1e-4)


class _Regression:
    """What is still unknown of each distinct prediction. Most conditions share most of them."""

    def __init__(self, found: Sequence[Disagreement], shares: Sequence[float]) -> None:
        numbers: dict[bytes, int] = {}
        known: dict[int, NDArray[np.intp]] = {}
        for values in (each.values for each in found if id(each.values) not in known):
            own = [numbers.setdefault(row.tobytes(), len(numbers)) for row in values]
            known[id(values)] = np.array(own)
        self._rows = [known[id(each.values)] for each in found]
        weights = np.array(shares, np.float32)
        table = np.frombuffer(b"".join(numbers), np.float16).reshape(len(numbers), len(shares))
        self._whole: Matrix = table.astype(np.float32)
        self._whole -= (self._whole @ weights)[:, None]
        self._whole *= np.sqrt(weights)
        counts = np.bincount(np.concatenate(self._rows)).astype(np.float32)
        targets = ((self._whole.T * counts) @ self._whole).astype(float)
        variances, axes = np.linalg.eigh(targets / np.trace(targets))
        self._unknown = self._whole.copy()
        """Its products with `_whole` are the covariances that are left."""
        self._at_stake = self._whole @ (axes * np.sqrt(variances.clip(0))).astype(np.float32)
        """Its products with itself are what those predictions share with all the others."""

    def gains(self, places: Sequence[int]) -> NDArray[np.float64]:
        """The share of the variance at the start that each of those conditions would remove."""
        sizes, gains = np.array([len(self._rows[place]) for place in places]), np.zeros(len(places))
        for size in np.unique(sizes).tolist():
            own = np.flatnonzero(sizes == size).tolist()
            rows = np.array([self._rows[places[each]] for each in own])
            seen = self._unknown[rows] @ self._whole[rows].transpose(0, 2, 1) + NOISE * np.eye(size)
            at_stake = self._at_stake[rows]
            explained = np.linalg.solve(seen, at_stake @ at_stake.transpose(0, 2, 1))
            gains[own] = np.trace(explained, axis1=1, axis2=2)
        return gains

    def own_gains(self, place: int) -> NDArray[np.float64]:
        """The same for each read-out of one condition, on its own."""
        rows = self._rows[place]
        unknown = (self._unknown[rows] * self._whole[rows]).sum(axis=1)
        return np.asarray((self._at_stake[rows] ** 2).sum(axis=1) / (unknown + NOISE))

    def take(self, place: int) -> float:
        """Count the condition as measured, and give its gain."""
        gain, rows = float(self.gains([place])[0]), self._rows[place]
        covariances = self._unknown @ self._whole[rows].T
        inverse = np.linalg.inv(covariances[rows] + NOISE * np.eye(len(rows)))
        slopes = covariances @ inverse.astype(np.float32)
        self._unknown -= slopes @ self._unknown[rows]
        self._at_stake -= slopes @ self._at_stake[rows]
        return max(gain, 0.0)


class _Doubts:
    """The changes that some of the models make, and others do not."""

    def __init__(self, rivals: ModelSet) -> None:
        self._model, self._shares = rivals.models[0], np.array(rivals.shares)
        self._changes: list[tuple[str, Rule | None]] = []
        rows = []
        for node, rule, makes in _changes(rivals):
            if min(share := self._shares @ makes, 1 - share) >= min(_DOUBTFUL, min(self._shares)):
                self._changes.append((node, rule))
                rows.append(makes)
        self._makes = np.array(rows, float).reshape(len(rows), len(rivals))
        self._before = (self._makes @ self._shares).round(12)  # as support is counted

    def splits(self, found: Disagreement, gains: NDArray[np.float64]) -> tuple[Split, ...]:
        groups = sorted(alike(found, self._model), key=lambda rows: -round(gains[rows[0]], 6))
        steps, nodes = found.steps(self._model), found.nodes
        splits = []
        for row, *others in groups:
            quarters = np.floor(found.values[row].astype(float) * steps[row] * 4 + 0.5).astype(int)
            results = [
                self._possibility(_result(each, steps[row], found), quarters == each)
                for each in np.unique(quarters).tolist()
            ]
            results.sort(key=lambda each: -each.share)
            splits.append(Split(nodes[row], tuple(nodes[i] for i in others), tuple(results)))
        return tuple(splits)

    def _possibility(self, result: str, predicting: NDArray[np.bool_]) -> Possibility:
        share, before = float(self._shares @ predicting), self._before
        after = self._makes @ (self._shares * predicting) / share
        # The few draws that predict a rare result would share many changes by chance.
        if share < _DOUBTFUL and predicting.sum() < 1 / _DOUBTFUL < len(predicting):
            return Possibility(result, share, (), ())
        supports = (after >= np.minimum(before + _MOVED, 1 - 1e-9)) & (after >= 0.5)
        rules_out = (after <= before / 4) & (before >= _DOUBTFUL)
        return Possibility(
            result, share, *(self._bearings(x, after) for x in (supports, rules_out))
        )

    def _bearings(
        self, moved: NDArray[np.bool_], after: NDArray[np.float64]
    ) -> tuple[Bearing, ...]:
        shifts = np.abs(after - self._before).round(6)
        by_node: dict[str, Bearing] = {}
        for row in sorted(np.flatnonzero(moved).tolist(), key=lambda row: -shifts[row]):
            node, rule = self._changes[row]
            by_node.setdefault(
                node, Bearing(node, rule, float(self._before[row]), float(after[row]))
            )
        return tuple(by_node.values())[:_MOST_BEARINGS]


def _changes(rivals: ModelSet) -> Iterator[tuple[str, Rule | None, NDArray[np.bool_]]]:
    """Each new rule of a node, and then its changing at all; with the models that do so."""
    original = rivals.original
    for node in rivals.varying:
        old = None if original is None or original.is_open(node) else original.rule(node)
        rules: dict[Rule, int] = {}
        numbers = np.array([rules.setdefault(model.rule(node), len(rules)) for model in rivals])
        for rule, number in rules.items():
            if rule != old:
                yield node, rule, numbers == number
        if old is not None:
            yield node, None, numbers != rules.get(old, -1)


def _result(quarters: int, steps: int, found: Disagreement) -> str:
    if found.offer.control is not None:
        return ("down", "same", "up")[quarters // 4]
    return list(BANDS)[quarters] if steps == 1 else f"level {quarters / 4:g}"
