"""Paths of a given length, found by SAT."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from revise.core.states import State, Updating
from revise.dynamics.network import Network, Witness, read
from revise.dynamics.updating import require_step
from revise.sat import Sat
from revise.sat.detours import limit_detours


def find_path(
    network: Network, updating: Updating, rows: Sequence[State], clamps: State
) -> Witness | None:
    """Complete states, one per row, with a transition from each to the next."""
    sat = Sat(network.clock)
    states = [network.symbols(sat, {**row, **clamps}) for row in rows]
    free = [node for node in network.nodes if node not in clamps]
    for now, then in network.clock.over(pairwise(states)):
        require_step(sat, updating, now, then, {n: network.target(sat, n, now) for n in free})
    if updating == "async":
        observed = [time for time, row in enumerate(rows) if row]
        limit_detours(sat, [[state[node] for node in free] for state in states], observed)
    if not sat.solve():
        return None
    solution = sat.solution()
    return tuple(read(state, solution) for state in states)
