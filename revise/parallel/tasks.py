"""Independent tasks, run here or on any `concurrent.futures` executor."""

from __future__ import annotations

import threading
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import Executor, Future
from functools import partial
from itertools import islice
from queue import Empty, SimpleQueue
from typing import TypeVar

from revise.errors import InputError, ReviseError
from revise.parallel.interrupts import deferring_ctrl_c
from revise.support.clock import UNLIMITED, Clock, OutOfTime

Key = TypeVar("Key")
Item = TypeVar("Item")
Answer = TypeVar("Answer")

_MOST_IN_FLIGHT = 256  # enough to keep a cluster busy, without queueing a whole scan
_SHARES = 32  # several for each core, so that uneven shares even out


def check_executor(executor: object) -> None:
    if executor is not None and not isinstance(executor, Executor):
        hint = "; pass client.get_executor()" if hasattr(executor, "get_executor") else ""
        raise InputError(
            f"executor must be a concurrent.futures executor, not {type(executor).__name__}{hint}"
        )


def as_finished(
    tasks: Iterable[tuple[Key, Callable[[], Answer]]],
    executor: Executor | None,
    clock: Clock = UNLIMITED,
    at_once: int = _MOST_IN_FLIGHT,
) -> Generator[tuple[Key, Answer | Exception], None, None]:
    """Each task's key, with its answer or with what it raised.

    Raises `OutOfTime` if the clock runs out while it waits, as when every worker is lost.
    """
    if executor is None:
        for key, task in tasks:
            yield key, _attempt(task)
        return
    waiting, failed = iter(tasks), list[tuple[Key, Callable[[], Answer]]]()
    running: dict[Future[Answer], tuple[Key, Callable[[], Answer]]] = {}
    # Not `concurrent.futures.wait`: Ctrl-C can leave it holding the futures' locks.
    finished: SimpleQueue[Future[Answer]] = SimpleQueue()

    def start(key: Key, task: Callable[[], Answer]) -> None:
        with deferring_ctrl_c():
            future = submit(executor, task)
            running[future] = key, task
            future.add_done_callback(finished.put)

    def wait() -> tuple[Key, Callable[[], Answer], Answer | Exception]:
        try:
            future = finished.get(timeout=min(max(0.0, clock.left), threading.TIMEOUT_MAX / 2))
        except Empty:
            raise OutOfTime from None
        return *running.pop(future), _attempt(future.result)

    try:
        while True:
            for key, task in islice(waiting, at_once - len(running)):
                start(key, task)
            if not running:
                break
            key, task, answer = wait()
            if isinstance(answer, Exception):
                failed.append((key, task))
            else:
                yield key, answer
        # A task may have gone down with a worker that another task killed. Alone, it cannot.
        for key, task in failed:
            start(key, task)
            yield key, wait()[2]
    finally:
        for future in running:
            future.cancel()


def scan(
    work: Callable[[Sequence[Item]], list[Answer]], items: Sequence[Item], executor: Executor | None
) -> list[Answer]:
    """`work(items)`, shared out. An item's answer must not depend on the other items."""
    check_executor(executor)
    if executor is None:
        return work(items)
    shares = min(_SHARES, len(items))
    answers: dict[int, Answer] = {}
    tasks = ((first, partial(work, items[first::shares])) for first in range(shares))
    for first, found in as_finished(tasks, executor):
        if isinstance(found, ReviseError):
            raise found
        if isinstance(found, Exception):
            raise ReviseError(f"part of the work failed twice: {failure(found)}") from found
        answers.update(zip(range(first, len(items), shares), found, strict=True))
    return [answers[place] for place in range(len(items))]


def failure(error: Exception) -> str:
    if isinstance(error, ReviseError):
        return str(error)
    return f"{type(error).__name__}: {error}".rstrip(": ")


def submit(executor: Executor, task: Callable[[], Answer]) -> Future[Answer]:
    """An executor's refusal becomes the future's error."""
    future = _attempt(partial(executor.submit, task))
    if not isinstance(future, Exception):
        return future
    refused: Future[Answer] = Future()
    refused.set_exception(future)
    return refused


def _attempt(task: Callable[[], Answer]) -> Answer | Exception:
    try:
        return task()
    except Exception as error:
        return error
