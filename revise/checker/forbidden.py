"""What must not happen: each kind fails by what its positive form would find."""

from __future__ import annotations

from collections.abc import Sequence

from revise.checker import reach
from revise.checker.witnesses import negated
from revise.core.observation import Observation
from revise.core.results import Verdict
from revise.dynamics.network import Network, Witness
from revise.dynamics.paths import find_path


def verify_states(
    network: Network, observations: Sequence[Observation], hints: Sequence[Witness] = ()
) -> list[Verdict]:
    verdicts = []
    for observation in observations:
        states = network.stable_states(observation.rows[0].values, observation.perturbation)
        state = next(states, None)
        verdicts.append(negated(observation, None if state is None else (state,)))
    return verdicts


def verify_transitions(
    network: Network, observations: Sequence[Observation], hints: Sequence[Witness] = ()
) -> list[Verdict]:
    return [
        negated(o, find_path(network, o.updating, o.states, o.perturbation)) for o in observations
    ]


def verify_paths(
    network: Network, observations: Sequence[Observation], hints: Sequence[Witness]
) -> list[Verdict]:
    found = reach.verify(network, observations, hints)
    return [negated(observation, path or None) for observation, _, path in found]
