"""`trap` and `always`: some trap space keeps a row's values, or every attractor does."""

from __future__ import annotations

from collections.abc import Sequence

from revise.checker.witnesses import negated, settle
from revise.core.observation import Observation
from revise.core.results import Verdict
from revise.core.states import agrees
from revise.dynamics.network import Network, Witness
from revise.dynamics.trap_spaces import TrapSpaces, is_trap_space


def verify(
    network: Network, observations: Sequence[Observation], hints: Sequence[Witness]
) -> list[Verdict]:
    spaces = TrapSpaces(network)

    def is_witness(observation: Observation, witness: Witness) -> bool:
        return (
            len(witness) == 1
            and agrees(witness[0], observation.rows[0].values)
            and is_trap_space(network, witness[0], observation.perturbation)
        )

    def find(observation: Observation) -> Witness | None:
        space = spaces.fixing(observation.rows[0].values, observation.perturbation)
        return None if space is None else (space,)

    return settle(observations, hints, lambda tried: [is_witness(*t) for t in tried], find)


def verify_always(
    network: Network, observations: Sequence[Observation], hints: Sequence[Witness]
) -> list[Verdict]:
    """A row fails by an attractor that does not fix its values."""
    spaces = TrapSpaces(network)

    def counterexample(observation: Observation) -> Witness | None:
        values, clamps = observation.rows[0].values, observation.perturbation
        space = spaces.astray(values, clamps)
        if space is None:
            return None
        attractor = spaces.attractor_in(space, clamps)
        if agrees(attractor, values) or not is_trap_space(network, attractor, clamps):
            raise AssertionError("the checker found an attractor that the rules do not bear out")
        return (attractor,)

    return [negated(o, counterexample(o)) for o in network.clock.over(observations)]
