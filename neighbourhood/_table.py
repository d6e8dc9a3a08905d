"""Narrow functions, as one integer whose bit x is the value at point x."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from neighbourhood._points import Edge, positions

MAX_SIZE = 16


@cache
def _axes(size: int) -> tuple[tuple[int, int], ...]:
    """For each variable, the shift that turns it on and the points where it is off."""
    everywhere = (1 << (1 << size)) - 1
    return tuple((1 << i, everywhere // ((1 << (1 << i)) + 1)) for i in range(size))


def from_clauses(size: int, clauses: Iterable[int]) -> int:
    table = 0
    for clause in clauses:
        table |= 1 << clause
    for shift, off in _axes(size):
        table |= (table & off) << shift
    return table


def to_clauses(size: int, table: int) -> list[int]:
    return positions(minimal_points(size, table))


def minimal_points(size: int, table: int) -> int:
    return table & ~_just_above(size, table)


def maximal_false_points(size: int, table: int) -> int:
    false = table ^ ((1 << (1 << size)) - 1)
    return false & ~_just_below(size, false)


def moves(size: int, table: int, up: bool) -> tuple[int, int, list[Edge]]:
    """The points that move by Rule 1 and by Rule 2, as tables, and the sole edges."""
    if up:
        movable = maximal_false_points(size, table)
        absorbing = _just_below(size, minimal_points(size, table))
    else:
        once = twice = 0
        for shift, off in _axes(size):
            raised = (table & off) << shift
            twice |= once & raised
            once |= raised
        movable = table ^ once
        # A point that is true through one clause alone becomes a clause in its place.
        absorbing = _just_below(size, once ^ twice)
    sole_edges = []
    for shift, off in _axes(size):
        lows = ((table >> shift) ^ table) & off
        if not lows & (lows - 1):
            low = lows.bit_length() - 1
            sole_edges.append((low, low | shift))
            movable &= ~(lows if up else lows << shift)
    by_rule2 = movable & absorbing
    return movable ^ by_rule2, by_rule2, sole_edges


def _just_above(size: int, table: int) -> int:
    found = 0
    for shift, off in _axes(size):
        found |= (table & off) << shift
    return found


def _just_below(size: int, table: int) -> int:
    found = 0
    for shift, off in _axes(size):
        found |= (table >> shift) & off
    return found
