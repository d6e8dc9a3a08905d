"""One line on a terminal that says how a long run is going."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from time import monotonic
from typing import Concatenate, ParamSpec

from revise.display.words import count_words

News = ParamSpec("News")

_SECONDS_BETWEEN_UPDATES = 0.3  # slow enough to read


@contextmanager
def progress_line(
    words: Callable[Concatenate[float, News], str], gap: float = _SECONDS_BETWEEN_UPDATES
) -> Iterator[Callable[News, None] | None]:
    """None unless on a terminal. `words` is given the seconds so far, and then the news."""
    if not sys.stderr.isatty():
        yield None
        return
    start = shown = monotonic()

    def show(*news: News.args, **more: News.kwargs) -> None:
        nonlocal shown
        if (now := monotonic()) - shown >= gap:
            shown, line = now, f"{now - start:.0f} s  {words(now - start, *news, **more)}"
            print(f"\r\x1b[K{line[:79]}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def counter(things: str) -> AbstractContextManager[Callable[[int, int], None] | None]:
    """A line on a terminal that says how many things are done, and how long the rest may take."""
    return progress_line(partial(count_words, things))
