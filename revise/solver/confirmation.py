"""No repair reaches a user except through `confirm`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, overload

from revise.checker import verify
from revise.core.cost import Change, Cost
from revise.core.observation import without
from revise.core.results import Repair
from revise.logic import DUAL
from revise.solver.search import Candidate, Problem, revised


def confirm(problem: Problem, candidate: Candidate, cost: Cost) -> Repair:
    """Have the checker judge the candidate, and hold it to the restrictions and the cost."""
    model, grounds = revised(problem.model, candidate.changes), candidate.grounds
    verdicts = verify(model, without(problem.observations, grounds.overruled), grounds.witnesses())
    if not (
        all(verdict.holds for verdict in verdicts)
        and all(_is_allowed(problem, change) for change in candidate.changes)
        and len(grounds.overruled) <= problem.restrictions.tolerate
        and candidate.cost == cost
    ):
        raise AssertionError("a repair failed its confirmation; this is a fault in bn-revise")
    verdicts = tuple(
        v._replace(observation=o) for v, o in zip(verdicts, problem.observations, strict=True)
    )
    return Repair(candidate.changes, model, grounds.overruled, verdicts)


def _is_allowed(problem: Problem, change: Change) -> bool:
    limits, node, old, new = problem.restrictions, change.node, change.old.signs, change.new.signs
    return (
        limits.may_revise(problem.model, node)
        and bool(new)
        and all(sign != DUAL or old.get(source) == DUAL for source, sign in new.items())
        and all(new[source] in limits.signs_to_add(source, node) for source in change.added)
        and all(limits.may_remove(source, node) for source in change.removed)
        and all(limits.may_flip(source, node) for source in change.flipped)
        and all(
            new[source] == old[source] for source in old if (source, node) in limits.fixed_edges
        )
    )


class ConfirmedRepairs(Sequence[Repair]):
    """Draws and confirms repairs as they are read."""

    def __init__(
        self, candidates: Iterator[Candidate], count: int, confirmed: Callable[[Candidate], Repair]
    ) -> None:
        self._candidates, self._count, self._confirmed = candidates, count, confirmed
        self._drawn: list[Candidate] = []
        self._first = confirmed(self._candidate(0))

    def __len__(self) -> int:
        return min(self._count, sys.maxsize)

    @overload
    def __getitem__(self, index: int) -> Repair: ...
    @overload
    def __getitem__(self, index: slice) -> list[Repair]: ...
    def __getitem__(self, index: int | slice) -> Repair | list[Repair]:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        place = range(len(self))[index]
        return self._confirmed(self._candidate(place)) if place else self._first

    def __repr__(self) -> str:
        return f"<{self._count} least {'repair' if self._count == 1 else 'repairs'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (list(self),)

    def _candidate(self, place: int) -> Candidate:
        self._drawn += islice(self._candidates, max(0, place + 1 - len(self._drawn)))
        return self._drawn[place]
