"""Any source of outcomes, tied to a model's nodes."""

from __future__ import annotations

import os

from revise.core.model import Model
from revise.core.observation import KINDS
from revise.core.outcomes import BANDS, DIRECTIONS, MAX_WEIGHT, Outcome
from revise.core.states import State
from revise.errors import InputError
from revise.evidence.layout import find_table
from revise.evidence.names import Names
from revise.evidence.outcomes.headers import find_long, find_midas
from revise.evidence.outcomes.levels import as_shares
from revise.evidence.outcomes.long import read_long
from revise.evidence.outcomes.midas import read_midas
from revise.evidence.outcomes.readings import Reading
from revise.evidence.outcomes.relative import as_directions, controls_for
from revise.evidence.outcomes.selection import (
    Selection,
    at_one_time,
    check_range,
    optional_number,
    select_cell_line,
)
from revise.evidence.outcomes.wide import read_wide
from revise.evidence.readers.sources import read_grids
from revise.evidence.renaming import Renaming, read_renaming
from revise.evidence.table import Table, read_each
from revise.support.phrases import excerpt


def read_outcomes(
    source: object,
    model: Model,
    *,
    time: float | None = None,
    cell_line: str | None = None,
    scale: bool = False,
    threshold: float | None = None,
    shares_threshold: bool = False,
    ignore_unknown: bool = False,
    rename: Renaming | None = None,
) -> tuple[Outcome, ...]:
    """Read outcomes, and tie them to the model's nodes.

    `source` is a file (a wide, long or MIDAS table, or Gitsbe's training data), a DataFrame, a list
    of dicts, an `Outcome`, or a list of any of these. Of a table with times, `time` picks one (by
    default the first after 0). `cell_line` picks the rows of one. `scale` turns raw
    intensities into values from 0 to 1. `threshold` turns signed numbers into up, down and same;
    if it serves other tables too (`shares_threshold`), it spares numbers that could be levels.
    `ignore_unknown` skips what names no node. `rename` is a
    dict, or a file of two columns, from names in the data to nodes.

    A table that cannot be used raises `InputError`. Whatever is passed over is a `ReviseWarning`.

    >>> model = Model.from_rules({"ERK": "EGF"})
    >>> (outcome,) = read_outcomes([{"EGF": 1, "ERK": "Some/ON"}], model)
    >>> outcome.condition, outcome.node, outcome.observed
    ({'EGF': True}, 'ERK', 'Some/ON')
    """
    names, selection = Names(model, read_renaming(rename)), Selection.of(time, cell_line, scale)
    pieces, least = _pieces(source), optional_number("threshold", threshold)
    is_meant = not shares_threshold and sum(not isinstance(p, Outcome) for p in pieces) == 1

    def read(piece: object) -> list[Outcome]:
        if isinstance(piece, Outcome):
            return [_checked(piece, names)]
        return _read(piece, names, selection, ignore_unknown, least, is_meant)

    outcomes = read_each(pieces, read)
    if not outcomes:
        raise InputError("no outcomes given")
    if not any(outcome.weight for outcome in outcomes):
        raise InputError("every outcome has the weight 0, so nothing counts", outcomes[0].file)
    return tuple(outcomes)


def _read(
    source: object,
    names: Names,
    selection: Selection,
    ignore_unknown: bool,
    threshold: float | None,
    is_meant: bool,
) -> list[Outcome]:
    sheets = read_grids(source, KINDS["stable"])
    midas = find_midas(sheets, names)
    long = None if midas else find_long(sheets, names)
    table = midas or long or find_table(sheets, names)
    with table.reading():
        select_cell_line(table, names, selection.cell_line, may_pool=ignore_unknown)
        if midas:
            readings = read_midas(table, names, selection.cell_line, ignore_unknown)
        else:
            readings = (read_long if long else read_wide)(table, names, ignore_unknown)
        cells = readings.cells
        if threshold is not None and not selection.scale:
            cells = as_directions(table, readings, names.model, threshold, is_meant and not midas)
        if not (midas or selection.scale):
            cells = as_shares(table, cells, names.model)
        cells = at_one_time(table, cells, selection)
        return _outcomes(table, cells, controls_for(table, readings, cells))


def _pieces(source: object) -> list[object]:
    """A list of dicts is one table; a list of anything else is several sources."""
    if isinstance(source, Outcome) or not isinstance(source, list | tuple):
        return [source]
    if all(
        isinstance(member, Outcome | str | os.PathLike | list | tuple)
        or hasattr(member, "columns")
        or hasattr(member, "read")
        for member in source
    ):
        return [piece for member in source for piece in _pieces(member)]
    return [source]


def _checked(outcome: Outcome, names: Names) -> Outcome:
    for node in (outcome.node, *outcome.condition, *(outcome.control or ())):
        if not names.is_id(node):
            cause = f"the outcome {excerpt(outcome.id)} names {excerpt(node)}, "
            raise InputError(f"{cause}which is not a node of the model", outcome.file, outcome.line)
    if not 0 <= outcome.weight <= MAX_WEIGHT:
        cause = f"the weight of {excerpt(outcome.id)} is not a number from 0 to {MAX_WEIGHT:.0e}"
        raise InputError(cause, outcome.file, outcome.line)
    return outcome


def _outcomes(table: Table, readings: list[Reading], controls: dict[int, State]) -> list[Outcome]:
    """One number makes the whole table numeric, and its Boolean values numbers."""
    number = next((r for r in readings if isinstance(r.value, float)), None)
    grade = next((r for r in readings if r.value in BANDS), None)
    if number and grade:
        cause = f"holds a number, but {table.cell(grade.row, grade.column)} holds a grade; "
        table.fault(number.row, number.column, f"{cause}use one or the other")
    elif number:
        check_range(table, [reading for reading in readings if reading.value not in DIRECTIONS])

    def outcome(reading: Reading) -> Outcome:
        name, condition, node, value, row, _, weight, _ = reading
        if isinstance(value, bool):
            value = float(value) if number else ("OFF", "ON")[value]
        control = controls[row] if value in DIRECTIONS else None
        place = table.grid.file, reading.line(table)
        return Outcome(name, condition, node, value, weight, *place, control=control)

    return list(map(outcome, readings))
