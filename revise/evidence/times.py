"""The time column of a series."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import pairwise

from revise.core.observation import Kind
from revise.evidence.spellings import is_mark, read_time
from revise.evidence.table import Table
from revise.support.phrases import excerpt

MAX_SKIPPED_STEPS = 10_000
_MAYBE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def read_times(table: Table, column: int, kind: Kind) -> list[int]:
    """Each row's time. Where times are only an order, marks and fractions become ranks."""
    cells = table.column(column)
    mixed = any(cell.isdigit() and cell != "0" for cell in cells)
    times = []
    for row, cell in enumerate(cells):
        time = read_time(cell)
        if time is None:
            marks = "" if kind.shape == "steps" else ", init or final"
            fault = f"which is not a time (a number{marks})"
        elif mixed and _MAYBE_THOUSANDS.fullmatch(cell):
            fault = "which could be a fraction or thousands; write it with more or fewer decimals"
        elif kind.shape == "steps" and not isinstance(time, int):
            hint = "init and final are for --reach" if is_mark(cell) else "for an order use --reach"
            fault = f"but --{kind.name} counts time in whole steps; {hint}"
        else:
            times.append(time)
            continue
        found = f"holds {excerpt(cell)}" if cell else "is blank"
        raise table.error(f"{table.cell(row, column)} {found}, {fault}", row, column)
    if all(isinstance(time, int) for time in times):
        return list(map(int, times))
    ranks = {time: rank for rank, time in enumerate(sorted(set(times)))}
    return [ranks[time] for time in times]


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
