"""What the layouts share: one measured cell, and the cells that describe it."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from revise.core.observation import State
from revise.core.outcomes import BANDS
from revise.evidence.headings import heads_controls
from revise.evidence.names import Names
from revise.evidence.other_columns import is_text
from revise.evidence.spellings import (
    is_mark,
    is_number,
    is_result,
    is_value,
    read_direction,
    read_grade,
    read_number,
    read_time,
    read_value,
)
from revise.evidence.table import Table
from revise.evidence.times import finest_unit


class Reading(NamedTuple):
    """One known value, and the cell of the table that holds it."""

    id: str
    condition: State
    node: str
    value: bool | str | float
    """Boolean, a grade between the two, a number, or a direction."""
    row: int
    column: int
    weight: float = 1.0
    time: float | None = None

    def line(self, table: Table) -> int | None:
        return table.line(self.row, self.column)


class Readings(NamedTuple):
    """All that a table holds."""

    cells: list[Reading]
    control_of: Callable[[int], State]
    """The clamps of a row's control."""
    control_column: int | None = None


def find_control_column(table: Table, names: Names) -> int | None:
    for column, heading in enumerate(table.headings):
        if heads_controls(heading) and not names.is_node(heading):
            cells = table.distinct(column)
            if any(map(is_text, cells)) or not any(map(is_result, cells)):
                return column
    return None


def read_observed(
    table: Table, row: int, column: int, has_levels: bool
) -> bool | str | float | None:
    """For a node that `has_levels`, 1 is a number and not ON."""
    cell = table.text(row, column)
    if is_value(cell) and not (has_levels and is_number(cell)):
        return read_value(cell)
    if (number := read_number(cell)) is not None:
        return number
    if (grade := read_grade(cell) or read_direction(cell)) is None:
        table.reject(
            row, column, f"a grade ({', '.join(BANDS)}), up, down, same, a number or blank"
        )
    return grade


def read_moments(table: Table, column: int | None, gaps: bool = False) -> list[float | None]:
    """Each row's time, in the finest unit of the column. With `gaps`, a cell may be unknown."""
    if column is None:
        return [None] * len(table.rows)
    unit, moments = finest_unit(table, column) or 1, []
    for row, cell in enumerate(table.column(column)):
        time = None if is_mark(cell) else read_time(cell)
        if time is None and not (gaps and is_value(cell)):
            table.reject(row, column, "a time (a number)")
        moments.append(None if time is None else time / unit)
    return moments
