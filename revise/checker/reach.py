"""`reach` and `reach-sync`, decided exactly, however long the path."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from revise.checker.witnesses import settle
from revise.core.observation import Observation
from revise.core.results import Verdict
from revise.core.states import State, agrees
from revise.dynamics.network import Network, Witness


def verify(
    network: Network, observations: Sequence[Observation], hints: Sequence[Witness]
) -> list[Verdict]:
    from revise.dynamics.reach import asynchronous, synchronous

    finders: dict[str, Callable[[Network, Sequence[State], State], Witness | None]] = {
        "async": asynchronous.find_path,
        "sync": synchronous.find_path,
    }
    updating = observations[0].updating

    def find(observation: Observation) -> Witness | None:
        return finders[updating](network, observation.states, observation.perturbation)

    def accept(tried: Sequence[tuple[Observation, Witness]]) -> list[bool]:
        paths = network.are_paths(updating, [(witness, o.perturbation) for o, witness in tried])
        return [ok and _visits(witness, o) for (o, witness), ok in zip(tried, paths, strict=True)]

    return settle(observations, hints, accept, find)


def _visits(path: Witness, observation: Observation) -> bool:
    at = 0
    for row in observation.rows:
        while at < len(path) and not agrees(path[at], row.values):
            at += 1
    return at < len(path)
