"""What everything drawn by matplotlib shares: the package itself, file names and saving."""

from __future__ import annotations

import io
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from revise.errors import InputError, missing_extra
from revise.support.files import FilePath, write_whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PICTURE_FORMATS = ("svg", "png")
PLOT_FORMATS = ("png", "svg", "pdf")


def require_matplotlib() -> None:
    try:
        import matplotlib.figure  # noqa: F401
    except ImportError:
        raise missing_extra("matplotlib", "plot") from None


def format_of(path: FilePath, formats: Sequence[str]) -> str:
    extension = os.path.splitext(path)[1][1:].lower()
    if extension not in formats:
        endings = f".{', .'.join(formats[:-1])} or .{formats[-1]}"
        raise InputError(f"a picture's name must end in {endings}", os.fspath(path))
    return extension


def checked_axes(ax: object) -> Axes:
    require_matplotlib()
    from matplotlib.axes import Axes

    if not isinstance(ax, Axes):
        raise InputError(f"ax takes one of Matplotlib's axes, not a {type(ax).__name__}")
    return ax


def figure_of(axes: Axes) -> Figure:
    return axes.figure.figure


def new_figure(width: float, height: float) -> Figure:
    """A plot of so many inches."""
    require_matplotlib()
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def save_figure(figure: Figure, path: FilePath) -> None:
    content = io.BytesIO()
    figure.savefig(content, format=format_of(path, PLOT_FORMATS), dpi=110)
    write_whole(path, content.getvalue())


def svg_of(figure: Figure) -> str:
    """The figure as an `<svg>` element, whose text stays text."""
    from matplotlib import rc_context

    content = io.StringIO()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "revise"}):
        figure.savefig(
            content, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    document = content.getvalue()
    return document[document.index("<svg") :]
