"""A grid once its header is known."""

from __future__ import annotations

from collections.abc import Sequence

from revise.errors import InputError
from revise.evidence.grid import Grid
from revise.evidence.spellings import tidy


class Table:
    """Headings, and the rows of data under them, which count from 0."""

    def __init__(self, grid: Grid, top: int, headings: list[str], body: list[int]) -> None:
        self.grid = grid
        self.headings = headings
        self.rows: list[Sequence[str]] = [grid.rows[index] for index in body]
        self.remarks: list[str] = []
        self.row_word, self.column_word = (
            ("column", "row") if grid.transposed else ("row", "column")
        )
        self._top, self._body = top, body

    def column(self, column: int) -> list[str]:
        return [tidy(row[column]) if column < len(row) else "" for row in self.rows]

    def line(self, row: int) -> int | None:
        return self.grid.lines[self._body[row]]

    def cell(self, row: int, column: int) -> str:
        """Words that lead the user to a cell."""
        address, heading = self.grid.address(self._body[row], column), self.headings[column][:60]
        if address:
            return f"cell {address} ({heading})" if heading else f"cell {address}"
        place = "" if self.line(row) else f" in {self.row_word} {row + 1}"
        return f"{heading or 'the unnamed column'}{place}"

    def error(self, cause: str, row: int | None = None, column: int = 0) -> InputError:
        """An error at a cell; with no row, at the column's heading."""
        line = self.grid.line(self._top if row is None else self._body[row], column)
        return InputError(cause, self.grid.file, line)

    def remark(self, text: str) -> None:
        remark = f"{self.grid.file}: {text}" if self.grid.file else text
        if remark not in self.remarks:
            self.remarks.append(remark)
