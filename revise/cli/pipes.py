"""Output that cannot be written: its reader goes away, as with `| head`, or its disk is full."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import TextIO


def prepare_streams() -> None:
    """Files and pipes get UTF-8, whatever the code page, so that names can be read back."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # It was closed before we started.
            setattr(sys, name, io.StringIO())
        elif hasattr(stream, "reconfigure"):
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def flush_or_silence(stream: TextIO, text: str = "") -> None:
    """What stayed unwritten would fail again as Python exits, and change the exit status."""
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        silence(stream)


def silence(stream: TextIO) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def outlasting_readers() -> Iterator[None]:
    """Drop what cannot be shown, so that the command still gets to write its files."""
    output = _Forgiving(sys.stdout)
    with redirect_stdout(output), redirect_stderr(_Forgiving(sys.stderr)):
        yield
    if output.failure and not isinstance(output.failure, BrokenPipeError):
        raise output.failure


class _Forgiving(io.TextIOBase):
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError as error:
            self.failure = error
            silence(self._stream)
        return len(text)

    def isatty(self) -> bool:
        return self._stream.isatty()

    def fileno(self) -> int:
        return self._stream.fileno()
