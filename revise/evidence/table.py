"""A grid once its header is known."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

from revise.errors import InputError, ReviseWarning
from revise.evidence.grid import Grid
from revise.evidence.names import Names
from revise.evidence.spellings import composed, tidy
from revise.support.phrases import excerpt


class Table:
    """Headings, and the rows of data under them, which count from 0."""

    def __init__(self, grid: Grid, top: int, headings: list[str], body: list[int]) -> None:
        self.grid = grid
        self.headings = headings
        self.rows: list[Sequence[str]] = [grid.rows[index] for index in body]
        self.remarks: dict[str, None] = {}
        self.row_word, self.column_word = (
            ("column", "row") if grid.transposed else ("row", "column")
        )
        self._top, self._body = top, body

    def column(self, column: int) -> list[str]:
        return [tidy(row[column]) if column < len(row) else "" for row in self.rows]

    def text(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return tidy(cells[column]) if column < len(cells) else ""

    def ids(self, column: int | None) -> list[str]:
        """What to call each row: its cell in that column, or its number."""
        cells = [""] * len(self.rows) if column is None else self.column(column)
        return [composed(cell) or self.numbered(row) for row, cell in enumerate(cells)]

    def numbered(self, row: int) -> str:
        return f"{self.row_word} {row + 1}"

    def node(self, name: str, names: Names, row: int | None, column: int) -> str | None:
        """The node of a name that stands in that cell, or with no row, in that heading."""
        try:
            return names.find(name)
        except InputError as error:
            raise self.error(error.cause, row, column) from None

    def line(self, row: int, column: int | None = None) -> int | None:
        index = self._body[row]
        return self.grid.lines[index] if column is None else self.grid.line(index, column)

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

    def refusal(self, row: int, column: int, expected: str) -> InputError:
        text = self.text(row, column)
        found = f"holds {excerpt(text)}" if text else "is blank"
        return self.error(f"{self.cell(row, column)} {found}, which is not {expected}", row, column)

    def warn(self) -> None:
        for remark in self.remarks:
            warnings.warn(remark, ReviseWarning, stacklevel=4)

    def remark(self, text: str) -> None:
        remark = f"{self.grid.file}: {text}" if self.grid.file else text
        self.remarks[remark] = None
