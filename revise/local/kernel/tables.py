"""Truth tables, a byte to a row. `duals` has a bit for each slot that need not be monotone."""

from __future__ import annotations

from revise.local.kernel.arrays import Array
from revise.local.kernel.chance import below
from revise.local.kernel.compiling import compiled
from revise.local.kernel.lanes import lowest


@compiled
def is_extreme(rows: Array, width: int, duals: int, row: int) -> bool:
    """Whether the row is a least true one or a greatest false one, and so can change alone."""
    value = rows[row]
    onward = (row if value else ~row) & ~duals & ((1 << width) - 1)
    while onward:
        if rows[row ^ (1 << lowest(onward))] == value:
            return False
        onward &= onward - 1
    return True


@compiled
def some_extreme(rows: Array, width: int, duals: int, value: int, random: Array) -> int:
    """A random extreme row that holds the value, or -1."""
    chosen, seen = -1, 0
    for row in range(1 << width):
        if rows[row] == value and is_extreme(rows, width, duals, row):
            seen += 1
            if below(random, seen) == 0:
                chosen = row
    return chosen


@compiled
def is_idle(rows: Array, width: int, slot: int) -> bool:
    for row in range(1 << width):  # noqa: SIM110 (Numba has no generator expressions)
        if rows[row] != rows[row | 1 << slot]:
            return False
    return True


@compiled
def is_degenerate(rows: Array, width: int) -> bool:
    idle = False
    for slot in range(width):
        idle = idle or is_idle(rows, width, slot)
    return idle


@compiled
def step(rows: Array, width: int, duals: int, value: int, may_drop: bool, random: Array) -> bool:
    """Go to a parent (value 1) or a child (0). With `may_drop`, a slot may fall idle instead."""
    first = some_extreme(rows, width, duals, 1 - value, random)
    if first < 0:
        return False
    rows[first] = value
    if may_drop or not is_degenerate(rows, width):
        return True
    second = some_extreme(rows, width, duals, 1 - value, random)
    if second < 0:
        return False
    # Rule 3: two rows are one step, if no function lies between.
    rows[first] = 1 - value
    alone = is_extreme(rows, width, duals, second)
    rows[second] = value
    if alone and not is_degenerate(rows, width):
        return False
    rows[first] = value
    return not is_degenerate(rows, width)


@compiled
def force(rows: Array, width: int, where: int, pattern: int, value: int) -> None:
    """Give the value to every row that matches the pattern in the slots of `where`."""
    for row in range(1 << width):
        if (row ^ pattern) & where == 0:
            rows[row] = value


@compiled
def substitute(rows: Array, width: int, slot: int, where: int, pattern: int, value: int) -> None:
    """In the rows that match the pattern, read one slot as though it held the value."""
    for row in range(1 << width):
        if (row ^ pattern) & where == 0:
            rows[row] = rows[row & ~(1 << slot) | value << slot]


@compiled
def widen(rows: Array, width: int, slot: int) -> None:
    """Insert an idle slot."""
    low = (1 << slot) - 1
    for row in range((2 << width) - 1, -1, -1):
        rows[row] = rows[row >> 1 & ~low | row & low]


@compiled
def narrow(rows: Array, width: int, slot: int) -> None:
    """Take out an idle slot."""
    low = (1 << slot) - 1
    for row in range(1 << (width - 1)):
        rows[row] = rows[(row & ~low) << 1 | row & low]
