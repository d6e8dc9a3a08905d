"""One part's function: held to the restrictions, and made ready to run."""

from __future__ import annotations

from revise.local.kernel.arrays import (
    ROWS,
    SHORT_LITERALS,
    SHORT_TERMS,
    SLOTS,
    WIDTH,
    Array,
    Space,
    Work,
)
from revise.local.kernel.lanes import lowest, ones
from revise.local.kernel.pointers import at
from revise.local.kernel.random_numbers import scrambled
from revise.local.kernel.tables import extremes, holds, value_at, words
from revise.support.compiling import compiled


@compiled
def function_of(space: Space, network: Array, part: int) -> Array:
    return at(network, space.starts[part])


@compiled
def duals_of(space: Space, function: Array) -> int:
    duals = 0
    for slot in range(function[WIDTH]):
        duals |= (space.signs[function[SLOTS + slot]] == 0) << slot
    return duals


@compiled
def digest(function: Array) -> int:
    """Equal for equal functions of one part; otherwise, all but surely different."""
    total = 0
    for slot in range(function[WIDTH]):
        total = total * 1_000_003 + function[SLOTS + slot] + 1
    for word in range(words(function)):
        total = scrambled(total) + function[ROWS + word]
    return scrambled(total)


@compiled
def repeats_of(function: Array, duals: int) -> int:
    """How many literals its shorter normal form has, beyond one for each slot."""
    true = false = 0
    for word in range(words(function)):
        rows = extremes(function, duals, word)
        while rows:
            row, rows = 64 * word + lowest(rows), rows & rows - 1
            if value_at(function, row):
                true += ones(row | duals)
            else:
                false += ones((~row | duals) & (1 << function[WIDTH]) - 1)
    return max(0, min(true, false) - int(function[WIDTH]))


@compiled
def is_legal(space: Space, function: Array, part: int) -> bool:
    width = function[WIDTH]
    if width > space.most_slots[part] or (width == 0 and not space.may_be_constant[part]):
        return False
    if width == 1 and space.sources[function[SLOTS]] == part:
        copies = value_at(function, 1) != (space.signs[function[SLOTS]] < 0)
        if copies and not space.may_be_input[part]:
            return False
    for place in range(SLOTS + 1, SLOTS + width):
        if space.sources[function[place]] == space.sources[function[place - 1]]:
            return False  # both signs at once
    necessary = space.necessary[part]
    while necessary:
        bringing = 0
        for slot in range(width):
            if space.serves[function[SLOTS + slot]] & necessary & -necessary:
                bringing |= 1 << slot
        if not holds(function, bringing, 0, 0):
            return False
        necessary &= necessary - 1
    return True


@compiled
def is_legal_together(space: Space, network: Array, work: Work, part: int) -> bool:
    """Whether the part's node keeps its required regulators, and closes no forbidden loop."""
    required = served = 0
    sibling = part
    while True:
        function = function_of(space, network, sibling)
        for slot in range(function[WIDTH]):
            served |= space.serves[function[SLOTS + slot]]
        required, sibling = required | space.required[sibling], space.siblings[sibling]
        if sibling == part:
            break
    return not (required & ~served or (space.acyclic and _feeds_back(space, network, work, part)))


@compiled
def _feeds_back(space: Space, network: Array, work: Work, part: int) -> bool:
    """Whether the part is among its own ancestors."""
    for other in range(space.parts):
        work.visited[other] = 0
    work.stack[0], size = part, 1
    while size:
        size -= 1
        reader = function_of(space, network, work.stack[size])
        for slot in range(reader[WIDTH]):
            source = space.sources[reader[SLOTS + slot]]
            if source == part:
                return True
            if not work.visited[source]:
                work.visited[source] = 1
                work.stack[size] = source
                size += 1
    return False


@compiled
def fact_words(space: Space) -> int:
    """The words that it takes to have a bit for each fact."""
    return 2 * space.parts + 63 >> 6


@compiled
def install(space: Space, work: Work, part: int, old: Array, new: Array) -> None:
    """Run the part by its new function."""
    for linked in range(2):
        function = new if linked else old
        for slot in range(function[WIDTH]):
            offer = function[SLOTS + slot]
            _link(space, work, part, space.sources[offer], space.signs[offer], linked)
    switch, other = space.overrides[2 * part], space.overrides[2 * part + 1]
    for fact in range(2 * part, 2 * part + 2):
        start = space.term_starts[fact]
        work.term_ends[fact] = start + SHORT_LITERALS
        for place in range(start, start + SHORT_LITERALS):
            work.terms[place] = 2 * space.parts + 1
        if switch >= 0:
            place = _room_for_term(space, work, fact, 2)
            work.terms[place], work.terms[place + 1] = 2 * switch + 1, 2 * other + (fact & 1)
            _link(space, work, part, switch, 0, 1)
            _link(space, work, part, other, 1, 1)
    _write_terms(space, work, part, new, switch)


@compiled
def _link(space: Space, work: Work, part: int, source: int, sign: int, linked: int) -> None:
    """Enter the part among the readers of a source, or strike it out."""
    word, shift, spans = part >> 5, 2 * part & 63, work.reader_spans
    for fact in range(2 * source, 2 * source + 2):
        facts = 3 if sign == 0 else 1 << (fact & 1 ^ (sign < 0))
        place = fact * fact_words(space) + word
        work.readers[place] = work.readers[place] & ~(3 << shift) | facts * linked << shift
        if word < spans[2 * fact] or not spans[2 * fact + 1]:
            spans[2 * fact] = word
        spans[2 * fact + 1] = max(spans[2 * fact + 1], word + 1)


@compiled
def _write_terms(space: Space, work: Work, part: int, function: Array, switch: int) -> None:
    """The terms from which each of the part's two facts follows, while its switch is off."""
    duals = duals_of(space, function)
    for word in range(words(function)):
        rows = extremes(function, duals, word)
        while rows:
            row, rows = 64 * word + lowest(rows), rows & rows - 1
            value = value_at(function, row)
            slots = (row ^ value - 1 | duals) & (1 << function[WIDTH]) - 1
            fact = 2 * part + value
            place = _room_for_term(space, work, fact, ones(slots) + (switch >= 0))
            if switch >= 0:
                work.terms[place] = 2 * switch
                place += 1
            while slots:
                slot, slots = lowest(slots), slots & slots - 1
                offer = function[SLOTS + slot]
                given = row >> slot & 1 ^ (space.signs[offer] < 0)
                work.terms[place] = 2 * space.sources[offer] + given
                place += 1
            if place > space.term_starts[fact] + SHORT_LITERALS:
                work.terms[place - 1] = ~work.terms[place - 1]


@compiled
def _room_for_term(space: Space, work: Work, fact: int, literals: int) -> int:
    """The smallest free place for a short term, filled with truth; or else room at the end."""
    for size in range(max(1, literals), SHORT_TERMS + 1):
        start = space.term_starts[fact] + size * (size - 1) // 2
        if work.terms[start] == 2 * space.parts + 1:
            for place in range(start, start + size):
                work.terms[place] = 2 * space.parts
            return int(start)
    work.term_ends[fact] += literals
    return int(work.term_ends[fact] - literals)
