"""Trap spaces: subspaces that no step leaves, under any updating."""

from __future__ import annotations

from collections.abc import Collection, Iterable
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


def sustaining(
    network: Network, space: State, nodes: Iterable[str], given: Collection[str]
) -> State:
    """A wide trap space around `space` that still fixes these nodes. `given` ones need no rule."""
    found = list(nodes)
    kept = {node: space[node] for node in found}
    for node in found:
        if node not in given:
            rule = network.rules[node]
            known = {name: space[name] for name in rule.regulators if name in space}
            for name in [name for name in known if name not in kept and name not in given]:
                del known[name]
                if len(rule.outcomes(known)) > 1:
                    known[name] = space[name]
            found += [name for name in known if name not in kept]
            kept.update(known)
    return kept


class TrapSpaces:
    """Finds trap spaces of one model, under any clamps, with one solver."""

    def __init__(self, network: Network) -> None:
        self._network = network

    def fixing(self, values: State, clamps: State) -> State | None:
        """Some trap space, not always a minimal one, that fixes these values."""
        return self._solve(self._fixing(values, clamps, ()))

    def astray(self, values: State, clamps: State, loose: Collection[str] = ()) -> State | None:
        """A wide trap space in which no attractor fixes the values; None if they all do.

        Trap spaces that meet, meet in a trap space. So all attractors fix the values just if
        every trap space meets one that does. With `loose` nodes, the answer is None if some rules
        for them would do: they are fixed at will in spaces that fix the values, and in no other.
        """
        network = self._network
        if agrees(_percolated(network, clamps, loose), values):
            return None
        sat, fixed, _ = self._encoded
        given, scope = {*clamps, *loose}, sat.new()
        wanted = self._fixing(values, clamps, loose)
        unfixed = [-fixed[n, value] for n in loose if n not in clamps for value in (False, True)]
        elsewhere = [scope, *self._fixing({}, clamps, ()), *unfixed]
        try:
            while (space := self._solve(elsewhere)) is not None:
                good: State | None = space
                if not agrees(space, values):
                    meeting = {-fixed[n, not v]: n for n, v in space.items() if n not in clamps}
                    good = self._solve([*wanted, *meeting])
                if good is None:
                    core = [meeting[literal] for literal in sat.core() if literal in meeting]
                    return {**sustaining(network, space, core, clamps), **clamps}
                good = sustaining(network, good, values, given)
                sat.add([-scope, *(fixed[node, not value] for node, value in good.items())])
            return None
        finally:
            sat.add([-scope])

    def attractor_in(self, space: State, clamps: State) -> State:
        """A minimal trap space inside this one."""
        sat, fixed, _ = self._encoded
        while True:
            smaller = sat.new()
            sat.add([-smaller, *(x for (node, _), x in fixed.items() if node not in space)])
            found = self._solve([smaller, *self._fixing(space, clamps, ())])
            sat.add([-smaller])
            if found is None:
                return space
            space = found

    def _fixing(self, values: State, clamps: State, loose: Collection[str]) -> list[int]:
        _, fixed, obeys = self._encoded
        rules = [x for node, x in obeys.items() if node not in clamps and node not in loose]
        return rules + [fixed[item] for item in {**values, **clamps}.items()]

    def _solve(self, assumptions: list[int]) -> State | None:
        sat, fixed, _ = self._encoded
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


def _percolated(network: Network, clamps: State, loose: Collection[str]) -> State:
    """The values that follow from the clamps and constants, which every attractor has."""
    known, pending = dict(clamps), [n for n, rule in network.rules.items() if not rule.regulators]
    pending += [target for node in clamps for target in network.targets[node]]
    for node in pending:
        if node not in known and node not in loose:
            value, *others = network.rules[node].outcomes(known)
            if not others:
                known[node] = value
                pending += network.targets[node]
    return known
