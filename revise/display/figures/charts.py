"""Charts on ordinary axes: the paper's two of its random walks, and robustness as bars."""

from __future__ import annotations

import math
from collections.abc import Sequence, Sized
from typing import TYPE_CHECKING

from revise.analysis.robustness import NodeRobustness, Robustness
from revise.analysis.walks import Walks
from revise.core.model import Model
from revise.display.figures.plotting import checked_axes, figure_of, new_figure
from revise.display.words import amount, percent
from revise.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


# Told apart by lightness and marker as well as by hue.
_RULE_STYLES = (("#0b4f8a", "o"), ("#e69f00", "s"), ("#8c8c8c", "^"))
_OFFSETS = {"parents": -0.2, "children": 0.2}
_ROWS_PER_PANEL = 40
_MOST_PANELS = 4
_LONGEST_NAME = 28
_BLUE, _PALE_BLUE, _TRACK = "#0b4f8a", "#9dc3e6", "#ececec"


def neighbours_figure(results: Sequence[Walks], ax: Sequence[Axes] | None = None) -> Figure:
    """Neighbours by rule: met in a whole walk (bars), and in one step (lines)."""
    figure, (per_walk, per_step) = _panels(results, ax)
    for direction, offset in _OFFSETS.items():
        side = [walks for walks in results if walks.direction == direction]
        up = direction == "parents"
        for rule, (colour, marker) in enumerate(_RULE_STYLES):
            # Side by side, since stacking on a log axis would hide all but the lowest.
            per_walk.bar(
                [walks.size + offset + (rule - 1) * 0.13 for walks in side],
                [walks.per_walk[rule] for walks in side],
                width=0.11,
                facecolor=colour if up else "white",
                edgecolor=colour,
                label=f"Rule {rule + 1}, {direction}",
            )
            per_step.plot(
                [walks.size for walks in side],
                [walks.per_step[rule] for walks in side],
                color=colour,
                marker=marker,
                markersize=4 if up else 8,
                markerfacecolor=colour if up else "none",
                linestyle="-" if up else "--",
                label=f"Rule {rule + 1}, {direction}",
            )
    per_walk.set(title="Neighbours met in a walk", ylabel="mean number", yscale="log")
    per_step.set(title="Neighbours at a step", ylabel="mean number")
    for axes in (per_walk, per_step):
        axes.legend(loc="upper left", frameon=False)
    return figure


def time_figure(results: Sequence[Walks], ax: Sequence[Axes] | None = None) -> Figure:
    """Box plots of the time that a walk takes, and its mean length."""
    figure, (times, lengths) = _panels(results, ax)
    for (direction, offset), (colour, marker) in zip(_OFFSETS.items(), _RULE_STYLES, strict=False):
        side = [walks for walks in results if walks.direction == direction]
        sizes = [walks.size for walks in side]
        drawn = times.boxplot(
            [walks.seconds for walks in side],
            positions=[size + offset for size in sizes],
            widths=0.34,
            manage_ticks=False,
            patch_artist=True,
            boxprops={"facecolor": colour, "edgecolor": colour},
            medianprops={"color": "black", "linewidth": 0.6},
            flierprops={"marker": marker, "markersize": 2, "markeredgecolor": colour},
        )
        drawn["boxes"][0].set_label(f"{direction} ({'left' if offset < 0 else 'right'})")
        lengths.plot(
            sizes,
            [walks.mean_length for walks in side],
            color=colour,
            marker=marker,
            markersize=5 if offset < 0 else 9,
            markerfacecolor=colour if offset < 0 else "none",
            linestyle="-" if offset < 0 else "--",
            label=direction,
        )
    times.set(title="Time of a walk", ylabel="processor seconds", yscale="log")
    lengths.set(title="Length of a walk", ylabel="mean steps", yscale="log")
    for axes in (times, lengths):
        axes.legend(loc="upper left", frameon=False)
    return figure


def _panels(results: Sequence[Walks], ax: Sequence[Axes] | None) -> tuple[Figure, list[Axes]]:
    if ax is None:
        ax = list(new_figure(11, 4.4).subplots(1, 2))
    if not isinstance(ax, Sized) or len(ax) != 2:
        raise InputError("this chart has two panels, so ax takes two axes")
    panels = list(map(checked_axes, ax))
    for axes in panels:
        axes.set(xlabel="regulators, p", xticks=sorted({walks.size for walks in results}))
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", color="#e6e6e6")
        axes.set_axisbelow(True)
    return figure_of(panels[0]), panels


def robustness_figure(
    result: Robustness, nodes: Sequence[NodeRobustness], title: str, ax: Axes | None
) -> Figure:
    if ax is not None:
        _bars(checked_axes(ax), result.model, nodes, len(nodes) or 1)
        ax.set_title(title, fontsize=10)
        return figure_of(ax)
    panels = min(_MOST_PANELS, math.ceil(len(nodes) / _ROWS_PER_PANEL)) or 1
    rows = math.ceil(len(nodes) / panels) or 1
    figure = new_figure(max(7, 4.8 * panels), 1.5 + 0.21 * rows)
    grid = figure.add_gridspec(1, panels, wspace=0.08)
    for place in range(panels):
        axes = figure.add_subplot(grid[place])
        _bars(axes, result.model, nodes[place * rows : (place + 1) * rows], rows)
    figure.suptitle(
        title + (" (the model itself does not)" if not result.consistent else ""), fontsize=11
    )
    notes = ["0%: the rule is pinned down."] if result.consistent else []
    if any(each.interval for each in nodes):
        notes.append("Pale bars are sampled, with a 95% interval.")
    if alone := len(result.nodes) - len(nodes):
        notes.append(f"Rules with no neighbour ({alone:,}) are left out.")
    figure.supxlabel(" ".join(notes), fontsize=8)
    return figure


def _bars(axes: Axes, model: Model, nodes: Sequence[NodeRobustness], rows: int) -> None:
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
