"""The view of `revise.attractors`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from revise.analysis.attractors import Attractors
from revise.display.blocks import Block, TableBlock
from revise.display.conditions import condition_record, condition_words, oscillating, under
from revise.display.effects import attractor_record
from revise.display.states import (
    FATE_HEADS,
    UNSETTLED_NOTE,
    FateTable,
    fates_record,
    percent,
    runs_words,
    share_words,
    start_record,
    start_words,
    state_table,
)
from revise.display.views import Drawing
from revise.display.words import amount
from revise.dynamics.fates import Fates, RunStart
from revise.logic.levels import Span
from revise.support.phrases import counted, listed

if TYPE_CHECKING:
    from revise.display.figures.picture import Picture
    from revise.display.web.page import Source

TITLE = "Attractors of {}"
MOST_SHOWN = 18


def sources(result: Attractors) -> list[Source]:
    return [result.model]


def record(result: Attractors) -> dict[str, Any]:
    found: dict[str, Any] = {
        "perturbation": condition_record(result.model, result.perturbation),
        "complete": result.complete,
        "count": result.count,
        "attractors": [attractor_record(result.model, each, result.read) for each in result.fixed],
    }
    if result.start and result.fates:
        found["from"] = start_record(result.model, result.start)
        found["shares"] = [fate.share for fate in result.fates.reached]
        by_read = result.fates.by(result.read, result.start.runs)
        found |= fates_record(result.model, result.read, by_read)
    return found


def table(result: Attractors) -> tuple[list[list[Any]], list[str]]:
    clamps = [condition_words(result.model, result.perturbation)] if result.perturbation else []
    rows = [[f"a{n}", *clamps, *state.values()] for n, state in enumerate(result, start=1)]
    heads = ["id", *["perturbation"] * len(clamps), *map(result.model.label, result.read)]
    if not result.fates:
        return rows, heads
    shares = ([fate.share, *fate.interval] for fate in result.fates.reached)
    return [row + more for row, more in zip(rows, shares, strict=True)], [*heads, *FATE_HEADS]


def blocks(result: Attractors, most: int = MOST_SHOWN) -> Iterator[Block]:
    yield _headline(result)
    if shown := result.fixed[:most]:
        yield from state_table(result.model, result.read, _names(len(shown)), shown, "attractor")
    if result.start and result.fates:
        yield from _shares(result, result.start, result.fates, most)
    if any(node not in each for each in shown for node in result.read):
        yield "A node marked * or called oscillating keeps changing in that attractor."
    if any(isinstance(each.get(node), Span) for each in shown for node in result.read):
        yield "A node marked with two levels, such as 1..2, keeps changing between them."
    if len(shown) < len(result):
        yield f"These are the first {len(shown):,}; -o FILE writes all {len(result):,}."


def _shares(result: Attractors, start: RunStart, fates: Fates, most: int) -> Iterator[Block]:
    yield f"Where {counted(start.runs, 'random asynchronous run')} end, with 95% intervals:"
    if len(result.read) < len(result.model.nodes):
        yield from _by_read(result, start, fates).blocks(["share"], most)
    else:
        rows = [[str(n), share_words(fate)] for n, fate in enumerate(fates.reached[:most], start=1)]
        if fates.unsettled:
            rows.append(["(unsettled)", percent(fates.unsettled)])
        yield TableBlock(["attractor", "share"], rows, "<>")
        if fates.unsettled:
            yield UNSETTLED_NOTE
    if rare := [str(n) for n, fate in enumerate(fates.reached, start=1) if not fate.share]:
        yield f"No run ended in attractor {listed(rare)}, but a path leads there."


def _by_read(result: Attractors, start: RunStart, fates: Fates) -> FateTable:
    return FateTable(result.model, result.read, [fates.by(result.read, start.runs)])


def pictures(result: Attractors) -> list[Drawing]:
    if not (result.start and result.fates):
        return [partial(_picture, result)]
    from revise.display.figures.states import draw_fates

    fates = _by_read(result, result.start, result.fates)
    name, source = (
        condition_words(result.model, result.perturbation),
        runs_words(result.model, result.start),
    )
    return [partial(draw_fates, fates, [name], source), partial(_picture, result)]


def _picture(result: Attractors) -> Picture:
    from revise.display.figures.states import draw_states

    names, notes = _names(len(result)), [_headline(result)]
    if result.fates:
        names = [f"{n}: {share_words(f)}" for n, f in zip(names, result.fates.reached, strict=True)]
        notes.append("Each has the share of the runs that end in it, and its 95% interval.")
    return draw_states("Attractors", result.model, result.read, names, result.fixed, notes)


def _names(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def _headline(result: Attractors) -> str:
    model, where = result.model, under(result.model, result.perturbation)
    stable = sum(not oscillating(each, model.nodes) for each in result.fixed)
    numbers = (("stable state", stable), ("oscillation", len(result) - stable))
    kinds = " and ".join(counted(number, kind) for kind, number in numbers if number)
    if result.start:
        where = f" can be reached{where} from {start_words(model, result.start)}"
        if not result.complete:
            return f"At least {counted(len(result), 'attractor')}{where}; not all were decided."
        if not kinds:
            return f"No attractor{where}."
    if result.complete:
        return f"{counted(len(result), 'attractor')}{where}: {kinds}."
    if not kinds:
        return f"No attractor was found{where} within the limit on work; clamping nodes may help."
    number = amount(result.count) if result.count else f"At least {len(result):,}"
    inputs = sum(node not in result.perturbation for node in model.inputs)
    advice = f" Clamp some of the {inputs:,} free inputs with --perturbation." if inputs > 1 else ""
    return (
        f"{number} attractors{where}. The list is incomplete, and no fair sample: it has "
        f"{kinds}.{advice}"
    )
