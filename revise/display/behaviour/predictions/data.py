"""A prediction as JSON, and as a flat table."""

from __future__ import annotations

import math
from typing import Any

from revise.display.behaviour.scores import score_record, score_rows
from revise.display.text.conditions import condition_record, condition_words
from revise.screens.conditions import Condition
from revise.screens.excess import Excess
from revise.screens.prediction import Prediction
from revise.screens.running import mean_and_spread

_OF_A_PAIR = ("expected", "excess", "spread", "share", "over_best_single")


def condition_name(result: Prediction, condition: Condition, background: bool = True) -> str:
    added = " + ".join(each.name for each in condition.treatments)
    base = condition_words(result.model, condition.background)
    return f"{base}: {added}" if added and background and condition.background else added or base


def record(result: Prediction) -> dict[str, Any]:
    model = result.model
    labels = [model.label(node) for node in result.read]
    found: dict[str, Any] = {
        "format": 1,
        "models": [each.source.path if each.source else None for each in result.models],
    }
    if result.card:
        found |= score_record(model, result.card)
        if len(result.cards) > 1:
            found["scores"] = [card.score for card in result.cards]
            for entry, spread in zip(found["outcomes"], _spreads(result), strict=True):
                entry["spread"] = spread
    if model.highest:
        found["highest"] = {model.label(node): level for node, level in model.highest.items()}
    found["sampled"] = result.sampled
    if result.weights:
        found["readout"] = {model.label(node): weight for node, weight in result.weights.items()}
    found["conditions"] = []
    for place, (condition, pool) in enumerate(zip(result.conditions, result.results, strict=True)):
        entry = {
            "name": condition_name(result, condition),
            "perturbation": condition_record(model, condition.clamps),
            "treatments": [each.name for each in condition.treatments],
            "levels": dict(zip(labels, pool.levels, strict=True)),
            "attractors": pool.attractors,
            "sampled": pool.sampled,
        }
        if pool.spread is not None:
            entry["spread"] = dict(zip(labels, pool.spread, strict=True))
        if pool.sampled:
            entry["standard_error"] = pool.error if math.isfinite(pool.error) else None
        if result.weights:
            entry["readout"] = result.readout(place)
        found["conditions"].append(entry)
    if result.pairs:
        found["pairs"] = [_pair(result, pair) for pair in result.pairs]
    return found


def flat(result: Prediction) -> tuple[list[list[Any]], list[str]]:
    """Rows and headings: of the outcomes if there are any, else of the conditions."""
    if result.card:
        rows, heads = score_rows(result.model, result.card)
        if len(result.cards) == 1:
            return rows, heads
        spreads = _spreads(result)
        return [[*row, x] for row, x in zip(rows, spreads, strict=True)], [*heads, "spread"]
    labels = [result.model.label(node) for node in result.read]
    pairs = {pair.condition: pair for pair in result.pairs}
    of_pair = _OF_A_PAIR if pairs else ()
    heads = ["condition", *["readout"] * bool(result.weights), *of_pair, *labels]
    heads += [f"{label} spread" for label in labels] * (len(result.models) > 1)
    rows = [
        [
            condition_name(result, result.conditions[place]),
            *([result.readout(place)] if result.weights else []),
            *(getattr(pairs.get(place), field, None) for field in of_pair),
            *(pool := result.results[place]).levels,
            *(pool.spread or ()),
            pool.sampled,
        ]
        for place in dict.fromkeys([*pairs, *range(len(result.conditions))])
    ]
    return rows, [*heads, "sampled"]


def _pair(result: Prediction, pair: Excess) -> dict[str, Any]:
    condition = result.conditions[pair.condition]
    return {
        "name": condition_name(result, condition),
        "treatments": [each.name for each in condition.treatments],
        "readout": result.readout(pair.condition),
        "singles": [result.readout(place) for place in pair.singles],
        **{field: getattr(pair, field) for field in _OF_A_PAIR},
        "sampled": any(result.results[i].sampled for i in (pair.condition, *pair.singles)),
    }


def _spreads(result: Prediction) -> list[float]:
    by_outcome = zip(*(card.levels for card in result.cards), strict=True)
    return [mean_and_spread(levels)[1] for levels in by_outcome]
