"""Cells that give the level of a multi-valued node."""

from __future__ import annotations

from typing import cast

from revise.evidence.spellings import Values, is_plain_value, read_number, read_value


class Levels(Values):
    """A node's cells: a whole number in its range, `off`, or unknown. `on` does not say which."""

    def __init__(self, highest: int) -> None:
        super().__init__()
        self._highest = highest
        self.expected = f"a level from 0 to {highest} or unknown (* or blank)"

    def __missing__(self, cell: str) -> bool | None:
        level = read_number(cell)
        if level is None and is_plain_value(cell):
            if (value := read_value(cell)) is None:
                return None
            level = None if value else 0
        if level is None or level not in range(self._highest + 1):
            raise KeyError(cell)
        self[cell] = cast(bool, int(level))  # a `State` holds levels where it holds Booleans
        return self[cell]
