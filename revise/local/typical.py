"""Among fits that the outcomes cannot tell apart, the one that predicts most like the others."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

import numpy as np

from revise.core.outcomes import Outcome
from revise.local.chains import ScoredNetwork, evaluate
from revise.local.compiled import CompiledTask
from revise.local.task import Task

# Tuned on the recovery jobs.
_PROBES = 256
_MARGIN = 6
"""How much dearer than the best a rival may be, in prices of a literal."""


def most_typical(
    compiled: CompiledTask, solutions: Sequence[ScoredNetwork], random: Random
) -> ScoredNetwork:
    """`solutions` come best first."""
    best, task = solutions[0], compiled.task
    dearest = best.evaluation.cost + _MARGIN * task.prices.literal
    rivals = [each for each in solutions if each.ties(best) and each.evaluation.cost <= dearest]
    if len(rivals) < 3:
        return best
    probes, _ = compiled.probing(_probes(task, random))
    levels = np.array([evaluate(probes, rival.network).levels for rival in rivals])
    return rivals[int(((levels - levels.mean(axis=0)) ** 2).sum(axis=1).round(9).argmin())]


def _probes(task: Task, random: Random) -> list[Outcome]:
    """Experiments like those done, in other combinations."""
    model, inputs = task.model, set(task.model.inputs)
    others = [node for node in model.nodes if node not in inputs]
    read = dict.fromkeys(outcome.node for outcome in task.outcomes)
    probes = []
    for _ in range(_PROBES):
        given = random.choice(task.outcomes).condition
        condition = {
            node: random.choice(task.outcomes).condition.get(node, value)
            for node, value in given.items()
            if node in inputs
        }
        for node in random.sample(others, len(given) - len(condition)):
            condition[node] = random.random() < 0.5
        probes += [Outcome("", condition, node, "ON") for node in read]
    return probes
