"""What some networks predict together."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from revise.checker.calibration import calibrated_levels, calibrations, miss_limit
from revise.checker.scoring import Calibration
from revise.core.outcomes import Outcome, joint_prediction
from revise.local.chains import evaluate, work_for
from revise.local.compiled import CompiledTask
from revise.local.draws import Consensus
from revise.local.kernel.arrays import Array


def consensus_of(
    compiled: CompiledTask, networks: Array, unseen: Sequence[Outcome]
) -> tuple[Consensus | None, bool]:
    """For the task's outcomes and then the unseen ones; and whether some levels are estimates."""
    task = compiled.task
    if not (outcomes := (*task.outcomes, *unseen)):
        return None, False
    instance, places = compiled.probing(outcomes)
    controls = instance.targets.references[places]
    levels, references = np.empty((2, len(networks), len(outcomes)))
    sampled, work = False, work_for(instance)
    scales: dict[str, list[Calibration]] = {}
    for rows in repeats(networks):
        scored = evaluate(instance, networks[rows[0]], compiled.memory, work)
        levels[rows], references[rows] = scored.levels[places], scored.levels[controls]
        sampled |= scored.sampled
        if task.calibrated:
            own = levels[rows[0]].tolist()
            fitted = calibrations(task.outcomes, own)
            levels[rows] = calibrated_levels(outcomes, own, fitted)
            for node, scale in fitted.items():
                scales.setdefault(node, []).extend([scale] * len(rows))
    known: dict[object, tuple[float, float | None, float, int]] = {}
    found = []
    for outcome, own, others in zip(outcomes, levels.T, references.T, strict=True):
        against = outcome.control is not None and others.tobytes()
        key = own.tobytes(), outcome.observed, against, task.calibrated and outcome.node
        if key not in known:
            limit = miss_limit(outcome, scales.get(outcome.node, ()))
            known[key] = _prediction(outcome, own, others, limit)
        found.append(known[key])
    predicted, compared, supports, explaining = zip(*found, strict=True)
    is_relative = any(each is not None for each in compared)
    whole = replace(task, outcomes=outcomes, calibrated=False)
    card = whole.card_of(predicted, compared if is_relative else (), sampled)
    return Consensus(card, supports, explaining), sampled


def repeats(networks: Array) -> list[list[int]]:
    """The places of each distinct network. Of many draws, most are repeats."""
    places: dict[bytes, list[int]] = {}
    for place, network in enumerate(networks):
        places.setdefault(network.tobytes(), []).append(place)
    return list(places.values())


def _prediction(
    outcome: Outcome, levels: Array, controls: Array, limit: float
) -> tuple[float, float | None, float, int]:
    """The level, that of the control, the support, and a bit for each draw that does not miss."""
    is_relative = outcome.control is not None
    pairs = list(zip(levels.tolist(), (controls if is_relative else levels).tolist(), strict=True))
    shares = {pair: count / len(pairs) for pair, count in Counter(pairs).items()}
    explains = {pair: outcome.agreement(*pair) > limit for pair in shares}
    return *joint_prediction(outcome, shares), _bits(np.array([explains[pair] for pair in pairs]))


def _bits(flags: Array) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")
