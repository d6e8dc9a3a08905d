"""The view of `revise.simulate`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from revise.analysis.simulation import Simulation
from revise.display.blocks import Block
from revise.display.conditions import condition_record, condition_words, under
from revise.display.states import state_table
from revise.display.views import Drawing
from revise.support.phrases import counted, listed

if TYPE_CHECKING:
    from revise.display.figures.picture import Picture
    from revise.display.web.page import Source

TITLE = "Simulation of {}"
MOST_SHOWN = 40


def sources(result: Simulation) -> list[Source]:
    return [result.model]


def record(result: Simulation) -> dict[str, Any]:
    model = result.model
    return {
        "update": result.update,
        "seed": result.seed,
        "perturbation": condition_record(model, result.perturbation),
        "end": result.end,
        "period": result.period,
        "oscillating": [model.label(node) for node in result.oscillating],
        "states": [{model.label(node): on for node, on in state.items()} for state in result],
    }


def table(result: Simulation) -> tuple[list[list[Any]], list[str]]:
    """A table that `--sync` or `--async` reads."""
    clamps = [condition_words(result.model, result.perturbation)] if result.perturbation else []
    rows = [["run", time, *clamps, *state.values()] for time, state in enumerate(result)]
    labels = map(result.model.label, result.read)
    return rows, ["id", "time", *["perturbation"] * len(clamps), *labels]


def blocks(result: Simulation, most: int = MOST_SHOWN) -> Iterator[Block]:
    yield _headline(result)
    times = list(range(len(result)))
    times[most:-1] = []
    states = [result.states[time] for time in times]
    yield from state_table(result.model, result.read, list(map(str, times)), states, "step")
    if len(times) < len(result):
        yield f"Steps {most:,} to {len(result) - 2:,} are left out; -o FILE writes them all."
    if result.assumed:
        yield f"Not given, so started at 0: {listed(map(result.model.label, result.assumed), 10)}."


def pictures(result: Simulation) -> list[Drawing]:
    return [partial(_picture, result)]


def _picture(result: Simulation) -> Picture:
    from revise.display.figures.states import draw_states

    times, notes = list(map(str, range(len(result)))), [_headline(result)]
    return draw_states("States by step", result.model, result.read, times, result.states, notes)


def _headline(result: Simulation) -> str:
    steps, nodes = len(result) - 1, listed(map(result.model.label, result.oscillating), 12)
    path = "The synchronous path"
    if result.update == "async":
        path = f"One random asynchronous path (seed {result.seed})"
    path += under(result.model, result.perturbation)
    if result.period:
        cycle = f"a cycle of {counted(result.period, 'step')} at step {steps - result.period:,}"
        return f"{path} enters {cycle}, in which these nodes change: {nodes}."
    if result.end == "attractor":
        return f"{path} is, after {counted(steps, 'step')}, in an oscillation of {nodes}."
    if result.end == "stable":
        return f"{path} is stable after {counted(steps, 'step')}."
    return f"{path} has not settled after {counted(steps, 'step')}; --steps N takes more."
