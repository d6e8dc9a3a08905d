"""Most-permissive paths through rows with unknown values.

A SAT solver fills the rows, and says which nodes are in transit on each leg. It does not know that
they must set out in some order, and learns that from each deadlock that it proposes.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import pairwise

from revise.core.states import State, agrees
from revise.dynamics.network import Network, Symbols, Witness, read
from revise.dynamics.reach.permissive import arrival, deadlocks, transit
from revise.sat import FALSE, Sat, Solution, signed
from revise.sat.subspaces import may_give


def is_path(network: Network, states: Witness, clamps: State) -> bool:
    """Whether the states are complete, keep the clamps, and each reaches the next."""
    return all(
        len(state) == len(network.nodes) and agrees(state, clamps) for state in states
    ) and all(transit(network, *leg, clamps) is not None for leg in pairwise(states))


def find_path(
    network: Network, rows: Sequence[State], clamps: State, resting: Collection[str] = ()
) -> Witness | None:
    """A complete state for each row, each reaching the next. In the last, `resting` nodes rest."""
    rows = [{**row, **clamps} for row in rows]
    determined = all(len(row) == len(network.nodes) for row in (rows if resting else rows[:-1]))
    if determined and len(rows) > 1:
        path = _through(network, rows, clamps)
        return path if path and network.rests(path[-1], resting) else None
    sat = Sat(network.clock)
    states = [network.symbols(sat, row) for row in rows]
    network.require_rest(sat, states[-1], resting)
    legs = [_PathSegment(network, sat, start, end, clamps) for start, end in pairwise(states)]
    while sat.solve():
        solution = sat.solution()
        filled = [read(state, solution) for state in states]
        if not resting and len(rows) > 1:
            filled[-1] = rows[-1]
        if path := _through(network, filled, clamps):
            return path
        for leg in legs:
            leg.learn(solution)
    return None


def _through(network: Network, rows: Sequence[State], clamps: State) -> Witness | None:
    """Only the last row may be incomplete."""
    path = [rows[0]]
    for row in rows[1:]:
        if (state := arrival(network, path[-1], row, clamps)) is None:
            return None
        path.append(state)
    return tuple(path)


class _PathSegment:
    def __init__(
        self, network: Network, sat: Sat, start: Symbols, end: Symbols, clamps: State
    ) -> None:
        self._network, self._sat, self._start = network, sat, start
        # Negated, since the solver tries true first, and fewer movers make fewer deadlocks.
        self._moving = {node: FALSE if node in clamps else -sat.new() for node in network.nodes}
        self._ranges = {
            node: (sat.any_of([moving, -start[node]]), sat.any_of([moving, start[node]]))
            for node, moving in self._moving.items()
        }
        for node, moving in network.clock.over(self._moving.items()):
            if node not in clamps:
                changes = sat.differ(start[node], end[node])
                sat.add([moving, -changes])
                sat.add([-moving, self._may_give(node, -start[node], {node})])
                if -changes != FALSE:
                    sat.add([-moving, changes, self._may_give(node, start[node], ())])

    def learn(self, solution: Solution) -> None:
        moving = dict.fromkeys(node for node, literal in self._moving.items() if solution[literal])
        for nodes in deadlocks(self._network, read(self._start, solution), moving):
            waiting = set(nodes)
            first = self._sat.any_of(self._may_give(n, -self._start[n], waiting) for n in nodes)
            for node in nodes:
                self._sat.add([-self._moving[node], first])

    def _may_give(self, node: str, value: int, held: Collection[str]) -> int:
        """Whether the rule can give the literal's value, while `held` nodes have yet to move."""
        sat, rule, start = self._sat, self._network.rules[node], self._start
        ranges = [(-start[r], start[r]) if r in held else self._ranges[r] for r in rule.regulators]
        off, on = (
            FALSE if signed(value, wanted) == FALSE else may_give(sat, rule, wanted, ranges)
            for wanted in (False, True)
        )
        return sat.choose(value, on, off)
