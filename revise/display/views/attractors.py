"""The view of `revise.attractors`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from revise.analysis.attractors import Attractors
from revise.display.blocks import Block
from revise.display.conditions import condition_record, condition_words, oscillating, under
from revise.display.effects import attractor_record
from revise.display.states import draw_states, state_table
from revise.display.views import Drawing
from revise.display.words import amount
from revise.logic.levels import Span
from revise.support.phrases import counted

if TYPE_CHECKING:
    from revise.display.figures.picture import Picture
    from revise.display.web.page import Source

TITLE = "Attractors of {}"
MOST_SHOWN = 18


def sources(result: Attractors) -> list[Source]:
    return [result.model]


def record(result: Attractors) -> dict[str, Any]:
    return {
        "perturbation": condition_record(result.model, result.perturbation),
        "complete": result.complete,
        "count": result.count,
        "attractors": [attractor_record(result.model, each, result.read) for each in result.fixed],
    }


def table(result: Attractors) -> tuple[list[list[Any]], list[str]]:
    clamps = [condition_words(result.model, result.perturbation)] if result.perturbation else []
    rows = [[f"a{n}", *clamps, *state.values()] for n, state in enumerate(result, start=1)]
    return rows, ["id", *["perturbation"] * len(clamps), *map(result.model.label, result.read)]


def blocks(result: Attractors, most: int = MOST_SHOWN) -> Iterator[Block]:
    yield _headline(result)
    if shown := result.fixed[:most]:
        yield from state_table(result.model, result.read, _names(len(shown)), shown, "attractor")
    if any(node not in each for each in shown for node in result.read):
        yield "A node marked * or called oscillating keeps changing in that attractor."
    if any(isinstance(each.get(node), Span) for each in shown for node in result.read):
        yield "A node marked with two levels, such as 1..2, keeps changing between them."
    if len(shown) < len(result):
        yield f"These are the first {len(shown):,}; -o FILE writes all {len(result):,}."


def pictures(result: Attractors) -> list[Drawing]:
    return [partial(_picture, result)]


def _picture(result: Attractors) -> Picture:
    names, notes = _names(len(result)), [_headline(result)]
    return draw_states("Attractors", result.model, result.read, names, result.fixed, notes)


def _names(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def _headline(result: Attractors) -> str:
    model, where = result.model, under(result.model, result.perturbation)
    stable = sum(not oscillating(each, model.nodes) for each in result.fixed)
    numbers = (("stable state", stable), ("oscillation", len(result) - stable))
    kinds = " and ".join(counted(number, kind) for kind, number in numbers if number)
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
