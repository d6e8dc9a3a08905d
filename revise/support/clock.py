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

    def half(self) -> Clock:
        """A clock for half the time that is left."""
        part = Clock((self._end - time.monotonic()) / 2)
        part._whole = self
        return part

    def stop(self) -> None:
        """Leave no time, here or on the clock that this is part of."""
        self._end = -math.inf
        if self._whole:
            self._whole.stop()

    def tick(self) -> None:
        now = time.monotonic()
        if now > self._end:
            raise OutOfTime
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
