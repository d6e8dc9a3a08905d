"""`not-reach` and `not-reach-mp`.

A candidate that fails shows a forbidden path. Any repair must fail to get there from the same first
state, by that path or by any of the many like it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement

from revise.checker.reach import path_of
from revise.core.observation import Observation
from revise.core.states import State
from revise.dynamics.network import Network, Witness
from revise.dynamics.reach.asynchronous import find_path
from revise.dynamics.reach.permissive import needed, transit
from revise.dynamics.reach.shortening import moves_of
from revise.sat import FALSE, TRUE, Solution, constant, signed
from revise.solver.encoders.base import Encoder
from revise.solver.encoders.stable import deviating
from revise.solver.encoding import Example, Transition, Vector
from revise.support.clock import OutOfTime

_MORE_EFFORT = 1.5  # each time that a candidate stays undecided; any growth would be exact


class NotReach(Encoder):
    eager = False
    _effort: float = 300_000

    def encode(self, observation: Observation) -> Sequence[Vector]:
        # Stating the clash with required paths outright spares a counterexample for each route.
        encoding = self.encoding
        for place in (0, 1):  # a name must be chosen, even if no lemma ever speaks of it
            encoding.named_row(observation, place)
        for states, ends_stable in self._required_paths(observation):
            for i, j in combinations_with_replacement(range(len(states)), 2):
                if not observation.ends_stable or (ends_stable and j == len(states) - 1):
                    unlike = encoding.unlike_row(states[i], observation, 0)
                    self.sat.add([FALSE, *unlike, *encoding.unlike_row(states[j], observation, 1)])
        return []

    def refine(
        self, network: Network, kept: Sequence[Observation], solution: Solution
    ) -> list[Witness] | None:
        return self.witnesses(solution) if self._hold(network, kept, ()) else None

    def hold_without(
        self, blamed: Sequence[str], kept: Sequence[Observation], solution: Solution
    ) -> bool | None:
        # A blamed node can upset any stable state. Otherwise it does best never to move.
        return self._hold(self.network_with(blamed, restless=False), kept, blamed)

    def _required_paths(self, forbidden: Observation) -> list[tuple[list[Vector], bool]]:
        """The states of each path that counts under its updating, and whether it ends stable."""
        steps: dict[Observation, list[Transition]] = {}
        for step in self.encoding.transitions:
            counts = forbidden.updating == "mp" or step.updating in ("async", None)
            if counts and step.observation.perturbation == forbidden.perturbation:
                steps.setdefault(step.observation, []).append(step)
        return [
            ([path[0].source, *(step.target for step in path)], path[-1].property == "stable")
            for path in steps.values()
        ]

    def _hold(self, network: Network, kept: Sequence[Observation], blamed: Sequence[str]) -> bool:
        held = True
        for observation, chosen in zip(self.observations, kept, strict=True):
            if not observation.resting(blamed) and (leap := path_of(network, chosen, "mp")):
                if observation.updating == "mp":
                    self.sat.add(self._without_transit(network, observation, leap))
                    held = False
                elif not self._bars_single_steps(network, observation, chosen, leap):
                    held = False
        return held

    def _bars_single_steps(
        self, network: Network, observation: Observation, chosen: Observation, leap: Witness
    ) -> bool:
        """Whether there is no asynchronous path, though there is the most-permissive `leap`.

        That can be very hard to tell. A candidate may be passed over, as that proves nothing:
        unless another does as well, it comes back, and gets more effort each time.
        """
        objectives, clamps = self.encoding.objectives, observation.perturbation
        preferences = objectives.get("long paths")
        # Once the cost is settled, each of the equal repairs is offered just once.
        effort = self._effort if preferences and not objectives["overruled"].closed else math.inf
        resting = observation.resting(network.nodes)
        try:
            path = find_path(network, chosen.states, clamps, resting, effort)
        except OutOfTime:
            self.sat.clock.tick()
            self._effort *= _MORE_EFFORT
        else:
            if path is None:
                return True
            self.sat.add(self._falling_short(observation, path))
        if preferences:  # more than is needed, but it bars all orders of the steps at once
            self.sat.add([preferences.term(), *self._without_transit(network, observation, leap)])
        return False

    def _falling_short(self, observation: Observation, path: Witness) -> list[int]:
        """A clause: taking those of the path's steps that the rules allow does not arrive."""
        encoding, sat = self.encoding, self.sat
        state = encoding.named_row(observation, 0) or encoding.fresh_state(path[0])
        for name, value in sat.clock.over(moves_of(path)):
            node = encoding.position[name]
            after, guard = list(state), [FALSE] * len(state)
            after[node], guard[node] = sat.new(), signed(state[node], not value)
            sat.add([guard[node], signed(after[node], value)])
            encoding.examples.append(Example(state, None, after, guard, observation))
            state = after
        clause = [FALSE, *encoding.unlike_row(state, observation, 1)]
        if observation.ends_stable:
            clause += deviating(
                encoding, observation, state, state, encoding.unclamped(observation)
            )
        return clause

    def _without_transit(
        self, network: Network, observation: Observation, path: Witness
    ) -> list[int]:
        """A clause: no most-permissive leg arrives, if only this one's nodes go and come back.

        Let the rest of the nodes that must end as they began stay still, and all others spread as
        far as they can. Either some node that must change has not set out, or one cannot return.
        """
        encoding, sat, clamps = self.encoding, self.sat, observation.perturbation
        start = path[0]
        is_whole = observation.ends_stable or observation.row_names[1]
        end: State = {**(path[-1] if is_whole else observation.states[1]), **clamps}
        used = set(needed(network, start, end, transit(network, start, end, clamps) or ()))
        if observation.named and observation.ends_stable:
            # This is exact: some trap space has the start, and not the end.
            used = set(network.nodes).difference(clamps)
        first = encoding.named_row(observation, 0) or encoding.fresh_state(start)
        last = encoding.named_row(observation, 1) or [
            constant(end[name]) if name in end else 0 for name in network.nodes
        ]
        high, low, clause = list(first), [-literal for literal in first], [FALSE]
        held, stranded = [FALSE] * len(first), [FALSE] * len(first)
        for node, name in enumerate(network.nodes):
            changes = sat.differ(first[node], last[node]) if last[node] else FALSE
            unchanged = -changes if last[node] else FALSE
            still = FALSE if name in used else unchanged
            if still == TRUE:
                continue
            held[node] = sat.new()
            free = -sat.either(held[node], still)
            high[node], low[node] = sat.either(first[node], free), sat.either(-first[node], free)
            clause.append(sat.implying(held[node], changes))
            if name in used and unchanged != FALSE:
                stranded[node] = sat.new()
                clause.append(sat.implying(stranded[node], unchanged))
        encoding.examples.append(Example(high, low, first, held, observation))
        if any(literal != FALSE for literal in stranded):
            encoding.examples.append(Example(high, low, [-x for x in first], stranded, observation))
        if observation.ends_stable:
            clause += deviating(encoding, observation, last, last, encoding.unclamped(observation))
        return clause
