"""Asynchronous paths without the steps that play no part."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import pairwise

from revise.core.states import State, agrees
from revise.dynamics.network import Network, Witness

Move = tuple[str, bool]
"""A node, and the value that it changes to."""

_MOST_WORK = 200_000  # moves looked at; a shorter witness is only a convenience


def moves_of(path: Witness) -> list[Move]:
    return [move for now, then in pairwise(path) for move in then.items() - now.items()]


def shortened(
    network: Network, path: Witness, rows: Sequence[State], resting: Collection[str]
) -> Witness:
    """A path from the same state that visits the rows too, in which each node that moves must."""
    moves = moves_of(path)
    goals = [*rows[:-1], path[-1]] if resting else rows
    movers = list(dict.fromkeys(node for node, _ in reversed(moves)))
    work = 0
    for idle in (None, *movers):
        network.clock.tick()
        work += len(moves)
        if work > _MOST_WORK:
            break
        fewer = _taken(network, path[0], [move for move in moves if move[0] != idle], goals)
        moves = moves if fewer is None else fewer
    states = [path[0]]
    for node, value in moves:
        states.append({**states[-1], node: value})
    return tuple(states)


def _taken(
    network: Network, start: State, moves: Sequence[Move], goals: Sequence[State]
) -> list[Move] | None:
    """The moves that the rules allow, as far as the last goal; None if they miss a goal."""
    state, taken, pending = dict(start), [], iter(moves)
    for goal in goals:
        while not agrees(state, goal):
            move = next(pending, None)
            if move is None:
                return None
            node, value = move
            if state[node] != value and network.rules[node](state) == value:
                state[node] = value
                taken.append(move)
    return taken
