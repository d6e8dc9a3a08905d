"""Distances and paths in the Hasse diagram.

From any function, some rule step changes only rows on which it differs from a given other
(docs/neighbourhood.md has the proof). So the number of differing rows is the length of a shortest
path, a Rule 3 step counting 2, and a greedy walk finds one.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

from neighbourhood._counting import points_only_in
from neighbourhood._errors import check_whole
from neighbourhood._function import (
    MonotoneFunction,
    check_function,
    check_same_size,
    clause_points,
)
from neighbourhood._rules import Neighbour, children, parents, steps


def distance(first: MonotoneFunction, second: MonotoneFunction) -> int:
    """The number of truth-table rows on which two functions differ.

    Args:
        first: A function.
        second: Another, of the same variables.

    Raises:
        FunctionError: If they differ in their number of variables.
        TypeError: If either is not a `MonotoneFunction`.

    Examples:
        >>> from neighbourhood import infimum, supremum
        >>> distance(infimum(3), supremum(3))
        6
    """
    check_same_size(first, second)
    if isinstance(first._form, int) and isinstance(second._form, int):
        return (first._form ^ second._form).bit_count()
    ours, theirs = clause_points(first), clause_points(second)
    return points_only_in(first.size, ours, theirs) + points_only_in(first.size, theirs, ours)


def shortest_path(start: MonotoneFunction, end: MonotoneFunction) -> Iterator[Neighbour]:
    """Lazily, rule steps from `start` to `end` that change each differing row once and no other.

    Args:
        start: The function to leave, which is not yielded.
        end: The function of the last step.

    Raises:
        FunctionError: If they differ in their number of variables.
        TypeError: If either is not a `MonotoneFunction`.

    Examples:
        >>> path = shortest_path(MonotoneFunction([{1, 2, 3}]), MonotoneFunction([{1}, {2, 3}]))
        >>> [(step.direction, step.rule) for step in path]
        [('parent', 3), ('parent', 1), ('parent', 2)]
    """
    check_same_size(start, end)

    def walk(here: MonotoneFunction) -> Iterator[Neighbour]:
        while here != end:
            step = next(chain(steps(here, True, end), steps(here, False, end)))
            yield step
            here = step.function

    return walk(start)


def within(function: MonotoneFunction, distance: int) -> Iterator[tuple[MonotoneFunction, int]]:
    """Lazily, every function at most `distance` rows away, with its distance, nearest first.

    Args:
        function: The centre, which comes first.
        distance: The most rows that may differ.

    Raises:
        FunctionError: If `distance` is not a whole number, at least 0.
        TypeError: If `function` is not a `MonotoneFunction`.

    Examples:
        >>> [(str(f), rows) for f, rows in within(MonotoneFunction([{1}, {2, 3}]), 1)]
        [('{{1},{2,3}}', 0), ('{{1,2},{1,3},{2,3}}', 1)]
    """
    check_function(function)
    check_whole("the distance", distance, 0)
    return _rings(function, distance)


def _rings(centre: MonotoneFunction, radius: int) -> Iterator[tuple[MonotoneFunction, int]]:
    yield centre, 0
    seen, ring = {centre}, [centre]
    two_ahead: list[MonotoneFunction] = []  # reached by Rule 3
    for distance in range(1, radius + 1):
        if not ring and not two_ahead:
            return
        inner, ring, due, two_ahead = ring, [], two_ahead, []
        for function in chain(due, _one_row_away(inner, two_ahead)):
            if function not in seen:
                seen.add(function)
                ring.append(function)
                yield function, distance


def _one_row_away(
    functions: list[MonotoneFunction], two_rows_away: list[MonotoneFunction]
) -> Iterator[MonotoneFunction]:
    for function in functions:
        for step in chain(children(function), parents(function)):
            if step.rule == 3:
                two_rows_away.append(step.function)
            else:
                yield step.function
