"""`stable`, `not-stable`, `only-stable` and `trap`."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from operator import neg

from revise.checker.stable import unlisted
from revise.core.observation import Observation, State, by_perturbation
from revise.dynamics.network import Network, Witness
from revise.sat import FALSE, TRUE, Solution, constant, signed
from revise.solver.encoders.base import Encoder
from revise.solver.encoding import Encoding, Example, Transition, Vector

_COUNTEREXAMPLES_PER_ROUND = 4  # a limit on the growth of the formula, not tuned


class Stable(Encoder):
    def encode(self, observation: Observation) -> Sequence[Vector]:
        state = self.encoding.observed_state(observation, observation.rows[0])
        require_stable(self.encoding, observation, state)
        return [state]


class NotStable(Encoder):
    eager = False

    def encode(self, observation: Observation) -> Sequence[Vector]:
        for state in required_stable(self.encoding, observation):
            self.sat.add(self.encoding.unlike_row(state, observation, 0))
        if named := self.encoding.named_row(observation, 0):
            free = self.encoding.unclamped(observation)
            self.sat.add(deviating(self.encoding, observation, named, named, free))
        return []

    def refine(
        self, network: Network, kept: Sequence[Observation], solution: Solution
    ) -> list[Witness] | None:
        passed = True
        for observation in (each for each in self.observations if not each.named):
            states = network.stable_states(observation.rows[0].values, observation.perturbation)
            for state in islice(states, _COUNTEREXAMPLES_PER_ROUND):
                self.sat.add(destabilised(self.encoding, observation, state))
                passed = False
        return self.witnesses(solution) if passed else None


class OnlyStable(Stable):
    eager = False

    def __init__(self, encoding: Encoding, observations: Sequence[Observation]) -> None:
        self._groups = by_perturbation(observations)
        required = [required_stable(encoding, group[0]) for group in self._groups]
        super().__init__(encoding, observations)
        for group, states in zip(self._groups, required, strict=True):
            for state in states:
                self.sat.add(self._listed(group, state))

    def refine(
        self, network: Network, kept: Sequence[Observation], solution: Solution
    ) -> list[Witness] | None:
        passed = True
        for group, believed in zip(self._groups, by_perturbation(kept), strict=True):
            for state in islice(unlisted(network, believed), _COUNTEREXAMPLES_PER_ROUND):
                listed = self._listed(group, self.encoding.fresh_state(state))
                self.sat.add([*listed, *destabilised(self.encoding, group[0], state)])
                passed = False
        return self.witnesses(solution) if passed else None

    def _listed(self, group: Sequence[Observation], state: Vector) -> list[int]:
        encoding, sat = self.encoding, self.sat

        def fits(observation: Observation, node: str, value: bool) -> int:
            overruled = encoding.overruled(observation, observation.rows[0], node)
            return sat.either(signed(state[encoding.position[node]], value), overruled)

        return [
            sat.implying(*(fits(o, *cell) for cell in o.rows[0].values.items()))
            if encoding.tolerate and not o.named
            else sat.implying(*map(neg, encoding.unlike_row(state, o, 0)))
            for o in group
        ]


def require_stable(encoding: Encoding, observation: Observation, state: Vector) -> None:
    encoding.examples.append(
        Example(state, None, state, encoding.unclamped(observation), observation)
    )
    encoding.transitions.append(Transition("stable", None, observation, state, state))


def destabilised(encoding: Encoding, observation: Observation, state: State) -> list[int]:
    """Literals, each true only if some node's rule disagrees with its value in the state."""
    vector = encoding.fresh_state(state)
    return deviating(encoding, observation, vector, vector, encoding.unclamped(observation))


def deviating(
    encoding: Encoding, observation: Observation, source: Vector, target: Vector, among: Vector
) -> list[int]:
    """Literals, each true only if a node's rule, at `source`, is against its value in `target`."""
    guard = [FALSE if member == FALSE else encoding.sat.new() for member in among]
    opposite = [-literal for literal in target]
    encoding.examples.append(Example(source, None, opposite, guard, observation))
    return guard


def required_stable(encoding: Encoding, observation: Observation) -> list[Vector]:
    # Stating the clash with these outright spares one counterexample per completion of the row.
    return [
        transition.source
        for transition in encoding.transitions
        if transition.property == "stable"
        and transition.observation.perturbation == observation.perturbation
    ]


class Trap(Encoder):
    def encode(self, observation: Observation) -> Sequence[Vector]:
        return require_trap(self.encoding, observation)

    def witnesses(self, solution: Solution) -> list[Witness]:
        read = self.encoding.read
        bounds = ((read(high, solution), read(low, solution)) for high, low in self._states)
        return [({n: on for n, on in high.items() if on != low[n]},) for high, low in bounds]


def require_trap(encoding: Encoding, observation: Observation) -> list[Vector]:
    """A trap space that fixes the row's values: whether each node can be 1 there, and can be 0."""
    sat, row = encoding.sat, observation.rows[0]
    if named := encoding.named_row(observation, 0):  # a trap space of one state
        require_stable(encoding, observation, named)
        return [named, [-literal for literal in named]]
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
    encoding.examples.append(Example(high, low, high, fixed, observation))
    return [high, low]
