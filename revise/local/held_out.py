"""Scores on outcomes that a fit has not seen: which to leave out, and the cards."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

from revise.checker.baseline import baseline
from revise.checker.calibration import calibrated
from revise.checker.scoring import Scorecard, questions
from revise.core.model import Model
from revise.core.outcomes import Outcome
from revise.errors import InputError
from revise.local.draws import Consensus
from revise.local.results import HeldOut
from revise.local.task import Rules, Task
from revise.support.clock import Clock


class Fold(NamedTuple):
    name: str
    seen: tuple[Outcome, ...]
    unseen: tuple[Outcome, ...]


def random_folds(outcomes: Sequence[Outcome], count: int, seed: int) -> list[Fold]:
    """A condition's outcomes stay together."""
    every = [places for _, places in questions(outcomes)]
    groups = [group for group in every if any(outcomes[p].weight for p in group)]
    if count > len(groups):
        raise InputError(f"{count} folds need as many conditions, and there are {len(groups)}")
    Random(seed).shuffle(groups)
    groups += [group for group in every if not any(outcomes[p].weight for p in group)]
    return [
        _fold(str(i + 1), outcomes, {place for group in groups[i::count] for place in group})
        for i in range(count)
    ]


def treatment_folds(outcomes: Sequence[Outcome], model: Model) -> list[Fold]:
    """For each node that is clamped and is no input, all the conditions that clamp it.

    A control is a condition too: an outcome that is compared with it tells of that treatment.
    """
    places: dict[str, set[int]] = {}
    for place, outcome in enumerate(outcomes):
        clamped = (*outcome.condition, *(outcome.control or ()))
        for node in (node for node in clamped if not model.is_input(node)):
            places.setdefault(node, set()).add(place)
    folds = [_fold(model.label(node), outcomes, held) for node, held in places.items()]
    if not (folds := [fold for fold in folds if fold.seen]):
        raise InputError(
            "--folds treatments needs a node, other than an input, that some conditions clamp and "
            "others do not; give a number of folds instead"
        )
    return folds


def _fold(name: str, outcomes: Sequence[Outcome], held: set[int]) -> Fold:
    """An outcome whose control is held out would tell of that control, so it is not seen either."""
    unseen = tuple(outcomes[place] for place in sorted(held))
    hidden = {frozenset(outcome.condition.items()) for outcome in unseen}
    seen = tuple(
        outcome
        for place, outcome in enumerate(outcomes)
        if place not in held
        and (outcome.control is None or frozenset(outcome.control.items()) not in hidden)
    )
    return Fold(name, seen, unseen)


class FoldCards(NamedTuple):
    """Of one fold's unseen outcomes. Their controls may be any outcomes."""

    fit: Scorecard
    before: Scorecard
    baseline: Scorecard
    consensus: Consensus | None


def cards_for(
    task: Task,
    unseen: Sequence[Outcome],
    models: tuple[Rules, Rules],
    consensus: Consensus | None,
    checker_seconds: float,
    clock: Clock,
) -> FoldCards:
    """`models` are the fit and the start. `consensus` is of the task's outcomes and the unseen."""
    from revise.local.compiled import kernel_card

    seen, inputs = len(task.outcomes), task.model.inputs
    whole = replace(task, outcomes=(*task.outcomes, *unseen), calibrated=False)
    places = range(seen, len(whole.outcomes))

    def card_of(rules: Rules) -> Scorecard:
        card = whole.card_in_time(rules, checker_seconds, clock) or kernel_card(whole, rules)
        return calibrated(card, inputs, seen) if task.calibrated else card

    guess = baseline(whole.outcomes, task.outcomes, inputs, task.controls)
    fit, before, guess = (Scorecard.joined([(c, places)]) for c in (*map(card_of, models), guess))
    return FoldCards(fit, before, guess, consensus and consensus.at(places))


def held_out(names: Sequence[str], folds: Sequence[FoldCards]) -> HeldOut:
    def joined(cards: Sequence[Scorecard]) -> Scorecard:
        return Scorecard.joined([(card, range(len(card.outcomes))) for card in cards])

    found = HeldOut(len(folds), joined([f.fit for f in folds]), joined([f.before for f in folds]))
    found.baseline = joined([fold.baseline for fold in folds])
    found.sizes = {name: len(fold.fit.outcomes) for name, fold in zip(names, folds, strict=True)}
    if len(drawn := [fold.consensus for fold in folds if fold.consensus]) == len(folds):
        found.ensemble = joined([each.card for each in drawn])
        found.supports = tuple(support for each in drawn for support in each.supports)
    return found
