"""Points of the Boolean cube, as integers: bit i is set when variable i + 1 is on.

A function's clauses are its minimal true points. A parent makes one maximal false point true,
and a child makes one minimal true point false. That leaves a variable idle exactly when the
point ends a *sole edge*: the only pair of points between which that variable matters. Such
points can move only in twos, which is Rule 3.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import combinations
from operator import or_

Edge = tuple[int, int]  # a false point, and the true point just above it


def positions(number: int) -> list[int]:
    """Where the set bits are, lowest first."""
    digits = bin(number)
    last, found = len(digits) - 1, []
    at = digits.rfind("1")
    while at > 0:
        found.append(last - at)
        at = digits.rfind("1", 0, at)
    return found


def bits(point: int) -> Iterator[int]:
    """The set bits, each as a number of its own, lowest first."""
    while point:
        lowest = point & -point
        yield lowest
        point ^= lowest


def union(points: Iterable[int]) -> int:
    return reduce(or_, points, 0)


def shortest_first(points: Iterable[int]) -> list[int]:
    return sorted(sorted(points), key=int.bit_count)


def rule3_pairs(sole_edges: Iterable[Edge], up: bool) -> Iterator[tuple[int, int]]:
    """The moving ends of two sole edges that meet at their other end."""
    by_shared_end: dict[int, list[int]] = {}
    for low, high in sole_edges:
        by_shared_end.setdefault(high if up else low, []).append(low if up else high)
    for ends in by_shared_end.values():
        yield from combinations(sorted(ends), 2)
