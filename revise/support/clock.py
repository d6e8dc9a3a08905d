"""Time limits."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")

_HEARTBEAT_SECONDS = 0.5


class OutOfTime(Exception):
    """Unwinds a search whose time is up. Callers turn it into a result; users never see it."""


class Clock:
    """A deadline that long loops consult."""

    def __init__(self, limit: float | None = None) -> None:
        self._end = math.inf if limit is None else time.monotonic() + limit
        self._next_beat = time.monotonic() + _HEARTBEAT_SECONDS
        self.heartbeat: Callable[[], None] | None = None
        self._whole: Clock | None = None
        self._ticks = math.inf

    @property
    def left(self) -> float:
        """Seconds; negative once the time is up."""
        return self._end - time.monotonic()

    @property
    def is_spent(self) -> bool:
        """Whether its own seconds or ticks have run out."""
        return self.left < 0 or self._ticks < 0

    def part(self, share: float = 1, seconds: float = math.inf, ticks: float = math.inf) -> Clock:
        """A clock for a share of the time that is left, and at most so many seconds and ticks.

        Unlike seconds, ticks stop every run at the same place. They count on this clock too.
        """
        part = Clock(min(self.left * share, seconds))
        part._whole, part._ticks = self, ticks
        return part

    def half(self) -> Clock:
        """A clock for half the time that is left."""
        return self.part(0.5)

    def stop(self) -> None:
        """Leave no time, here or on the clock that this is part of."""
        self._end = -math.inf
        if self._whole:
            self._whole.stop()

    def tick(self) -> None:
        now = time.monotonic()
        self._ticks -= 1
        if now > self._end or self._ticks < 0:
            raise OutOfTime
        if self._whole:
            self._whole.tick()
        if self.heartbeat and now > self._next_beat:
            self._next_beat = now + _HEARTBEAT_SECONDS
            self.heartbeat()

    def over(self, items: Iterable[T]) -> Iterator[T]:
        """The items, with a tick before each."""
        for item in items:
            self.tick()
            yield item


UNLIMITED = Clock()
STOPPED = (OutOfTime, KeyboardInterrupt)
"""Both end a search with the best answer so far."""
