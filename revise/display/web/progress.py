"""A line under a notebook's cell that says how long work is going."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial, wraps
from time import monotonic
from typing import Any

from revise.display import words

_SECONDS_BEFORE_SHOWING = 1  # quick work leaves no trace in the notebook
_SECONDS_BETWEEN_UPDATES = 0.5

Words = Callable[..., str]
"""Is given the seconds so far, and then what the function tells its `progress`."""

_SEARCHES = ("fit", "ensemble", "experiments")
_LONG_WORK: dict[str, Words | None] = {
    "repair": lambda _, best, bound: words.progress_words(best, bound),
    "predict": partial(words.count_words, "conditions"),
    "diff": partial(words.count_words, "conditions"),
    "attractors": partial(words.count_words, "attractors"),
    "walk": partial(words.count_words, "walks"),
    "batch": lambda _, job: f"{job.id}: {job.status}",
    **dict.fromkeys(_SEARCHES, lambda _, *news: words.fit_progress_words(*news)),
    **dict.fromkeys(("check", "pbn", "robustness")),
}
"""With None, only the time is shown."""

_is_shown = ContextVar("is_shown", default=False)


def with_progress(name: str, function: Any) -> Any:
    """The public function of that name, made to show its progress if it can take long."""
    if name not in _LONG_WORK:
        return function

    @wraps(function)
    def showing(*args: object, **keywords: object) -> object:
        in_charge = threading.current_thread() is threading.main_thread()
        if keywords.get("progress") or _is_shown.get() or not in_charge:
            return function(*args, **keywords)
        describe = _LONG_WORK[name]
        with _line(name, describe) as tell:
            return function(*args, **keywords | ({"progress": tell} if describe else {}))

    showing.__module__ = "revise"  # where pickle must find it
    return showing


@contextmanager
def _line(name: str, describe: Words | None) -> Iterator[Callable[..., None]]:
    """A thread does the showing, so that the time moves on while the work has no news."""
    start, done, news = monotonic(), threading.Event(), list[object]()

    def tell(*latest: object) -> None:
        news[:] = latest

    def show() -> None:
        from IPython import display

        if done.wait(_SECONDS_BEFORE_SHOWING):
            return
        handle: Any = display.DisplayHandle()  # type: ignore[no-untyped-call]
        write = handle.display
        while not done.is_set():
            seconds = monotonic() - start
            state = describe(seconds, *news) if describe and news else "working"
            text = f"revise.{name}: {seconds:.0f} s  {state.replace('Ctrl-C', 'an interrupt')}"
            write({"text/plain": text}, raw=True)
            write = handle.update
            done.wait(_SECONDS_BETWEEN_UPDATES)
        handle.update({"text/plain": ""}, raw=True)

    thread, token = threading.Thread(target=show, daemon=True), _is_shown.set(True)
    thread.start()
    try:
        yield tell
    finally:
        done.set()
        _is_shown.reset(token)
        thread.join()
