"""A sequence of repairs that may be too long to confirm in advance."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, overload

from revise.core.results import Repair
from revise.solver.search import Draft


class ConfirmedRepairs(Sequence[Repair]):
    """Draws and confirms repairs as they are read."""

    def __init__(
        self, drafts: Iterator[Draft], count: int, confirmed: Callable[[Draft], Repair]
    ) -> None:
        self._drafts, self._count, self._confirmed = drafts, count, confirmed
        self._drawn: list[Draft] = []
        self._first = confirmed(self._draft(0))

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
        return self._confirmed(self._draft(place)) if place else self._first

    def __repr__(self) -> str:
        return f"<{self._count} least {'repair' if self._count == 1 else 'repairs'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (list(self),)

    def _draft(self, place: int) -> Draft:
        self._drawn += islice(self._drafts, max(0, place + 1 - len(self._drawn)))
        return self._drawn[place]
