"""Wide functions, as their clauses alone. Nothing here visits all 2^p points."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from neighbourhood._points import Edge, bits, shortest_first, union

Clauses = frozenset[int]


def holds(clauses: Iterable[int], point: int) -> bool:
    off = ~point
    return any(not clause & off for clause in clauses)


def minimal(points: Iterable[int]) -> Clauses:
    kept: list[int] = []
    for point in shortest_first(set(points)):
        if not holds(kept, point):
            kept.append(point)
    return frozenset(kept)


def points_between(size: int, upper: Clauses, lower: Clauses) -> Iterator[int]:
    """Lazily, the points that `upper` makes true and `lower`, which implies it, leaves false."""
    everything = (1 << size) - 1
    pending = shortest_first(upper - lower)[::-1]
    seen = set(pending)
    while pending:
        yield (point := pending.pop())
        free = everything ^ point ^ _completions(lower, point)
        raised = [above for bit in bits(free) if (above := point | bit) not in seen]
        seen.update(raised)
        pending += raised


def sole_edges(size: int, clauses: Clauses) -> list[Edge]:
    once = twice = 0
    for clause in clauses:
        twice |= once & clause
        once |= clause
    private, everything = once ^ twice, (1 << size) - 1
    return [
        (clause ^ bit, clause)
        for clause in sorted(clause for clause in clauses if clause & private)
        for bit in bits(clause & private)
        if clause | _completions(clauses, clause ^ bit) == everything
    ]


def with_point(size: int, clauses: Clauses, point: int) -> Clauses:
    """The clauses once a maximal false point is true."""
    absorbed = [point | bit for bit in bits(point ^ ((1 << size) - 1))]
    return clauses.difference(absorbed) | {point}


def without_point(size: int, clauses: Clauses, point: int) -> Clauses:
    """The clauses once a minimal true point is false."""
    exposed = ((1 << size) - 1) ^ point ^ _completions(clauses, point)
    return clauses.symmetric_difference([point, *(point | bit for bit in bits(exposed))])


def _completions(clauses: Clauses, point: int) -> int:
    """The variables that are each all that some clause lacks at the point."""
    off = ~point
    return union(lacking for c in clauses if not (lacking := c & off) & (lacking - 1))


def maximal_false_points(size: int, clauses: Clauses, above: int = 0) -> Iterator[int]:
    """Lazily, those at or above a point: the complements of the minimal transversals.

    This is Murakami and Uno's depth-first search (MMCS). Sets of clauses are integers, with a
    bit for each.
    """
    everything = (1 << size) - 1
    ordered = shortest_first({clause & ~above for clause in clauses})
    hit_by = dict.fromkeys(bits(everything), 0)
    for index, clause in enumerate(ordered):
        for bit in bits(clause):
            hit_by[bit] |= 1 << index

    # The variables turned off, the clauses each alone hits, those not yet hit, what may be added.
    pending: list[tuple[int, list[int], int, int]] = [
        (0, [], (1 << len(ordered)) - 1, everything ^ above)
    ]
    while pending:
        chosen, needed_for, missed, allowed = pending.pop()
        if not missed:
            yield everything ^ chosen
            continue
        # Dropping whatever would make a chosen variable needless finds dead ends early.
        for alone in needed_for:
            for bit in bits(ordered[alone.bit_length() - 1] & allowed):
                if hit_by[bit] & alone == alone:
                    allowed ^= bit
        options = _fewest_options(ordered, missed, allowed)
        for bit in sorted(bits(options), key=lambda bit: (hit_by[bit] & missed).bit_count()):
            spared = ~hit_by[bit]
            allowed ^= bit
            narrowed = [*(alone & spared for alone in needed_for), missed & hit_by[bit]]
            pending.append((chosen | bit, narrowed, missed & spared, allowed))


def _fewest_options(ordered: list[int], missed: int, allowed: int) -> int:
    """The allowed variables of the missed clause that has fewest."""
    best = allowed
    for bit in bits(missed):
        options = ordered[bit.bit_length() - 1] & allowed
        if options.bit_count() <= 1:
            return options
        best = min(options, best, key=int.bit_count)
    return best
