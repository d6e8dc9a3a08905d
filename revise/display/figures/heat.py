"""Heat maps: named lines of shaded cells, which flow into several panels when they are many."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from revise.display.figures import canvas as c
from revise.display.figures.canvas import Canvas, Pen, Point, Swatch

MOST_LINES = 400
MOST_COLUMNS = 100
_HEIGHT = 12
_PAGE_WIDTH = 1100
_SHORTEST_PANEL = 32
_SHADES = 20  # few enough that cells of one shade share a path, which keeps the SVG small
_FAINTEST = 0.5 / _SHADES


class Tile(NamedTuple):
    values: tuple[float, ...]
    """Drawn side by side."""
    flagged: bool = False
    text: str = ""
    meaning: str = ""
    """For a tooltip, after the names of the line and column."""


class Line(NamedTuple):
    name: str
    cells: Sequence[Tile | None] | None = None
    """None for a heading."""


def level_colour(level: float) -> str:
    return _blend(c.PALE, "#0a3d75", level)


def change_colour(change: float) -> str:
    """For a number from -1 to 1."""
    return _blend("#f4f5f7", c.BLUE if change > 0 else c.ORANGE, abs(change))


def swatch(colour: str) -> Swatch:
    return lambda canvas, at: canvas.box(at, (_HEIGHT, _HEIGHT), Pen(c.FAINT, colour, 0.5))


def cell_swatch(cell: Tile, colour: Callable[[float], str] = level_colour) -> Swatch:
    def draw(canvas: Canvas, at: Point) -> None:
        swatch(colour(cell.values[0]))(canvas, at)
        _write(canvas, at, cell)

    return draw


def change_cell(change: float) -> Tile:
    """The sign is written in, so that the direction does not rest on colour."""
    return Tile(
        (change,), text="" if abs(change) <= _FAINTEST else "+" if change > 0 else "\N{MINUS SIGN}"
    )


def flag(canvas: Canvas, at: Point, width: float = 22) -> None:
    canvas.box(at, (width, _HEIGHT - 1.4), Pen(c.ORANGE, width=1.7))


def heat_map(
    columns: Sequence[str], lines: Sequence[Line], colour: Callable[[float], str] = level_colour
) -> Canvas:
    """A cell that is None is left blank."""
    parts = max((len(x.values) for line in lines for x in line.cells or () if x), default=1)
    pitch = _HEIGHT if parts == 1 else 10 * parts + 7
    lines = [line._replace(name=c.shortened(line.name, 44)) for line in _explained(columns, lines)]
    margin = max((c.text_width(line.name, 8, line.cells is None) for line in lines), default=0)
    fitting = int(_PAGE_WIDTH // (margin + pitch * len(columns) + 24))
    count = max(1, min(fitting, len(lines) // _SHORTEST_PANEL))
    length, whole, heading = math.ceil(len(lines) / count) or 1, Canvas(1, 1), None
    panel = partial(_panel, [c.shortened(name, 28) for name in columns], pitch, colour)
    for start in range(0, len(lines), length):
        shown = lines[start : start + length]
        if heading and shown[0].cells is not None:
            shown.insert(0, Line(f"{heading}, continued"))
        heading = next((n for n, x in reversed(lines[: start + length]) if x is None), None)
        if shown[-1].cells is None:
            shown.pop()
        whole.paste(panel(shown), (whole.width + (18 if start else 0), 0))
    return whole


def _explained(columns: Sequence[str], lines: Sequence[Line]) -> Iterator[Line]:
    """The lines, with each tile's meaning said in full."""
    heading = ""
    for name, tiles in lines:
        if tiles is None:
            heading = name
            yield Line(name)
            continue
        said: list[Tile | None] = []
        for column, tile in zip(columns, tiles, strict=True):
            place = "; ".join(filter(None, [heading, name, column]))
            said.append(tile and tile._replace(meaning=f"{place}: {tile.meaning}"))
        yield Line(name, said)


def _panel(
    columns: Sequence[str], pitch: float, colour: Callable[[float], str], lines: Sequence[Line]
) -> Canvas:
    left = 6 + max(c.text_width(line.name, 8, line.cells is None) for line in lines)
    longest = max((c.text_width(name, 8) for name in columns), default=0)
    upright = longest > pitch - 1
    top = 6 + (longest if upright else 8)
    canvas = Canvas(left + pitch * len(columns), top + _HEIGHT * len(lines))
    for i, name in enumerate(columns):
        if upright:
            canvas.text((left + pitch * (i + 0.5), top - 4), name, 8, upright=True)
        else:
            canvas.text((left + pitch * (i + 0.5), top - 7), name, 8, align="center")
    boxes: dict[str, list[tuple[Point, Point]]] = {}
    flagged, tooltips = [], []
    for row, (name, cells) in enumerate(lines):
        y = top + _HEIGHT * (row + 0.5)
        canvas.text((left - 5, y), name, 8, align="right", bold=cells is None)
        for i, cell in enumerate(cells or ()):
            if cell is None:
                continue
            x, parts = left + pitch * (i + 0.5), len(cell.values)
            step = _HEIGHT if parts == 1 else 10
            for part, value in enumerate(cell.values):
                at = (x + step * (part - (parts - 1) / 2), y)
                boxes.setdefault(colour(value), []).append((at, (step - 1, _HEIGHT - 1.5)))
            _write(canvas, (x, y), cell)
            tooltips.append(c.Tooltip((x, y), (step * parts, _HEIGHT), cell.meaning))
            if cell.flagged:
                flagged.append(((x, y), step * parts + 1))
    for shade, found in boxes.items():  # by colour, so that each is one path
        for at, size in found:
            canvas.box(at, size, c.solid(shade))
    for at, width in flagged:
        flag(canvas, at, width)
    canvas.tooltips = tooltips
    return canvas


def _write(canvas: Canvas, at: Point, cell: Tile) -> None:
    if cell.text:
        ink = c.WHITE if abs(cell.values[0]) > 0.6 else c.INK
        canvas.text(at, cell.text, 8 if len(cell.text) == 1 else 6, ink, align="center")


def _blend(start: str, end: str, share: float) -> str:
    share = round(min(max(share, 0), 1) * _SHADES) / _SHADES
    pairs = zip(bytes.fromhex(start[1:]), bytes.fromhex(end[1:]), strict=True)
    return "#" + bytes(round(a + (b - a) * share) for a, b in pairs).hex()
