"""The attractors that a state can reach, also those too rare for any random run to end in."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product

from revise.core.booleanising import to_helpers, to_levels
from revise.core.model import Model
from revise.core.mutants import mutated
from revise.core.states import State
from revise.dynamics.attractors import Landscape, Listing
from revise.dynamics.fates import RunStart
from revise.dynamics.network import Network
from revise.dynamics.reach.asynchronous import find_path
from revise.support.clock import Clock, OutOfTime

_MOST_STARTS = 256  # subspaces; each costs a search for each attractor that no run found


def other_attractors(
    model: Model, condition: State, start: RunStart, known: Sequence[State], most: int, clock: Clock
) -> Listing:
    """Up to `most` reachable ones that are not `known`, as far as the clock allows."""
    mutant, held = mutated(model, condition)
    network, clamps = Network(mutant.boolean, clock), to_helpers(model, held)
    found: list[dict[str, bool]] = []
    if (starts := _subspaces(model, start)) is None:
        return Listing(found, False)
    starts = [{**first, **clamps} for first in starts]
    seen = {frozenset(to_helpers(model, each).items()) for each in known}
    try:
        within = _trap_space_around(network, starts, clamps)
        listing = Landscape(mutant.boolean, clock).attractors(within, len(known) + most + 1)
        for attractor in listing.attractors:
            if frozenset(attractor.items()) in seen:
                continue
            if any(_reaches(network, first, attractor, clamps) for first in starts):
                if len(found) == most:
                    return Listing(found, False)
                found.append(to_levels(model, attractor))
    except OutOfTime:
        return Listing(found, False)
    return Listing(found, listing.complete)


def _subspaces(model: Model, start: RunStart) -> list[State] | None:
    """Together, the states that a run may begin in. None if they are too many."""
    named = {node for odds in start.odds for node in odds.nodes}
    others = {} if start.at_random else {node: 0 for node in model.nodes if node not in named}
    choices = []
    for nodes, weights in start.odds:
        rows = [dict(zip(nodes, row, strict=True)) for row, weight in weights.items() if weight]
        if len(rows) < math.prod(model.highest.get(node, 1) + 1 for node in nodes):
            choices.append(rows)
    if math.prod(map(len, choices)) > _MOST_STARTS:
        return None
    merged = ({n: level for row in rows for n, level in row.items()} for rows in product(*choices))
    spaces = (to_helpers(model, others | levels) for levels in merged)
    return [{name: bool(value) for name, value in space.items()} for space in spaces]


def _trap_space_around(network: Network, starts: Sequence[State], clamps: State) -> State:
    space = {n: on for n, on in starts[0].items() if all(each.get(n) == on for each in starts)}
    pending = list(space)
    for node in pending:
        is_ruled = node in space and node not in clamps
        if is_ruled and network.rules[node].outcomes(space) != {space[node]}:
            del space[node]
            pending += network.targets[node]
    return space


def _reaches(network: Network, first: State, attractor: State, clamps: State) -> bool:
    network.clock.tick()
    if all(first.get(node, value) == value for node, value in attractor.items()):
        return True
    return find_path(network, [first, attractor], clamps) is not None
