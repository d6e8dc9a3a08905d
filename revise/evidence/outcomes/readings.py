"""What the layouts share: one measured cell, and the cells that describe it."""

from __future__ import annotations

import re
from typing import NamedTuple

from revise.core.observation import State
from revise.core.outcomes import BANDS
from revise.errors import InputError
from revise.evidence.levels import Levels
from revise.evidence.names import Names
from revise.evidence.perturbations import clamped_nodes, read_perturbation
from revise.evidence.spellings import (
    Values,
    is_mark,
    is_number,
    is_value,
    read_number,
    read_time,
    read_value,
)
from revise.evidence.table import Table
from revise.evidence.times import finest_unit

_GRADES = {
    frozenset(grade.lower().split("/")): grade for grade in BANDS if grade not in ("ON", "OFF")
}


class Reading(NamedTuple):
    """One known value, and the cell of the table that holds it."""

    id: str
    condition: State
    node: str
    value: bool | str | float
    """Boolean, a grade between the two, or a number."""
    row: int
    column: int
    weight: float = 1.0
    time: float | None = None

    def line(self, table: Table) -> int | None:
        return table.line(self.row, self.column)


def read_observed(
    table: Table, row: int, column: int, has_levels: bool
) -> bool | str | float | None:
    """For a node that `has_levels`, 1 is a number and not ON."""
    cell = table.text(row, column)
    if is_value(cell) and not (has_levels and is_number(cell)):
        return read_value(cell)
    if (number := read_number(cell)) is not None:
        return number
    if grade := _GRADES.get(frozenset(re.split(r"[\s/_-]+", cell.lower()))):
        return grade
    raise table.refusal(row, column, f"a grade ({', '.join(BANDS)}), a number or blank")


def read_weight(table: Table, row: int, column: int | None) -> float:
    if column is None or not (cell := table.text(row, column)):
        return 1.0
    weight = read_number(cell)
    if weight is None or weight < 0:
        raise table.refusal(row, column, "a weight (a number, 0 or more)")
    return weight


def read_moments(table: Table, column: int | None, gaps: bool = False) -> list[float | None]:
    """Each row's time, in the finest unit of the column. With `gaps`, a cell may be unknown."""
    if column is None:
        return [None] * len(table.rows)
    unit, moments = finest_unit(table, column) or 1, []
    for row, cell in enumerate(table.column(column)):
        time = None if is_mark(cell) else read_time(cell)
        if time is None and not (gaps and is_value(cell)):
            raise table.refusal(row, column, "a time (a number)")
        moments.append(None if time is None else time / unit)
    return moments


class Conditions:
    """Each row's clamps, from its perturbations and the columns of inputs."""

    def __init__(
        self, table: Table, names: Names, perturbations: list[int], inputs: dict[str, int]
    ) -> None:
        self._table, self._names = table, names
        self._perturbations, self._inputs = perturbations, inputs
        self._known: dict[tuple[str, ...], State] = {}

    def of(self, row: int) -> State:
        columns = (*self._perturbations, *self._inputs.values())
        cells = tuple(self._table.text(row, column) for column in columns)
        if cells not in self._known:
            self._known[cells] = self._read(row)
        return self._known[cells]

    def _read(self, row: int) -> State:
        table = self._table
        clamps: dict[str, tuple[bool, int]] = {}

        def clamp(node: str, value: bool, column: int) -> None:
            earlier, place = clamps.setdefault(node, (value, column))
            if earlier != value:
                cause = f"{table.cell(row, column)} sets {node} to {value:d}, "
                cause += f"but {table.cell(row, place)} sets it to {earlier:d}"
                raise table.error(cause, row, column)

        for column in self._perturbations:
            try:
                clamped = clamped_nodes(read_perturbation(table.text(row, column)), self._names)
            except InputError as error:
                cause = f"{table.cell(row, column)}: {error.cause}"
                raise table.error(cause, row, column) from None
            for node, value in clamped.items():
                clamp(node, value, column)
        for node, column in self._inputs.items():
            highest = self._names.model.highest.get(node)
            values = Levels(highest) if highest else Values()
            if not values.reads(cell := table.text(row, column)):
                expected = values.expected if highest else "0, 1 or blank"
                raise table.refusal(row, column, f"{expected}, as the value of an input must be")
            if (applied := values[cell]) is not None:
                clamp(node, applied, column)
        return {node: value for node, (value, _) in clamps.items()}
