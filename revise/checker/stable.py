"""`stable` and `only-stable`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from revise.checker.witnesses import settle
from revise.core.observation import Observation, State, by_perturbation
from revise.core.results import Verdict
from revise.core.states import agrees
from revise.dynamics.network import Network, Witness


def verify(
    network: Network, observations: Sequence[Observation], hints: Sequence[Witness]
) -> list[Verdict]:
    def accept(tried: Sequence[tuple[Observation, Witness]]) -> list[bool]:
        loops = network.are_paths("sync", [(w[:1] * 2, o.perturbation) for o, w in tried])
        return [
            loop and agrees(witness[0], observation.rows[0].values)
            for (observation, witness), loop in zip(tried, loops, strict=True)
        ]

    def find(observation: Observation) -> Witness | None:
        row = observation.rows[0].values
        if len(row) == len(network.nodes):
            return None  # it was its own hint
        state = next(network.stable_states(row, observation.perturbation), None)
        return None if state is None else (state,)

    guesses = [
        (o.rows[0].values,) if len(o.rows[0].values) == len(network.nodes) else hint
        for o, hint in zip(observations, hints, strict=True)
    ]
    return settle(observations, guesses, accept, find)


def verify_only(
    network: Network, observations: Sequence[Observation], hints: Sequence[Witness]
) -> list[Verdict]:
    """A stable state that no row lists counts against the first row that otherwise holds."""
    verdicts = {id(v.observation): v for v in verify(network, observations, hints)}
    for group in by_perturbation(observations):
        holding = next((o for o in group if verdicts[id(o)].holds), group[0])
        extra = next(unlisted(network, group), None)
        if extra is not None:
            verdicts[id(holding)] = Verdict(holding, False, (extra,))
    return [verdicts[id(observation)] for observation in observations]


def unlisted(network: Network, group: Sequence[Observation]) -> Iterator[State]:
    """The stable states that agree with no row of a group under one perturbation."""
    return network.stable_states({}, group[0].perturbation, [o.rows[0].values for o in group])
