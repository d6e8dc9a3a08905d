"""`always`."""

from __future__ import annotations

from collections.abc import Sequence

from revise.checker.witnesses import negated
from revise.core.observation import Observation
from revise.core.results import Verdict
from revise.core.states import agrees
from revise.dynamics.network import Network, Witness
from revise.dynamics.trap_spaces import TrapSpaces, is_trap_space


def verify(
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
