"""Single measurements, by how much each tells of which model is right."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from revise.analysis.experiments.disagreement import WHOLE, Disagreement, alike, bits
from revise.analysis.experiments.results import Experiment, RelativeExperiment
from revise.core.model import Model
from revise.core.model_set import ModelSet
from revise.core.states import State


def ranked(found: Sequence[Disagreement], rivals: ModelSet, most: int | None) -> list[Experiment]:
    """The best first. Of equals, those with fewer clamps; with costs, the most bits for them."""
    model, shares = rivals.models[0], np.array(rivals.distinct.shares)
    kinds = np.array(rivals.kinds)
    keys = [(id(each.values), *each.steps(model)) for each in found]
    distinct = dict(zip(keys, found, strict=True))
    known = {key: bits(_in_words(x, model), model, shares).round(9) for key, x in distinct.items()}
    worth = [known[key] for key in keys]

    def order(place: int, value: float) -> tuple[float, int]:
        offer = found[place].offer
        return -value / max(offer.cost, 1e-9), len(offer.clamps)

    best = sorted(range(len(found)), key=lambda place: order(place, worth[place].max()))[:most]
    worded = {place: _in_words(found[place], model) for place in sorted(best)}
    groups = [(place, rows) for place, each in worded.items() for rows in alike(each, model)]
    groups.sort(key=lambda group: order(group[0], worth[group[0]][group[1][0]]))
    experiments: list[Experiment] = []
    for place, (row, *others) in groups[:most]:
        offer, nodes, values = worded[place]
        steps = found[place].steps(model)[row]
        levels, which = np.unique(values[row].astype(float) * steps, return_inverse=True)
        words = _words(levels.tolist(), steps, offer.control)
        kind = Experiment if offer.control is None else RelativeExperiment
        experiment = kind(
            offer.clamps,
            nodes[row],
            float(worth[place][row]),
            tuple(words[each] for each in which[kinds].tolist()),
            tuple(nodes[other] for other in others),
        )
        if isinstance(experiment, RelativeExperiment):
            experiment.control = offer.control or {}
        experiments.append(experiment)
    return experiments


def _in_words(found: Disagreement, model: Model) -> Disagreement:
    """Between two whole levels all is "either", and a toss-up, unless all models are there."""
    steps = np.array(found.steps(model))[:, None]
    levels = found.values.astype(np.float32) * steps
    whole = np.rint(levels)
    coarse = np.where(np.abs(levels - whole) < WHOLE, whole, np.floor(levels) + 0.5)
    still_differs = (coarse.max(axis=1) > coarse.min(axis=1))[:, None]
    return found._replace(
        values=(np.where(still_differs, coarse, levels) / steps).astype(np.float16)
    )


def _words(levels: list[float], steps: int, control: State | None) -> list[str]:
    if control is not None:
        return [("down", "same", "up")[round(level)] for level in levels]
    names = ["off", "on"] if steps == 1 else [f"level {level}" for level in range(steps + 1)]
    words = [names[round(x)] if abs(x - round(x)) < WHOLE else "either" for x in levels]
    return words if len(set(words)) > 1 else [f"level {level:.2g}" for level in levels]
