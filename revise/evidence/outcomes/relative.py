"""Outcomes that compare a level with a control's: up, down and same, or signed numbers."""

from __future__ import annotations

from revise.core.model import Model
from revise.core.outcomes import DIRECTIONS, direction
from revise.core.states import State
from revise.evidence.outcomes.readings import Reading, Readings
from revise.evidence.spellings import read_number
from revise.evidence.table import Table
from revise.support.phrases import listed


def as_directions(
    table: Table, readings: Readings, model: Model, threshold: float, is_meant: bool
) -> list[Reading]:
    """Numbers beyond the threshold become up and down, and the others same.

    Unless the threshold `is_meant` for this very table, numbers that could be levels stay so.
    """
    numbers = [(r, r.value) for r in readings.cells if isinstance(r.value, float)]
    if readings.control_column is None:
        could_be_levels = threshold < 0 or all(
            -min(threshold, 1) <= number <= model.highest.get(reading.node, 1)
            for reading, number in numbers
        )
        if not numbers or (could_be_levels and not is_meant):
            return readings.cells
        if not is_meant:
            table.remark(f"numbers beyond {threshold:g} and -{threshold:g} are read as up and down")
    if threshold < 0:
        raise table.error("--threshold is the least change that counts, so it cannot be negative")

    def directed(reading: Reading) -> Reading:
        number = read_number(table.text(reading.row, reading.column))  # 0 and 1 too
        return reading if number is None else reading._replace(value=direction(number, threshold))

    return list(map(directed, readings.cells))


def controls_for(table: Table, readings: Readings, kept: list[Reading]) -> dict[int, State]:
    """The control of each row that has a direction."""
    relative = [reading for reading in kept if reading.value in DIRECTIONS]
    controls = {reading.row: readings.control_of(reading.row) for reading in relative}
    if idle := [r.id for r in relative if controls[r.row] == r.condition and r.value != "same"]:
        table.remark(
            f"no model can explain a change against the very same condition, in {listed(idle)}; "
            f"say what it is compared with in a {table.column_word} headed 'control'"
        )
    if (column := readings.control_column) is not None:
        unused = [r.id for r in kept if r.row not in controls and table.text(r.row, column)]
        if unused:
            table.remark(
                f"the control is not used in {listed(unused)}, as nothing there is up, down or "
                "same; --threshold X turns signed numbers into those"
            )
    return controls
