"""A module for each kind of result, from which its text, HTML, JSON, table and report follow.

`View` lists what such a module has. The modules without a `TITLE` hold parts of a long view.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol, cast

from revise.core.results import Result
from revise.errors import InputError, missing_extra
from revise.support.files import FilePath

if TYPE_CHECKING:
    from revise.display.blocks import Block
    from revise.display.figures.picture import Picture
    from revise.display.record import Record
    from revise.display.web.page import Source

_MOST_IN_REPORT = 40

Rows = tuple[Sequence[Sequence[Any]], Sequence[str]]
"""The rows of a table, and its headings."""
Drawing = Callable[[], "Picture"]


class View(Protocol):
    """A view may also have `pictures(result)`, a list of `Drawing` with the most telling first,
    and the pandas `COLUMN_TYPES` of its table.
    """

    TITLE: str
    """Of the report; `{}` stands for the model's file."""

    def sources(self, result: Any) -> Iterable[Source]:
        """The models and data that were given."""

    def blocks(self, result: Any, most: int = ...) -> Iterable[Block]:
        """What a person reads. Lists are cut after about `most` entries."""

    def record(self, result: Any) -> Record:
        """The JSON keys. Under `format` 1, keys may be added, but none removed or redefined."""

    def table(self, result: Any) -> Rows:
        """For pandas, and for a file."""


def view_of(result: Result) -> View:
    return cast(View, import_module(f"{__name__}.{result._VIEW}"))


def as_dict(result: Result) -> Record:
    return {"format": 1, **view_of(result).record(result), "warnings": list(result.warnings)}


def as_text(result: Result, most: int | None = None) -> str:
    from revise.display.text import as_text

    view = view_of(result)
    return as_text(view.blocks(result) if most is None else view.blocks(result, most))


def as_html(result: Result) -> str:
    from revise.display.web.page import notebook_view

    view = view_of(result)
    folded = drawings(result)[:1] if getattr(view, "DRAWS_IN_NOTEBOOK", False) else []
    return notebook_view(view.blocks(result), result.warnings, folded)


def as_dataframe(result: Result) -> Any:
    try:
        from pandas import DataFrame
    except ImportError:
        raise missing_extra("pandas", "colomoto") from None
    view = view_of(result)
    rows, heads = view.table(result)
    return DataFrame(list(rows), columns=list(heads)).astype(getattr(view, "COLUMN_TYPES", {}))


def picture(result: Result) -> Picture:
    if not (found := drawings(result)):
        raise InputError("this result has no picture")
    return found[0]()


def drawings(result: Result) -> list[Drawing]:
    pictures = getattr(view_of(result), "pictures", None)
    return list(pictures(result)) if pictures else []


def report(result: Result, path: FilePath) -> None:
    """Write a result, with its pictures, as one self-contained HTML page.

    Args:
        result: What `check`, `repair`, `fit`, `predict` or any other command's function returned.
        path: The file to write, or to replace.

    Raises:
        InputError: If `result` is no result, or `path` is the model or its data, or cannot be
            written.

    Examples:
        >>> import revise
        >>> import pathlib, tempfile
        >>> data = revise.observations([{"a": 1, "b": 0, "x": 1}], "stable")
        >>> result = revise.repair({"x": "a & b"}, data)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     page = pathlib.Path(folder, "repair.html")
        ...     revise.report(result, page)
        ...     "Repaired by changing 1 rule" in page.read_text("utf-8")
        True
    """
    from revise.display.web.page import protect

    if not isinstance(result, Result):
        raise InputError(
            f"cannot report on a {type(result).__name__}; "
            "pass the result of revise.check, repair, fit, predict or the like"
        )
    protect(path, view_of(result).sources(result))
    write_report(result, path)


def write_report(result: Result, path: FilePath, command: str | None = None) -> None:
    from revise.display.web.page import write_page

    view = view_of(result)
    blocks, sources = view.blocks(result, _MOST_IN_REPORT), list(view.sources(result))
    write_page(path, view.TITLE, blocks, drawings(result), sources, result.warnings, command)
