"""A prediction's heat maps."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from revise.display.blocks import figure
from revise.display.conditions import SHARE_NOTE, under
from revise.display.figures import heat
from revise.display.figures.heat import Line, Tile
from revise.display.figures.picture import Picture
from revise.display.figures.scores import draw_scores
from revise.display.figures.states import draw_fates
from revise.display.predictions import (
    changes,
    condition_name,
    readout_words,
    sampling_words,
    screens,
    strongest,
)
from revise.display.states import FateTable, runs_words
from revise.screens.prediction import Prediction

_MOST_TREATMENTS = 40
_MOST_SCREENED = 120
_CLAMPED = Tile((0,), text="\N{BULLET}", meaning="clamped")


def drawings(result: Prediction) -> list[Callable[[], Picture]]:
    """The pictures that suit the result, the most telling first."""
    found: list[Callable[[], Picture]] = []
    if result.card:
        found.append(partial(draw_scores, result.model, result.card))
    if any(len(pair.singles) == 2 for pair in result.pairs):
        found.append(partial(_excess, result))
    if result.start and result.conditions:
        names = [condition_name(result, each) for each in result.conditions]
        table, source = (
            FateTable(result.model, result.read, result.fates),
            runs_words(result.model, result.start),
        )
        found.append(partial(draw_fates, table, names, source))
    if result.conditions:
        found.append(partial(_screen if screens(result) else _levels, result))
    return found


def _levels(result: Prediction) -> Picture:
    pools = result.results[: heat.MOST_COLUMNS]
    nodes = range(len(result.read))[: heat.MOST_LINES]
    lines = [
        Line(
            result.model.label(result.read[i]),
            [_level_tile(result, i, pool.levels[i]) for pool in pools],
        )
        for i in nodes
    ]
    names = [condition_name(result, each) for each in result.conditions[: len(pools)]]
    notes = _notes(result)
    if (len(pools), len(nodes)) != (len(result.results), len(result.read)):
        notes.append(f"The first {len(pools)} conditions and {len(nodes)} nodes are shown.")
    key = {f"level {x:g}": heat.swatch(heat.level_colour(x)) for x in (0, 0.5, 1)}
    return Picture("Predicted levels", heat.heat_map(names, lines), key, notes)


def _screen(result: Prediction) -> Picture:
    every = screens(result)
    moved = {
        screen: {
            place: changes(result, place, screen.untreated)
            for place in strongest(result, screen)[: max(1, _MOST_SCREENED // len(every))]
        }
        for screen in every
    }
    totals = [0.0] * len(result.read)
    for shifts in (each for by_place in moved.values() for each in by_place.values()):
        for i, change in shifts.items():
            totals[i] += abs(change)
    most = sorted(range(len(totals)), key=lambda i: -totals[i])[: heat.MOST_COLUMNS]
    columns = sorted(i for i in most if totals[i]) or most
    lines = []
    for screen, by_place in moved.items():
        if len(every) > 1 and by_place:
            lines.append(Line(condition_name(result, result.conditions[screen.untreated])))
        for place, shifts in by_place.items():
            condition = result.conditions[place]
            clamps = condition.clamps
            cells = [
                _CLAMPED if result.read[i] in clamps else _shift_tile(result, i, shifts.get(i, 0))
                for i in columns
            ]
            lines.append(Line(condition_name(result, condition, False), cells))
    shown, total = sum(map(len, moved.values())), sum(len(each.treated) for each in every)
    note = f"The {shown:,} strongest of {total:,} treatments"
    if len(every) == 1:
        note += under(result.model, result.conditions[every[0].untreated].background)
    if len(columns) < len(totals):
        note += f", and the {len(columns):,} of {len(totals):,} nodes that they change most"
    key = {
        meaning: heat.cell_swatch(heat.change_cell(change), heat.change_colour)
        for meaning, change in (("falls by 1", -1), ("unchanged", 0), ("rises by 1", 1))
    }
    if any(_CLAMPED in (line.cells or ()) for line in lines):
        key["clamped"] = heat.cell_swatch(_CLAMPED, heat.change_colour)
    labels = [result.model.label(result.read[i]) for i in columns]
    body = heat.heat_map(labels, lines, heat.change_colour)
    notes = [f"{note}." if shown else "No treatment changes another node.", *_notes(result)]
    return Picture("Change of level under each treatment", body, key, notes)


def _excess(result: Prediction) -> Picture:
    pairs = [pair for pair in result.pairs if len(pair.singles) == 2]
    screen = next(each for each in screens(result) if pairs[0].condition in each.treated)
    pairs = [pair for pair in pairs if pair.condition in screen.treated]
    singles = list(dict.fromkeys(place for pair in pairs for place in pair.singles))
    places = sorted(singles[:_MOST_TREATMENTS])
    largest = max(abs(pair.excess) for pair in pairs) or 1
    cells = {
        frozenset(pair.singles): heat.change_cell(pair.excess / largest)._replace(
            meaning=f"excess {figure(pair.excess)}"
        )
        for pair in pairs
    }
    names = [condition_name(result, result.conditions[place], False) for place in places]
    lines = [
        Line(name, [cells.get(frozenset((row, column))) for column in places])
        for name, row in zip(names, places, strict=True)
    ]
    key = {
        f"{way * largest:.2g}{meaning}": heat.cell_swatch(heat.change_cell(way), heat.change_colour)
        for way, meaning in ((1, ": lower than expected"), (0, ""), (-1, ": higher"))
    }
    where = under(result.model, result.conditions[screen.untreated].background)
    notes = [f"The read-out is {readout_words(result)}{where}."]
    if len(places) < len(singles):
        notes.append(f"The {len(places)} treatments of the best pairs are shown.")
    body = heat.heat_map(names, lines, heat.change_colour)
    return Picture("Excess of each pair", body, key, notes + _notes(result))


def _level_tile(result: Prediction, place: int, level: float) -> Tile:
    return Tile((_share(result, place, level),), meaning=f"level {figure(level)}")


def _shift_tile(result: Prediction, place: int, shift: float) -> Tile:
    meaning = (
        f"{'rises' if shift > 0 else 'falls'} by {figure(abs(shift))}" if shift else "unchanged"
    )
    return heat.change_cell(_share(result, place, shift))._replace(meaning=meaning)


def _share(result: Prediction, place: int, level: float) -> float:
    return level / result.model.highest.get(result.read[place], 1)


def _notes(result: Prediction) -> list[str]:
    notes = [f"Means over {len(result.models):,} models."] if len(result.models) > 1 else []
    if result.model.highest:
        notes.append(SHARE_NOTE)
    return notes + ([sampling_words(result).removeprefix("~ ")] if sampling_words(result) else [])
