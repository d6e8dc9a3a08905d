"""Symbolic exploration of some nodes, while the others may take any value at any time.

What is unreachable so is unreachable in the model. A path may be an artefact; replaying it
on the model then names the nodes to track next.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from biodivine_aeon import Bdd

from revise.core.states import State
from revise.dynamics.network import Network, Witness
from revise.logic import Rule
from revise.logic.diagrams import space
from revise.support.clock import OutOfTime


class Outline(NamedTuple):
    """The tracked nodes' first values, and the nodes that change on each leg."""

    start: State
    legs: list[list[str]]


class _Growth(NamedTuple):
    moved: int  # the position whose updates added states; -1 at the start of a leg
    states: Bdd


class Abstraction:
    def __init__(self, network: Network, tracked: set[str], clamps: State) -> None:
        self.nodes = [node for node in network.nodes if node in tracked]
        self.effort = 0
        self._clock = network.clock
        self._space = space(len(self.nodes))
        self._position = {node: i for i, node in enumerate(self.nodes)}
        self._movable = {
            i: self._willing(node, network.rules[node])
            for i, node in enumerate(self.nodes)
            if node not in clamps
        }
        self._admissible = self._space.true
        for below, above in network.rungs:
            if below in tracked and above in tracked:
                stray = self._agreeing({below: False, above: True})
                self._admissible = self._admissible.l_and_not(stray)
        self._legs: list[list[_Growth]] = []

    def blocks(self, rows: Sequence[State], effort: float) -> bool:
        """Whether the rows are shown to be out of reach within so many diagram nodes of work."""
        return self._explore(rows, effort) is False

    def outline(self, rows: Sequence[State], effort: float) -> Outline | None:
        reached = self._explore(rows, effort)
        if reached is None:
            raise OutOfTime
        if not reached:
            return None
        arrival = self._legs[-1][-1].states.l_and(self._agreeing(rows[-1]))
        state: list[bool | int] = [*arrival.witness().values()]
        legs = []
        for growth in reversed(self._legs):
            moves = []
            for step in range(len(growth) - 1, 0, -1):
                if not growth[step - 1].states(state):
                    state[growth[step].moved] ^= True
                    moves.append(self.nodes[growth[step].moved])
            legs.append(moves[::-1])
        return Outline(dict(zip(self.nodes, map(bool, state), strict=True)), legs[::-1])

    def closed_sets(self) -> list[Rule]:
        """After a failed exploration, all that each leg can reach."""
        return [Rule.from_diagram(self.nodes, growth[-1].states) for growth in self._legs]

    def _explore(self, rows: Sequence[State], effort: float) -> bool | None:
        states = self._agreeing(rows[0]).l_and(self._admissible)
        for leg, row in enumerate(rows[1:], start=2):
            goal = self._agreeing(row)
            any_arrival_will_do = leg == len(rows) or goal.is_valuation()
            growth = [_Growth(-1, states)]
            self._legs.append(growth)
            while not (any_arrival_will_do and not states.l_and(goal).is_false()):
                if self.effort > effort:
                    return None
                if (step := self._grow(states)) is None:
                    break
                growth.append(step)
                states = step.states
            states = states.l_and(goal)
            if states.is_false():
                self._close_earlier_legs()
                return False
        return True

    def _close_earlier_legs(self) -> None:
        # They stopped on arrival at a single state, and so play no part in the failure.
        for growth in self._legs[:-1]:
            if self._grow(growth[-1].states) is not None:
                growth.append(_Growth(-1, self._space.true))

    def _grow(self, states: Bdd) -> _Growth | None:
        # Saturating from the bottom variable up keeps the diagrams small.
        for position, willing in reversed(self._movable.items()):
            self._clock.tick()
            self.effort += states.node_count()
            leaving = states.l_and(willing)
            if not leaving.is_false():
                grown = states.l_or(self._space.flip(leaving, position))
                if not grown.structural_eq(states):
                    return _Growth(position, grown)
        return None

    def _agreeing(self, row: State) -> Bdd:
        return self._space.cube((i, row[node]) for node, i in self._position.items() if node in row)

    def _willing(self, node: str, rule: Rule) -> Bdd:
        local = space(len(rule.regulators))
        untracked = [i for i, name in enumerate(rule.regulators) if name not in self._position]
        can_rise, can_fall = (
            Rule.from_diagram(rule.regulators, local.forget(side, untracked)).diagram(self.nodes)
            for side in (rule.diagram(), rule.diagram().l_not())
        )
        return Bdd.if_then_else(self._space.literal(self._position[node]), can_fall, can_rise)


def replay(
    network: Network, outline: Outline, rows: Sequence[State], tracked: set[str]
) -> tuple[Witness | None, set[str]]:
    """The outline as a real path, with untracked nodes held still; or the nodes that spoil it."""
    state = dict.fromkeys(network.nodes, False)
    for row in reversed(rows):
        state.update(row)
    path = [{**state, **outline.start}]
    if stray := [pair for pair in network.rungs if path[0][pair[0]] < path[0][pair[1]]]:
        return None, set(stray[0]) - tracked
    for moves, row in zip(outline.legs, rows[1:], strict=True):
        for node in moves:
            rule = network.rules[node]
            if rule(path[-1]) == path[-1][node]:
                return None, set(rule.regulators) - tracked
            path.append({**path[-1], node: not path[-1][node]})
        if astray := [node for node, value in row.items() if path[-1][node] != value]:
            return None, set(astray[:2])
    return tuple(path), set()
