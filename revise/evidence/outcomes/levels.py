"""Readings of multi-valued nodes: whole numbers are levels, and any others are measurements."""

from __future__ import annotations

from typing import cast

from revise.core.model import Model
from revise.core.outcomes import BANDS
from revise.evidence.outcomes.readings import Reading
from revise.evidence.spellings import LevelValues
from revise.evidence.table import Table


def as_shares(table: Table, readings: list[Reading], model: Model) -> list[Reading]:
    """For outcomes: each level divided by its node's highest. Among grades, it becomes one."""
    measured = {r.node for r in readings if isinstance(r.value, float) and r.value % 1}
    graded = any(reading.value in BANDS for reading in readings)

    def shared(reading: Reading) -> Reading:
        node = reading.node
        if node not in model.highest or node in measured or not isinstance(reading.value, float):
            return reading
        share = _level(table, reading, model) / model.highest[node]
        if share == 0 or (graded and share == 1):
            return reading._replace(value=bool(share))
        if graded:
            low, high = BANDS["Some"]
            grade = "OFF/Some" if share < low else "Some/ON" if share > high else "Some"
            return reading._replace(value=grade)
        return reading._replace(value=share)

    return list(map(shared, readings)) if model.highest else readings


def as_levels(table: Table, readings: list[Reading], model: Model, measured: bool) -> list[Reading]:
    """For evidence. A cut-off gives just two values, so what was `measured` gives no levels."""

    def levelled(reading: Reading) -> Reading:
        if reading.node not in model.highest or isinstance(reading.value, str):
            return reading
        if measured:
            cause = f"is a measurement, but {model.label(reading.node)} has several levels; "
            table.fault(reading.row, reading.column, f"{cause}give them in a plain table")
            return reading
        return reading._replace(value=cast(bool, _level(table, reading, model)))

    return list(map(levelled, readings)) if model.highest else readings


def _level(table: Table, reading: Reading, model: Model) -> int:
    levels, cell = LevelValues(model.highest[reading.node]), table.text(reading.row, reading.column)
    if not levels.reads(cell):
        table.reject(reading.row, reading.column, levels.expected)
        return 0
    return int(levels[cell] or 0)
