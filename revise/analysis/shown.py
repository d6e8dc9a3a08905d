"""What the results of `attractors`, `simulate` and `diff` have in common."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    from revise.display.figures.picture import Picture


class Shown:
    """A result whose views are a module's `record`, `flat`, `blocks` and `picture`."""

    _VIEWS: ClassVar[str]

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {"format": 1, **self._views().record(self)}

    def as_dataframe(self) -> Any:
        """What `-o` writes, as a pandas table."""
        from revise.interop.frames import data_frame

        return data_frame(*self._views().flat(self))

    def picture(self) -> Picture:
        """What `--plot` draws. It needs the extra `plot`."""
        drawn: Picture = self._views().picture(self)
        return drawn

    def __repr__(self) -> str:
        from revise.display.blocks import as_text

        return as_text(self._views().blocks(self))

    def _repr_html_(self) -> str:
        from revise.display.html_blocks import notebook_view

        return notebook_view(self._views().blocks(self))

    def _views(self) -> ModuleType:
        return import_module(f"revise.display.views.{self._VIEWS}")
