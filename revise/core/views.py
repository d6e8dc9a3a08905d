"""What every result offers, and the one door from a result to its view."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar

from revise.errors import warnings_of

if TYPE_CHECKING:
    from revise.display.figures.picture import Picture


class Result:
    """What a command answers. `_VIEW` names its module in `display/views`, which loads on use."""

    _VIEW: ClassVar[str]

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the run warned of, such as the columns that it skipped."""
        return warnings_of(self)

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        record: dict[str, Any] = _views().as_dict(self)
        return record

    def as_dataframe(self) -> Any:
        """The result's main table, for pandas."""
        return _views().as_dataframe(self)

    def picture(self) -> Picture:
        """The most telling picture of the result. It needs the extra `plot`."""
        picture: Picture = _views().picture(self)
        return picture

    def _view(self) -> Any:
        return _views().view_of(self)

    def __repr__(self) -> str:
        return str(_views().as_text(self))

    def _repr_html_(self) -> str:
        return str(_views().as_html(self))


def _views() -> Any:
    return import_module("revise.display.views")
