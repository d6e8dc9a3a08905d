"""Limits on time and work, and news of progress: one clock for every search."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")

_HEARTBEAT_SECONDS = 0.5
_STEPS_PER_TICK = 20_000  # about 10 ms of the search for attractors, whose steps are the shortest
# A command promises to end within its limit plus 10% plus 1 s. Its views get about half of that.
_GRACE_SHARE, _GRACE_SECONDS = 0.05, 0.4


class OutOfTime(Exception):
    """Unwinds a search whose time is up. Callers turn it into a result; users never see it."""


class OutOfWork(OutOfTime):
    """It is the steps that ran out, so another method may still have time."""


STOPPED = (OutOfTime, KeyboardInterrupt)
"""Both end a search with the best answer so far."""


class Progress(NamedTuple):
    """How a search is going."""

    best: Any
    """The best cost or score so far, or the number of items done. None if there is none yet."""
    bound: Any
    """What `best` cannot pass: a proved bound, the full score, or the number of items."""
    stage: str = ""


Listener = Callable[[Progress], None]


class Clock:
    """A limit that long loops consult: in seconds, and in work, which is reproducible.

    Work has two measures. *Ticks* are looks at the clock, and count on the whole that a clock is
    part of. *Steps* are in the unit of whoever set the limit, and count on that clock alone.

    >>> whole = Clock(60)
    >>> with whole.stoppable():
    ...     whole.part(steps=10).spend(11)
    >>> whole.is_spent
    False
    """

    def __init__(
        self, limit: float | None = None, steps: float = math.inf, listener: Listener | None = None
    ) -> None:
        now = time.monotonic()
        self._end = math.inf if limit is None else now + limit
        self._steps, self._ticks, self._listener = steps, math.inf, listener
        self._next_tick = min(steps, _STEPS_PER_TICK)
        self._next_beat = now + _HEARTBEAT_SECONDS
        self._watched: Callable[[], Progress] | None = None
        self._whole: Clock | None = None
        self._grace = 0.0
        self.spent = 0
        """The steps so far."""
        self.interrupted = False

    @property
    def left(self) -> float:
        """Seconds; negative once the time is up."""
        own = self._end - time.monotonic()
        return min(own, self._whole.left) if self._whole else own

    @property
    def steps_left(self) -> float:
        return self._steps - self.spent

    @property
    def is_spent(self) -> bool:
        """Whether its seconds, or its own ticks or steps, have run out."""
        return self.left <= 0 or self._ticks < 0 or self.spent >= self._steps

    def part(
        self,
        share: float = 1,
        seconds: float = math.inf,
        ticks: float = math.inf,
        steps: float = math.inf,
        listener: Listener | None = None,
    ) -> Clock:
        """A clock for a share of the time that is left, and at most so much time and work."""
        part = Clock(min(self.left * share, seconds), steps, listener)
        part._whole, part._ticks = None if self is UNLIMITED else self, ticks
        return part

    def half(self) -> Clock:
        return self.part(0.5)

    def tick(self) -> None:
        """Raises `OutOfTime` if the seconds or ticks have run out, here or on the whole."""
        now = time.monotonic()
        self._ticks -= 1
        if now >= self._end or self._ticks < 0:
            raise OutOfTime
        if self._whole:
            self._whole.tick()
        if self._watched and now > self._next_beat:
            self._next_beat = now + _HEARTBEAT_SECONDS
            self.report(self._watched())

    def spend(self, steps: int) -> None:
        """Count steps, and tick now and then. Raises `OutOfWork` once they pass the limit."""
        self.spent += steps
        if self.spent > self._next_tick:
            if self.spent > self._steps:
                raise OutOfWork
            self._next_tick = min(self.spent + _STEPS_PER_TICK, self._steps)
            self.tick()

    def over(self, items: Iterable[T]) -> Iterator[T]:
        """The items, with a tick before each."""
        for item in items:
            self.tick()
            yield item

    def extend(self, seconds: float) -> None:
        """Give back time that is not to count, here and on the whole."""
        self._end += seconds
        if self._whole:
            self._whole.extend(seconds)

    def __reduce__(self) -> tuple[Any, ...]:
        """In another process, it has what is left now, and no listener."""
        return _sent_clock, (self.left, self.steps_left, time.time())

    def interrupt(self) -> None:
        """After Ctrl-C: leave no time, here or on the whole."""
        if self is not UNLIMITED:
            self._end, self._grace = min(self._end, time.monotonic() + self._grace), 0
            self.interrupted = True
        if self._whole:
            self._whole.interrupt()

    @contextmanager
    def stoppable(self) -> Iterator[None]:
        """The block ends quietly if time runs out, or on Ctrl-C, which stops all later work too."""
        try:
            yield
        except OutOfTime:
            pass
        except KeyboardInterrupt:
            self.interrupt()

    def despite_ctrl_c(self, work: Callable[[], T]) -> T:
        """For the work that turns a search into its answer: a first Ctrl-C must not lose that."""
        try:
            return work()
        except KeyboardInterrupt:
            if self.interrupted:
                raise
            self.interrupt()
            return work()

    def report(self, progress: Progress) -> None:
        """Tell the nearest listener, here or on the whole."""
        if self._listener:
            self._listener(progress)
        elif self._whole:
            self._whole.report(progress)

    @contextmanager
    def watching(self, source: Callable[[], Progress]) -> Iterator[None]:
        """Meanwhile, ticks report what `source` says about twice a second."""
        before, self._watched = self._watched, source
        try:
            yield
        finally:
            self._watched = before


def _sent_clock(left: float, steps: float, sent: float) -> Clock:
    # The machines may disagree about the time, so the journey costs at most half.
    return Clock(left - min(max(0.0, time.time() - sent), left / 2), steps)


UNLIMITED = Clock()
_command = ContextVar("command", default=UNLIMITED)


@contextmanager
def command_clock(limit: float | None) -> Iterator[Clock]:
    """The clock of a command's search. Its views get a little longer, also after Ctrl-C."""
    whole = Clock(None if limit is None else limit * (1 + _GRACE_SHARE) + _GRACE_SECONDS)
    whole._grace = _GRACE_SECONDS
    token = _command.set(whole)
    try:
        yield whole.part(seconds=math.inf if limit is None else limit)
    finally:
        _command.reset(token)


def within_command(seconds: float | None = None) -> Clock:
    """A clock for so many seconds, or for less if that is all the running command has left."""
    return _command.get().part(seconds=math.inf if seconds is None else seconds)
