"""Trap spaces: subspaces that no step leaves, under any updating."""

from __future__ import annotations

from functools import cached_property

from revise.core.states import State, agrees
from revise.dynamics.network import Network
from revise.sat import Sat


def is_trap_space(network: Network, space: State, clamps: State) -> bool:
    """Whether the subspace keeps the clamps, and each other fixed node's rule keeps its value."""
    return agrees(space, clamps) and all(
        network.rules[node].outcomes(space) == {value}
        for node, value in space.items()
        if node not in clamps
    )


class TrapSpaces:
    """Finds trap spaces of one model, under any clamps, with one solver."""

    def __init__(self, network: Network) -> None:
        self._network = network

    def fixing(self, values: State, clamps: State) -> State | None:
        """Some trap space, not always a minimal one, that fixes these values."""
        sat, fixed, obeys = self._encoded
        assumptions = [literal for node, literal in obeys.items() if node not in clamps]
        assumptions += [fixed[item] for item in {**values, **clamps}.items()]
        if not sat.solve(assumptions):
            return None
        solution = sat.solution()
        return {node: value for (node, value), literal in fixed.items() if solution[literal]}

    @cached_property
    def _encoded(self) -> tuple[Sat, dict[tuple[str, bool], int], dict[str, int]]:
        network = self._network
        sat = Sat(network.clock)
        fixed = {(node, value): sat.new() for node in network.nodes for value in (False, True)}
        obeys = {node: sat.new() for node in network.nodes}
        for node, rule in network.rules.items():
            sat.add([-fixed[node, False], -fixed[node, True]])
            # Which places of the diagram some state of the subspace leads to.
            visited = sat.several(max(len(rule.nodes), 2))
            sat.add([visited[len(rule.nodes) - 1]])
            for place, (variable, low, high) in enumerate(rule.nodes[2:], start=2):
                sat.add([-visited[place], fixed[rule.regulators[variable], True], visited[low]])
                sat.add([-visited[place], fixed[rule.regulators[variable], False], visited[high]])
            for value in (False, True):
                sat.add([-obeys[node], -fixed[node, value], -visited[not value]])
        return sat, fixed, obeys
