"""A grid once its header is known, and what reading it has found amiss."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from operator import itemgetter
from typing import TypeVar

from revise.errors import InputError, ReviseWarning, all_of
from revise.evidence.grid import Grid
from revise.evidence.names import Names
from revise.evidence.spellings import DASHES, composed, is_number, tidy
from revise.support.phrases import counted, excerpt

MAX_FAULTS = 50
"""Of different kinds, in one table. Reading stops there, or at so many faulty cells:"""
MAX_FAULTY_CELLS = 10_000

_SIGNS = frozenset(("+", *DASHES))

_Source = TypeVar("_Source")
_Read = TypeVar("_Read")


def read_each(sources: Iterable[_Source], read: Callable[[_Source], list[_Read]]) -> list[_Read]:
    """All that the sources hold, or else one error for the faults of them all."""
    found, faults = [], []
    for source in sources:
        try:
            found += read(source)
        except InputError as error:
            faults.append(error)
    if faults:
        raise all_of({str(fault): fault for fault in faults}.values())
    return found


class Table:
    """Headings, and the rows of data under them, which count from 0.

    Read it within `reading`. A fault is then noted and the work goes on, so all are told at once.
    """

    def __init__(self, grid: Grid, top: int, headings: list[str], body: list[int]) -> None:
        self.grid = grid
        self.headings = headings
        self.rows: list[Sequence[str]] = [grid.rows[index] for index in body]
        self.remarks: dict[str, None] = {}
        self.row_word, self.column_word = (
            ("column", "row") if grid.transposed else ("row", "column")
        )
        self.used_columns: set[int] = set()
        """Those that have served to select rows, and are no concern of the readers."""
        self.faulty_columns: set[int] = set()
        self.lost_rows = False
        self._top, self._body = top, body
        self._faults: dict[Hashable, InputError] = {}
        self._alike: dict[Hashable, list[str]] = {}
        self._faulty_cells = 0

    def column(self, column: int) -> list[str]:
        return [tidy(row[column]) if column < len(row) else "" for row in self.rows]

    def distinct(self, column: int) -> list[str]:
        cells = dict.fromkeys(row[column] if column < len(row) else "" for row in self.rows)
        return list(dict.fromkeys(map(tidy, cells)))

    def holds_only_numbers(self, column: int) -> bool:
        """Or gaps. It is quick, for the thousands of genes that a model lacks."""
        cells = "".join([row[column] for row in self.rows if column < len(row)])
        return not cells.strip("0123456789.,+-eE ")

    def keep_rows(self, kept: Sequence[int]) -> None:
        self.rows, self._body = [self.rows[r] for r in kept], [self._body[r] for r in kept]

    def read_signs(self, columns: Collection[int], unsigned: Collection[int] = ()) -> None:
        """Make each `-` off if a `+` stands among the values. A warning spares the `unsigned`."""
        texts = map("".join, self.rows)
        if not any(sign in text for text in texts for sign in _SIGNS):  # a tenth of the work
            return
        signs = {
            column: {cell: tidy(cell) for cell in cells if len(cell) < 9 and tidy(cell) in _SIGNS}
            for column in (*columns, *unsigned)
            if not (cells := set(map(itemgetter(column), self.rows))) <= {"0", "1", ""}
        }
        dashed = [column for column, found in signs.items() if set(found.values()) - {"+"}]
        if any("+" in found.values() for found in signs.values()):
            for index, row in enumerate(self.rows if dashed else ()):
                self.rows[index] = changed = list(row)
                for column in dashed:
                    if signs[column].get(row[column]) in DASHES:
                        changed[column] = "off"
        elif dashed := [column for column in dashed if column not in unsigned]:
            column = dashed[0]
            first = next(n for n, row in enumerate(self.rows) if row[column] in signs[column])
            self.remark(
                f"'-' is read as unknown, as in {self.cell(first, column)}, since the table has "
                "no '+'; write 0 for off, or * for unknown"
            )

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

    def report(self, error: InputError) -> None:
        """Note a fault that is not one cell's."""
        self._faults.setdefault(str(error), error)
        if len(self._faults) >= MAX_FAULTS:
            self._give_up()

    def fault(self, row: int, column: int, cause: str, kind: Hashable = None) -> None:
        """Note what is wrong with a cell. Cells with the same cause, or `kind`, are told as one."""
        key = kind or cause
        self.faulty_columns.add(column)
        self._faulty_cells += 1
        if key in self._faults:
            address = self.grid.address(self._body[row], column)
            self._alike.setdefault(key, []).append(address or self.cell(row, column))
        else:
            self._faults[key] = self.error(f"{self.cell(row, column)} {cause}", row, column)
        if len(self._faults) >= MAX_FAULTS or self._faulty_cells >= MAX_FAULTY_CELLS:
            self._give_up()

    def reject(self, row: int, column: int, expected: str) -> None:
        """Note that the cell is not what was `expected`."""
        text = self.text(row, column)
        found = f"holds {excerpt(text)}" if text else "is blank"
        kind = ("number", expected) if is_number(text) else None
        self.fault(row, column, f"{found}, which is not {expected}", kind)

    @property
    def is_faulty(self) -> bool:
        return bool(self._faults)

    def stop_if_faulty(self) -> None:
        """Before a check that earlier faults would make fail too."""
        if self._faults:
            raise _Stop

    @contextmanager
    def reading(self) -> Iterator[None]:
        """At its end, the faults are raised as one `InputError`, or else the remarks are given."""
        last = []
        try:
            yield
        except _Stop:
            pass
        except InputError as error:
            last = [error]
        if self._faults or last:
            faults = [self._with_alike(key, error) for key, error in self._faults.items()]
            raise all_of([*sorted(faults, key=lambda error: error.line or 0), *last]) from None
        for remark in self.remarks:
            warnings.warn(remark, ReviseWarning, stacklevel=5)

    def remark(self, text: str) -> None:
        remark = f"{self.grid.file}: {text}" if self.grid.file else text
        self.remarks[remark] = None

    def _with_alike(self, key: Hashable, error: InputError) -> InputError:
        if not (cells := self._alike.get(key)):
            return error
        more = f" and {counted(len(cells) - 4, 'more cell')}" if len(cells) > 4 else ""
        cause = f"{error.cause} (likewise {', '.join(cells[:4])}{more})"
        return InputError(cause, error.file, error.line)

    def _give_up(self) -> None:
        raise InputError("the rest of the table was not checked", self.grid.file)


class _Stop(Exception):
    """Nothing more can be checked."""
