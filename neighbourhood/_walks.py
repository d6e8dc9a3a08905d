"""Random walks from one end of the order to the other."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Literal

from neighbourhood import _table
from neighbourhood._errors import FunctionError, check_whole
from neighbourhood._function import clause_points, infimum, supremum
from neighbourhood._points import rule3_pairs
from neighbourhood._rules import Neighbour, table_step

_Stride = tuple[Neighbour, tuple[int, int, int]]


def random_walk(
    size: int, direction: Literal["parents", "children"] = "parents", seed: int | str = 0
) -> Iterator[_Stride]:
    """Walk from infimum to supremum, or back, choosing each step uniformly.

    Args:
        size: The number of variables, p.
        direction: "parents" to climb, or "children" to descend.
        seed: The same seed gives the same walk, in any version of Python.

    Returns:
        Lazily, each step taken, and how many there were to choose from by Rules 1, 2 and 3.

    Raises:
        FunctionError: If `size` is not a whole number from 1 to 16, or the direction is unknown.

    Examples:
        >>> [(step.rule, choices) for step, choices in random_walk(3, seed=1)]
        [(3, (0, 0, 3)), (1, (1, 0, 0)), (2, (0, 3, 0)), (3, (0, 0, 1))]
    """
    from random import Random  # slow to import, and needed nowhere else

    check_whole("the number of variables", size, 1)
    if size > _table.MAX_SIZE:
        raise FunctionError(
            f"a walk takes about 2^p steps; the limit is {_table.MAX_SIZE} variables"
        )
    if direction not in ("parents", "children"):
        raise FunctionError(f"the direction must be 'parents' or 'children', not {direction!r}")
    return _walk(size, direction == "parents", Random(seed).random)


def _walk(size: int, up: bool, draw: Callable[[], float]) -> Iterator[_Stride]:
    table = _table.from_clauses(size, clause_points(infimum(size) if up else supremum(size)))
    while True:
        by_rule1, by_rule2, sole_edges = _table.moves(size, table, up)
        pairs = list(rule3_pairs(sole_edges, up))
        first, second, third = counts = by_rule1.bit_count(), by_rule2.bit_count(), len(pairs)
        if not any(counts):
            return
        # Only random() is promised to give the same numbers in every version of Python.
        choice = int(draw() * (first + second + third))
        points: tuple[int, ...]
        if choice < first:
            rule, points = 1, (_nth_point(by_rule1, choice),)
        elif choice < first + second:
            rule, points = 2, (_nth_point(by_rule2, choice - first),)
        else:
            rule, points = 3, pairs[choice - first - second]
        yield table_step(size, table, up, rule, points), counts
        for point in points:
            table ^= 1 << point


def _nth_point(table: int, rank: int) -> int:
    skipped = 0
    while table > 1:
        half = table.bit_length() >> 1
        lower = table & ((1 << half) - 1)
        below = lower.bit_count()
        if rank < below:
            table = lower
        else:
            table, rank, skipped = table >> half, rank - below, skipped + half
    return skipped
