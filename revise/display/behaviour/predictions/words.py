"""A prediction in words and tables."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from revise.display.behaviour.predictions.data import condition_name
from revise.display.behaviour.scores import misses, score_words
from revise.display.levels import SHARE_NOTE
from revise.display.text.analyses import amount
from revise.display.text.blocks import Block, Table, figure
from revise.display.text.conditions import under
from revise.screens.prediction import Prediction
from revise.screens.running import Pooled, mean_and_spread
from revise.support.phrases import counted, listed

MOST_ROWS = 15
_MOST_COLUMNS = 6
_SAME = 1e-9
_MOST_NOISE = 0.25


class Screen(NamedTuple):
    """The places of one background, and of the treatments on it."""

    untreated: int
    treated: range


def screens(result: Prediction) -> list[Screen]:
    starts = [i for i, each in enumerate(result.conditions) if not each.treatments]
    ends = [*starts[1:], len(result.conditions)]
    found = [Screen(a, range(a + 1, b)) for a, b in zip(starts, ends, strict=False)]
    return found if any(each.treated for each in found) else []


def changes(result: Prediction, place: int, against: int) -> dict[int, float]:
    """How the nodes that are read differ from another condition, leaving out those clamped."""
    new, old = result.results[place].levels, result.results[against].levels
    clamps, noise = result.conditions[place].clamps, _noise(result, place, against)
    return {
        i: new[i] - old[i]
        for i, node in enumerate(result.read)
        if abs(new[i] - old[i]) > noise and node not in clamps
    }


def _noise(result: Prediction, *places: int) -> float:
    """The difference of levels that means nothing: three standard errors, if they were sampled."""
    error = math.hypot(*(result.results[place].error for place in places))
    return max(_SAME, min(3 * error, _MOST_NOISE))


def strongest(result: Prediction, screen: Screen) -> list[int]:
    """The treatments that matter, by their effect; a mixture only if it differs from its parts."""
    conditions, effects = result.conditions, {}
    alone = {
        conditions[place].treatments[0].name: place
        for place in screen.treated
        if len(conditions[place].treatments) == 1
    }
    for place in screen.treated:
        if result.weights:
            effect = abs(result.readout(place) - result.readout(screen.untreated))
        else:
            effect = sum(map(abs, changes(result, place, screen.untreated).values()))
        parts = [alone[each.name] for each in conditions[place].treatments]
        if effect > _noise(result, place, screen.untreated) and (
            len(parts) == 1 or all(changes(result, place, p) for p in parts)
        ):
            effects[place] = round(effect, 9)
    return sorted(effects, key=lambda place: -effects[place])


def blocks(result: Prediction, most: int = MOST_ROWS) -> Iterator[Block]:
    """Each ranking is cut after `most` rows."""
    if len(result.models) > 1:
        yield f"Means over {len(result.models):,} models; ± is the standard deviation among them."
    if result.card:
        words = f"Score: {score_words(result.card)}."
        if len(result.cards) > 1:
            scores = [card.score for card in result.cards]
            words += f" That is for the mean levels; the models score {min(scores):,.3f} to "
            words += f"{max(scores):,.3f} on their own ({_spread(*mean_and_spread(scores))})."
        yield words
        yield from misses(result.model, result.card, most)
        if any(outcome.node in result.model.highest for outcome in result.card.outcomes):
            yield SHARE_NOTE
    for screen in screens(result):
        ranks_pairs = any(pair.condition in screen.treated for pair in result.pairs)
        yield from (_pairs if ranks_pairs else _screen)(result, screen, most)
    if result.conditions and not screens(result):
        yield from _levels(result)
    if note := sampling_words(result):
        yield note


def sampling_words(result: Prediction) -> str:
    errors = [pool.error for pool in result.results if pool.sampled]
    if not errors:
        return ""
    words = f"~ Estimated: the attractors of {counted(len(errors), 'condition')} were too many to "
    words += "count, and were sampled"
    if math.isinf(max(errors)):
        return f"{words}, some of them unevenly, so the error is unknown."
    return f"{words} (standard error up to {max(errors):.3f}). Clamping inputs may make it exact."


def readout_words(result: Prediction) -> str:
    terms = (
        f"{'-' if weight < 0 else '+'} {f'{abs(weight):g} ' * (abs(weight) != 1)}"
        + result.model.label(node)
        for node, weight in result.weights.items()
    )
    return " ".join(terms).removeprefix("+ ")


def _levels(result: Prediction) -> Iterator[Block]:
    names = [condition_name(result, each) for each in result.conditions]
    rows = [
        [result.model.label(node), *(_level(pool, i) for pool in result.results)]
        for i, node in enumerate(result.read)
    ]
    if result.weights:
        rows.append(["(read-out)", *(_readout(result, i) for i in range(len(names)))])
    if len(result.models) == 1:
        counts = (amount(p.attractors) if p.attractors else "many" for p in result.results)
        rows.append(["(attractors)", *counts])
    middle = "the middle of its range" if result.model.highest else "0.5"
    yield f"Levels: the mean over the attractors, where an oscillating node counts {middle}."
    if len(rows) < len(names):
        heads, *turned = zip(["condition", *names], *rows, strict=True)
        yield Table(heads, turned, "<" + ">" * len(rows), keys=1)
    else:
        yield Table(["node", *names], rows, "<" + ">" * len(names), keys=1)
    free = [n for n in result.model.inputs if any(n not in c.background for c in result.conditions)]
    if free:
        values = "every level" if result.model.highest.keys() & free else "both values"
        yield f"Inputs take {values} where not clamped: {listed(map(result.model.label, free))}."


def _screen(result: Prediction, screen: Screen, most: int) -> Iterator[Block]:
    order = strongest(result, screen)
    mixed = any(len(result.conditions[place].treatments) > 1 for place in screen.treated)
    what = f"the read-out ({readout_words(result)})" if result.weights else "other nodes"
    if not result.weights and len(result.read) < len(result.model.nodes):
        what = listed(map(result.model.label, result.read)) + " indirectly"
    words = f"Screened {counted(len(screen.treated), 'treatment')}{_under(result, screen)}; "
    words += f"{len(order):,} change{'s' * (len(order) == 1)} {what}"
    words += ", not counting pairs that act as one of their parts does." if mixed else "."
    yield words + f" The {most:,} strongest:" * (len(order) > most)
    places = [screen.untreated, *order[:most]]
    heads = ["treatment", *["read-out"] * bool(result.weights)]
    rows = [
        [condition_name(result, result.conditions[place], False) if place in order else "(none)"]
        + ([_readout(result, place)] if result.weights else [])
        for place in places
    ]
    if len(result.read) <= _MOST_COLUMNS:
        heads += map(result.model.label, result.read)
        for row, place in zip(rows, places, strict=True):
            row += [_level(result.results[place], i) for i in range(len(result.read))]
        yield Table(heads, rows, "<" + ">" * (len(heads) - 1), keys=1)
    elif order:
        for row, place in zip(rows, places, strict=True):
            row += _moved(result, place, screen.untreated)
        shown = rows if result.weights else rows[1:]
        yield Table([*heads, "lowers", "raises"], shown, "<" + ">" * (len(heads) - 1) + "<<")


def _moved(result: Prediction, place: int, untreated: int) -> Sequence[str]:
    moved = changes(result, place, untreated)
    order = sorted(moved, key=lambda i: -abs(moved[i]))
    mark = "~" * result.results[place].sampled
    return [
        listed((mark + result.model.label(result.read[i]) for i in order if moved[i] * way > 0), 3)
        for way in (-1, 1)
    ]


def _pairs(result: Prediction, screen: Screen, most: int) -> Iterator[Block]:
    pairs = [pair for pair in result.pairs if pair.condition in screen.treated]
    good = [pair for pair in pairs if pair.excess > 0]
    yield (
        f"The read-out{_under(result, screen)} is {readout_words(result)}: "
        f"{_readout(result, screen.untreated)} untreated. {len(good):,} of "
        f"{counted(len(pairs), 'combination')} lower{'s' * (len(good) == 1)} it further than "
        "expected from the single treatments." + f" The first {most:,}:" * (len(good) > most)
    )
    several = len(result.models) > 1
    rows = [
        [
            condition_name(result, result.conditions[pair.condition], False),
            ", ".join(_readout(result, place) for place in pair.singles),
            figure(pair.expected),
            _readout(result, pair.condition),
            _spread(pair.excess, pair.spread),
            *[f"{pair.share:.0%}"] * several,
        ]
        for pair in good[:most]
    ]
    if not rows:
        yield from _screen(result, screen, most)
        return
    heads = ["combination", "alone", "expected", "together", "excess", *["models"] * several]
    yield Table(heads, rows, "<" + ">" * (len(heads) - 1))
    yield (
        "Expected is the nearest read-out that one treatment alone, or independent action, explains"
        + ", in each model; the last column is the share of models with an excess" * several
        + "."
    )


def _under(result: Prediction, screen: Screen) -> str:
    return under(result.model, result.conditions[screen.untreated].background)


def _level(pool: Pooled, i: int) -> str:
    return "~" * pool.sampled + _spread(pool.levels[i], pool.spread[i] if pool.spread else 0)


def _readout(result: Prediction, place: int) -> str:
    return "~" * result.results[place].sampled + figure(result.readout(place))


def _spread(mean: float, spread: float) -> str:
    return figure(mean) + f" ±{spread:.2f}" * (spread > 0)
