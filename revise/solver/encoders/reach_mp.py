"""`reach-mp`.

Each leg has a literal for each node that is in transit on it. Such a node's rule must be able to
move it and, if it ends as it began, to move it back. For an unchanged rule those are clauses. A
changed rule needs an example for each, and gets them once a candidate has failed. So does each
deadlock.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import pairwise

from revise.core.mutants import rules_beside
from revise.core.observation import Observation
from revise.dynamics.network import Network, Witness
from revise.dynamics.reach.permissive import deadlocks
from revise.dynamics.reach.permissive_paths import find_path, is_path
from revise.sat import FALSE, TRUE, Solution, signed
from revise.sat.subspaces import may_give
from revise.solver.encoders.base import Encoder
from revise.solver.encoders.reach import require_waypoints
from revise.solver.encoding import Encoding, Example, Vector


class _PermissiveLeg:
    def __init__(self, encoding: Encoding, observation: Observation, start: Vector, end: Vector):
        self._encoding, self._observation, self._start = encoding, observation, start
        self._learnt: set[tuple[int, ...]] = set()
        sat, free = encoding.sat, encoding.unclamped(observation)
        changes = list(map(sat.differ, start, end))
        # Negated, since the solver tries true first, and fewer movers make fewer deadlocks.
        self._moving = [
            -sat.new() if unclamped == TRUE != change else change
            for unclamped, change in zip(free, changes, strict=True)
        ]
        self._returning = [sat.all_of([m, -c]) for m, c in zip(self._moving, changes, strict=True)]
        self._ranges = [
            (sat.any_of([moving, -first]), sat.any_of([moving, first]))
            for moving, first in zip(self._moving, start, strict=True)
        ]
        for node, moving in sat.clock.over(enumerate(self._moving)):
            sat.add([moving, -changes[node]])
            self._bind(node, moving, -start[node], held=True)
            self._bind(node, self._returning[node], start[node], held=False)

    def learn(self, network: Network, solution: Solution) -> None:
        encoding = self._encoding
        for node, changed in enumerate(encoding.changed):
            if solution[changed] and solution[self._moving[node]]:
                self._require_first_move((node,))
        named = zip(encoding.model.nodes, self._moving, strict=True)
        moving = dict.fromkeys(name for name, literal in named if solution[literal])
        for names in deadlocks(network, encoding.read(self._start, solution), moving):
            self._require_first_move(tuple(encoding.position[name] for name in names))

    def _bind(self, node: int, needed: int, value: int, held: bool) -> None:
        """If `needed`, the old rule can give the value. If `held`, before the node itself moves."""
        encoding = self._encoding
        replaced = rules_beside(self._observation.perturbation).get(encoding.model.nodes[node])
        rule = encoding.rules[node] if replaced is None else replaced
        changed = encoding.changed[node] if replaced is None else FALSE
        own = (-self._start[node], self._start[node]) if held else self._ranges[node]
        places = [encoding.position[name] for name in rule.regulators]
        ranges = [own if place == node else self._ranges[place] for place in places]
        for wanted in (False, True):
            excuses = [changed, -needed, signed(value, not wanted)]
            if TRUE not in excuses:
                encoding.sat.add([*excuses, may_give(encoding.sat, rule, wanted, ranges)])

    def _require_first_move(self, nodes: tuple[int, ...]) -> None:
        """If any of the nodes moves, one does so while the rest have not. A lone one may return."""
        if nodes in self._learnt:
            return
        self._learnt.add(nodes)
        sat, start = self._encoding.sat, self._start
        first = {node: sat.new() if len(nodes) > 1 else self._moving[node] for node in nodes}
        self._somewhere(first, [-literal for literal in start], held=nodes)
        any_first = sat.any_of(first.values())
        for node in nodes:
            sat.add([-self._moving[node], any_first])
            sat.add([-first[node], self._moving[node]])
        if len(nodes) == 1 and self._returning[nodes[0]] != FALSE:
            self._somewhere({nodes[0]: self._returning[nodes[0]]}, start, held=())

    def _somewhere(self, guards: dict[int, int], out: Vector, held: Collection[int]) -> None:
        """An example for a state that differs from the start only in moving nodes, not `held`."""
        sat, state = self._encoding.sat, list(self._start)
        for node, (can_be_off, can_be_on) in enumerate(self._ranges):
            if node not in held and self._moving[node] != FALSE:
                state[node] = sat.new()
                sat.add([state[node], can_be_off])
                sat.add([-state[node], can_be_on])
        guard = [guards.get(node, FALSE) for node in range(len(state))]
        self._encoding.examples.append(Example(state, None, out, guard, self._observation))


class ReachMp(Encoder):
    eager = False

    def __init__(self, encoding: Encoding, observations: Sequence[Observation]) -> None:
        self._legs: list[list[_PermissiveLeg]] = []
        super().__init__(encoding, observations)

    def encode(self, observation: Observation) -> Sequence[Vector]:
        waypoints = require_waypoints(self.encoding, observation)
        self._legs.append(
            [_PermissiveLeg(self.encoding, observation, *ends) for ends in pairwise(waypoints)]
        )
        return waypoints

    def refine(
        self, network: Network, kept: Sequence[Observation], solution: Solution
    ) -> list[Witness] | None:
        return self._paths(network, kept, solution, ())

    def hold_without(
        self, blamed: Sequence[str], kept: Sequence[Observation], solution: Solution
    ) -> bool | None:
        network = self.network_with(blamed, restless=True)
        return self._paths(network, kept, solution, blamed) is not None

    def _paths(
        self,
        network: Network,
        kept: Sequence[Observation],
        solution: Solution,
        blamed: Sequence[str],
    ) -> list[Witness] | None:
        paths = []
        for believed, waypoints, legs in zip(kept, self._states, self._legs, strict=True):
            clamps = believed.perturbation
            proposed = tuple(self.encoding.read(state, solution) for state in waypoints)
            resting = believed.resting(node for node in network.nodes if node not in blamed)
            if is_path(network, proposed, clamps) and network.rests(proposed[-1], resting):
                paths.append(proposed)
            elif path := find_path(network, believed.states, clamps, resting):
                paths.append(path)
            else:
                for leg in legs:
                    leg.learn(network, solution)
        return paths if len(paths) == len(kept) else None
