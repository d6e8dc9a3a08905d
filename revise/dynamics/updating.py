"""What one step may do under each updating: for known states, and for states of literals.

Under every updating, a state repeats only if it is stable.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from revise.core.states import State, Updating
from revise.sat import Sat


def is_step(updating: Updating, willing: int, moved: int) -> bool:
    """Whether the nodes that `moved` make a step, given those whose rule would change them."""
    if updating == "sync" or not moved:
        return moved == willing
    return not moved & ~willing and (updating == "general" or moved.bit_count() == 1)


def obeying(updating: Updating, now: State, then: State, size: int) -> Iterator[str]:
    """The nodes whose rule must give, at `now`, their value in `then`, unless they are clamped.

    The states may be incomplete. `size` is the number of nodes in the model.
    """
    if updating == "sync" or (len(now) == size and now == then):
        return iter(then)
    return (node for node, value in then.items() if now.get(node, value) != value)


def require_step(
    sat: Sat,
    updating: Updating,
    now: Mapping[str, int],
    then: Mapping[str, int],
    targets: Mapping[str, int],
) -> None:
    """Make `then` follow `now`. `targets` are the rules' values at `now`, for the free nodes."""
    disobeys = [sat.differ(target, then[node]) for node, target in targets.items()]
    if updating == "sync":
        for literal in disobeys:
            sat.add([-literal])
        return
    moves = [sat.differ(now[node], then[node]) for node in targets]
    any_move = sat.any_of(moves)
    for move, literal in zip(moves, disobeys, strict=True):
        sat.add([-move, -literal])
        sat.add([any_move, -literal])
    if updating == "async":
        sat.at_most_one(moves)
