"""Observed against predicted, as words, tables and JSON.

`before` is always an earlier scorecard of the same outcomes, such as that of the unfitted model.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from revise.checker.calibration import LEAST_MISS, miss_limit
from revise.checker.scoring import Scorecard
from revise.core.model import Model
from revise.core.outcomes import Outcome, control_groups, direction
from revise.display.blocks import Block, TableBlock, figure
from revise.display.conditions import condition_record, condition_words, unsaid_inputs
from revise.support.phrases import counted

SURE = 0.9
"""The support from which a change is said to be demanded by the data."""
MOST_MISSES = 10
_MOST_ON_A_PAGE = 3000  # outcomes: about 1 MB


def is_miss(card: Scorecard, place: int) -> bool:
    return card.plain[place] <= miss_limit(card.outcomes[place], card.calibrations)


def miss_words(card: Scorecard) -> str:
    if all(outcome.control is not None for outcome in card.outcomes):
        return "another direction"
    if card.calibrations:
        return f"wrong by half the way from off to on, and by {LEAST_MISS} at least"
    return "agreement 0.75 or less" if card.mse is None else "off by 0.5 or more"


def score_words(card: Scorecard) -> str:
    """Such as "311.713 of 505 (61.7%), with controls"."""
    share = f" ({card.score / card.max_score:.1%})" if card.max_score else ""
    words = f"{round(card.score, 3):,} of {card.max_score:,.10g}{share}"
    if card.controls:
        words += ", with controls"
    if card.mse is not None:
        words += f"; mean squared error {card.mse:.4f}"
    if card.sampled:
        words += f"; an estimate, as the levels of {counted(len(card.sampled), 'outcome')} are "
        words += "from sampled attractors"
    return words


def worst_first(model: Model, card: Scorecard) -> list[int]:
    """The places of the imperfect outcomes. A control answers also for those that rest on it."""
    stakes = [outcome.weight for outcome in card.outcomes]
    if card.controls:
        groups = control_groups(card.outcomes, set(model.inputs))
        weights = [sum(stakes[place] for place in group.places) for group in groups]
        totals = list(weights)
        for group, weight in zip(groups, weights, strict=True):
            for other in group.controls:
                totals[other] += weight
        for group, total in zip(groups, totals, strict=True):
            for place in group.places:
                stakes[place] = total
    missed = [i for i, agreement in enumerate(card.plain) if agreement < 1 - 1e-9]
    return sorted(missed, key=lambda i: stakes[i] * (card.plain[i] - 1))


def misses(
    model: Model,
    card: Scorecard,
    most: int = MOST_MISSES,
    before: Scorecard | None = None,
    supports: Sequence[float] = (),
) -> Iterator[Block]:
    """How many outcomes are missed, and a table of the `most` worst."""
    worst = worst_first(model, card)
    if not worst:
        yield "Every outcome is matched."
        return
    missed = sum(is_miss(card, place) for place in worst)
    words = f"Missed ({miss_words(card)}): {missed:,} of {counted(len(card.outcomes), 'outcome')}. "
    if len(worst) > most:
        words += f"The {most:,} differences that cost most"
    else:
        words += "By their cost" if len(worst) == missed else "Every difference, by its cost"
    yield words + (", also as controls of others" if card.controls else "") + ":"
    yield outcome_table(model, card, worst[:most], before, supports)


def outcome_table(
    model: Model,
    card: Scorecard,
    places: Sequence[int],
    before: Scorecard | None = None,
    supports: Sequence[float] = (),
) -> TableBlock:
    """The outcomes at those places, with their own agreement. Sampled levels are marked `~`."""
    unsaid = unsaid_in(model, card.outcomes)
    cards = [before, card] if before else [card]
    rows = [
        [
            (outcome := card.outcomes[i]).id,
            outcome_condition(model, outcome, unsaid),
            model.label(outcome.node),
            outcome.observed if isinstance(outcome.observed, str) else figure(outcome.observed),
            *(predicted_words(each, i) for each in cards),
            figure(card.plain[i]),
            *([f"{supports[i]:.0%}"] if supports else []),
        ]
        for i in places
    ]
    condition = "condition (other inputs 0)" if unsaid else "condition"
    heads = ["id", condition, "node", "observed", *(["before"] if before else []), "predicted"]
    heads += ["agreement", "support"] if supports else ["agreement"]
    return TableBlock(heads, rows, "<<<".ljust(len(heads), ">"))


def unsaid_in(model: Model, outcomes: Sequence[Outcome]) -> Collection[str]:
    """The inputs that are named only where they are not 0."""
    controls = [outcome.control for outcome in outcomes if outcome.control is not None]
    return unsaid_inputs(model, [*(outcome.condition for outcome in outcomes), *controls])


def outcome_condition(model: Model, outcome: Outcome, unsaid: Collection[str] = ()) -> str:
    words = condition_words(model, outcome.condition, unsaid)
    if outcome.control is None:
        return words
    return f"{words} vs {condition_words(model, outcome.control, unsaid)}"


def predicted_words(card: Scorecard, place: int) -> str:
    mark, level = "~" if place in card.sampled else "", card.levels[place]
    if (control := card.control_level(place)) is None:
        return mark + figure(level)
    return f"{mark}{direction(level - control)} ({figure(control)} to {figure(level)})"


def every_outcome(
    model: Model, card: Scorecard, before: Scorecard | None = None, supports: Sequence[float] = ()
) -> Iterator[Block]:
    places: Sequence[int] = range(len(card.outcomes))
    if len(places) > _MOST_ON_A_PAGE:
        yield f"The {_MOST_ON_A_PAGE:,} that agree least, of {len(places):,}; --json has them all."
        places = sorted(places, key=card.plain.__getitem__)[:_MOST_ON_A_PAGE]
    yield outcome_table(model, card, places, before, supports)


def score_record(model: Model, card: Scorecard, before: Scorecard | None = None) -> dict[str, Any]:
    """The JSON keys of a score. With `before`, each outcome also has `level_before`."""
    return {
        "score": card.score,
        "max_score": card.max_score,
        **({} if card.mse is None else {"mse": card.mse}),
        "controls": card.controls,
        "sampled": bool(card.sampled),
        "outcomes": [
            {
                "id": outcome.id,
                "condition": condition_record(model, outcome.condition),
                "node": model.label(outcome.node),
                "observed": outcome.observed,
                "weight": outcome.weight,
                **({"level_before": before.levels[i]} if before else {}),
                "level": card.levels[i],
                "agreement": card.agreements[i],
                "own_agreement": card.plain[i],
                "sampled": i in card.sampled,
                "line": outcome.line,
                **(_control_record(model, card, i, before) if card.control_levels else {}),
            }
            for i, outcome in enumerate(card.outcomes)
        ],
    }


def _control_record(
    model: Model, card: Scorecard, place: int, before: Scorecard | None
) -> dict[str, Any]:
    """In a table with relative outcomes, every outcome has these keys."""
    clamps, level = card.outcomes[place].control, card.control_level(place)
    return {
        "control": None if clamps is None else condition_record(model, clamps),
        **({"control_level_before": before.control_level(place)} if before else {}),
        "control_level": level,
        "predicted": None if level is None else direction(card.levels[place] - level),
    }


def score_rows(
    model: Model, card: Scorecard, before: Scorecard | None = None
) -> tuple[list[list[Any]], list[str]]:
    """The rows and headings of a flat table, for pandas or a file."""
    records = score_record(model, card, before)["outcomes"]
    for record, outcome in zip(records, card.outcomes, strict=True):
        record["condition"] = condition_words(model, outcome.condition) if outcome.condition else ""
        if outcome.control is not None:
            record["control"] = condition_words(model, outcome.control)
    return [list(record.values()) for record in records], list(records[0]) if records else []


def outcome_words(model: Model, outcome: Outcome, unsaid: Collection[str]) -> str:
    """Such as "Closure ON [ABA=1, ROS KO]"."""
    seen = outcome.observed
    if not isinstance(seen, str):
        seen = figure(round(seen * model.highest.get(outcome.node, 1), 9))
    return f"{model.label(outcome.node)} {seen} [{outcome_condition(model, outcome, unsaid)}]"


def support_words(share: float) -> str:
    """Only none and all look like 0% and 100%."""
    return f"{min(max(share, 0.01), 0.99) if 0 < share < 1 else share:.0%}"
