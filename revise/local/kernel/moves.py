"""Random changes to one part's function: single steps, and larger jumps."""

from __future__ import annotations

from revise.local.kernel.arrays import Array, Space, Tables
from revise.local.kernel.chance import below, fraction
from revise.local.kernel.compiling import compiled
from revise.local.kernel.parts import copy_part, duals_of, rows_of
from revise.local.kernel.tables import force, is_idle, narrow, some_extreme, step, substitute, widen

# The shares of the kinds of move, added up.
_RESTORE, _BORROW, _STEP, _CONE, _DECIDE, _DROP, _JOIN, _REPLACE = (
    0.06, 0.10, 0.35, 0.50, 0.62, 0.74, 0.88, 0.94
)  # fmt: skip


@compiled
def move(space: Space, tables: Tables, rival: Tables, part: int, random: Array) -> bool:
    """Change the part, perhaps to something illegal. False leaves its table unfit for use."""
    kind = fraction(random)
    if kind < _BORROW:
        copy_part(space, space.first if kind < _RESTORE else rival, tables, part)
        return True
    guest = _seat(space, tables, part, random, _DECIDE <= kind < _DROP)
    width, rows = tables.widths[part], rows_of(space, tables, part)
    duals, value = duals_of(space, tables, part), below(random, 2)
    slot = below(random, width)
    # The guest's bit where it pushes towards `value`. A dual guest may push from either side.
    pushing = (below(random, 2) if duals >> guest & 1 else value) << guest
    if kind < _STEP:
        if not step(rows, width, duals, value, below(random, 2) == 0, random):
            return False
    elif kind < _CONE:
        _cone(rows, width, duals, value, guest, pushing, random)
    elif kind < _DECIDE:
        force(rows, width, 1 << guest, pushing, value)
    elif kind < _DROP:
        substitute(rows, width, slot, 0, 0, value)
    elif kind < _REPLACE:
        if slot == guest or (duals >> slot & 1 and not duals >> guest & 1):
            return False
        substitute(rows, width, slot, 1 << guest, pushing, value)
        if kind >= _JOIN:
            substitute(rows, width, slot, 1 << guest, ~pushing, 1 - value)
    else:
        _nest(rows, width, duals, random)
    _unseat_idle(tables, part, rows)
    return True


@compiled
def _seat(space: Space, tables: Tables, part: int, random: Array, seated: bool) -> int:
    """The slot of a random offer, which gets an idle one if it has none."""
    width, start = tables.widths[part], space.offer_starts[part]
    offers = space.offer_starts[part + 1] - start
    if width and (seated or (offers > 3 * width and below(random, 3) == 0)):
        return below(random, width)
    offer, slot = start + below(random, offers), 0
    while slot < width and tables.slots[part, slot] < offer:
        slot += 1
    if slot == width or tables.slots[part, slot] != offer:
        widen(rows_of(space, tables, part), width, slot)
        for later in range(width, slot, -1):
            tables.slots[part, later] = tables.slots[part, later - 1]
        tables.slots[part, slot] = offer
        tables.widths[part] += 1
    return slot


@compiled
def _unseat_idle(tables: Tables, part: int, rows: Array) -> None:
    for slot in range(tables.widths[part] - 1, -1, -1):
        if is_idle(rows, tables.widths[part], slot):
            narrow(rows, tables.widths[part], slot)
            tables.widths[part] -= 1
            for later in range(slot, tables.widths[part]):
                tables.slots[part, later] = tables.slots[part, later + 1]


@compiled
def _cone(
    rows: Array, width: int, duals: int, value: int, guest: int, pushing: int, random: Array
) -> None:
    """Add a term (or a clause): one that is there less a literal, or the guest and a few others."""
    pattern = some_extreme(rows, width, duals, value, random) if below(random, 2) else -1
    if pattern >= 0:
        where = ((pattern if value else ~pattern) | duals) & ~(1 << below(random, width))
    else:
        pattern, where = (below(random, 1 << width) & duals) | (-value & ~duals), 0
        for _ in range(1 + below(random, 3)):
            where |= 1 << below(random, width)
    if below(random, 3):
        pattern, where = pattern & ~(1 << guest) | pushing, where | 1 << guest
    force(rows, width, where & ((1 << width) - 1), pattern, value)


@compiled
def _nest(rows: Array, width: int, duals: int, random: Array) -> None:
    """A random chain such as `a & (b | c)`, the shape of most rules that biologists write."""
    value, left = below(random, 2), (1 << width) - 1
    force(rows, width, 0, 0, 1 - value)
    while left:
        bit = 1 << below(random, width)
        if left & bit:
            left ^= bit
            force(rows, width, bit, -below(random, 2) if duals & bit else -value, value)
            if below(random, 3) == 0:
                value = 1 - value
