"""Cells of text, and where each came from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from revise.errors import InputError
from revise.support.files import TooLargeError
from revise.support.phrases import excerpt

MAX_ROWS = 200_000
MAX_CELLS = 10_000_000


class Grid(NamedTuple):
    """What every source is read into. Rows may differ in length."""

    rows: Sequence[Sequence[str]]
    lines: Sequence[int | None]
    """The line of the file for each row, where a row has one."""
    file: str | None = None
    column_lines: Sequence[int | None] = ()
    """The line for each column, for cells whose row has none."""
    freehand: bool = True
    """Laid out by a person, so it may have titles, comments and empty rows; else, by our code."""
    transposed: bool = False
    quoted_row_names: bool = False
    """The text is quoted as by R's `write.table`."""
    trimmed: bool = False
    """No line ends in its separator, a tab, so an editor may have cut blank cells off."""
    places: Sequence[int] = ()
    """Where each column stands in the file, if only some were kept."""
    left_out: int = 0
    """How many columns or rows were not kept, since they name no node."""

    def line(self, row: int, column: int) -> int | None:
        known = column < len(self.column_lines)
        return self.lines[row] or (self.column_lines[column] if known else None)

    def address(self, row: int, column: int) -> str | None:
        """The cell as a spreadsheet names it, such as C3."""
        if not self.freehand:
            return None
        place = row if self.transposed else self.places[column] if self.places else column
        return cell_address(place, self.line(row, column) or 0)


def cell_address(column: int, line: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{line}"


def check_size(rows: int, columns: int, file: str | None) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"the table passes the limit of {MAX_ROWS:,} rows", file)
    if rows * columns > MAX_CELLS or columns > MAX_ROWS:
        limit = f"{MAX_ROWS:,} columns" if columns > MAX_ROWS else f"{MAX_CELLS:,} cells"
        raise TooLargeError(f"the table passes the limit of {limit}", file)


def some(texts: Sequence[str]) -> str:
    return ", ".join(map(excerpt, texts[:5])) + (", ..." if len(texts) > 5 else "")
