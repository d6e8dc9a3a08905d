"""The levels of many models under many conditions, by whichever method is quicker."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from revise.core.model import Model
from revise.dynamics.attractors import Landscape
from revise.parallel.tasks import scan
from revise.screens.running import Question
from revise.support.clock import UNLIMITED, Clock

MOST_WITHOUT_KERNEL = 10_000
"""Pairs of a model and a condition: a few seconds' work, where compiling may take thirty."""
_KERNEL_CONDITIONS = 2048  # four of its blocks; their setting up cannot be interrupted

Matrix = NDArray[np.float32]


class ManyLevels:
    """A call gives a row for each model, with the levels of each question's nodes in turn."""

    def __init__(
        self,
        models: Sequence[Model],
        conditions: int,
        executor: Executor | None = None,
        clock: Clock = UNLIMITED,
        is_compiled: bool = False,
    ) -> None:
        """So many `conditions` will be asked about in all. A fit has compiled the kernel."""
        self._models, self._executor, self._clock = models, executor, clock
        self._by_kernel = is_compiled or len(models) * conditions > MOST_WITHOUT_KERNEL
        self.at_once = _KERNEL_CONDITIONS if self._by_kernel else max(16, 2000 // len(models))
        """How many conditions are worth one call."""
        self.estimated = False
        """Whether some level so far was only the kernel's rough estimate."""

    def __call__(self, questions: Sequence[Question]) -> Matrix:
        if not self._by_kernel:
            return self.exactly(questions)
        from revise.local.levels import levels_of

        self._clock.tick()
        compile_kernel(self._clock)
        levels, estimated = levels_of(self._models, questions, self._clock)
        self.estimated |= estimated
        return np.asarray(levels, np.float32)

    def exactly(self, questions: Sequence[Question]) -> Matrix:
        """As `predict` would give them."""
        self._clock.tick()
        work = partial(_levels, questions, UNLIMITED if self._executor else self._clock)
        rows = scan(work, self._models, self._executor)
        return np.array(rows, np.float32).reshape(len(self._models), -1)


def compile_kernel(clock: Clock) -> None:
    """If that is still to be done, it is not counted on the clock."""
    from revise.local.workers import load_kernel
    from revise.support.compiling import announcing_compilation

    with announcing_compilation() as compilation:
        load_kernel()
    clock.extend(compilation.seconds)


def _levels(
    questions: Sequence[Question], clock: Clock, models: Sequence[Model]
) -> list[list[float]]:
    rows = []
    for model in models:
        landscape = Landscape(model, clock)
        found = (map(landscape.levels(c, read).values.__getitem__, read) for c, read in questions)
        rows.append(list(chain.from_iterable(found)))
    return rows
