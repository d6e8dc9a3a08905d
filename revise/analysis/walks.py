"""The paper's experiment: random walks between the least and the greatest function."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Literal

import neighbourhood
from revise.core.results import Result
from revise.errors import InputError, keeps_warnings

__all__ = ["Walks", "walk"]

PAPER_SIZES = range(2, 12)
_MAX_SIZE = 16  # a walk takes about 2^p steps
_MAX_TOTAL_WALKS = 1_000_000  # all are held in memory

Direction = Literal["parents", "children"]
_DIRECTIONS: tuple[Direction, ...] = ("parents", "children")
_Trace = tuple[int, tuple[int, ...], float]  # steps, neighbours by rule, seconds


@dataclass(frozen=True)
class Walks:
    """The walks at one size in one direction. Each tuple has an entry for every walk.

    Examples:
        >>> import revise
        >>> up, down = revise.walk(2, walks=5)
        >>> up.mean_length, up.per_step
        (1.0, (0.0, 0.0, 1.0))
    """

    size: int
    direction: Direction
    """Through "parents" from the infimum, or through "children" from the supremum."""
    lengths: tuple[int, ...]
    """Steps taken."""
    neighbours: tuple[tuple[int, ...], ...]
    """Neighbours met along the way, by Rules 1, 2 and 3."""
    seconds: tuple[float, ...] = field(compare=False)
    """Processor time: the only part that the seed does not decide."""

    @property
    def mean_length(self) -> float:
        """The mean number of steps in a walk."""
        return sum(self.lengths) / len(self.lengths)

    @property
    def mean_seconds(self) -> float:
        """The mean processor time of a walk."""
        return sum(self.seconds) / len(self.seconds)

    @property
    def per_walk(self) -> tuple[float, ...]:
        """The mean number of neighbours met in a walk, by rule."""
        return tuple(sum(met) / len(met) for met in zip(*self.neighbours, strict=True))

    @property
    def per_step(self) -> tuple[float, ...]:
        """`per_walk` over `mean_length`."""
        return tuple(met / self.mean_length for met in self.per_walk)


class WalkList(list[Walks], Result):
    """A list with an entry for each size and direction."""

    _VIEW = "walk"

    def __init__(self, walks: Iterable[Walks], seed: int) -> None:
        super().__init__(walks)
        self.seed = seed


@keeps_warnings
def walk(
    sizes: int | Iterable[int] = PAPER_SIZES,
    *,
    walks: int | None = None,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> WalkList:
    """For each number of regulators, walk at random from infimum to supremum, and back.

    Args:
        sizes: Numbers of regulators, from 2 to 16.
        walks: How many each way: by default the paper's 100 up to size 11, and 10 beyond.
        seed: Every walk derives its own from this, so the other sizes do not change it.
        executor: Spreads the work. The walks are the same.
        progress: Is told the walks done and the total.

    Raises:
        InputError: If a size is out of range, or there would be no walks or over a million.

    Examples:
        >>> import revise
        >>> [(each.direction, each.lengths) for each in revise.walk(3, walks=2)]
        [('parents', (4, 4)), ('children', (4, 4))]
    """
    if walks is not None and not (isinstance(walks, int) and walks >= 1):
        raise InputError(f"the number of walks must be a whole number, at least 1, not {walks!r}")
    counts = {size: walks or (100 if size in PAPER_SIZES else 10) for size in _checked(sizes)}
    if 2 * sum(counts.values()) > _MAX_TOTAL_WALKS:
        raise InputError(f"that is more than the limit of {_MAX_TOTAL_WALKS:,} walks in all")
    jobs = [
        (size, direction, f"{seed} {size} {direction} {index}")
        for size, count in counts.items()
        for direction in _DIRECTIONS
        for index in range(count)
    ]
    traces = executor.map(_trace, jobs) if executor else map(_trace, jobs)
    groups: dict[tuple[int, Direction], list[_Trace]] = {}
    for done, ((size, direction, _), trace) in enumerate(zip(jobs, traces, strict=True), 1):
        groups.setdefault((size, direction), []).append(trace)
        if progress:
            progress(done, len(jobs))
    return WalkList((Walks(*key, *zip(*each, strict=True)) for key, each in groups.items()), seed)


def _checked(sizes: int | Iterable[int]) -> list[int]:
    chosen = set()
    for size in sizes if isinstance(sizes, Iterable) else [sizes]:
        if not isinstance(size, int) or not 2 <= size <= _MAX_SIZE:
            raise InputError(
                f"a walk needs 2 to {_MAX_SIZE} regulators (it takes about 2^p steps), not {size!r}"
            )
        chosen.add(size)
    if not chosen:
        raise InputError("no number of regulators to walk with")
    return sorted(chosen)


def _trace(job: tuple[int, Direction, str]) -> _Trace:
    start = time.thread_time()
    met = [counts for _, counts in neighbourhood.random_walk(*job)]
    return len(met), tuple(map(sum, zip(*met, strict=True))), time.thread_time() - start
