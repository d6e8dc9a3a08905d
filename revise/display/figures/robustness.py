"""Robustness as bars: one for each node, the most tightly pinned first."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from revise.analysis.robustness import NodeRobustness, Robustness
from revise.core.model import Model
from revise.display.figures.plotting import new_figure
from revise.display.words import amount, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ROWS_PER_PANEL = 40
_MOST_PANELS = 4
_LONGEST_NAME = 28
_BLUE, _PALE_BLUE, _TRACK = "#0b4f8a", "#9dc3e6", "#ececec"


def robustness_figure(result: Robustness, nodes: Sequence[NodeRobustness], title: str) -> Figure:
    panels = min(_MOST_PANELS, math.ceil(len(nodes) / _ROWS_PER_PANEL)) or 1
    rows = math.ceil(len(nodes) / panels) or 1
    figure = new_figure(max(7, 4.8 * panels), 1.5 + 0.21 * rows)
    grid = figure.add_gridspec(1, panels, wspace=0.08)
    for place in range(panels):
        axes = figure.add_subplot(grid[place])
        _draw(axes, result.model, nodes[place * rows : (place + 1) * rows], rows)
    figure.suptitle(title + " (the model itself does not)" * (not result.consistent), fontsize=11)
    notes = ["0%: the rule is pinned down."] * result.consistent
    if any(each.interval for each in nodes):
        notes.append("Pale bars are sampled, with a 95% interval.")
    if alone := len(result.nodes) - len(nodes):
        notes.append(f"Rules with no neighbour ({alone:,}) are left out.")
    figure.supxlabel(" ".join(notes), fontsize=8)
    return figure


def _draw(axes: Axes, model: Model, nodes: Sequence[NodeRobustness], rows: int) -> None:
    places, shares = range(len(nodes)), [each.share or 0 for each in nodes]
    axes.barh(places, [1] * len(nodes), height=0.72, color=_TRACK)
    axes.barh(
        places, shares, height=0.72, color=[_PALE_BLUE if n.interval else _BLUE for n in nodes]
    )
    for place, each in enumerate(nodes):
        count = f"{each.passed:,} of {each.neighbours:,}"
        if each.interval:
            count = f"{percent(shares[place])} of ~{amount(each.neighbours)}"
            axes.plot(each.interval, [place] * 2, color="black", marker="|", clip_on=False)
        axes.annotate(count, (1.02, place), va="center", fontsize=8, annotation_clip=False)
    names = [model.label(each.node) for each in nodes]
    names = [n if len(n) <= _LONGEST_NAME else n[: _LONGEST_NAME - 3] + "..." for n in names]
    axes.set_yticks(places, names, fontsize=8, parse_math=False)
    axes.set_xticks([0, 0.5, 1], ["0%", "50%", "100%"], fontsize=8)
    axes.set(xlim=(0, 1), ylim=(rows - 0.4, -0.6))
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
