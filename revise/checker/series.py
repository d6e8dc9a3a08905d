"""`sync`, `async` and `general` time series."""

from __future__ import annotations

from collections.abc import Sequence

from revise.checker.witnesses import settle
from revise.core.observation import Observation
from revise.core.results import Verdict
from revise.core.states import agrees
from revise.dynamics.network import Network, Witness
from revise.dynamics.paths import find_path


def verify(
    network: Network, observations: Sequence[Observation], hints: Sequence[Witness]
) -> list[Verdict]:
    updating = observations[0].updating

    def is_complete(observation: Observation) -> bool:
        return all(len(row) == len(network.nodes) for row in observation.timeline())

    def accept(tried: Sequence[tuple[Observation, Witness]]) -> list[bool]:
        paths = network.are_paths(updating, [(witness, o.perturbation) for o, witness in tried])
        return [
            is_path
            and len(witness) == len(rows := o.timeline())
            and all(map(agrees, witness, rows))
            for (o, witness), is_path in zip(tried, paths, strict=True)
        ]

    def find(observation: Observation) -> Witness | None:
        if is_complete(observation):
            return None  # it was its own hint
        return find_path(network, updating, observation.timeline(), observation.perturbation)

    guesses = [
        o.timeline() if is_complete(o) else hint
        for o, hint in zip(observations, hints, strict=True)
    ]
    return settle(observations, guesses, accept, find)
