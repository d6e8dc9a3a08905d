"""Immediate parents and children, by Rules 1 to 3."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Literal, NamedTuple

from neighbourhood import _clauses, _table
from neighbourhood._clauses import Clauses
from neighbourhood._function import (
    MonotoneFunction,
    check_function,
    clause_points,
    holds,
    unchecked,
)
from neighbourhood._points import positions, rule3_pairs, shortest_first

_DIGIT_VALUES = bytes.maketrans(b"01", b"\0\1")


class Neighbour(NamedTuple):
    """A function one step away, with the rule that gives it and the rows where it differs.

    Attributes:
        rule: The paper's Rule: 1, 2 or 3.
        function: The neighbour itself.
        rows: Each lists the values of the variables 1 to p. Rule 3 changes two, the others one.
        direction: "parent" or "child".

    Examples:
        >>> rule, function, rows, direction = next(parents(MonotoneFunction([{1, 2}])))
        >>> rule, str(function), rows, direction
        (3, '{{1},{2}}', ((1, 0), (0, 1)), 'parent')
    """

    rule: int
    function: MonotoneFunction
    rows: tuple[tuple[int, ...], ...]
    direction: Literal["parent", "child"]


def parents(function: MonotoneFunction) -> Iterator[Neighbour]:
    """The functions immediately above, lazily and always in the same order.

    Args:
        function: Where to start.

    Raises:
        TypeError: If `function` is not a `MonotoneFunction`.

    Examples:
        >>> for each in parents(MonotoneFunction([{1}, {2, 3}])):
        ...     print(each.rule, each.function)
        3 {{1},{2},{3}}
    """
    check_function(function)
    return steps(function, up=True)


def children(function: MonotoneFunction) -> Iterator[Neighbour]:
    """The functions immediately below, lazily and always in the same order.

    Args:
        function: Where to start.

    Raises:
        TypeError: If `function` is not a `MonotoneFunction`.

    Examples:
        >>> for each in children(MonotoneFunction([{1}, {2, 3}])):
        ...     print(each.rule, each.function)
        2 {{1,2},{1,3},{2,3}}
    """
    check_function(function)
    return steps(function, up=False)


def steps(
    function: MonotoneFunction, up: bool, goal: MonotoneFunction | None = None
) -> Iterator[Neighbour]:
    """The neighbours on one side; given a goal, those that agree with it on the rows changed."""
    size, form = function.size, function._form
    if isinstance(form, int):
        wanted = form ^ goal._form if goal and isinstance(goal._form, int) else -1
        return _table_steps(size, form, up, wanted)
    return _clause_steps(size, form, up, goal)


def table_step(size: int, table: int, up: bool, rule: int, points: Iterable[int]) -> Neighbour:
    rows = []
    for point in points:
        table ^= 1 << point
        rows.append(_row(size, point))
    return Neighbour(rule, unchecked(size, table), tuple(rows), "parent" if up else "child")


def _table_steps(size: int, table: int, up: bool, wanted: int) -> Iterator[Neighbour]:
    by_rule1, by_rule2, sole_edges = _table.moves(size, table, up)
    direction: Literal["parent", "child"] = "parent" if up else "child"
    new = tuple.__new__  # twice as quick as Neighbour(...), in the loop where the time goes
    for rule, movable in ((1, by_rule1), (2, by_rule2)):
        for point in positions(movable & wanted):
            function = unchecked(size, table ^ (1 << point), table)
            yield new(Neighbour, (rule, function, (_row(size, point),), direction))
    for pair in rule3_pairs(sole_edges, up):
        if all(wanted >> point & 1 for point in pair):
            yield table_step(size, table, up, 3, pair)


def _clause_steps(
    size: int, clauses: Clauses, up: bool, goal: MonotoneFunction | None
) -> Iterator[Neighbour]:
    move = _clauses.with_point if up else _clauses.without_point
    direction: Literal["parent", "child"] = "parent" if up else "child"
    sole_edges = _clauses.sole_edges(size, clauses)
    # Rule 3 comes first, since the others can be too many ever to get past.
    for first, second in rule3_pairs(sole_edges, up):
        if not goal or holds(goal, first) == holds(goal, second) == up:
            function = unchecked(size, move(size, move(size, clauses, first), second))
            yield Neighbour(3, function, (_row(size, first), _row(size, second)), direction)
    blocked = {low if up else high for low, high in sole_edges}
    for point in _movable_points(size, clauses, up, goal):
        if point not in blocked:
            moved = move(size, clauses, point)
            rule = 1 if len(moved) == len(clauses) + (1 if up else -1) else 2
            yield Neighbour(rule, unchecked(size, moved), (_row(size, point),), direction)


def _movable_points(
    size: int, clauses: Clauses, up: bool, goal: MonotoneFunction | None
) -> Iterator[int]:
    """With a goal, a point may come more than once."""
    if not goal:
        yield from _clauses.maximal_false_points(size, clauses) if up else shortest_first(clauses)
    elif up:
        for point in shortest_first(clause_points(goal) - clauses):
            if not _clauses.holds(clauses, point):
                yield from _clauses.maximal_false_points(size, clauses, above=point)
    else:
        yield from (p for p in shortest_first(clauses - clause_points(goal)) if not holds(goal, p))


@lru_cache(maxsize=4096)
def _row(size: int, point: int) -> tuple[int, ...]:
    return tuple(bin(point | 1 << size)[:2:-1].encode().translate(_DIGIT_VALUES))
