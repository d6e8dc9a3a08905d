"""One function's truth table, 64 rows at a time.

`duals` has a bit for each slot that need not be monotone. A set of rows is given by a `pattern`
that they match in the slots of `where`.
"""

from __future__ import annotations

import numpy as np

from revise.local.kernel.arrays import ROWS, SLOTS, WIDTH, Array
from revise.local.kernel.lanes import lowest, ones
from revise.local.kernel.random_numbers import below
from revise.support.compiling import compiled

_COLUMNS = np.array(
    [sum(1 << row for row in range(64) if row >> slot & 1) - (1 << 64) for slot in range(6)]
)


@compiled
def words(function: Array) -> int:
    return 1 << function[WIDTH] - 6 if function[WIDTH] > 6 else 1


@compiled
def distinct_rows(function: Array) -> int:
    """The bits of a word that are no repeats."""
    return -1 if function[WIDTH] > 5 else (1 << (1 << function[WIDTH])) - 1


@compiled
def value_at(function: Array, row: int) -> int:
    return int(function[ROWS + (row >> 6)] >> (row & 63) & 1)


@compiled
def copy(origin: Array, function: Array) -> None:
    for place in range(ROWS + words(origin)):
        function[place] = origin[place]


@compiled
def is_same(function: Array, other: Array) -> bool:
    difference = function[WIDTH] ^ other[WIDTH]
    if difference:
        return False
    for place in range(SLOTS, SLOTS + function[WIDTH]):
        difference |= function[place] ^ other[place]
    return difference == 0 and distance(function, other) == 0


@compiled
def distance(function: Array, other: Array) -> int:
    """The rows in which two tables of one width differ."""
    rows = 0
    for word in range(ROWS, ROWS + words(function)):
        rows += ones((function[word] ^ other[word]) & distinct_rows(function))
    return rows


@compiled
def column(slot: int, word: int) -> int:
    """The word's rows in which the slot is 1."""
    return int(_COLUMNS[slot]) if slot < 6 else -(word >> slot - 6 & 1)


@compiled
def matching(where: int, pattern: int, word: int) -> int:
    rows = -1
    while where:
        slot = lowest(where)
        rows &= column(slot, word) ^ (pattern >> slot & 1) - 1
        where &= where - 1
    return rows


@compiled
def across(function: Array, slot: int, word: int) -> int:
    """For each of the word's rows, the value of the row that differs from it in the slot."""
    if slot >= 6:
        return int(function[ROWS + (word ^ 1 << slot - 6)])
    rows, high = function[ROWS + word], _COLUMNS[slot]
    return int(rows >> (1 << slot) & ~high | rows << (1 << slot) & high)


@compiled
def cofactor(function: Array, slot: int, value: int, word: int) -> int:
    """The word, with the slot read as though it held the value."""
    kept = column(slot, word) ^ value - 1
    return int(function[ROWS + word] & kept | across(function, slot, word) & ~kept)


@compiled
def extremes(function: Array, duals: int, word: int) -> int:
    """The least true rows and the greatest false ones: those that can change alone."""
    rows, found = function[ROWS + word], distinct_rows(function)
    for slot in range(function[WIDTH]):
        if not duals >> slot & 1:
            found &= rows ^ across(function, slot, word) | rows ^ column(slot, word)
    return found


@compiled
def count_extremes(function: Array, duals: int, value: int) -> int:
    count = 0
    for word in range(words(function)):
        count += ones(extremes(function, duals, word) & (function[ROWS + word] ^ value - 1))
    return count


@compiled
def some_extreme(function: Array, duals: int, value: int, random: Array) -> tuple[int, int]:
    """A random extreme row that holds the value, or -1; and how many there are."""
    count = count_extremes(function, duals, value)
    skipped = below(random, count)
    for word in range(words(function)):
        rows = extremes(function, duals, word) & (function[ROWS + word] ^ value - 1)
        while rows and skipped:
            rows, skipped = rows & rows - 1, skipped - 1
        if rows:
            return 64 * word + lowest(rows), count
    return -1, count


@compiled
def idle_slots(function: Array) -> int:
    """A bit for each slot that has no effect."""
    idle = 0
    for slot in range(function[WIDTH]):
        effect = 0
        for word in range(words(function)):
            effect |= function[ROWS + word] ^ across(function, slot, word)
        idle |= (effect == 0) << slot
    return idle


@compiled
def holds(function: Array, where: int, pattern: int, value: int) -> bool:
    """Whether all those rows have the value."""
    others = 0
    for word in range(words(function)):
        others |= (function[ROWS + word] ^ -value) & matching(where, pattern, word)
    return others == 0


@compiled
def force(function: Array, where: int, pattern: int, value: int) -> None:
    """Give those rows the value."""
    for word in range(words(function)):
        rows = matching(where & (1 << function[WIDTH]) - 1, pattern, word)
        function[ROWS + word] = function[ROWS + word] & ~rows | rows & -value


@compiled
def substitute(function: Array, slot: int, where: int, pattern: int, value: int) -> None:
    """In those rows, read one slot as though it held the value."""
    for word in range(words(function)):
        rows = matching(where, pattern, word)
        new = cofactor(function, slot, value, word)
        function[ROWS + word] = function[ROWS + word] & ~rows | new & rows


@compiled
def step(function: Array, duals: int, value: int, random: Array) -> float:
    """Go to a parent (value 1) or a child (0), by the paper's Rules 1 to 3.

    The chance of the way back, over that of the way here; 0 if it led to no neighbour.
    """
    first, choices = some_extreme(function, duals, 1 - value, random)
    if first < 0:
        return 0.0
    force(function, ~0, first, value)
    ratio = choices / count_extremes(function, duals, value)
    if not idle_slots(function):
        return ratio
    second, choices = some_extreme(function, duals, 1 - value, random)
    if second < 0:
        return 0.0
    # Rule 3: two rows are one step, if no function lies between.
    force(function, ~0, first, 1 - value)
    alone = extremes(function, duals, second >> 6) >> (second & 63) & 1
    force(function, ~0, second, value)
    if alone and not idle_slots(function):
        return 0.0
    force(function, ~0, first, value)
    return 0.0 if idle_slots(function) else ratio * choices / count_extremes(function, duals, value)


@compiled
def slot_for(function: Array, offer: int) -> int:
    """The offer's slot. If it has none, it gets an idle one."""
    width, slot = function[WIDTH], 0
    while slot < width and function[SLOTS + slot] < offer:
        slot += 1
    if slot < width and function[SLOTS + slot] == offer:
        return slot
    for word in range(words(function) if width >= 6 else 0):
        function[ROWS + words(function) + word] = function[ROWS + word]
    function[SLOTS + width], function[WIDTH] = offer, width + 1
    for lower in range(width - 1, slot - 1, -1):
        _swap(function, lower)
    return slot


@compiled
def remove_slot(function: Array, slot: int) -> None:
    """It must be idle."""
    for lower in range(slot, function[WIDTH] - 1):
        _swap(function, lower)
    function[WIDTH] -= 1


@compiled
def remove_idle_slots(function: Array) -> None:
    idle = idle_slots(function)
    for slot in range(function[WIDTH] - 1, -1, -1):
        if idle >> slot & 1:
            remove_slot(function, slot)


@compiled
def _swap(function: Array, slot: int) -> None:
    """Exchange a slot with the next."""
    place = SLOTS + slot
    function[place], function[place + 1] = function[place + 1], function[place]
    for word in range(words(function)):
        # Rows with this slot on and the next one off trade places with their opposites.
        other = word if slot < 5 else word + (1 << max(0, slot - 6))
        down, up = (1 << slot, 0) if slot < 5 else (0, 32 * (slot == 5))
        rows = column(slot, word) & ~column(slot + 1, word)
        if rows:
            differing = (function[ROWS + word] ^ function[ROWS + other] >> down << up) & rows
            function[ROWS + word] ^= differing
            function[ROWS + other] ^= (differing >> 32 & 0xFFFFFFFF) if up else differing << down
