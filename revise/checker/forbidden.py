"""`not-stable`, `not-async` and `not-sync`: each fails by what its positive form would find."""

from __future__ import annotations

from collections.abc import Sequence

from revise.checker.series import find_path
from revise.core.observation import Observation
from revise.core.results import Verdict
from revise.dynamics.network import Network, Witness


def verify_states(
    network: Network, observations: Sequence[Observation], hints: Sequence[Witness] = ()
) -> list[Verdict]:
    verdicts = []
    for observation in observations:
        states = network.stable_states(observation.rows[0].values, observation.perturbation)
        state = next(states, None)
        verdicts.append(Verdict(observation, state is None, () if state is None else (state,)))
    return verdicts


def verify_transitions(
    network: Network, observations: Sequence[Observation], hints: Sequence[Witness] = ()
) -> list[Verdict]:
    verdicts = []
    for observation in observations:
        mode = observation.kind.removeprefix("not-")
        rows = [row.values for row in observation.rows]
        step = find_path(network, mode, rows, observation.perturbation)
        verdicts.append(Verdict(observation, step is None, step or ()))
    return verdicts
