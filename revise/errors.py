"""What we raise and warn about."""

from __future__ import annotations

from collections.abc import Iterable


class ReviseError(Exception):
    """The root of every error that bn-revise raises on purpose."""


class InputError(ReviseError, ValueError):
    """A model, table or option that cannot be used, with the place where that is known."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause = cause
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = [part for part in (self.file, self.line and f"line {self.line}") if part]
        return f"{', '.join(place)}: {self.cause}" if place else self.cause

    def at(self, file: str | None, line: int | None = None) -> InputError:
        """The same error, with any missing part of its place filled in."""
        return InputError(self.cause, self.file or file, self.line or line)


class MissingExtraError(ReviseError, ImportError):
    """An optional package is not installed."""


class ReviseWarning(UserWarning):
    """Something was read or written, but not quite as it stood."""


def missing_extra(package: str, extra: str) -> MissingExtraError:
    return MissingExtraError(
        f"this needs {package}, which is not installed; "
        f'in the bn-revise checkout, run: pip install ".[{extra}]"'
    )


def suggestion(word: str, known: Iterable[str]) -> str:
    """A 'did you mean' to end a message with, or nothing if no known word is close."""
    import difflib

    by_folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.5)
    return f"; did you mean '{by_folded[close[0]]}'?" if close else ""
