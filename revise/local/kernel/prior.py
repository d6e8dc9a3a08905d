"""The prior chance of one part's function. `docs/methods.md` states it in words."""

from __future__ import annotations

import math

from revise.local.kernel.arrays import SLOTS, WIDTH, Array, Prior, Space, Work
from revise.local.kernel.lanes import ones
from revise.local.kernel.parts import duals_of, function_of, repeats_of
from revise.local.kernel.tables import (
    across,
    cofactor,
    column,
    copy,
    count_extremes,
    distance,
    holds,
    is_same,
    remove_slot,
    substitute,
    words,
)
from revise.support.compiling import compiled

NEAR = 0.2
"""The chance that a wrong rule is a small edit away from the right one. Not tuned."""


@compiled
def prior_cost(space: Space, prior: Prior, work: Work, part: int, function: Array) -> float:
    """In nats."""
    first, duals = function_of(space, space.first, part), duals_of(space, function)
    shape = nested_chance(function, duals)
    if not shape:
        # Under a nat for each repeat, the sheer number of intricate functions would outweigh it.
        shape = math.exp(-min(600, repeats_of(function, duals))) * _rarest_nested(function, duals)
    if not space.is_open[part]:
        shape += NEAR * (_edit_chance(space, function, first, work.spare) - shape)
    chance = prior.rates[part] * shape * _edge_chance(prior, part, function)
    if space.is_open[part]:
        return prior.penalty * _edges(prior, function) - math.log(chance)
    if is_same(function, first):
        return -math.log(chance + 1 - prior.rates[part])
    changed = 1 + _edges(prior, function) - _edges(prior, first)
    return prior.penalty * changed - math.log(chance)


@compiled
def _edges(prior: Prior, function: Array) -> float:
    found = 0.0
    for slot in range(function[WIDTH]):
        found += prior.edges[function[SLOTS + slot]]
    return found


@compiled
def _edge_chance(prior: Prior, part: int, function: Array) -> float:
    chance = math.exp(-prior.log_totals[part])
    for slot in range(function[WIDTH]):
        chance *= prior.odds[function[SLOTS + slot]]
    return chance


@compiled
def nested_chance(function: Array, duals: int) -> float:
    """The chance that `nest` gives this table, switching at even odds. 0 if it never does."""
    width, chance = function[WIDTH], _rarest_nested(function, duals)
    peeled = pattern = 0
    while ones(peeled) < width:
        # A layer is the slots that decide the rule, where no earlier layer has.
        layer = passing = 0
        for slot in range(width):
            for bit in range(0 if peeled >> slot & 1 else 2):
                where, rows = peeled | 1 << slot, pattern | bit << slot
                if holds(function, where, rows, bit) or holds(function, where, rows, 1 - bit):
                    layer, passing = layer | 1 << slot, passing | 1 - bit << slot
                    chance *= ones(layer)
                    break
        if not layer:
            return 0.0
        peeled, pattern = peeled | layer, pattern | passing
    return chance


@compiled
def _rarest_nested(function: Array, duals: int) -> float:
    """The chance of one order of the slots, with one choice of operators and of dual signs."""
    chance = 1.0 if function[WIDTH] else 0.5
    for slot in range(1, function[WIDTH]):
        chance /= 2 * (slot + 1)
    return chance / (1 << ones(duals))


@compiled
def addition_chance(wider: Array, duals: int, slot: int, side: int) -> float:
    """The chance of this table, if the slot is added to what it is where the slot is `side`.

    Off that side, the new regulator either decides the rule, or stands in for one other.
    """
    dual, chance = duals >> slot & 1, 0.0
    for value in range(2):
        if not (dual or value != side):
            continue
        chance += holds(wider, 1 << slot, 1 - side << slot, value) / 2
        for other in range(wider[WIDTH]):
            differing = other == slot or duals >> other & 1 > dual
            for word in range(0 if differing else words(wider)):
                kept = column(slot, word) ^ side - 1
                standing_in = cofactor(wider, other, value, word)
                differing |= (across(wider, slot, word) ^ standing_in) & kept != 0
            if not differing:
                chance += 1 / (2 * (wider[WIDTH] - 1))
    return chance / (1 + dual)


@compiled
def _edit_chance(space: Space, function: Array, first: Array, spare: Array) -> float:
    """Of this table, given its regulators: a few rows changed, or one regulator more or less."""
    grown = function[WIDTH] - first[WIDTH]
    wider, narrower = (function, first) if grown > 0 else (first, function)
    extra, slot = -1, 0
    for place in range(wider[WIDTH]):
        source = space.sources[wider[SLOTS + place]]
        if slot < narrower[WIDTH] and source == space.sources[narrower[SLOTS + slot]]:
            slot += 1
        else:
            extra = place
    if slot < narrower[WIDTH] or abs(grown) > 1:
        return 0.0
    duals, chance = duals_of(space, wider), 0.0
    if grown == 0:
        rows = count_extremes(first, duals, 0) + count_extremes(first, duals, 1)
        return math.exp(-distance(function, first) * math.log(2 * rows)) / 2
    for side in range(2):
        copy(wider, spare)
        substitute(spare, extra, 0, 0, side)
        remove_slot(spare, extra)
        if distance(spare, narrower) == 0:
            chance += (addition_chance(wider, duals, extra, side) if grown > 0 else 1.0) / 2
    return chance
