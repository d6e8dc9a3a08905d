"""`trap`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from revise.core.observation import Observation
from revise.core.results import Verdict
from revise.dynamics.network import Network, Witness, agrees, settle
from revise.sat import Sat

_Fixings = dict[tuple[str, bool], int]


def verify(
    network: Network, observations: Sequence[Observation], hints: Sequence[Witness]
) -> list[Verdict]:
    def is_witness(observation: Observation, witness: Witness) -> bool:
        clamps = observation.perturbation
        return (
            len(witness) == 1
            and agrees(space := witness[0], {**observation.rows[0].values, **clamps})
            and all(
                network.rules[n].outcomes(space) == {space[n]} for n in space if n not in clamps
            )
        )

    encoded = cache(lambda: _encode(network))

    def find(observation: Observation) -> Witness | None:
        sat, fixed, obeys = encoded()
        clamps = observation.perturbation
        assumptions = [literal for node, literal in obeys.items() if node not in clamps]
        assumptions += [fixed[item] for item in {**observation.rows[0].values, **clamps}.items()]
        if not sat.solve(assumptions):
            return None
        solution = sat.solution()
        return ({node: value for (node, value), literal in fixed.items() if solution[literal]},)

    return settle(observations, hints, lambda tried: [is_witness(*t) for t in tried], find)


def _encode(network: Network) -> tuple[Sat, _Fixings, dict[str, int]]:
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
