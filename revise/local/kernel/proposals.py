"""The sampler's random changes to one part's function.

Each gives its Hastings ratio: the chance of the way back, over that of the way here. A ratio of 0
leaves the function unfit for use.
"""

from __future__ import annotations

from revise.local.kernel.arrays import SLOTS, WIDTH, Array, Prior, Space
from revise.local.kernel.moves import nest, reverse
from revise.local.kernel.parts import duals_of, function_of
from revise.local.kernel.prior import addition_chance, nested_chance
from revise.local.kernel.random_numbers import below, fraction
from revise.local.kernel.tables import (
    copy,
    force,
    idle_slots,
    is_same,
    remove_slot,
    slot_for,
    step,
    substitute,
)
from revise.support.compiling import compiled

STEP, ADD_OR_REMOVE, MOVE, REPLACE, REVERSE, REDRAW = KINDS = range(6)
SHARES = (0.14, 0.28, 0.18, 0.09, 0.08, 0.23)
"""Of those kinds. Not tuned."""
_RESTORE = 0.3
"""The share of redraws that give the first function."""


@compiled
def propose(
    space: Space, prior: Prior, function: Array, part: int, shares: Array, random: Array
) -> float:
    kind, left = 0, fraction(random) - shares[0]
    while left > 0 and kind < REDRAW:
        kind += 1
        left -= shares[kind]
    if kind == STEP:
        return step(function, duals_of(space, function), below(random, 2), random)
    if kind == REDRAW:
        return _redraw(space, prior, function, part, random)
    if kind == REVERSE:
        return 1.0 if reverse(space, function, part, random) else 0.0
    removes = kind != ADD_OR_REMOVE or below(random, 2) == 0
    ratio, offer = 1.0, -1
    if removes:
        if function[WIDTH] == 0:
            return 0.0
        slot = below(random, function[WIDTH])
        offer = function[SLOTS + slot] if kind == MOVE else -1
        ratio = _remove(space, function, part, slot, random)
    if ratio and not (removes and kind == ADD_OR_REMOVE):
        ratio *= _add(space, function, part, offer, random)
    return ratio


@compiled
def _remove(space: Space, function: Array, part: int, slot: int, random: Array) -> float:
    side = below(random, 2)
    ratio = _adding_over_removing(space, function, part, slot, side)
    substitute(function, slot, 0, 0, side)
    remove_slot(function, slot)
    return 0.0 if idle_slots(function) else ratio


@compiled
def _add(space: Space, function: Array, part: int, offer: int, random: Array) -> float:
    """With no offer given, any that is not in use."""
    width, start = function[WIDTH], space.offer_starts[part]
    if offer < 0:
        unused = space.offer_starts[part + 1] - start - width
        if not unused:
            return 0.0
        offer = start + below(random, unused)
        for slot in range(width):
            offer += function[SLOTS + slot] <= offer
    slot, side = slot_for(function, offer), below(random, 2)
    duals, other = duals_of(space, function), below(random, width)
    value, other = below(random, 2) if duals >> slot & 1 else 1 - side, other + (other >= slot)
    if below(random, 2):
        force(function, 1 << slot, 1 - side << slot, value)
    elif width and duals >> other & 1 <= duals >> slot & 1:
        substitute(function, other, 1 << slot, 1 - side << slot, value)
    return (
        0.0
        if idle_slots(function)
        else 1 / _adding_over_removing(space, function, part, slot, side)
    )


@compiled
def _adding_over_removing(space: Space, wider: Array, part: int, slot: int, side: int) -> float:
    unused = space.offer_starts[part + 1] - space.offer_starts[part] - wider[WIDTH] + 1
    return float(addition_chance(wider, duals_of(space, wider), slot, side) * wider[WIDTH] / unused)


@compiled
def _redraw(space: Space, prior: Prior, function: Array, part: int, random: Array) -> float:
    """The first function, or else a nested one of offers that are drawn by their odds."""
    back = _redraw_chance(space, prior, function, part)
    if not back:
        return 0.0
    if fraction(random) < _RESTORE:
        copy(function_of(space, space.first, part), function)
    else:
        function[WIDTH] = 0
        for offer in range(space.offer_starts[part], space.offer_starts[part + 1]):
            if fraction(random) * (1 + prior.odds[offer]) < prior.odds[offer]:
                if function[WIDTH] == space.most_slots[part]:
                    return 0.0
                function[SLOTS + function[WIDTH]] = offer
                function[WIDTH] += 1
        nest(function, duals_of(space, function), 0.5, random)
    return back / _redraw_chance(space, prior, function, part)


@compiled
def _redraw_chance(space: Space, prior: Prior, function: Array, part: int) -> float:
    chance = (1 - _RESTORE) * nested_chance(function, duals_of(space, function))
    for offer in range(space.offer_starts[part], space.offer_starts[part + 1]):
        chance /= 1 + prior.odds[offer]
    for slot in range(function[WIDTH]):
        chance *= prior.odds[function[SLOTS + slot]]
    return chance + _RESTORE * is_same(function, function_of(space, space.first, part))
