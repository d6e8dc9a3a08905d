"""Where the models predict results that a measurement could tell apart."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from revise.analysis.many_levels import Matrix
from revise.core.model import Model
from revise.core.outcomes import MARGIN
from revise.evidence.outcomes.menu import Assay
from revise.screens.running import Question

RESOLUTION = 0.25
"""The least difference of levels that counts as measurable: one step between grades."""
WHOLE = 0.005
"""So near a whole level is at it, as values are kept in half precision."""


class Disagreement(NamedTuple):
    """An offer's read-outs on which the models differ."""

    offer: Assay
    nodes: tuple[str, ...]
    values: NDArray[np.float16]
    """By node and model, from 0 to 1: the level, or against a control 0, 1/2 or 1.

    Conditions that predict alike share one array.
    """

    def steps(self, model: Model) -> list[int]:
        """For each node, into how many steps that scale is divided."""
        if self.offer.control is not None:
            return [2] * len(self.nodes)
        return [model.highest.get(node, 1) for node in self.nodes]


def disagreements(
    model: Model,
    offers: Sequence[Assay],
    levels_of: Callable[[list[Question]], Matrix],
    known: dict[bytes, NDArray[np.float16]],
) -> list[Disagreement]:
    """`levels_of` gives a row for each model. Offers on which all agree are left out.

    `known` gathers the arrays of values.
    """
    controls: dict[frozenset[tuple[str, bool]], Question] = {}
    for offer in offers:
        if offer.control is not None:
            _, earlier = controls.get(key := frozenset(offer.control.items()), (None, ()))
            controls[key] = offer.control, list(dict.fromkeys([*earlier, *offer.readouts]))
    questions: list[Question] = [(offer.clamps, offer.readouts) for offer in offers]
    questions += controls.values()
    levels = np.ascontiguousarray(levels_of(questions).T)
    starts = np.cumsum([0, *(len(nodes) for _, nodes in questions)]).tolist()
    control_starts = dict(zip(controls, starts[len(offers) :], strict=False))
    ranges = levels.max(axis=1) - levels.min(axis=1)
    if model.highest:
        ranges *= [model.highest.get(node, 1) for _, nodes in questions for node in nodes]
    differs = (ranges > RESOLUTION - 1e-4).tolist()
    found = []
    for offer, start, end in zip(offers, starts, starts[1:], strict=False):
        values, own = levels[start:end], differs[start:end]
        if offer.control is not None:
            key = frozenset(offer.control.items())
            rows = [control_starts[key] + controls[key][1].index(node) for node in offer.readouts]
            change = values - levels[rows]
            values = 0.5 + np.sign(change) * (np.abs(change) > MARGIN + 1e-6) / 2
            own = (values.max(axis=1) > values.min(axis=1)).tolist()
        if kept := [row for row, differing in enumerate(own) if differing]:
            nodes = tuple(offer.readouts[row] for row in kept)
            content = values[kept].astype(np.float16).tobytes()
            if content not in known:
                known[content] = np.frombuffer(content, np.float16).reshape(len(kept), -1)
            found.append(Disagreement(offer, nodes, known[content]))
    return found


def alike(found: Disagreement, model: Model) -> list[list[int]]:
    """The rows that split the models in the same way, be it as mirror images."""
    groups: dict[tuple[int, bytes], list[int]] = {}
    for row, steps in enumerate(found.steps(model)):
        values = np.rint(found.values[row].astype(float) * 240).astype(np.uint8)  # thirds too
        groups.setdefault((steps, min(values.tobytes(), (240 - values).tobytes())), []).append(row)
    return list(groups.values())


def bits(found: Disagreement, model: Model, shares: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each node, the mutual information of model and result.

    A level between two whole ones is taken for the chance of seeing the upper.
    """
    steps = np.array(found.steps(model))
    levels = found.values.astype(float) * steps[:, None]
    whole = np.rint(levels)
    levels = np.where(np.abs(levels - whole) < WHOLE, whole, levels)
    total = np.zeros(len(levels))
    for result in range(steps.max() + 1):
        chances = np.maximum(0, 1 - np.abs(levels - result))
        total += _surprise(chances @ shares) - _surprise(chances) @ shares
    return total


def _surprise(chances: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(-chances * np.log2(np.maximum(chances, 1e-300)))
