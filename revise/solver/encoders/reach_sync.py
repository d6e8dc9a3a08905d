"""`reach-sync`, with no bound on the length of the path.

Each leg is unrolled some steps. It must arrive within them, or else not have closed a loop
yet; when a model gets by only on the second count, the leg is unrolled further.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from revise.checker.reach import path_of
from revise.core.mutants import rules_beside
from revise.core.observation import Observation
from revise.dynamics.network import Network, Witness
from revise.dynamics.reach.subspaces import Barrier, subspace_barriers
from revise.sat import TRUE, Solution
from revise.solver.encoders.base import Encoder
from revise.solver.encoders.reach import require_crossing, require_waypoints
from revise.solver.encoding import Encoding, Example, Vector

# Steps unrolled from the start, and back from the end. Any numbers would be exact.
_FIRST_STEPS = 12
_LAST_STEPS = 6


class _UnrolledLeg:
    def __init__(self, encoding: Encoding, observation: Observation, start: Vector, end: Vector):
        self._encoding = encoding
        self._observation = observation
        self._states = [start]
        self._end = end
        self._arrivals = [self._arrival(start)]
        self._approach(self.extend())

    def _approach(self, far: int) -> None:
        """If the end is far off, some steps still lead up to it."""
        encoding, observation, later = self._encoding, self._observation, self._end
        guard = [far if free == TRUE else free for free in encoding.unclamped(observation)]
        for _ in range(min(_LAST_STEPS, len(self._states))):
            state = encoding.fresh_state(observation.perturbation)
            encoding.examples.append(Example(state, None, later, guard, observation))
            encoding.sat.add([-far, *map(encoding.sat.differ, state, self._end)])
            later = state

    def arrival(self) -> int:
        """A literal for arriving within the steps unrolled so far."""
        return self._encoding.sat.any_of(self._arrivals)

    def has_arrived(self, solution: Solution) -> bool:
        return any(solution[arrival] for arrival in self._arrivals)

    def extend(self) -> int:
        """Unroll further. Returns the literal for not having arrived even so."""
        encoding, sat, observation = self._encoding, self._encoding.sat, self._observation
        free = encoding.unclamped(observation)
        for _ in range(max(_FIRST_STEPS, len(self._states) // 2)):
            sat.clock.tick()
            state = encoding.fresh_state(observation.perturbation)
            encoding.examples.append(Example(self._states[-1], None, state, free, observation))
            self._states.append(state)
            self._arrivals.append(self._arrival(state))
        preferences = encoding.objectives.get("long paths")
        longer = preferences.term() if preferences else sat.new()
        clamps = observation.perturbation
        still = {*encoding.model.inputs, *clamps} - rules_beside(clamps).keys()
        if len(self._states) >= 2 ** (len(free) - len(still)):
            sat.add([-longer])  # there are no more states to visit
        sat.add([*self._arrivals, longer])
        for earlier in self._states[:-1]:
            sat.add([-longer, *map(sat.differ, earlier, self._states[-1])])
        return longer

    def _arrival(self, state: Vector) -> int:
        sat = self._encoding.sat
        return sat.implying(*(-differs for differs in map(sat.differ, state, self._end)))


class ReachSync(Encoder):
    eager = False

    def __init__(self, encoding: Encoding, observations: Sequence[Observation]) -> None:
        self._legs: list[list[_UnrolledLeg]] = []
        super().__init__(encoding, observations)

    def encode(self, observation: Observation) -> Sequence[Vector]:
        waypoints = require_waypoints(self.encoding, observation)
        self._legs.append(
            [_UnrolledLeg(self.encoding, observation, *ends) for ends in pairwise(waypoints)]
        )
        # Where these settle the matter, they spare a hard proof that no long path exists.
        network = self.in_mutant(Network(self.encoding.model, self.sat.clock))
        for barrier in _barriers(network, observation):
            require_crossing(self.encoding, observation, waypoints, barrier)
        return waypoints

    def refine(
        self, network: Network, kept: Sequence[Observation], solution: Solution
    ) -> list[Witness] | None:
        paths = []
        for i, believed in enumerate(kept):
            if self._learn_barriers(network, i, believed):
                continue
            if path := path_of(network, believed):
                paths.append(path)
                continue
            for leg in self._legs[i]:
                if not leg.has_arrived(solution):
                    leg.extend()
        return paths if len(paths) == len(kept) else None

    def hold_without(
        self, blamed: Sequence[str], kept: Sequence[Observation], solution: Solution
    ) -> bool | None:
        encoding, network = self.encoding, self.network_with(blamed, restless=True)
        if sum(self._learn_barriers(network, *item) for item in enumerate(kept)):
            return False
        nodes = zip(encoding.model.nodes, encoding.changed, strict=True)
        assumed = [-changed for node, changed in nodes if node not in blamed]
        assumed += [leg.arrival() for legs in self._legs for leg in legs]
        return self.sat.attempt([*assumed, *encoding.trusting(solution)]) or None

    def _learn_barriers(self, network: Network, i: int, believed: Observation) -> bool:
        barriers = _barriers(network, believed)
        for barrier in barriers:
            require_crossing(self.encoding, self.observations[i], self._states[i], barrier)
        return bool(barriers)


def _barriers(network: Network, observation: Observation) -> list[Barrier]:
    return subspace_barriers(network, "sync", observation.states, observation.perturbation)
