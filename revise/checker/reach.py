"""`reach` and `reach-sync`, decided exactly, however long the path."""

from __future__ import annotations

from collections.abc import Sequence

from revise.core.observation import Observation
from revise.core.results import Verdict
from revise.dynamics.network import Network, Witness, agrees, settle


def verify(
    network: Network, observations: Sequence[Observation], hints: Sequence[Witness]
) -> list[Verdict]:
    from revise.dynamics.reach import asynchronous, synchronous

    mode = "async" if observations[0].kind == "reach" else "sync"

    def find(observation: Observation) -> Witness | None:
        if mode == "sync":
            return synchronous.find_path(network, observation)
        return asynchronous.explore(network, observation).path

    return settle(observations, hints, lambda tried: accept(network, mode, tried), find)


def accept(network: Network, mode: str, tried: Sequence[tuple[Observation, Witness]]) -> list[bool]:
    paths = network.are_paths(mode, [(witness, o.perturbation) for o, witness in tried])
    return [ok and _visits(witness, o) for (o, witness), ok in zip(tried, paths, strict=True)]


def _visits(path: Witness, observation: Observation) -> bool:
    at = 0
    for row in observation.rows:
        while at < len(path) and not agrees(path[at], row.values):
            at += 1
    return at < len(path)
