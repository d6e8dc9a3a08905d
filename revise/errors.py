"""What we raise and warn about."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class ReviseError(Exception):
    """The root of every error that bn-revise raises on purpose.

    Examples:
        >>> try:
        ...     revise.load("nowhere.bnet")
        ... except revise.ReviseError as error:
        ...     print(error)
        nowhere.bnet: no such file
    """


class InputError(ReviseError, ValueError):
    """A model, table or option that cannot be used, with the place where that is known.

    Args:
        cause: What is wrong.
        file: The file that holds the fault.
        line: Its line, counting from 1.

    A table's faults are found together: the first is raised, with the rest as its `others`.

    Examples:
        >>> print(InputError("the table is empty", "data.csv", 3))
        data.csv, line 3: the table is empty
    """

    others: tuple[InputError, ...] = ()

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause = cause
        self.file = file
        self.line = line

    def __str__(self) -> str:
        return "\n".join(self.messages())

    def messages(self) -> list[str]:
        """One for this fault, and one for each of the others."""
        place = [part for part in (self.file, self.line and f"line {self.line}") if part]
        own = f"{', '.join(place)}: {self.cause}" if place else self.cause
        return [own, *map(str, self.others)]

    def at(self, file: str | None, line: int | None = None) -> InputError:
        """The same error, with any missing part of its place filled in."""
        return all_of(
            InputError(e.cause, e.file or file, e.line or line) for e in (self, *self.others)
        )


def all_of(errors: Iterable[InputError]) -> InputError:
    """One error that reports these, of which there is at least one."""
    first, *rest = (InputError(e.cause, e.file, e.line) for x in errors for e in (x, *x.others))
    first.others = tuple(rest)
    return first


class MissingExtraError(ReviseError, ImportError):
    """An optional package is not installed. The message says how to get it.

    Examples:
        >>> isinstance(missing_extra("pandas", "notebook"), ImportError)
        True
    """


class ReviseWarning(UserWarning):
    """Something was read or written, but not quite as it stood.

    Examples:
        >>> import warnings
        >>> data = revise.observations({"x": 1, "note": "blot 3"}, ignore_unknown=True)
        >>> with warnings.catch_warnings(record=True) as caught:
        ...     warnings.simplefilter("always", revise.ReviseWarning)
        ...     _ = revise.check({"x": "a"}, data)
        >>> print(caught[0].message)
        skipped 1 column of notes or labels: 'note'
    """

    def __init__(self, *args: object) -> None:
        # `warnings.warn` makes the warning before it consults any filter, so none is missed.
        super().__init__(*args)
        if not isinstance(self, Notice) and (notes := _collected.get()) is not None:
            notes.append(str(self))


class Notice(ReviseWarning):
    """A warning about this machine, such as a wait. It has no bearing on the result."""


@contextmanager
def collected_warnings(*, apart: bool = False) -> Iterator[list[str]]:
    """The text of the warnings given inside. Unless `apart`, an outer collection gets them too."""
    outer, notes = _collected.get(), list[str]()
    token = _collected.set(notes)
    try:
        yield notes
    finally:
        _collected.reset(token)
        if outer is not None and not apart:
            outer += notes


def keeps_warnings(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Makes what a public function returns remember its warnings, and those of its arguments."""

    @wraps(function)
    def keeping(*args: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        with collected_warnings() as notes:
            returned = function(*args, **keywords)
        given = [*args, *keywords.values()]
        given += [item for each in given if type(each) in (list, tuple) for item in each]  # type: ignore[attr-defined]
        add_warnings(returned, [*(note for each in given for note in warnings_of(each)), *notes])
        return returned

    return keeping


def warnings_of(thing: object) -> tuple[str, ...]:
    """What a model, table or result remembers."""
    notes: tuple[str, ...] = getattr(thing, "__dict__", {}).get("_warnings", ())
    return notes


def add_warnings(thing: object, notes: Iterable[str]) -> None:
    if distinct := tuple(dict.fromkeys([*notes, *warnings_of(thing)])):
        vars(thing)["_warnings"] = distinct


def missing_extra(package: str, extra: str) -> MissingExtraError:
    return MissingExtraError(
        f"this needs {package}, which is not installed; "
        f'in the bn-revise checkout, run: pip install ".[{extra}]"'
    )


def suggestion(word: str, known: Iterable[str], closeness: float = 0.5) -> str:
    """A 'did you mean' to end a message with, or nothing if no known word is close."""
    import difflib

    by_folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=closeness)
    return f"; did you mean '{by_folded[close[0]]}'?" if close else ""
