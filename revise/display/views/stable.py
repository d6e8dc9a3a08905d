"""The view of `revise.stable_states`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from revise.analysis.stable import StableStates
from revise.core.states import State
from revise.display.blocks import Block
from revise.display.conditions import condition_record, under
from revise.display.record import Record
from revise.display.states import state_table
from revise.display.views import Drawing, Rows
from revise.display.words import state_words
from revise.evidence.perturbations import level_for
from revise.support.phrases import counted

if TYPE_CHECKING:
    from revise.display.web.page import Source


TITLE = "Stable states of {}"
NONE_FOUND = "There is no stable state: every attractor is a cycle. `revise attractors` lists them."


def sources(result: StableStates) -> list[Source]:
    return [result.model]


def record(result: StableStates) -> Record:
    label = result.model.label
    return {
        "perturbation": condition_record(result.model, result.perturbation),
        "complete": result.complete,
        "states": [{label(node): level for node, level in state.items()} for state in result],
    }


def table(result: StableStates) -> Rows:
    """A table that `--stable` reads."""
    clamps = [state_words(result.model, {node: on}) for node, on in result.perturbation.items()]
    shared = {"perturbation": "; ".join(clamps)} if clamps else {}
    rows = [[f"s{n}", *shared.values(), *state.values()] for n, state in enumerate(result, start=1)]
    return rows, ["id", *shared, *map(result.model.label, result.read)]


def blocks(result: StableStates, most: int = 18) -> Iterator[Block]:
    if not result:
        yield NONE_FOUND
        return
    number = counted(len(result), "stable state") + under(result.model, result.perturbation)
    yield f"{number}." if result.complete else f"More than {number}."
    yield from state_table(result.model, result.read, *_named(result, most), "node")
    if len(result) > most:
        yield f"These are the first {most:,}; -o FILE writes all {len(result):,}."


def pictures(result: StableStates) -> list[Drawing]:
    from revise.display.figures.states import draw_states

    names, states = _named(result, len(result))
    return [partial(draw_states, "Stable states", result.model, result.read, names, states, [])]


def _named(result: StableStates, most: int) -> tuple[list[str], list[State]]:
    states: list[State] = [
        {node: level_for(result.model, node, level) for node, level in state.items()}
        for state in result[:most]
    ]
    return [f"s{number}" for number in range(1, len(states) + 1)], states
