"""A finished drawing, with its title and key."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from revise.display.figures.canvas import GREY, INK, Canvas, Swatch, text_width, wrapped
from revise.display.figures.plotting import (
    PICTURE_FORMATS,
    checked_axes,
    format_of,
    save_figure,
    svg_of,
)
from revise.support.files import FilePath, write_whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_MARGIN = 14
_NARROWEST = 340
_LONGEST_LINE = 760


class Picture:
    """Shows itself in a notebook, and saves as SVG or PNG. The `draw_` functions make these.

    Examples:
        >>> import revise
        >>> revise.draw_influences({"x": "a & !b"}).svg[:4]
        '<svg'
    """

    def __init__(
        self, title: str, body: Canvas, key: Mapping[str, Swatch], notes: Iterable[str] = ()
    ) -> None:
        self._title = title
        self._canvas = canvas = Canvas(height=_MARGIN)
        width = min(max(body.width, _NARROWEST), _LONGEST_LINE)
        canvas.paste(_lines(title, width, 12, INK, bold=True), (_MARGIN, canvas.height))
        for note in notes:
            canvas.paste(_lines(note, width, 9, GREY), (_MARGIN, canvas.height))
        canvas.paste(_key(key, width), (_MARGIN, canvas.height + 6))
        canvas.paste(body, (_MARGIN + max(0, width - body.width) / 2, canvas.height + 12))
        canvas.width += _MARGIN
        canvas.height += _MARGIN

    def plot(self, ax: Axes | None) -> Picture:
        """Draw the picture on Matplotlib's axes, scaled to fit, as a panel of your own figure.

        Args:
            ax: The axes; with None, nothing is drawn. Every function that makes a picture takes
                `ax` too.

        Raises:
            InputError: If `ax` is not Matplotlib's axes.
        """
        if ax is not None:
            self._canvas.plot(checked_axes(ax))
        return self

    def save(self, path: FilePath) -> None:
        """Write the picture in the format that the extension names: .svg or .png.

        Args:
            path: The file to write, or to replace.

        Raises:
            InputError: If the extension is another, or the file cannot be written.
        """
        write_whole(path, self._canvas.render(format_of(path, PICTURE_FORMATS)))

    @cached_property
    def svg(self) -> str:
        """The picture as an `<svg>` element."""
        document = self._canvas.render("svg").decode()
        return document[document.index("<svg") :]

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return f"<Picture: {self._title}>"


def _lines(text: str, width: float, size: float, colour: str, bold: bool = False) -> Canvas:
    block = Canvas()
    for line in wrapped(text.split(), width, size, bold):
        block.text((0, block.height + 0.7 * size), line, size, colour, bold=bold)
        block.width = max(block.width, text_width(line, size, bold))
        block.height += 1.45 * size
    return block


def _key(entries: Mapping[str, Swatch], width: float) -> Canvas:
    block, x = Canvas(width), width
    for meaning, swatch in entries.items():
        needed = 30 + text_width(meaning, 9)
        if x + needed > width:
            block.height, x = block.height + 18, 0
        swatch(block, (x + 12, block.height - 9))
        block.text((x + 30, block.height - 9), meaning, 9)
        x += needed + 14
    return block


class Chart(Picture):
    """A picture on ordinary axes. `draw` takes those to use, or else makes a figure."""

    def __init__(self, title: str, draw: Callable[[Any], Figure]) -> None:
        self._title, self._draw = title, draw

    def plot(self, ax: Axes | None) -> Picture:
        if ax is not None:
            self._draw(ax)
        return self

    def save(self, path: FilePath) -> None:
        save_figure(self._draw(None), path)

    @cached_property
    def svg(self) -> str:
        return svg_of(self._draw(None))
