"""From rival models and what a lab can do, to a ranking and a plan."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from revise.analysis.experiments.disagreement import Disagreement, disagreements
from revise.analysis.experiments.offers import DEFAULT_CLAMPS, Lab
from revise.analysis.experiments.planning import planned
from revise.analysis.experiments.ranking import ranked
from revise.analysis.experiments.results import Experiments
from revise.analysis.many_levels import ManyLevels
from revise.core.model_set import ModelSet
from revise.errors import ReviseWarning
from revise.evidence.outcomes.menu import Assay
from revise.support.clock import Clock

MOST_RANKED = 1000
"""Beside a plan. Each holds a prediction for every model."""
_LEVELS_AT_ONCE = 16_000_000  # 64 MB
# These keep the end of a fit of lab/aba, or of a graph of 3,000 nodes, to about a second.
_QUICK_CONDITIONS, _QUICK_RULES, _FEWEST_MODELS = 512, 60_000, 20
_SHARE_FOR_LEVELS = 0.6  # of the time; on lab/aba, choosing takes the rest
_SHORT_LIST = 30  # three times what is shown


def chosen(
    rivals: ModelSet,
    lab: Lab,
    size: int | None,
    executor: Executor | None,
    clock: Clock,
    most_ranked: int = MOST_RANKED,
) -> Experiments:
    offers, offered = lab.offers()
    comparing = clock.part(_SHARE_FOR_LEVELS)
    found, tried = _compared(rivals, offers, size, executor, comparing)
    if not found and tried == len(offers) and rivals.varying:
        for further in lab.further_offers():
            found, more = _compared(rivals, further, size, executor, comparing)
            offered, tried = offered + len(further), tried + more
            if found:
                break
    return Experiments(
        rivals.models,
        rivals.drawn_from or len(rivals),
        rivals.complete,
        tuple(ranked(found, rivals, most_ranked if size else None)),
        plan=tuple(planned(found, rivals, size, clock)) if size else None,
        weights=rivals.weights,
        offered=offered,
        tried=tried if rivals.varying else offered,
        from_menu=lab.menu is not None,
    )


def _compared(
    rivals: ModelSet,
    offers: Sequence[Assay],
    size: int | None,
    executor: Executor | None,
    clock: Clock,
) -> tuple[list[Disagreement], int]:
    """Where the models disagree, and how many of the offers there was time to try."""
    model, models = rivals.models[0], rivals.distinct.models
    if len(models) == 1 or not offers:
        return [], len(offers)
    is_fitted = bool(rivals.outcomes) and rivals.original is not None
    levels = ManyLevels(models, len(offers), executor, clock, is_fitted)
    width = len(models) * max(len(offer.readouts) for offer in offers)
    found: list[Disagreement] = []
    known: dict[bytes, Any] = {}
    tried, at_once = 0, max(1, min(_LEVELS_AT_ONCE // width, levels.at_once))
    with clock.stoppable():
        while part := offers[tried : tried + at_once]:
            found += disagreements(model, part, levels, known)
            tried += len(part)
    if levels.estimated and found:
        found = _confirmed(rivals, found, size, levels, clock)
    return found, tried


def _confirmed(
    rivals: ModelSet, found: list[Disagreement], size: int | None, levels: ManyLevels, clock: Clock
) -> list[Disagreement]:
    """Where attractors are many, the quick levels are rough, and only make a short list."""
    best = [each.perturbation for each in planned(found, rivals, 2 * size)] if size else []
    best += [each.perturbation for each in ranked(found, rivals, MOST_RANKED)]
    places = {id(each.offer.clamps): each.offer for each in found}
    short = list({id(clamps): places[id(clamps)] for clamps in best}.values())
    confirmed: list[Disagreement] = []
    with clock.stoppable():
        for offer in short[: max(2 * (size or 0), _SHORT_LIST)]:
            confirmed += disagreements(rivals.models[0], [offer], levels.exactly, {})
        return confirmed
    note = "time ran out, so the predictions are estimates from a few attractors each"
    warnings.warn(note, ReviseWarning, stacklevel=2)
    return found


def most_telling(rivals: ModelSet, clock: Clock) -> Experiments:
    """A quick plan of one, for the end of a fit: among single perturbations, or a few doubles."""
    most = max(_FEWEST_MODELS, _QUICK_RULES // len(rivals.models[0].nodes))
    rivals = rivals.model_set(most)
    lab = Lab(None, DEFAULT_CLAMPS, (), (), None, {}, True, 0, rivals)
    lab.restrict(_QUICK_CONDITIONS)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ReviseWarning)
        return replace(chosen(rivals, lab, 1, None, clock, 1), noun="model")
