"""Observed against predicted, as words, tables and JSON.

`before` is always an earlier scorecard of the same outcomes, such as that of the unfitted model.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from revise.checker.scoring import Scorecard
from revise.core.model import Model
from revise.core.outcomes import Outcome, control_groups
from revise.display.blocks import Block, Table, figure
from revise.display.conditions import condition_record, condition_words, unsaid_inputs
from revise.support.phrases import counted

MOST_MISSES = 10
_MISS = 0.75


def is_miss(outcome: Outcome, level: float) -> bool:
    """Whether the agreement is at most 3/4: for a number, the level is then off by 1/2 or more."""
    return outcome.agreement(level) <= _MISS


def miss_words(card: Scorecard) -> str:
    return "agreement 0.75 or less" if card.mse is None else "off by 0.5 or more"


def score_words(card: Scorecard) -> str:
    """Such as "311.713 of 505 (61.7%), with controls"."""
    share = f" ({card.score / card.max_score:.1%})" if card.max_score else ""
    words = f"{round(card.score, 3):,} of {card.max_score:,.10g}{share}"
    words += ", with controls" * card.controls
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
    model: Model, card: Scorecard, most: int = MOST_MISSES, before: Scorecard | None = None
) -> Iterator[Block]:
    """How many outcomes are missed, and a table of the `most` worst."""
    worst = worst_first(model, card)
    if not worst:
        yield "Every outcome is matched."
        return
    missed = sum(map(is_miss, card.outcomes, card.levels))
    words = f"Missed ({miss_words(card)}): {missed:,} of {counted(len(card.outcomes), 'outcome')}. "
    if len(worst) > most:
        words += f"The {most:,} differences that cost most"
    else:
        words += "By their cost" if len(worst) == missed else "Every difference, by its cost"
    yield words + ", also as controls of others" * card.controls + ":"
    yield outcome_table(model, card, worst[:most], before)


def outcome_table(
    model: Model, card: Scorecard, places: Sequence[int], before: Scorecard | None = None
) -> Table:
    """The outcomes at those places, with their own agreement. Sampled levels are marked `~`."""
    unsaid = unsaid_inputs(model, [outcome.condition for outcome in card.outcomes])
    cards = [before, card] if before else [card]
    rows = [
        [
            (outcome := card.outcomes[i]).id,
            condition_words(model, outcome.condition, unsaid),
            model.label(outcome.node),
            outcome.observed if isinstance(outcome.observed, str) else figure(outcome.observed),
            *("~" * (i in each.sampled) + figure(each.levels[i]) for each in cards),
            figure(card.plain[i]),
        ]
        for i in places
    ]
    condition = "condition (other inputs 0)" if unsaid else "condition"
    heads = ["id", condition, "node", "observed", *["before"] * bool(before), "predicted"]
    return Table([*heads, "agreement"], rows, "<<<>>" + ">" * len(cards))


def every_outcome(
    model: Model, card: Scorecard, before: Scorecard | None = None
) -> Iterator[Block]:
    yield outcome_table(model, card, range(len(card.outcomes)), before)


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
            }
            for i, outcome in enumerate(card.outcomes)
        ],
    }


def score_rows(
    model: Model, card: Scorecard, before: Scorecard | None = None
) -> tuple[list[list[Any]], list[str]]:
    """The rows and headings of a flat table, for pandas or a file."""
    records = score_record(model, card, before)["outcomes"]
    for record, outcome in zip(records, card.outcomes, strict=True):
        record["condition"] = condition_words(model, outcome.condition) if outcome.condition else ""
    return [list(record.values()) for record in records], list(records[0]) if records else []
