"""Among fits that the outcomes cannot tell apart, the one that predicts most like the others."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

import numpy as np

from revise.core.outcomes import Outcome
from revise.local.kernel.lanes import LANES
from revise.local.site import Site
from revise.local.task import Task
from revise.local.walking import Spot, agreements

_MARGIN = 6
"""How much dearer than the best a rival may be, in prices of a literal."""


def most_typical(task: Task, site: Site, spots: Sequence[Spot], dice: Random) -> Spot:
    """`spots` come best first."""
    best = spots[0]
    rivals = [
        spot
        for spot in spots
        if spot.ties(best)
        and spot.standing.cost <= best.standing.cost + _MARGIN * task.prices.literal
    ]
    if len(rivals) < 3:
        return best
    probes = site.probing(_probes(task, dice))
    levels = np.array([agreements(probes, spot.tables) for spot in rivals])
    return rivals[int(((levels - levels.mean(axis=0)) ** 2).sum(axis=1).round(9).argmin())]


def _probes(task: Task, dice: Random) -> list[Outcome]:
    """Experiments like those done, in other combinations. ON agrees as much as the level."""
    model, inputs = task.model, set(task.model.inputs)
    others = [node for node in model.nodes if node not in inputs]
    read = dict.fromkeys(outcome.node for outcome in task.outcomes)
    probes = []
    for _ in range(LANES):
        given = dice.choice(task.outcomes).condition
        condition = {
            node: dice.choice(task.outcomes).condition.get(node, value)
            for node, value in given.items()
            if node in inputs
        }
        for node in dice.sample(others, len(given) - len(condition)):
            condition[node] = dice.random() < 0.5
        probes += [Outcome("", condition, node, "ON") for node in read]
    return probes
