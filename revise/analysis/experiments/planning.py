"""The conditions that are most telling together.

Each prediction is a vector over the models. A condition is worth the variance of all predictions
that its read-outs would explain by linear regression, given those already chosen. To pick where
the models merely disagree most is worse than chance at first: it favours what stands alone.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from revise.analysis.experiments.disagreement import Disagreement, alike
from revise.analysis.experiments.results import Bearing, Planned, Possibility, Split
from revise.analysis.many_levels import Matrix
from revise.core.model_set import ModelSet
from revise.core.outcomes import BANDS
from revise.logic import Rule

NOISE = 0.1
"""The variance of a measured level about the true one."""
_BATCH = 256  # conditions weighed at once, which keeps their arrays to a few megabytes

# Not tuned. A change is doubtful between these shares, and a result must move it so far.
_DOUBTFUL = 0.05
_MOVED = 0.2
_MOST_BEARINGS = 3


def planned(found: Sequence[Disagreement], rivals: ModelSet, size: int) -> list[Planned]:
    """Up to `size` of the conditions, each the best for its cost after those before it."""
    regression, doubts = _Regression(found, rivals.distinct.shares), _Doubts(rivals.distinct)
    costs = np.array([each.offer.cost for each in found])
    costs = np.maximum(costs, 1e-6 * (costs.max(initial=0) or 1))
    # Of conditions that predict alike, only the cheapest and simplest is weighed at a time.
    twins: dict[int, list[int]] = {}
    for place in np.lexsort(([len(each.offer.clamps) for each in found], costs)).tolist():
        twins.setdefault(hash(found[place].values.tobytes()), []).append(place)
    waiting = {places[0]: places[1:] for places in twins.values()}
    worth = dict.fromkeys(waiting, np.inf)
    plan: list[Planned] = []
    while worth and len(plan) < size:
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
        if worth[batch[0]] < most * (1 - 1e-4):
            break
        values = (regression.gains(batch) / costs[batch]).tolist()
        worth.update(zip(batch, values, strict=True))
        fresh, most = fresh + batch, max(most, *values)
    tied = (place for place in fresh if worth[place] >= most * (1 - 1e-4))
    return min(tied, key=lambda place: (len(found[place].offer.clamps), place), default=order[0])


class _Regression:
    """What is still unknown, as a covariance over the models."""

    def __init__(self, found: Sequence[Disagreement], shares: Sequence[float]) -> None:
        self._found, self._shares = found, np.array(shares, np.float32)
        self._targets = np.zeros((len(shares), len(shares)))
        for start in range(0, len(found), _BATCH):
            rows = self._centred(np.concatenate([e.values for e in found[start : start + _BATCH]]))
            self._targets += rows.T @ rows
        self._targets /= np.trace(self._targets) or 1
        self._unknown = np.eye(len(shares))
        self._update()

    def _update(self) -> None:
        at_stake = self._unknown @ self._targets @ self._unknown
        self._both = np.hstack([self._unknown, at_stake]).astype(np.float32)

    def _centred(self, values: NDArray[np.float16]) -> Matrix:
        rows = values.astype(np.float32)
        rows -= (rows @ self._shares)[:, None]
        return np.asarray(rows * np.sqrt(self._shares))

    def gains(self, places: Sequence[int]) -> NDArray[np.float64]:
        """The share of the variance at the start that each of those conditions would remove."""
        sizes = np.array([len(self._found[place].nodes) for place in places])
        gains, models = np.zeros(len(places)), len(self._shares)
        for size in np.unique(sizes).tolist():
            own = np.flatnonzero(sizes == size).tolist()
            rows = self._centred(np.concatenate([self._found[places[i]].values for i in own]))
            mapped = (rows @ self._both).reshape(len(own), size, 2 * models)
            columns = rows.reshape(len(own), size, models).transpose(0, 2, 1)
            seen = mapped[:, :, :models] @ columns + NOISE * np.eye(size)
            explained = np.linalg.solve(seen, mapped[:, :, models:] @ columns)
            gains[own] = np.trace(explained, axis1=1, axis2=2)
        return gains

    def own_gains(self, place: int) -> NDArray[np.float64]:
        """The same for each read-out of one condition, on its own."""
        rows = self._centred(self._found[place].values)
        unknown, at_stake = ((half * rows).sum(axis=1) for half in np.hsplit(rows @ self._both, 2))
        return np.asarray(at_stake / (unknown + NOISE))

    def take(self, place: int) -> float:
        """Count the condition as measured, and give its gain."""
        gain, rows = float(self.gains([place])[0]), self._centred(self._found[place].values)
        mapped = rows @ self._unknown
        seen = mapped @ rows.T + NOISE * np.eye(len(rows))
        self._unknown -= mapped.T @ np.linalg.solve(seen, mapped)
        self._update()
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
        self._before = self._makes @ self._shares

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


def _changes(rivals: ModelSet) -> Iterator[tuple[str, Rule | None, list[bool]]]:
    """Each new rule of a node, and then its changing at all; with the models that do so."""
    original = rivals.original
    for node in rivals.varying:
        old = None if original is None or original.is_open(node) else original.rule(node)
        rules = [model.rule(node) for model in rivals]
        for rule in dict.fromkeys(rules):
            if rule != old:
                yield node, rule, [each == rule for each in rules]
        if old is not None:
            yield node, None, [each != old for each in rules]


def _result(quarters: int, steps: int, found: Disagreement) -> str:
    if found.offer.control is not None:
        return ("down", "same", "up")[quarters // 4]
    return list(BANDS)[quarters] if steps == 1 else f"level {quarters / 4:g}"
