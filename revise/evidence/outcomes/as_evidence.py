"""The layouts of outcomes, read as Boolean evidence."""

from __future__ import annotations

from collections.abc import Hashable
from typing import cast

from revise.core.mutants import permits
from revise.core.observation import Kind, Observation, Row, State
from revise.core.outcomes import DIRECTIONS
from revise.evidence.names import Names
from revise.evidence.outcomes.headers import Layout
from revise.evidence.outcomes.levels import as_levels
from revise.evidence.outcomes.long import read_long
from revise.evidence.outcomes.midas import read_midas
from revise.evidence.outcomes.readings import Reading
from revise.evidence.outcomes.selection import Selection, at_every_time, at_one_time
from revise.evidence.outcomes.wide import read_wide
from revise.evidence.table import Table
from revise.evidence.times import remark_on_consecutive
from revise.support.phrases import counted, excerpt, listed


def read_layout(
    table: Table, layout: Layout, names: Names, selection: Selection, ignore_unknown: bool
) -> list[Reading] | None:
    """None for a wide table with no numbers, which is ordinary evidence after all."""
    if layout == "midas":
        readings = read_midas(table, names, selection.cell_line, ignore_unknown).cells
        return as_levels(table, readings, names.model, measured=True)
    readings = (read_long if layout == "long" else read_wide)(table, names, ignore_unknown).cells
    for reading in (r for r in readings if r.value in DIRECTIONS):
        cause = "holds a change against a control, which is no state; it belongs under --outcomes"
        table.fault(reading.row, reading.column, cause)
    if layout == "wide" and not any(isinstance(reading.value, float) for reading in readings):
        return None
    return as_levels(table, readings, names.model, selection.scale)


def as_observations(
    table: Table,
    readings: list[Reading],
    kind: Kind,
    selection: Selection,
    threshold: float | None,
    everywhere: State,
) -> list[Observation]:
    """Readings with the same id and condition form a state, or at their several times a series."""
    series = kind.shape != "state"
    readings = (at_every_time if series else at_one_time)(table, readings, selection)
    if series and readings[0].time is None:
        raise table.error(f"the table has no times, but --{kind.name} takes series")
    if all(r.value in (0, 1) for r in readings if isinstance(r.value, float)):
        threshold = 0.5
    elif threshold is None:
        for odd in (r for r in readings if isinstance(r.value, float) and r.value not in (0, 1)):
            table.reject(odd.row, odd.column, "0 or 1; --threshold X makes numbers Boolean")
    table.stop_if_faulty()
    times = sorted({reading.time or 0 for reading in readings})
    if kind.shape == "steps":
        remark_on_consecutive(table, kind, times)
    steps = {time: step if series else None for step, time in enumerate(times)}

    groups: dict[Hashable, list[Reading]] = {}
    for reading in _boolean(table, readings):
        # Rows with no ids of their own are told apart by their conditions, if they form series.
        name = "" if series and reading.id == table.numbered(reading.row) else reading.id
        groups.setdefault((name, frozenset(reading.condition.items())), []).append(reading)
    found, weighted = [], any(reading.weight not in (0, 1) for reading in readings)
    for group in groups.values():
        first, clamps = group[0], _clamps(table, group[0], everywhere)
        by_time: dict[float, list[Reading]] = {}
        for reading in group:
            by_time.setdefault(reading.time or 0, []).append(reading)
        rows = tuple(
            Row(_state(table, cells, threshold or 0, clamps), steps[time], cells[0].line(table))
            for time, cells in sorted(by_time.items())
        )
        if kind.shape == "pair" and len(rows) != 2:
            cause = f"{excerpt(first.id)} has {counted(len(rows), 'time')}, but --{kind.name} "
            table.report(table.error(f"{cause}takes two: before and after", first.row))
        weights = tuple(_weights(by_time[time]) for time in sorted(by_time)) if weighted else ()
        found.append(
            Observation(kind.name, first.id, rows, clamps, table.grid.file, weights=weights)
        )
    if series and (lone := [o.id for o in found if len(o.rows) == 1]):
        table.remark(f"a series of one time says nothing about the model: {listed(lone)}")
    return found


def _boolean(table: Table, readings: list[Reading]) -> list[Reading]:
    kept = [r for r in readings if r.weight and not isinstance(r.value, str)]
    if not kept:
        raise table.error("no cell is usable: none is ON, OFF or a number, with a weight above 0")
    if skipped := len(readings) - len(kept):
        table.remark(f"skipped {counted(skipped, 'value')} between OFF and ON, or of weight 0")
    return kept


def _weights(readings: list[Reading]) -> dict[str, float]:
    """Replicates are one value, which weighs as they do together."""
    weights: dict[str, float] = {}
    for reading in readings:
        weights[reading.node] = weights.get(reading.node, 0) + reading.weight
    return weights


def _clamps(table: Table, reading: Reading, everywhere: State) -> State:
    for node, value in everywhere.items():
        if reading.condition.get(node, value) != value:
            cause = f"the perturbation sets {node} both on and off"
            raise table.error(cause, reading.row, reading.column)
    return {**everywhere, **reading.condition}


def _state(table: Table, readings: list[Reading], threshold: float, clamps: State) -> State:
    """Replicates that disagree leave their node unknown."""
    seen: dict[str, set[bool]] = {}
    for reading in readings:
        value = reading.value
        is_on = value > threshold if isinstance(value, float) else cast(bool, value)
        seen.setdefault(reading.node, set()).add(is_on)
    state = {}
    for node, values in seen.items():
        if len(values) > 1:
            table.remark(f"{node} is read as unknown where its replicates disagree")
        elif node in clamps and not permits(clamps[node], min(values)):
            # An inhibited kinase is often still phosphorylated, and that is what is measured.
            table.remark(f"values of {node} that contradict its clamp are skipped")
        else:
            state[node] = values.pop()
    return state
