"""Shapes and text at given places, and their rendering by matplotlib.

Lengths are in points, from the top left corner.
"""

from __future__ import annotations

import io
import math
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple

from revise.display.figures.plotting import require_matplotlib

if TYPE_CHECKING:
    from matplotlib.axes import Axes


Point = tuple[float, float]
Dashes = tuple[float, ...]

# Blue and orange stay apart for colour-blind readers, and no mark relies on colour alone.
INK, GREY, FAINT, PALE, WHITE = "#1f2933", "#66727f", "#b4bcc5", "#e9edf1", "#ffffff"
BLUE, PALE_BLUE, ORANGE, PALE_ORANGE = "#0b5cad", "#d6e8fa", "#c85a00", "#ffd9a8"

_MOST_PIXELS = 40e6
_TO_BASELINE = 0.35  # from the middle of a line of text, in font sizes
_SETTINGS = {
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "lines.scale_dashes": False,
    "svg.fonttype": "none",  # text stays text, to be searched and edited
    "svg.hashsalt": "revise",
    "text.hinting": "no_hinting",
    "text.parse_math": False,
}
_NO_METADATA = {"svg": ("Creator", "Date", "Format", "Type"), "png": ("Software",)}


class Pen(NamedTuple):
    stroke: str = INK
    fill: str = "none"
    width: float = 1
    dashes: Dashes = ()


class Text(NamedTuple):
    at: Point
    """Where the line is aligned; it is centred on this point across its height."""
    text: str
    size: float
    colour: str
    align: str
    bold: bool
    upright: bool


class Shape(NamedTuple):
    pen: Pen
    points: list[Point]
    codes: list[int]


_MOVE, _LINE, _CUBIC, _CLOSE = 1, 2, 4, 79  # matplotlib's path codes
_HANDLE = 0.448  # this far from the corner, control points give a quarter circle


def solid(colour: str) -> Pen:
    return Pen("none", colour, 0)


def shortened(text: str, most: int) -> str:
    """Cut in the middle, because names in a family tend to differ at the end."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-((most - 1) // 2) :]}"


def text_width(text: str, size: float, bold: bool = False) -> float:
    return size * sum(_advance(letter, bold) for letter in _printable(text))


def wrapped(words: Iterable[str], width: float, size: float, bold: bool = False) -> list[str]:
    lines: list[str] = []
    for word in words:
        if lines and text_width(f"{lines[-1]} {word}", size, bold) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


class Tooltip(NamedTuple):
    centre: Point
    size: Point
    text: str


class Canvas:
    """A drawing that grows; later marks cover earlier ones, and text covers them all."""

    tooltips: Sequence[Tooltip] = ()
    """What its areas mean. An SVG viewer shows that under the pointer."""

    def __init__(self, width: float = 0, height: float = 0) -> None:
        self.width, self.height = width, height
        self.shapes: list[Shape] = []
        self.texts: list[Text] = []

    def text(
        self,
        at: Point,
        text: str,
        size: float = 10,
        colour: str = INK,
        *,
        align: str = "left",
        bold: bool = False,
        upright: bool = False,
    ) -> None:
        self.texts.append(Text(at, _printable(text), size, colour, align, bold, upright))

    def line(self, points: Sequence[Point], pen: Pen) -> None:
        self._add(pen, points, [_LINE] * (len(points) - 1))

    def curve(self, controls: Sequence[Point], pen: Pen) -> None:
        """Cubic Bézier segments, end to end."""
        self._add(pen, controls, [_CUBIC] * (len(controls) - 1))

    def polygon(self, corners: Sequence[Point], pen: Pen) -> None:
        self._add(pen, [*corners, corners[0]], [_LINE] * (len(corners) - 1) + [_CLOSE])

    def box(self, centre: Point, size: Point, pen: Pen, radius: float = 0) -> None:
        (x, y), across, down = centre, size[0] / 2, size[1] / 2
        turns = ((1, -1), (1, 1), (-1, 1), (-1, -1))
        corners = [(x + i * across, y + j * down) for i, j in turns]
        if not radius:
            self.polygon(corners, pen)
            return
        points: list[Point] = []
        for (i, j), (corner_x, corner_y) in zip(turns, corners, strict=True):
            reaches = (radius, _HANDLE * radius)
            arc = [(corner_x - i * reach, corner_y) for reach in reaches]
            arc += [(corner_x, corner_y - j * reach) for reach in reversed(reaches)]
            points += arc[:: -i * j]
        bend = [_CUBIC] * 3
        self._add(pen, [*points, points[0]], [*bend, _LINE] * 3 + [*bend, _CLOSE])

    def paste(self, other: Canvas, at: Point) -> None:
        """Copy another drawing here, and grow to hold it."""
        right, down = at
        for pen, points, codes in other.shapes:
            self.shapes.append(Shape(pen, [(x + right, y + down) for x, y in points], codes))
        self.texts += [t._replace(at=(t.at[0] + right, t.at[1] + down)) for t in other.texts]
        moved = (
            t._replace(centre=(t.centre[0] + right, t.centre[1] + down)) for t in other.tooltips
        )
        self.tooltips = [*self.tooltips, *moved]
        self.width = max(self.width, right + other.width)
        self.height = max(self.height, down + other.height)

    def render(self, format: str) -> bytes:
        """The drawing as "svg" or "png", whatever the user's matplotlib settings are."""
        require_matplotlib()
        from matplotlib import style

        content = io.BytesIO()
        dpi = 72 * min(2, math.sqrt(_MOST_PIXELS / (self.width * self.height)))
        with style.context(["default", _SETTINGS]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self._figure().savefig(
                content, format=format, dpi=dpi, metadata=dict.fromkeys(_NO_METADATA[format])
            )
        if format == "svg" and self.tooltips:
            cells = "".join(map(_area, self.tooltips))
            areas = f'<g class="revise-cells" fill-opacity="0">{cells}</g>'.encode()
            return content.getvalue().replace(b"</svg>", areas + b"</svg>")
        return content.getvalue()

    def plot(self, axes: Axes) -> None:
        """Draw on Matplotlib's axes. Text and lines are scaled with the drawing, to fit them."""
        from matplotlib.artist import Artist

        axes.set(xlim=(0, self.width), ylim=(self.height, 0), aspect="equal")
        axes.set_axis_off()
        patches, texts = self._artists(axes.transData)

        def rescale(*_: object) -> None:
            scale = axes.bbox.width / self.width * 72 / axes.figure.dpi
            for patch, shape in zip(patches, self.shapes, strict=True):
                patch.set_linewidth(shape.pen.width * scale)
            for artist, text in zip(texts, self.texts, strict=True):
                artist.set_fontsize(text.size * scale)

        # Only when the figure is drawn is the size of the axes final. This artist is drawn first.
        first = type("Rescaling", (Artist,), {"draw": rescale, "zorder": -1})()
        for artist in (first, *patches, *texts):
            artist.set_in_layout(False)
            axes.add_artist(artist)

    def _add(self, pen: Pen, points: Sequence[Point], codes: list[int]) -> None:
        if not self.shapes or self.shapes[-1].pen != pen:  # one path for a run keeps grids small
            self.shapes.append(Shape(pen, [], []))
        self.shapes[-1].points.extend(points)
        self.shapes[-1].codes.extend([_MOVE, *codes])

    def _figure(self) -> Any:
        from matplotlib.figure import Figure
        from matplotlib.transforms import Affine2D

        figure = Figure(figsize=(self.width / 72, self.height / 72))
        to_inches = Affine2D().scale(1, -1).translate(0, self.height).scale(1 / 72)
        patches, texts = self._artists(to_inches + figure.dpi_scale_trans)
        for artist in (*patches, *texts):
            figure.add_artist(artist)
        return figure

    def _artists(self, place: Any) -> tuple[list[Any], list[Any]]:
        from matplotlib import patches, path, text

        outlines = [
            patches.PathPatch(
                path.Path(points, codes),
                transform=place,
                edgecolor=pen.stroke,
                facecolor=pen.fill,
                linewidth=pen.width,
                linestyle=(0, pen.dashes) if pen.dashes else "solid",
                snap=False,
            )
            for pen, points, codes in self.shapes
        ]
        labels = [
            text.Text(
                x + _TO_BASELINE * size if upright else x,
                y if upright else y + _TO_BASELINE * size,
                words,
                transform=place,
                size=size,
                color=colour,
                weight="bold" if bold else "normal",
                horizontalalignment=align,  # type: ignore[arg-type]
                rotation=90 if upright else 0,
                rotation_mode="anchor",
                family="sans-serif",
                parse_math=False,
            )
            for (x, y), words, size, colour, align, bold, upright in self.texts
        ]
        return outlines, labels


Swatch = Callable[[Canvas, Point], None]
"""Draws a sample of a mark, about 24 points wide, around a point."""


def _area(tooltip: Tooltip) -> str:
    (x, y), (width, height), text = tooltip
    place = (
        f'x="{x - width / 2:.0f}" y="{y - height / 2:.0f}" width="{width:g}" height="{height:g}"'
    )
    title = f"<title>{escape(_printable(text))}</title>"
    return f"<rect {place}>{title}</rect>"


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


@cache
def _advance(letter: str, bold: bool) -> float:
    """The letter's width, as a share of the font size."""
    font = _font(bold)
    if unicodedata.east_asian_width(letter) in "WF" or not font.get_char_index(ord(letter)):
        return 1.15  # the viewer will take it from some other font
    font.set_size(100, 72)
    return float(font.load_char(ord(letter)).linearHoriAdvance) / 65536 / 100


@cache
def _font(bold: bool) -> Any:
    require_matplotlib()
    from matplotlib.font_manager import FontProperties, findfont
    from matplotlib.ft2font import FT2Font

    wanted = FontProperties(family=["DejaVu Sans"], style="normal", weight=700 if bold else 400)
    return FT2Font(findfont(wanted))
