"""What the search for the best fit charges for a network."""

from __future__ import annotations

from revise.local.kernel.arrays import MOST_SLOTS, ROWS, SLOTS, WIDTH, Array, Costs, Space, Work
from revise.local.kernel.lanes import ones
from revise.local.kernel.parts import duals_of, function_of, repeats_of
from revise.local.kernel.pointers import at
from revise.local.kernel.tables import copy, distance, distinct_rows, is_same, slot_for, words
from revise.support.compiling import compiled

FUNCTION_ROOM = ROWS + (2 << MOST_SLOTS) // 64


@compiled
def node_price(space: Space, costs: Costs, work: Work, network: Array, part: int) -> float:
    """For the change of the part's node, and of its edges. All the node's parts share it."""
    changed, sibling = False, part
    while True:
        first = function_of(space, space.first, sibling)
        changed |= not is_same(function_of(space, network, sibling), first)
        sibling = space.siblings[sibling]
        if sibling == part:
            break
    if not changed:
        return 0.0
    edges = _edge_prices(space, costs, work, network, part)
    return float(costs.changes[part] + edges - _edge_prices(space, costs, work, space.first, part))


@compiled
def _edge_prices(space: Space, costs: Costs, work: Work, network: Array, part: int) -> float:
    found = 0.0
    for seen in range(1, -1, -1):  # the second pass clears the marks
        sibling = part
        while True:
            function = function_of(space, network, sibling)
            for slot in range(function[WIDTH]):
                edge = costs.edges[function[SLOTS + slot]]
                if seen and not work.edges_seen[edge]:
                    found += costs.edge_prices[edge]
                work.edges_seen[edge] = seen
            sibling = space.siblings[sibling]
            if sibling == part:
                break
    return found


@compiled
def shape_price(space: Space, costs: Costs, work: Work, part: int, function: Array) -> float:
    """For one part's function. The first costs nothing."""
    first = function_of(space, space.first, part)
    if is_same(function, first):
        return 0.0
    repeats = repeats_of(function, duals_of(space, function))
    cost = costs.repeats[part] * repeats / (1 + repeats / 5)
    if function[WIDTH] == 0:  # a node that nothing needs is left off
        cost += costs.repeats[part] * (function[ROWS] & 1) / 10
    if costs.drifts[part]:
        cost += costs.drifts[part] * _drift(function, first, work.spare)
    return float(cost)


@compiled
def _drift(function: Array, first: Array, spare: Array) -> float:
    """The rows that differ from the first function's, as a share of those with the rarer value."""
    new, old = spare, at(spare, FUNCTION_ROOM)
    if not (_widened(function, first, new) and _widened(first, function, old)):
        return 1.0
    differing, true = distance(new, old), 0
    for word in range(ROWS, ROWS + words(new)):
        true += ones(new[word] & old[word] & distinct_rows(new))
    return float(differing / max(1, differing + min(true, (1 << new[WIDTH]) - differing - true)))


@compiled
def _widened(function: Array, other: Array, wider: Array) -> bool:
    """Write the function with the other's slots too, if there is room."""
    copy(function, wider)
    for slot in range(other[WIDTH]):
        if wider[WIDTH] > MOST_SLOTS:
            return False
        slot_for(wider, other[SLOTS + slot])
    return True
