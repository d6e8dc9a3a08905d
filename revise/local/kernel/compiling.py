"""How the kernel's functions are compiled, and their machine code kept between runs."""

from __future__ import annotations

import hashlib
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from revise.errors import Notice

Function = TypeVar("Function", bound=Callable[..., Any])

# Nothing here allocates, so arrays need no reference counts: those would take half the time.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_INNER = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """A function that only compiled code calls."""
    return cast(Function, numba.njit(**_INNER)(function))


def inlined(function: Function) -> Function:
    """The same, written out at each call. Only such a function can return a slice."""
    return cast(Function, numba.njit(inline="always", **_INNER)(function))


def entry(function: Function) -> Function:
    """A function that Python calls. Its machine code is cached where a folder is writable."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS)(function))


def source_digest() -> int:
    """Numba's cache watches one file, and the values in a closure. This stands for all files."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return int(hashlib.sha256(sources).hexdigest()[:12], 16)


class _Announcer(event.Listener):
    def __init__(self) -> None:
        self.seconds = 0.0
        self._began: float | None = None

    def on_start(self, _: object) -> None:
        if self._began is None:
            self._began = time.monotonic()
            note = "compiling the search, once for this installation; it takes about half a minute"
            warnings.warn(note, Notice, stacklevel=1)

    def on_end(self, _: object) -> None:
        self.seconds = time.monotonic() - (self._began or 0)


@contextmanager
def announcing_compilation() -> Iterator[_Announcer]:
    """Warn if anything is compiled within. Afterwards, `seconds` is how long that took."""
    announcer = _Announcer()
    with event.install_listener("numba:compile", announcer):
        yield announcer
