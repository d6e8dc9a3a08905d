"""Counting points from clauses, by splitting on variables and into independent parts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Iterable
from functools import reduce
from operator import and_

from neighbourhood._clauses import Clauses
from neighbourhood._points import bits, shortest_first, union

# Asks for the counts of smaller problems, and returns its own.
_Work = Generator[Clauses, int, int]


def true_points(size: int, clauses: Clauses) -> int:
    return (1 << size) - _count(_false_points(size, clauses), {})


def points_only_in(size: int, clauses: Clauses, others: Clauses) -> int:
    """How many points `clauses` makes true and `others` leaves false.

    Going by the clauses they do not share makes close functions quick, however intricate.
    """
    known: dict[Clauses, int] = {}
    total, counted = 0, list(others)
    for clause in shortest_first(clauses - others):
        rest = {other & ~clause for other in counted}
        total += _count(_false_points(size - clause.bit_count(), rest), known)
        counted.append(clause)
    return total


def _count(work: _Work, known: dict[Clauses, int]) -> int:
    """Run the recursion on a stack of our own, since it can go as deep as there are variables."""
    stack: list[tuple[Clauses, _Work]] = [(frozenset(), work)]
    answer: int | None = None
    while True:
        problem, work = stack[-1]
        try:
            part = next(work) if answer is None else work.send(answer)
        except StopIteration as done:
            answer = known[problem] = int(done.value)
            stack.pop()
            if not stack:
                return answer
        else:
            answer = known.get(part)
            if answer is None:
                stack.append((part, _split(part)))


def _false_points(size: int, clauses: Clauses | set[int]) -> _Work:
    if 0 in clauses:
        return 0
    forced_off = union(clause for clause in clauses if not clause & (clause - 1))
    total, free = 1, size - forced_off.bit_count()
    for variables, part in _parts(clause for clause in clauses if not clause & forced_off):
        free -= variables.bit_count()
        total *= (1 << variables.bit_count()) - 1 if len(part) == 1 else (yield frozenset(part))
    return total << free


def _split(clauses: Clauses) -> _Work:
    """The false points of connected clauses, over their own variables."""
    size = union(clauses).bit_count()
    if shared := reduce(and_, clauses):
        rest = size - shared.bit_count()
        all_on = yield from _false_points(rest, {clause ^ shared for clause in clauses})
        return (1 << size) - (1 << rest) + all_on
    uses = Counter(bit for clause in clauses for bit in bits(clause))
    busiest = max(uses, key=lambda bit: (uses[bit], bit))
    untouched = {clause for clause in clauses if not clause & busiest}
    off = yield from _false_points(size - 1, untouched)
    shortened = {clause ^ busiest for clause in clauses - untouched}
    for short in shortened:  # clauses that it absorbs would only hold the parts together
        untouched = {clause for clause in untouched if clause & short != short}
    on = yield from _false_points(size - 1, shortened | untouched)
    return off + on


def _parts(clauses: Iterable[int]) -> list[tuple[int, list[int]]]:
    """Groups of clauses that share no variable, each with its variables."""
    parts, rest = [], list(clauses)
    while rest:
        variables, part, before = rest[0], [], 0
        while variables != before:
            before, apart = variables, []
            for clause in rest:
                if clause & variables:
                    variables |= clause
                    part.append(clause)
                else:
                    apart.append(clause)
            rest = apart
        parts.append((variables, part))
    return parts
