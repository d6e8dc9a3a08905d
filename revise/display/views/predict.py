"""The view of `revise.predict`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from revise.core.outcomes import grade
from revise.display.blocks import Block, Details, TableBlock, figure
from revise.display.conditions import SHARE_NOTE, condition_record, under
from revise.display.predictions import (
    Screen,
    changes,
    condition_name,
    readout_words,
    sampling_words,
    screens,
    strongest,
)
from revise.display.scores import (
    SURE,
    every_outcome,
    is_miss,
    misses,
    score_record,
    score_rows,
    score_words,
)
from revise.display.states import (
    FATE_HEADS,
    UNSETTLED_NOTE,
    FateTable,
    fate_rows,
    fates_record,
    percent,
    runs_words,
    start_record,
)
from revise.display.views import Drawing
from revise.display.words import amount
from revise.screens.excess import Excess
from revise.screens.prediction import Prediction
from revise.screens.running import Pooled, mean_and_spread
from revise.support.phrases import counted, listed

if TYPE_CHECKING:
    from revise.display.web.page import Source


TITLE = "Predictions of {}"
MOST_SHOWN = 15
_MOST_COLUMNS = 6
_JOINT = ("ensemble_level", "ensemble_agreement", "support")
_OF_A_PAIR = ("expected", "excess", "spread", "share", "over_best_single")


def sources(result: Prediction) -> list[Source]:
    return [*result.models, *(result.card.outcomes if result.card else ())]


def pictures(result: Prediction) -> list[Drawing]:
    from revise.display.figures.predictions import drawings

    return drawings(result)


def blocks(result: Prediction, most: int = MOST_SHOWN) -> Iterator[Block]:
    """Each ranking is cut after `most` rows."""
    if len(result.models) > 1:
        models = f"{len(result.models):,}"
        if result.drawn_from:
            models = f"a random {models} of the {amount(result.drawn_from)}"
        means = "Weighted means" if result.model_weights else "Means"
        yield f"{means} over {models} models; ± is the standard deviation among them."
    if result.card:
        words = f"Score: {score_words(result.card)}."
        if len(result.cards) > 1:
            scores = [card.score for card in result.cards]
            words += f" That is for the mean levels; the models score {min(scores):,.3f} to "
            typical = _spread(*mean_and_spread(scores, result.model_weights))
            words += f"{max(scores):,.3f} on their own ({typical})."
        yield words
        yield from _joint_score(result)
        yield from misses(result.model, result.card, most, supports=result.supports)
        if any(outcome.node in result.model.highest for outcome in result.card.outcomes):
            yield SHARE_NOTE
    for screen in screens(result):
        ranks_pairs = any(pair.condition in screen.treated for pair in result.pairs)
        yield from (_pairs if ranks_pairs else _screen)(result, screen, most)
    if result.conditions and not screens(result):
        yield from _fates(result, most)
        yield from _levels(result)
    elif any(fates.unsettled for fates in result.fates):
        worst = percent(max(fates.unsettled for fates in result.fates))
        yield f"Under some treatments, up to {worst} of the runs are unsettled. {UNSETTLED_NOTE}"
    if note := sampling_words(result):
        yield note
    if result.card:
        yield Details(
            "All the outcomes", every_outcome(result.model, result.card, supports=result.supports)
        )


def _joint_score(result: Prediction) -> Iterator[str]:
    if not (card := result.joint_card):
        return
    sure = [place for place, support in enumerate(result.supports) if support >= SURE]
    words = f"Their joint predictions score {score_words(card)}. {len(sure):,} of those have a "
    words += f"support of {SURE:.0%} or more"
    missed = sum(is_miss(card, place) for place in sure)
    yield words + (f", and {missed:,} of these are missed." if sure else ".")


def _fates(result: Prediction, most: int) -> Iterator[Block]:
    if result.start:
        yield f"Fates of {runs_words(result.model, result.start)}, with 95% intervals:"
        names = [condition_name(result, each) for each in result.conditions]
        yield from FateTable(result.model, result.read, result.fates).blocks(names, most)


def _levels(result: Prediction) -> Iterator[Block]:
    names = [condition_name(result, each) for each in result.conditions]
    rows = [
        [result.model.label(node), *(_supported(result, place, i) for place in range(len(names)))]
        for i, node in enumerate(result.read)
    ]
    if result.weights:
        rows.append(["(read-out)", *(_readout(result, i) for i in range(len(names)))])
    if len(result.models) == 1 and not result.start:
        counts = (amount(p.attractors) if p.attractors else "many" for p in result.results)
        rows.append(["(attractors)", *counts])
    middle = "the middle of its range" if result.model.highest else "0.5"
    over = "the runs' fates" if result.start else "the attractors"
    words = f"Levels: the mean over {over}, where an oscillating node counts {middle}."
    if result.supported and any(any(pool.spread or ()) for pool in result.results):
        words += " Where the models differ, their commonest result follows, with its support."
    yield words
    if len(rows) < len(names):
        heads, *turned = zip(["condition", *names], *rows, strict=True)
        yield TableBlock(heads, turned, "<" + ">" * len(rows), keys=1)
    else:
        yield TableBlock(["node", *names], rows, "<" + ">" * len(names), keys=1)
    free = [n for n in result.model.inputs if any(n not in c.background for c in result.conditions)]
    if free and not result.start:
        values = "every level" if result.model.highest.keys() & free else "both values"
        yield f"Inputs take {values} where not clamped: {listed(map(result.model.label, free))}."


def _screen(result: Prediction, screen: Screen, most: int) -> Iterator[Block]:
    order = strongest(result, screen)
    mixed = any(len(result.conditions[place].treatments) > 1 for place in screen.treated)
    what = f"the read-out ({readout_words(result)})" if result.weights else "other nodes"
    if not result.weights and len(result.read) < len(result.model.nodes):
        what = listed(map(result.model.label, result.read)) + " indirectly"
    words = f"Screened {counted(len(screen.treated), 'treatment')}{_under(result, screen)}; "
    words += f"{len(order):,} change{'s' if len(order) == 1 else ''} {what}"
    words += ", not counting pairs that act as one of their parts does." if mixed else "."
    yield words + (f" The {most:,} strongest:" if len(order) > most else "")
    places = [screen.untreated, *order[:most]]
    heads = ["treatment", *(["read-out"] if result.weights else [])]
    rows = [
        [condition_name(result, result.conditions[place], False) if place in order else "(none)"]
        + ([_readout(result, place)] if result.weights else [])
        for place in places
    ]
    if len(result.read) <= _MOST_COLUMNS:
        heads += map(result.model.label, result.read)
        for row, place in zip(rows, places, strict=True):
            row += [_level(result.results[place], i) for i in range(len(result.read))]
        yield TableBlock(heads, rows, "<" + ">" * (len(heads) - 1), keys=1)
    elif order:
        for row, place in zip(rows, places, strict=True):
            row += _moved(result, place, screen.untreated)
        shown = rows if result.weights else rows[1:]
        yield TableBlock([*heads, "lowers", "raises"], shown, "<" + ">" * (len(heads) - 1) + "<<")


def _moved(result: Prediction, place: int, untreated: int) -> Sequence[str]:
    moved = changes(result, place, untreated)
    order = sorted(moved, key=lambda i: -abs(moved[i]))
    mark = "~" if result.results[place].sampled else ""
    return [
        listed((mark + result.model.label(result.read[i]) for i in order if moved[i] * way > 0), 3)
        for way in (-1, 1)
    ]


def _pairs(result: Prediction, screen: Screen, most: int) -> Iterator[Block]:
    pairs = [pair for pair in result.pairs if pair.condition in screen.treated]
    good = [pair for pair in pairs if pair.excess > 0]
    verb = "lowers" if len(good) == 1 else "lower"
    yield (
        f"The read-out{_under(result, screen)} is {readout_words(result)}: "
        f"{_readout(result, screen.untreated)} untreated. {len(good):,} of "
        f"{counted(len(pairs), 'combination')} {verb} it further than "
        "expected from the single treatments."
        + (f" The first {most:,}:" if len(good) > most else "")
    )
    several = len(result.models) > 1
    rows = [
        [
            condition_name(result, result.conditions[pair.condition], False),
            ", ".join(_readout(result, place) for place in pair.singles),
            figure(pair.expected),
            _readout(result, pair.condition),
            _spread(pair.excess, pair.spread),
            *([f"{pair.share:.0%}"] if several else []),
        ]
        for pair in good[:most]
    ]
    if not rows:
        yield from _screen(result, screen, most)
        return
    heads = [
        "combination",
        "alone",
        "expected",
        "together",
        "excess",
        *(["models"] if several else []),
    ]
    yield TableBlock(heads, rows, "<" + ">" * (len(heads) - 1))
    yield (
        "Expected is the nearest read-out that one treatment alone, or independent action, explains"
        + (
            ", in each model; the last column is the share of models with an excess"
            if several
            else ""
        )
        + "."
    )


def _under(result: Prediction, screen: Screen) -> str:
    return under(result.model, result.conditions[screen.untreated].background)


def _level(pool: Pooled, i: int) -> str:
    return ("~" if pool.sampled else "") + _spread(
        pool.levels[i], pool.spread[i] if pool.spread else 0
    )


def _supported(result: Prediction, place: int, i: int) -> str:
    pool = result.results[place]
    if not (result.supported and pool.spread and pool.spread[i]):
        return _level(pool, i)
    level, support = (each[i] for each in result.supported[place])
    word = f"level {figure(level)}" if result.read[i] in result.model.highest else grade(level)
    return f"{_level(pool, i)} ({word} {support:.0%})"


def _readout(result: Prediction, place: int) -> str:
    return ("~" if result.results[place].sampled else "") + figure(result.readout(place))


def _spread(mean: float, spread: float) -> str:
    return figure(mean) + (f" ±{spread:.2f}" if spread > 0 else "")


def record(result: Prediction) -> dict[str, Any]:
    model = result.model
    labels = [model.label(node) for node in result.read]
    found: dict[str, Any] = {
        "models": [each.source.path if each.source else None for each in result.models],
    }
    if result.card:
        found |= score_record(model, result.card)
        if len(result.cards) > 1:
            found["scores"] = [card.score for card in result.cards]
            for entry, spread in zip(found["outcomes"], _spreads(result), strict=True):
                entry["spread"] = spread
        if joint := result.joint_card:
            found["ensemble"] = {
                "score": joint.score,
                "max_score": joint.max_score,
                "mse": joint.mse,
            }
            for entry, row in zip(found["outcomes"], _joint_rows(result), strict=True):
                entry.update(zip(_JOINT, row, strict=True))
    if model.highest:
        found["highest"] = {model.label(node): level for node, level in model.highest.items()}
    found["sampled"] = result.sampled
    if result.weights:
        found["readout"] = {model.label(node): weight for node, weight in result.weights.items()}
    if result.start:
        found["from"] = start_record(model, result.start)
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
        if result.supported:
            for key, values in zip(("commonest", "support"), result.supported[place], strict=True):
                entry[key] = dict(zip(labels, values, strict=True))
        if pool.sampled:
            entry["standard_error"] = pool.error if math.isfinite(pool.error) else None
        if result.weights:
            entry["readout"] = result.readout(place)
        if result.start:
            entry |= fates_record(model, result.read, result.fates[place])
        found["conditions"].append(entry)
    if result.pairs:
        found["pairs"] = [_pair(result, pair) for pair in result.pairs]
    return found


def table(result: Prediction) -> tuple[list[list[Any]], list[str]]:
    """Rows and headings: of the outcomes if there are any, else of the fates or conditions."""
    if result.card:
        rows, heads = score_rows(result.model, result.card)
        if len(result.cards) == 1:
            return rows, heads
        joint = _joint_rows(result) or [()] * len(rows)
        rows = [[*a, x, *b] for a, x, b in zip(rows, _spreads(result), joint, strict=True)]
        return rows, [*heads, "spread", *(_JOINT if result.joint_card else ())]
    labels = [result.model.label(node) for node in result.read]
    if result.start and not screens(result):
        rows = [
            [condition_name(result, condition), *row]
            for condition, fates in zip(result.conditions, result.fates, strict=True)
            for row in fate_rows(result.read, fates)
        ]
        return rows, ["condition", *FATE_HEADS, *labels]
    pairs = {pair.condition: pair for pair in result.pairs}
    of_pair = _OF_A_PAIR if pairs else ()
    heads = ["condition", *(["readout"] if result.weights else []), *of_pair, *labels]
    if len(result.models) > 1:
        heads += [f"{label} spread" for label in labels]
    rows = [
        [
            condition_name(result, result.conditions[place]),
            *([result.readout(place)] if result.weights else []),
            *(getattr(pairs.get(place), field, None) for field in of_pair),
            *(pool := result.results[place]).levels,
            *(pool.spread or ()),
            pool.sampled,
            *(result.supported[place].supports if result.supported else ()),
        ]
        for place in dict.fromkeys([*pairs, *range(len(result.conditions))])
    ]
    supports = [f"{label} support" for label in labels] if result.supported else []
    return rows, [*heads, "sampled", *supports]


def _joint_rows(result: Prediction) -> Sequence[Sequence[float]]:
    card = result.joint_card
    return list(zip(card.levels, card.agreements, result.supports, strict=True)) if card else []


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
    return [mean_and_spread(levels, result.model_weights)[1] for levels in by_outcome]
