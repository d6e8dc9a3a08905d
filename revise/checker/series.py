"""`sync`, `async` and `general` time series."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from revise.core.observation import Observation, State
from revise.core.results import Verdict
from revise.dynamics.network import Network, Witness, agrees, read, settle
from revise.sat import Sat
from revise.sat.detours import limit_detours


def verify(
    network: Network, observations: Sequence[Observation], hints: Sequence[Witness]
) -> list[Verdict]:
    mode = observations[0].kind

    def is_complete(observation: Observation) -> bool:
        return all(len(row) == len(network.nodes) for row in observation.timeline())

    def accept(tried: Sequence[tuple[Observation, Witness]]) -> list[bool]:
        paths = network.are_paths(mode, [(witness, o.perturbation) for o, witness in tried])
        return [
            is_path
            and len(witness) == len(rows := o.timeline())
            and all(map(agrees, witness, rows))
            for (o, witness), is_path in zip(tried, paths, strict=True)
        ]

    def find(observation: Observation) -> Witness | None:
        if is_complete(observation):
            return None  # it was its own hint
        return find_path(network, mode, observation.timeline(), observation.perturbation)

    guesses = [
        o.timeline() if is_complete(o) else hint
        for o, hint in zip(observations, hints, strict=True)
    ]
    return settle(observations, guesses, accept, find)


def find_path(network: Network, mode: str, rows: Sequence[State], clamps: State) -> Witness | None:
    """Complete states, one per row, with a transition from each to the next."""
    sat = Sat(network.clock)
    states = [network.symbols(sat, {**row, **clamps}) for row in rows]
    free = [node for node in network.nodes if node not in clamps]
    for now, then in pairwise(states):
        network.clock.tick()
        disobeys = [sat.differ(network.target(sat, node, now), then[node]) for node in free]
        if mode == "sync":
            for literal in disobeys:
                sat.add([-literal])
            continue
        moves = [sat.differ(now[node], then[node]) for node in free]
        any_move = sat.any_of(moves)
        for move, literal in zip(moves, disobeys, strict=True):
            sat.add([-move, -literal])
            sat.add([any_move, -literal])
        if mode == "async":
            sat.at_most_one(moves)
    if mode == "async":
        observed = [time for time, row in enumerate(rows) if row]
        limit_detours(sat, [[state[node] for node in free] for state in states], observed)
    if not sat.solve():
        return None
    solution = sat.solution()
    return tuple(read(state, solution) for state in states)
