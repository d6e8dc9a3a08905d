"""One part's function: copied, priced, held to the restrictions, and made ready to run."""

from __future__ import annotations

from revise.local.kernel.arrays import MOST_SLOTS, Array, Space, Tables, Work
from revise.local.kernel.chance import scrambled
from revise.local.kernel.compiling import compiled, inlined
from revise.local.kernel.lanes import lowest
from revise.local.kernel.tables import is_extreme


@inlined
def rows_of(space: Space, tables: Tables, part: int) -> Array:
    return tables.rows[space.row_starts[part] :]


@compiled
def duals_of(space: Space, tables: Tables, part: int) -> int:
    duals = 0
    for slot in range(tables.widths[part]):
        duals |= (space.signs[tables.slots[part, slot]] == 0) << slot
    return duals


@compiled
def copy_part(space: Space, origin: Tables, copy: Tables, part: int) -> None:
    width, start = origin.widths[part], space.row_starts[part]
    copy.widths[part] = width
    for slot in range(width):
        copy.slots[part, slot] = origin.slots[part, slot]
    for place in range(start, start + (1 << width)):
        copy.rows[place] = origin.rows[place]


@compiled
def digest(space: Space, tables: Tables, part: int) -> int:
    """Equal for equal functions of one part; otherwise, all but surely different."""
    width, rows, total = tables.widths[part], rows_of(space, tables, part), part + 1
    for slot in range(width):
        total = scrambled(total) + tables.slots[part, slot]
    for row in range(1 << width):
        total = (scrambled(total) if row & 31 == 0 else total << 1) + rows[row]
    return scrambled(total)


@compiled
def is_legal(space: Space, tables: Tables, part: int) -> bool:
    width, rows = tables.widths[part], rows_of(space, tables, part)
    if width > space.most_slots[part] or (width == 0 and not space.may_be_constant[part]):
        return False
    if width == 1 and space.sources[tables.slots[part, 0]] == part:
        copies = rows[1] != (space.signs[tables.slots[part, 0]] < 0)
        if copies and not space.may_be_input[part]:
            return False
    served = 0
    for slot in range(width):
        offer = tables.slots[part, slot]
        served |= space.serves[offer]
        if slot and space.sources[offer] == space.sources[tables.slots[part, slot - 1]]:
            return False  # both signs at once
    if space.required[part] & ~served:
        return False
    necessary = space.necessary[part]
    while necessary:
        without = 0
        for slot in range(width):
            if not space.serves[tables.slots[part, slot]] & necessary & -necessary:
                without |= 1 << slot
        for row in range(1 << width):
            if rows[row & without]:
                return False
        necessary &= necessary - 1
    return True


@compiled
def feeds_back(space: Space, tables: Tables, work: Work, part: int) -> bool:
    """Whether the part is among its own ancestors."""
    for other in range(len(work.visited)):
        work.visited[other] = False
    work.stack[0], size = part, 1
    while size:
        size -= 1
        reader = work.stack[size]
        for slot in range(tables.widths[reader]):
            source = space.sources[tables.slots[reader, slot]]
            if source == part:
                return True
            if not work.visited[source]:
                work.visited[source] = True
                work.stack[size] = source
                size += 1
    return False


@compiled
def link(space: Space, tables: Tables, work: Work, part: int, linked: bool) -> None:
    """Enter the part among the readers of its sources, or strike it out."""
    for slot in range(tables.widths[part]):
        offer = tables.slots[part, slot]
        for value in range(2):
            for given in range(2):
                if space.signs[offer] != (-1 if given == value else 1):
                    fact, source = 2 * part + value, 2 * space.sources[offer] + given
                    work.readers[source, fact >> 6] &= ~(1 << (fact & 63))
                    work.readers[source, fact >> 6] |= linked << (fact & 63)


@compiled
def spell(space: Space, tables: Tables, work: Work, part: int) -> None:
    """Write the terms from which each of the part's two facts follows."""
    width, rows = tables.widths[part], rows_of(space, tables, part)
    duals = duals_of(space, tables, part)
    for fact in range(2 * part, 2 * part + 2):
        work.term_ends[fact] = space.term_starts[fact]
    for row in range(1 << width):
        if not is_extreme(rows, width, duals, row):
            continue
        fact = 2 * part + rows[row]
        start = end = work.term_ends[fact]
        for slot in range(width):
            offer, bit = tables.slots[part, slot], row >> slot & 1
            if bit == rows[row] or space.signs[offer] == 0:
                work.terms[end] = 2 * space.sources[offer] + (bit ^ (space.signs[offer] < 0))
                end += 1
        if end == start:
            work.terms[end] = len(work.term_ends)
            end += 1
        work.terms[end - 1] = ~work.terms[end - 1]
        work.term_ends[fact] = end


@compiled
def price(space: Space, tables: Tables, work: Work, part: int) -> float:
    """What the part's function costs, once it is spelled. The first function costs nothing."""
    if digest(space, tables, part) == digest(space, space.first, part):
        return 0.0
    cost: float = space.change_costs[part]
    for slot in range(tables.widths[part]):
        cost += space.offer_costs[tables.slots[part, slot]]
    for slot in range(space.first.widths[part]):
        cost -= space.offer_costs[space.first.slots[part, slot]]
    literals = min(
        work.term_ends[2 * part] - space.term_starts[2 * part],
        work.term_ends[2 * part + 1] - space.term_starts[2 * part + 1],
    )
    repeats = max(0, literals - tables.widths[part])
    cost += space.shape_costs[part] * repeats / (1 + repeats / 5)
    if tables.widths[part] == 0:  # a node that nothing needs is left off
        cost += space.shape_costs[part] * rows_of(space, tables, part)[0] / 10
    if space.drift_costs[part]:
        cost += space.drift_costs[part] * _drift(space, tables, part)
    return float(cost)


@compiled
def _drift(space: Space, tables: Tables, part: int) -> float:
    """The rows that differ from the first function's, as a share of those with the rarer value."""
    first, width = space.first, tables.widths[part]
    ours = theirs = joint = slot = other = 0
    while slot < width or other < first.widths[part]:
        offer = tables.slots[part, slot] if slot < width else 1 << 60
        rival = first.slots[part, other] if other < first.widths[part] else 1 << 60
        ours, theirs = ours | (offer <= rival) << joint, theirs | (rival <= offer) << joint
        slot, other, joint = slot + (offer <= rival), other + (rival <= offer), joint + 1
    if joint > MOST_SLOTS + 1:
        return 1.0
    new, old = rows_of(space, tables, part), rows_of(space, first, part)
    differing = true = 0
    for row in range(1 << joint):
        now, then = new[_gathered(row, ours)], old[_gathered(row, theirs)]
        differing, true = differing + (now ^ then), true + (now & then)
    return differing / max(1, differing + min(true, (1 << joint) - differing - true))


@compiled
def _gathered(row: int, slots: int) -> int:
    gathered = place = 0
    while slots:
        gathered |= (row >> lowest(slots) & 1) << place
        slots, place = slots & slots - 1, place + 1
    return gathered
