"""How the functions of a kernel are compiled, and their machine code kept between runs."""

from __future__ import annotations

import hashlib
import os
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event
from numba.misc.appdirs import AppDirs

from revise.errors import Notice, ReviseError

Compilable = TypeVar("Compilable", bound=Callable[..., Any])

_CONFIG: Any = numba.config
_FunctionCache: Any = caching.FunctionCache
_unliteral: Any = numba.types.unliteral
if _CONFIG.DISABLE_JIT:
    raise ReviseError("fit and --from need Numba's compiler: unset NUMBA_DISABLE_JIT")

# Nothing here allocates, so arrays need no reference counts: those would take half the time.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_INNER = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def inlined(function: Compilable) -> Compilable:
    """As `compiled`, for a function of an inner loop that LLVM would not inline unasked."""
    return compiled(function, forceinline=True)


def compiled(function: Compilable, **options: Any) -> Compilable:
    """A function that only compiled code calls."""
    dispatcher: Any = numba.njit(**_INNER, **options)(function)
    usual = dispatcher.get_call_template

    def once_for_all_constants(arguments: Any, keywords: Any) -> Any:
        return usual(tuple(map(_unliteral, arguments)), keywords)

    # Numba would compile it again for each constant that it is called with.
    dispatcher.get_call_template = once_for_all_constants
    return cast(Compilable, dispatcher)


def entry(function: Compilable) -> Compilable:
    """A function that Python calls. Its machine code is cached, if the folder can be written."""
    dispatcher: Any = numba.njit(**_OPTIONS)(function)
    usual = _CONFIG.CACHE_DIR
    try:
        # Given a folder that it cannot write, Numba would turn to the package's own.
        folder = cache_folder(Path(function.__code__.co_filename).parent)
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
        _CONFIG.CACHE_DIR = str(folder)
        dispatcher._cache = _OptionalCache(function)
    except (OSError, RuntimeError):
        pass
    finally:
        _CONFIG.CACHE_DIR = usual
    return cast(Compilable, dispatcher)


def cache_folder(kernel: Path) -> Path:
    """Named after all the kernel's source, as Numba watches only the file of the entry."""
    sources = b"".join(path.read_bytes() for path in (Path(__file__), *sorted(kernel.glob("*.py"))))
    folders: Any = AppDirs
    root = os.environ.get("NUMBA_CACHE_DIR") or folders("bn-revise", False).user_cache_dir
    return Path(root, f"kernel-{hashlib.sha256(sources).hexdigest()[:12]}")


class _OptionalCache(_FunctionCache):  # type: ignore[misc]
    """A full disk or a damaged file costs only the time to compile."""

    def load_overload(self, *key: Any) -> Any:
        with suppress(Exception):  # unpickling a damaged file can raise anything
            return super().load_overload(*key)
        with suppress(OSError):
            self.flush()
        return None

    def save_overload(self, *entry: Any) -> None:
        with suppress(Exception):
            super().save_overload(*entry)


class _Announcer(event.Listener):
    def __init__(self) -> None:
        self.seconds = 0.0
        self._began: float | None = None

    def on_start(self, _: object) -> None:
        if self._began is None:
            self._began = time.monotonic()
            note = "compiling the search, once for this installation; it takes up to half a minute"
            warnings.warn(note, Notice, stacklevel=1)

    def on_end(self, _: object) -> None:
        self.seconds = time.monotonic() - (self._began or 0)


@contextmanager
def announcing_compilation() -> Iterator[_Announcer]:
    """Warn if anything is compiled within. Afterwards, `seconds` is how long that took."""
    announcer = _Announcer()
    with event.install_listener("numba:compile", announcer):
        yield announcer
