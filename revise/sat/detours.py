"""A counting argument for asynchronous series that skip times.

A step changes one node, so a gap leaves only so many steps to spare. A SAT solver cannot count
that for itself: unaided, it tries the orders of the needed changes one by one.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from revise.sat import FALSE, TRUE, Sat, signed

_SHORTEST_GAP = 4  # a solver tries the orders of fewer steps at once
_MOST_SPARE_STEPS = 30  # with more, the counter costs more than it saves


def limit_detours(sat: Sat, states: Sequence[Sequence[int]], observed: Sequence[int]) -> None:
    """Add what follows from one change per step. `observed` are the places of the rows."""
    for first, last in pairwise(observed):
        start, end = states[first], states[last]
        needed = sum(a == -b and abs(b) == TRUE for a, b in zip(start, end, strict=True))
        spare = last - first - needed
        if spare < 0:
            sat.add([FALSE])
        elif needed and last - first >= _SHORTEST_GAP and spare <= _MOST_SPARE_STEPS:
            steps = sat.clock.over(pairwise(states[first : last + 1]))
            _at_most(sat, [x for now, then in steps for x in _spent(sat, now, then, end)], spare)


def _spent(sat: Sat, now: Sequence[int], then: Sequence[int], end: Sequence[int]) -> list[int]:
    """One literal for a step that gets no nearer the end, and one more if it must be undone."""
    idle, away = sat.several(2)
    sat.add([-away, idle])
    for before, after, goal in zip(now, then, end, strict=True):
        if abs(goal) == TRUE:
            sat.add([away, -signed(before, goal == TRUE), signed(after, goal == TRUE)])
        else:
            sat.add([idle, -before, after])
            sat.add([idle, before, -after])
    return [idle, away]


def _at_most(sat: Sat, literals: Sequence[int], most: int) -> None:
    reached = [TRUE, *[FALSE] * (most + 1)]
    for literal in literals:
        following = [TRUE, *sat.several(most), FALSE]
        for count in range(1, most + 2):
            sat.add([-reached[count], following[count]])
            sat.add([-reached[count - 1], -literal, following[count]])
        reached = following
