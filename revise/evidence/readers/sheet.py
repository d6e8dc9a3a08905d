"""What the two Excel formats share: cells that arrive one by one, and merged ranges."""

from __future__ import annotations

from revise.errors import InputError
from revise.evidence.grid import MAX_CELLS, Grid, check_size


class Workbook:
    """Collects the filled cells of each sheet. The limit on cells is for all sheets together."""

    def __init__(self, file: str | None) -> None:
        self.file = file
        self.sheets: dict[str, Grid] = {}
        self._rows: dict[int, list[str]] = {}
        self._width = 0
        self._room = MAX_CELLS

    def put(self, row: int, column: int, text: str) -> None:
        """Rows and columns count from 0."""
        if not text:
            return
        if row not in self._rows or column >= self._width:
            self._rows.setdefault(row, [])
            self._width = max(self._width, column + 1)
            check_size(len(self._rows), self._width, self.file)
        cells = self._rows[row]
        cells += [""] * (column + 1 - len(cells))
        cells[column] = text

    def merge(self, rows: range, columns: range) -> None:
        """A merged cell shows one value across its range, so every cell there gets it."""
        corner = self._rows.get(rows.start, [])[columns.start : columns.start + 1]
        self._use(len(rows) * len(columns) if any(corner) else 0)
        for row in rows if any(corner) and columns else ():
            for column in columns:
                self.put(row, column, corner[0])

    def end_sheet(self, name: str) -> None:
        self._use(len(self._rows) * self._width)
        numbers = sorted(self._rows)
        rows = [self._rows[n] + [""] * (self._width - len(self._rows[n])) for n in numbers]
        self.sheets[name] = Grid(rows, [n + 1 for n in numbers], self.file)
        self._rows, self._width = {}, 0

    def _use(self, cells: int) -> None:
        self._room -= cells
        if self._room < 0:
            raise InputError(f"the workbook passes the limit of {MAX_CELLS:,} cells", self.file)
