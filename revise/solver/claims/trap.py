"""`trap`."""

from __future__ import annotations

from collections.abc import Sequence

from revise.core.observation import Observation
from revise.dynamics.network import Witness
from revise.sat import FALSE, TRUE, Solution, constant
from revise.solver.claims.base import Claims
from revise.solver.encoding import Encoding, Frame, Vector


class Trap(Claims):
    def encode(self, observation: Observation) -> Sequence[Vector]:
        return require_trap(self.encoding, observation)

    def witnesses(self, solution: Solution) -> list[Witness]:
        read = self.encoding.read
        bounds = ((read(high, solution), read(low, solution)) for high, low in self._states)
        return [({n: on for n, on in high.items() if on != low[n]},) for high, low in bounds]


def require_trap(encoding: Encoding, observation: Observation) -> list[Vector]:
    """A trap space that fixes the row's values: whether each node can be 1 there, and can be 0."""
    sat, row = encoding.sat, observation.rows[0]
    high, low, fixed = [], [], []
    for node in encoding.model.nodes:
        clamp, value = observation.perturbation.get(node), row.values.get(node)
        if clamp is not None:
            can_be = constant(not clamp), constant(clamp)
            fixed.append(FALSE)
        elif value is not None and encoding.overruled(observation, row, node) == FALSE:
            can_be = constant(not value), constant(value)
            fixed.append(TRUE)
        else:
            can_be = sat.new(), sat.new()
            sat.add(can_be)
            fixed.append(-sat.all_of(can_be))
            if value is not None:
                sat.add([-can_be[not value], encoding.overruled(observation, row, node)])
        low.append(can_be[False])
        high.append(can_be[True])
    encoding.frames.append(Frame(high, low, high, fixed, observation))
    return [high, low]
