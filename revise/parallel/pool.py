"""Worker processes on this machine.

`ProcessPoolExecutor` fails every task when one worker dies, and cannot stop a running task.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, ParamSpec, TypeVar

from revise.errors import ReviseError

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


class LocalPool(Executor):
    """A worker that dies fails only its own task. Shutting down abandons unfinished tasks."""

    def __init__(self, size: int) -> None:
        self._threads = ThreadPoolExecutor(size)  # each waits on one process
        self._idle: list[_Worker] = []
        self._started: list[_Worker] = []
        self._lock = threading.Lock()
        self._closed = False

    def submit(
        self, fn: Callable[Arguments, Answer], /, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Future[Answer]:
        return self._threads.submit(self._run, partial(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._closed = True
        for worker in self._started:
            worker.process.kill()
        if wait:
            self._threads.shutdown()
            for worker in self._started:
                worker.process.join()

    def _run(self, task: Callable[[], Any]) -> Any:
        with self._lock:
            if self._closed:
                raise ReviseError("the workers were stopped")
            if not self._idle:
                self._started.append(_Worker())
                self._idle.append(self._started[-1])
            worker = self._idle.pop()
        try:
            worker.pipe.send(task)
            answer, error = worker.pipe.recv()
        except (EOFError, OSError):
            worker.pipe.close()
            raise ReviseError("the worker process died; it may have run out of memory") from None
        self._idle.append(worker)
        if error:
            raise error
        return answer


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")  # forking is unsafe beside threads
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end,), daemon=True)
        if hasattr(signal, "pthread_sigmask"):
            _start_deaf(self.process.start)
        else:
            self.process.start()
        far_end.close()


def _start_deaf(start: Callable[[], None]) -> None:
    """The worker inherits this thread's mask, so Ctrl-C cannot catch it while it loads."""
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # starting it later would lift the mask
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    start()


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            task = pipe.recv()
            try:
                reply = task(), None
            except Exception as error:
                pipe.send((None, error))
            else:
                pipe.send(reply)


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
