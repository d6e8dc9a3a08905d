"""Subspaces that cannot be left or entered: the cheapest proof that a state is out of reach."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from revise.core.states import State, Updating
from revise.dynamics.network import Network
from revise.logic import Rule, diagrams
from revise.support.graphs import reachable


class Barrier(NamedTuple):
    """States that the model never leaves, and which hold the path at row number `leg`."""

    leg: int
    states: Rule


def subspace_barriers(
    network: Network, updating: Updating, rows: Sequence[State], clamps: State
) -> list[Barrier]:
    """Barriers between one row and the next. Finding none proves nothing."""

    def never_left(node: str, space: State) -> bool:
        return node in clamps or network.rules[node].outcomes(space) == {space[node]}

    def never_entered(node: str, space: State) -> bool:
        return never_left(node, {**space, node: not space[node]})

    barriers = []
    rows = [{**row, **clamps} for row in rows]
    for leg, (start, end) in enumerate(pairwise(rows)):
        changing = [node for node in start if end.get(node, start[node]) != start[node]]
        sets = [_states(space, True) for space in _closed(network, start, changing, never_left)]
        if updating == "async":  # several nodes together may enter where none can alone
            entries = _closed(network, end, changing, never_entered)
            sets += [_states(space, False) for space in entries]
        barriers += [Barrier(leg, states) for states in sets]
    return barriers


def _states(space: State, inside: bool) -> Rule:
    cube = diagrams.space(len(space)).cube(enumerate(space.values()))
    return Rule.from_diagram(list(space), cube if inside else cube.l_not())


def _closed(
    network: Network, row: State, goals: list[str], holds: Callable[[str, State], bool]
) -> list[State]:
    """Widest subspaces around the row that fix a goal, and in which `holds` for each fixed node."""

    def widened(space: State, freed: str | None = None) -> State:
        space = {node: value for node, value in space.items() if node != freed}
        while len(kept := {n: v for n, v in space.items() if holds(n, space)}) < len(space):
            space = kept
        return space

    tightest = widened(row)
    found: list[State] = []
    for goal in (node for node in goals if node in tightest):
        space = _upstream(network, tightest, goal)
        for node in reversed(list(space)):
            network.clock.tick()
            if node in space and goal in (wider := widened(space, node)):
                space = wider
        if space not in found:
            found.append(space)
    return found


def _upstream(network: Network, space: State, goal: str) -> State:
    """The fixed nodes that reach `goal` through fixed nodes, nearest first."""
    found = reachable(
        [goal], lambda node: filter(space.__contains__, network.rules[node].regulators)
    )
    return {node: space[node] for node in found}
