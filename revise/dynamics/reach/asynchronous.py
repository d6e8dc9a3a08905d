"""Asynchronous reachability: a path, or sets of states that no transition leaves.

Three methods run in order of price: subspaces that cannot be left or entered, a SAT search
for short paths, and exact symbolic exploration of as few nodes as will settle the question.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from revise.core.states import State
from revise.dynamics.network import Network, Witness, read
from revise.dynamics.reach import permissive_paths
from revise.dynamics.reach.abstraction import Abstraction, replay
from revise.dynamics.reach.shortening import shortened
from revise.dynamics.reach.subspaces import Barrier, subspace_barriers
from revise.sat import Sat, signed

_SWEEPS = (2, 6)  # turns for each node: a cheap try, then a longer one, before the exact search


class PathSearch(NamedTuple):
    """A path or, failing that, barriers of which any path would have to cross one."""

    path: Witness | None
    barriers: tuple[Barrier, ...] = ()


def find_path(
    network: Network,
    rows: Sequence[State],
    clamps: State,
    resting: Collection[str] = (),
    effort: float = math.inf,
) -> Witness | None:
    """A path that visits the rows in order. In its last state the `resting` nodes rest."""
    # Every asynchronous path is a most-permissive one, and those are far easier to rule out.
    if permissive_paths.find_path(network, rows, clamps, resting) is None:
        return None
    path = explore(network, rows, clamps, resting, effort).path
    return path and shortened(network, path, rows, resting)


def explore(
    network: Network,
    rows: Sequence[State],
    clamps: State,
    resting: Collection[str] = (),
    effort: float = math.inf,
) -> PathSearch:
    """Raises `OutOfTime` if one symbolic exploration takes more than `effort` diagram nodes."""
    rows = [{**row, **clamps} for row in rows]
    if barriers := subspace_barriers(network, "async", rows, clamps):
        return PathSearch(None, tuple(barriers))
    tracked: set[str] = set()
    for sweeps in _SWEEPS:
        path, tracked = _short_path(network, rows, clamps, resting, sweeps)
        if path:
            return PathSearch(path)
    if resting:
        return _by_each_end(network, rows, clamps, resting, effort)
    while outline := (view := Abstraction(network, tracked, clamps)).outline(rows, effort):
        path, missing = replay(network, outline, rows, tracked)
        if path:
            return PathSearch(path)
        tracked |= missing
    for node in view.nodes:  # a barrier over fewer nodes rules out more repairs
        smaller = Abstraction(network, tracked - {node}, clamps)
        if smaller.blocks(rows, effort=4 * view.effort + 10_000):
            view, tracked = smaller, tracked - {node}
    return PathSearch(None, tuple(Barrier(*item) for item in enumerate(view.closed_sets())))


def _by_each_end(
    network: Network, rows: Sequence[State], clamps: State, resting: Collection[str], effort: float
) -> PathSearch:
    """Try the states at rest in turn. What bars the way to one usually bars it to many."""
    sat = Sat(network.clock)
    end = network.symbols(sat, rows[-1])
    network.require_rest(sat, end, resting)
    met: list[Barrier] = []
    while sat.solve():
        ending = [*rows[:-1], read(end, sat.solution())]
        path, barriers = explore(network, ending, clamps, effort=effort)
        if path:
            return PathSearch(path)
        met += barriers
        last = [states for leg, states in barriers if leg == len(rows) - 2]
        if not last:
            break
        for states in last:
            sat.add([sat.apply(states, [end[node] for node in states.regulators])])
    return PathSearch(None, tuple(met))


def _short_path(
    network: Network, rows: Sequence[State], clamps: State, resting: Collection[str], sweeps: int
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
    network.require_rest(sat, states[-1], resting)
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
