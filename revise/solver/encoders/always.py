"""`always`.

A counterexample is a trap space in which no attractor fixes the row. Any repair must open that
space, or have one that fixes the row meet it. A row is not encoded until it has failed, since of a
hundred mutants a few usually decide the matter.
"""

from __future__ import annotations

from collections.abc import Sequence

from revise.core.observation import Observation
from revise.core.states import State
from revise.dynamics.network import Network, Witness
from revise.dynamics.trap_spaces import TrapSpaces
from revise.sat import FALSE, Solution, constant, signed
from revise.solver.encoders.base import Encoder
from revise.solver.encoders.stable import deviating, require_trap, required_stable
from revise.solver.encoding import Encoding, Vector

_FAILURES_PER_ROUND = 2  # tuned on the `--always` problems of `benchmarks.fates`


class Always(Encoder):
    eager = False

    def __init__(self, encoding: Encoding, observations: Sequence[Observation]) -> None:
        self._order = list(range(len(observations)))
        self._failed: set[Observation] = set()
        super().__init__(encoding, observations)

    def encode(self, observation: Observation) -> Sequence[Vector]:
        encoding, row = self.encoding, observation.rows[0]
        if observation.named:  # it is the one attractor, and so any stable state
            require_trap(encoding, observation)
        for state in required_stable(encoding, observation):
            if observation.named:
                for differs in encoding.unlike_row(state, observation, 0):
                    self.sat.add([-differs])
                continue
            for node, value in row.values.items():
                fits = signed(state[encoding.position[node]], value)
                self.sat.add([fits, encoding.overruled(observation, row, node)])
        return []

    def refine(
        self, network: Network, kept: Sequence[Observation], solution: Solution
    ) -> list[Witness] | None:
        return self.witnesses(solution) if self._hold(network, kept, ()) else None

    def hold_without(
        self, blamed: Sequence[str], kept: Sequence[Observation], solution: Solution
    ) -> bool | None:
        return self._hold(self.network_with(blamed, restless=True), kept, blamed)

    def _hold(self, network: Network, kept: Sequence[Observation], loose: Sequence[str]) -> bool:
        spaces, failed = TrapSpaces(network), []
        for number in self._order:
            values = kept[number].rows[0].values
            space = spaces.astray(values, kept[number].perturbation, loose)
            if space is not None:
                self._forbid(self.observations[number], values, space)
                failed.append(number)
                if len(failed) == _FAILURES_PER_ROUND:
                    break
        # What refused this candidate is the likeliest to refuse the next.
        self._order.sort(key=lambda number: number not in failed)
        return not failed

    def _forbid(self, observation: Observation, believed: State, space: State) -> None:
        encoding, sat = self.encoding, self.sat
        state = encoding.fresh_state(space)
        among = [
            constant(node in space and node not in observation.perturbation)
            for node in encoding.model.nodes
        ]
        exits = [FALSE, *deviating(encoding, observation, state, state, among)]
        if named := encoding.named_row(observation, 0):
            inside = (signed(named[encoding.position[n]], value) for n, value in space.items())
            sat.add([*exits, sat.implying(*inside)])
            return
        if against := [n for n, value in believed.items() if space.get(n, value) != value]:
            if observation not in self._failed:  # there is an attractor, and it fixes the row
                self._failed.add(observation)
                require_trap(encoding, observation)
            for node in against:
                sat.add([*exits, encoding.overruled(observation, observation.rows[0], node)])
            return
        high, low = require_trap(encoding, observation)
        meets = ((high if value else low)[encoding.position[n]] for n, value in space.items())
        sat.add([*exits, sat.implying(*meets)])
