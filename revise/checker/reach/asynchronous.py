"""Asynchronous reachability: a path, or sets of states that no transition leaves.

Three methods run in order of price: subspaces that cannot be left or entered, a SAT search
for short paths, and exact symbolic exploration of as few nodes as will settle the question.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from biodivine_aeon import Bdd

from revise.checker.network import Network, Witness, read
from revise.checker.reach.abstraction import Abstraction, replay
from revise.logic import Rule, diagrams
from revise.observation import Observation, State
from revise.sat import Sat, signed

_SWEEPS = (2, 6)


class Barrier(NamedTuple):
    """States that the model never leaves, and which hold the path at row number `leg`."""

    leg: int
    states: Rule


class Exploration(NamedTuple):
    """A path or, failing that, barriers of which any path would have to cross one."""

    path: Witness | None
    barriers: tuple[Barrier, ...] = ()


def explore(network: Network, observation: Observation) -> Exploration:
    clamps = observation.perturbation
    rows = [{**row.values, **clamps} for row in observation.rows]
    barriers = [
        Barrier(leg, states)
        for leg, (start, end) in enumerate(pairwise(rows))
        for states in _subspace_barriers(network, start, end, clamps)
    ]
    if barriers:
        return Exploration(None, tuple(barriers))
    tracked: set[str] = set()
    for sweeps in _SWEEPS:
        path, tracked = _short_path(network, rows, clamps, sweeps)
        if path:
            return Exploration(path)
    while (outline := (view := Abstraction(network, tracked, clamps)).outline(rows)) is not None:
        path, missing = replay(network, outline, rows, tracked)
        if path:
            return Exploration(path)
        tracked |= missing
    for node in view.nodes:  # a barrier over fewer nodes rules out more repairs
        smaller = Abstraction(network, tracked - {node}, clamps)
        if smaller.blocks(rows, effort=4 * view.effort + 10_000):
            view, tracked = smaller, tracked - {node}
    return Exploration(None, tuple(Barrier(*item) for item in enumerate(view.closed_sets())))


def _subspace_barriers(network: Network, start: State, end: State, clamps: State) -> Iterator[Rule]:
    changing = [node for node in start if end.get(node, start[node]) != start[node]]

    def never_left(node: str, space: State) -> bool:
        return node in clamps or network.rules[node].outcomes(space) == {space[node]}

    def never_entered(node: str, space: State) -> bool:
        outside = {**space, node: not space[node]}
        return node in clamps or network.rules[node].outcomes(outside) == {outside[node]}

    for space in _closed_subspaces(network, start, changing, never_left):
        yield Rule.from_diagram(list(space), _cube(space))
    for space in _closed_subspaces(network, end, changing, never_entered):
        yield Rule.from_diagram(list(space), _cube(space).l_not())


def _cube(space: State) -> Bdd:
    return diagrams.space(len(space)).cube(enumerate(space.values()))


def _closed_subspaces(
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
    found = [goal]
    for node in found:
        found += [r for r in network.rules[node].regulators if r in space and r not in found]
    return {node: space[node] for node in found}


def _short_path(
    network: Network, rows: list[dict[str, bool]], clamps: State, sweeps: int
) -> tuple[Witness | None, set[str]]:
    """A path in which each node gets `sweeps` turns per leg; or else the nodes that fall short."""
    sat = Sat(network.clock)
    states = [network.symbols(sat, rows[0])]
    goals = {}
    for row in rows[1:]:
        for _ in range(sweeps):
            state = dict(states[-1])
            for node in network.nodes:
                if node not in clamps:
                    state[node] = sat.choose(
                        sat.new(), network.target(sat, node, state), state[node]
                    )
            states.append(state)
        goals.update({signed(states[-1][node], value): node for node, value in row.items()})
    answer = sat.attempt(list(goals))
    if not answer:
        return None, set() if answer is None else {goals[literal] for literal in sat.core()}
    solution = sat.solution()
    path = [read(states[0], solution)]
    for swept in states[1:]:
        for node, value in read(swept, solution).items():
            if path[-1][node] != value:
                path.append({**path[-1], node: value})
    return tuple(path), set()
