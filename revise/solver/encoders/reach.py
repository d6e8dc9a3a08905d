"""`reach`, with no bound on the length of the path.

A model that fails shows sets of states it cannot leave, and any repair must then leave one.
Those demands prove the bound. A short path is only preferred, to find repairs sooner.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from revise.core.observation import Observation
from revise.dynamics.network import Network, Witness
from revise.dynamics.reach.asynchronous import explore
from revise.dynamics.reach.subspaces import Barrier
from revise.sat import FALSE, Solution
from revise.solver.encoders.base import Encoder
from revise.solver.encoders.stable import require_stable
from revise.solver.encoding import Encoding, Example, Transition, Vector
from revise.support.clock import OutOfTime

_SWEEPS = 3  # they save rounds where faults are many, and cost a little where they are few
_EFFORT_FOR_BLAME = 200_000  # a limit on work, not tuned


class Reach(Encoder):
    eager = False

    def encode(self, observation: Observation) -> Sequence[Vector]:
        waypoints = require_waypoints(self.encoding, observation)
        if "long paths" in self.encoding.objectives:
            for start, end in pairwise(waypoints):
                self._prefer_short_path(observation, start, end)
        return waypoints

    def refine(
        self, network: Network, kept: Sequence[Observation], solution: Solution
    ) -> list[Witness] | None:
        return self._paths(network, kept, math.inf)

    def hold_without(
        self, blamed: Sequence[str], kept: Sequence[Observation], solution: Solution
    ) -> bool | None:
        # Free nodes open up many more states, and the verdict should not wait for those.
        try:
            network = self.network_with(blamed, restless=True)
            return self._paths(network, kept, _EFFORT_FOR_BLAME, blamed) is not None
        except OutOfTime:
            self.sat.clock.tick()
            return None

    def _paths(
        self,
        network: Network,
        kept: Sequence[Observation],
        effort: float,
        blamed: Sequence[str] = (),
    ) -> list[Witness] | None:
        paths = []
        for observation, believed, waypoints in zip(
            self.observations, kept, self._states, strict=True
        ):
            resting = believed.resting(node for node in network.nodes if node not in blamed)
            path, barriers = explore(
                network, believed.states, believed.perturbation, resting, effort
            )
            if path:
                paths.append(path)
            for barrier in barriers:
                require_crossing(self.encoding, observation, waypoints, barrier)
        return paths if len(paths) == len(kept) else None

    def _prefer_short_path(self, observation: Observation, start: Vector, end: Vector) -> None:
        """In each sweep every node, in turn, may update once."""
        encoding, sat = self.encoding, self.sat
        free = encoding.unclamped(observation)
        state = list(start)
        for _ in range(_SWEEPS):
            for node in (node for node, unclamped in enumerate(free) if unclamped != FALSE):
                sat.clock.tick()
                after, guard = list(state), [FALSE] * len(state)
                after[node] = sat.new()
                guard[node] = sat.differ(after[node], state[node])
                encoding.examples.append(Example(state, None, after, guard, observation))
                state = after
        longer = encoding.objectives["long paths"].term()
        for reached, wanted in zip(state, end, strict=True):
            sat.add([longer, -reached, wanted])
            sat.add([longer, reached, -wanted])


def require_waypoints(encoding: Encoding, observation: Observation) -> list[list[int]]:
    waypoints = [encoding.observed_state(observation, row) for row in observation.rows]
    for ends in pairwise(waypoints):
        encoding.transitions.append(Transition("reach", observation.updating, observation, *ends))
    if observation.ends_stable:
        require_stable(encoding, observation, waypoints[-1])
    return waypoints


def require_crossing(
    encoding: Encoding, observation: Observation, waypoints: Sequence[Vector], barrier: Barrier
) -> None:
    """If the leg starts inside the barrier and ends outside, some node must be able to cross."""
    sat, inside = encoding.sat, barrier.states
    places = [encoding.position[name] for name in inside.regulators]

    def holds(state: Vector) -> int:
        return sat.apply(inside, [state[place] for place in places])

    before = encoding.fresh_state(observation.perturbation)
    after, moves = list(before), [FALSE] * len(before)
    for name, node in zip(inside.regulators, places, strict=True):
        if name not in observation.perturbation:
            moves[node] = sat.new()
            after[node] = sat.differ(moves[node], before[node])
    sat.at_most_one(moves)
    encoding.examples.append(Example(before, None, after, moves, observation))
    start, end = waypoints[barrier.leg : barrier.leg + 2]
    sat.add([-holds(start), holds(end), sat.implying(holds(before), -holds(after))])
