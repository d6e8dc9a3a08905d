"""Synchronous reachability: follow the one trajectory from each possible start."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from revise.core.states import State, agrees
from revise.dynamics.network import Network, Witness, read
from revise.sat import FALSE, TRUE, Sat, signed


def find_path(
    network: Network, rows: Sequence[State], clamps: State, resting: Collection[str] = ()
) -> Witness | None:
    """A path that visits the rows in order. In its last state the `resting` nodes rest."""
    known = {**rows[0], **clamps}
    is_complete = len(known) == len(network.nodes)
    start = known if is_complete else _find_start(network, rows, clamps, resting)
    return None if start is None else _follow(network, rows, clamps, resting, start)


def _follow(
    network: Network, rows: Sequence[State], clamps: State, resting: Collection[str], start: State
) -> Witness | None:
    path = [start]
    for number, row in enumerate(rows, start=1):
        seen, still = set(), resting if number == len(rows) else ()
        while not (agrees(path[-1], row) and network.rests(path[-1], still)):
            network.clock.tick()
            packed = network.pack(path[-1])
            if packed in seen:
                return None
            seen.add(packed)
            path.append(network.successor(path[-1], clamps))
    return tuple(path)


def _find_start(
    network: Network, rows: Sequence[State], clamps: State, resting: Collection[str]
) -> State | None:
    """Unroll until a trajectory visits the rows, or every trajectory has had its chance."""
    sat = Sat(network.clock)
    states = [network.symbols(sat, {**rows[0], **clamps})]
    visited = [TRUE] + [FALSE] * (len(rows) - 1)
    enough = None
    while True:
        state = states[-1]
        for i, row in enumerate(rows[1:], start=1):
            here = sat.all_of([visited[i - 1], *(signed(state[n], v) for n, v in row.items())])
            visited[i] = sat.any_of([visited[i], here])
        # A stable state lasts, so a trajectory that has reached one is still there.
        moves = (sat.differ(network.target(sat, n, state), state[n]) for n in resting)
        there = [signed(state[n], v) for n, v in rows[-1].items() if resting]
        if sat.solve([visited[-1], *there, -sat.any_of(moves)]):
            return read(states[0], sat.solution())
        if enough is None and len(states).bit_count() == 1:
            novel = [sat.any_of(sat.differ(state[n], old[n]) for n in state) for old in states[:-1]]
            if not sat.solve(novel):
                # Every trajectory has closed its loop, so no row lies further from the last.
                enough = len(states) * (len(rows) - 1)
        if enough is not None and len(states) >= enough:
            return None
        states.append(
            {n: state[n] if n in clamps else network.target(sat, n, state) for n in state}
        )
