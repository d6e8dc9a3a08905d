"""The time column of a series."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from revise.core.observation import Kind
from revise.evidence.spellings import is_mark, is_stable_mark, read_time, time_unit
from revise.evidence.table import Table
from revise.support.phrases import excerpt, listed

MAX_SKIPPED_STEPS = 10_000
_MAYBE_THOUSANDS = r"[1-9][0-9]{0,2}[.,][0-9]{3}"
_SAMPLING_TIMES = {*range(9), 10, 12, 14, 15, 16, 18, 20, 21, 24, 28, 30, 36, 40, 45, 48}
"""The minutes, hours and days at which samples are commonly taken, but for multiples of 6."""


def read_times(table: Table, column: int, kind: Kind) -> list[int]:
    """Each row's time. Marks, fractions and times with units become ranks."""
    cells = table.column(column)
    mixed = any(cell.isdigit() and cell != "0" for cell in cells)
    unit = finest_unit(table, column)
    times = []
    for row, cell in enumerate(cells):
        time = read_time(cell)
        if time is None:
            marks = "" if kind.shape == "steps" else ", init or final"
            fault = f"which is not a time (a number{marks})"
        elif mixed and re.fullmatch(_MAYBE_THOUSANDS, cell):
            fault = "which could be a fraction or thousands; write it with more or fewer decimals"
        elif is_stable_mark(cell) and kind.property != "reach":
            fault = "but only a path, as for --reach, can end in a stable state"
        elif kind.shape == "steps" and (is_mark(cell) or not (unit or isinstance(time, int))):
            hint = "init and final are for --reach" if is_mark(cell) else "for an order use --reach"
            fault = f"but --{kind.name} counts time in whole steps; {hint}"
        else:
            times.append((time, is_stable_mark(cell)))
            continue
        found = f"holds {excerpt(cell)}" if cell else "is blank"
        table.fault(row, column, f"{found}, {fault}")
    if column in table.faulty_columns:
        return []
    if not unit and all(isinstance(time, int) for time, _ in times):
        steps = [int(time) for time, _ in times]
        if kind.shape == "steps":
            _remark_on_clock_times(table, kind, sorted(set(steps)))
        return steps
    ranks = {time: rank for rank, time in enumerate(sorted(set(times)))}
    if kind.shape == "steps":
        _remark_on_ranks(
            table, kind, [cell for _, cell in sorted(dict(zip(times, cells, strict=True)).items())]
        )
    return [ranks[time] for time in times]


def finest_unit(table: Table, column: int) -> int | None:
    """In seconds. Beside times with units, only 0 can do without one."""
    cells = table.column(column)
    units = {cell: time_unit(cell) for cell in set(cells)}
    if not any(units.values()):
        return None
    for row, cell in enumerate(cells):
        if not units[cell] and read_time(cell) and not is_mark(cell):
            cause = f"holds {excerpt(cell)}, with no unit, but other times have one"
            table.fault(row, column, cause, kind="no unit")
    return min(filter(None, units.values()))


def remark_on_consecutive(table: Table, kind: Kind, times: Sequence[float]) -> None:
    """For times that are read as one step apart, whatever their numbers."""
    if any(later - earlier != 1 for earlier, later in pairwise(times)):
        _remark_on_ranks(table, kind, [f"{time:g}" for time in times])


def _remark_on_ranks(table: Table, kind: Kind, times: list[str]) -> None:
    table.remark(
        f"the times {listed(times)} are read as one update step apart; if any number of steps "
        f"may lie between them, use {_by_order(kind)} instead of --{kind.name}"
    )


def _remark_on_clock_times(table: Table, kind: Kind, times: list[int]) -> None:
    gaps = [later - earlier for earlier, later in pairwise(times)]
    is_usual = all(time in _SAMPLING_TIMES or time % 6 == 0 for time in times)
    is_regular = len(gaps) > 1 and math.gcd(*times) > 1
    if is_regular or (is_usual and max(gaps, default=0) >= (4 if len(gaps) > 1 else 6)):
        table.remark(
            f"the times {listed(map(str, times))} look like clock times, such as hours, but "
            f"--{kind.name} takes them for numbers of update steps; if they give only an order, "
            f"use {_by_order(kind)}"
        )


def _by_order(kind: Kind) -> str:
    return "--reach or --reach-sync" if kind.updating == "sync" else "--reach"


def check_skipped_steps(table: Table, column: int, series: Iterable[list[tuple[int, int]]]) -> None:
    """Each skipped step is a whole state to solve for. A series is (row, time) pairs, in order."""
    skipped = 0
    for rows in series:
        for (_, earlier), (row, time) in pairwise(rows):
            skipped += time - earlier - 1
            if skipped > MAX_SKIPPED_STEPS:
                raise table.error(
                    f"{table.cell(row, column)} jumps from time {earlier} to {time}, which passes "
                    f"the limit of {MAX_SKIPPED_STEPS:,} skipped steps in a table; "
                    "if the times are only an order, use --reach or --reach-sync",
                    row,
                    column,
                )
