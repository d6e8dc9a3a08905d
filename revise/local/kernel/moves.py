"""The search's random changes to one part's function: single steps, and larger jumps."""

from __future__ import annotations

from revise.local.kernel.arrays import SLOTS, WIDTH, Array, Space
from revise.local.kernel.parts import duals_of, function_of
from revise.local.kernel.random_numbers import below, fraction
from revise.local.kernel.tables import (
    copy,
    force,
    remove_idle_slots,
    slot_for,
    some_extreme,
    step,
    substitute,
)
from revise.support.compiling import compiled

# The shares of the kinds of move, added up. Tuned on the guard-cell and recovery jobs.
_RESTORE, _BORROW, _STEP, _CONE, _DECIDE, _DROP, _JOIN, _REPLACE = (
    0.06, 0.10, 0.35, 0.50, 0.62, 0.74, 0.88, 0.94
)  # fmt: skip
_REVERSE = 0.1
"""Where a sign may change. Tuned on random problems of 4 to 6 nodes."""


@compiled
def move(space: Space, function: Array, rival: Array, part: int, random: Array) -> bool:
    """Change the function, perhaps to something illegal. False leaves it unfit for use."""
    kind = fraction(random)
    if fraction(random) < _REVERSE and reverse(space, function, part, random):
        return True
    if kind < _BORROW:
        copy(function_of(space, space.first if kind < _RESTORE else rival, part), function)
        return True
    guest = _some_slot(space, function, part, random, _DECIDE <= kind < _DROP)
    duals, value = duals_of(space, function), below(random, 2)
    slot = below(random, function[WIDTH])
    # The guest's bit where it pushes towards `value`. A dual guest may push from either side.
    pushing = (below(random, 2) if duals >> guest & 1 else value) << guest
    if kind < _STEP:
        if below(random, 2):
            if not step(function, duals, value, random):
                return False
        else:  # one row, even if a regulator falls idle
            row = some_extreme(function, duals, 1 - value, random)[0]
            if row < 0:
                return False
            force(function, ~0, row, value)
    elif kind < _CONE:
        _cone(function, duals, value, guest, pushing, random)
    elif kind < _DECIDE:
        force(function, 1 << guest, pushing, value)
    elif kind < _DROP:
        substitute(function, slot, 0, 0, value)
    elif kind < _REPLACE:
        if slot == guest or (duals >> slot & 1 and not duals >> guest & 1):
            return False
        substitute(function, slot, 1 << guest, pushing, value)
        if kind >= _JOIN:
            substitute(function, slot, 1 << guest, ~pushing, 1 - value)
    else:
        nest(function, duals, 1 / 3, random)
    remove_idle_slots(function)
    return True


@compiled
def reverse(space: Space, function: Array, part: int, random: Array) -> bool:
    """A source's two signs are offers side by side."""
    place = SLOTS + below(random, function[WIDTH])
    for other in (function[place] - 1, function[place] + 1):
        is_own = (
            function[WIDTH] and space.offer_starts[part] <= other < space.offer_starts[part + 1]
        )
        if is_own and space.sources[other] == space.sources[function[place]]:
            function[place] = other
            return True
    return False


@compiled
def simplify(space: Space, function: Array, part: int, random: Array) -> None:
    if below(random, 2):
        substitute(function, below(random, function[WIDTH]), 0, 0, below(random, 2))
    elif space.is_open[part]:
        force(function, 0, 0, below(random, 2))
    else:
        copy(function_of(space, space.first, part), function)
    remove_idle_slots(function)


@compiled
def nest(function: Array, duals: int, switching: float, random: Array) -> None:
    """A random chain such as `a & (b | c)`, whose operator changes with the chance `switching`."""
    value, left = below(random, 2), (1 << function[WIDTH]) - 1
    force(function, 0, 0, 1 - value)
    while left:
        bit = 1 << below(random, function[WIDTH])
        if left & bit:
            left ^= bit
            force(function, bit, -below(random, 2) if duals & bit else -value, value)
            if fraction(random) < switching:
                value = 1 - value


@compiled
def _some_slot(space: Space, function: Array, part: int, random: Array, in_use: bool) -> int:
    """The slot of a random offer, which gets an idle one if it has none."""
    width, start = function[WIDTH], space.offer_starts[part]
    offers = space.offer_starts[part + 1] - start
    if width and (in_use or (offers > 3 * width and below(random, 3) == 0)):
        return below(random, width)
    return slot_for(function, start + below(random, offers))


@compiled
def _cone(function: Array, duals: int, value: int, guest: int, pushing: int, random: Array) -> None:
    """Add a term (or a clause): one that is there less a literal, or the guest and a few others."""
    width = function[WIDTH]
    pattern = some_extreme(function, duals, value, random)[0] if below(random, 2) else -1
    if pattern >= 0:
        where = ((pattern if value else ~pattern) | duals) & ~(1 << below(random, width))
    else:
        pattern, where = (below(random, 1 << width) & duals) | (-value & ~duals), 0
        for _ in range(1 + below(random, 3)):
            where |= 1 << below(random, width)
    if below(random, 3):
        pattern, where = pattern & ~(1 << guest) | pushing, where | 1 << guest
    force(function, where, pattern, value)
