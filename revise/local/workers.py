"""Where the local search runs: here, or on an executor's workers when that is worth it."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from typing import TypeVar

from revise.core.constraints import Constraints
from revise.core.model import Model
from revise.core.restrictions import Restrictions
from revise.errors import ReviseError, ReviseWarning
from revise.local.compiled import CompiledTask
from revise.local.task import Prices, Task
from revise.parallel.tasks import as_finished, failure, submit
from revise.support.clock import Clock

Answer = TypeVar("Answer")

# About 1 ms and 20 ms of work: a few times what it takes to hand it to a thread, or to Dask.
_LEAST_EFFORT_FOR_THREADS, _LEAST_EFFORT = 100_000, 2_000_000
_GRACE_SECONDS = 0.4
"""For work that ends at the limit to come back."""


class Workers:
    """Until some worker has loaded the kernel, all is done here."""

    def __init__(self, executor: Executor | None = None, count: int = 1) -> None:
        self._executor, self.count = executor, count if executor else 1
        self._threads = isinstance(executor, ThreadPoolExecutor)
        self._loading: list[Future[None]] = []
        if executor and not self._threads:
            self._loading = [submit(executor, load_kernel) for _ in range(count)]

    def _ready(self) -> Executor | None:
        for future in [future for future in self._loading if future.done()]:
            if future.cancelled() or (error := future.exception()):
                cause = "it was cancelled" if future.cancelled() else failure(error)  # type: ignore[arg-type]
                note = f"a worker could not start the search, which runs here instead: {cause}"
                warnings.warn(note, ReviseWarning, stacklevel=1)
                self._executor = None
            self._loading = []
            break
        return None if self._loading else self._executor

    def close(self) -> None:
        for future in self._loading:
            future.cancel()

    def each(
        self, tasks: Sequence[Callable[[], Answer]], effort: int, clock: Clock
    ) -> list[Answer]:
        """Short tasks, of about so much kernel effort each. May raise `OutOfTime`."""
        least = _LEAST_EFFORT_FOR_THREADS if self._threads else _LEAST_EFFORT
        executor = self._ready() if effort >= least else None
        if executor is None:
            return [task() for task in tasks]
        done = dict(self._answers(enumerate(tasks), executor, clock, len(tasks)))
        return [done[place] for place in range(len(tasks))]

    def sharing(
        self, jobs: Sequence[Callable[[Clock], Answer]], clock: Clock, steps: float = math.inf
    ) -> Iterator[tuple[int, Answer]]:
        """Long jobs, by their places, as they finish. They share the time; each has `steps`."""

        def timed(place: int, width: int) -> Callable[[], Answer]:
            share = 1 / math.ceil((len(jobs) - place) / width)
            clock.tick()
            if width == 1:
                return partial(jobs[place], clock.part(share, steps=steps))
            return partial(jobs[place], clock.part(share, steps=steps, listener=lambda _: None))

        for first in range(len(jobs)):
            if executor := self._ready():
                rest = ((p, timed(p, max(2, self.count))) for p in range(first, len(jobs)))
                yield from self._answers(rest, executor, clock, self.count)
                return
            yield first, timed(first, 1)()

    def _answers(
        self,
        tasks: Iterator[tuple[int, Callable[[], Answer]]],
        executor: Executor,
        clock: Clock,
        at_once: int,
    ) -> Iterator[tuple[int, Answer]]:
        patience = Clock(max(0.0, clock.left) + _GRACE_SECONDS)
        for place, answer in as_finished(tasks, executor, patience, at_once):
            if isinstance(answer, Exception):
                raise ReviseError(f"part of the search failed: {failure(answer)}") from answer
            yield place, answer


HERE = Workers()


def load_kernel() -> None:
    """Compile it, or read it from the cache."""
    model = Model.from_rules({"a": "!a"})
    task = Task(model, (), False, (), Constraints(Restrictions()), Prices(0, 0, 0, 0, 0))
    CompiledTask(task, every_node=True).solution({})
