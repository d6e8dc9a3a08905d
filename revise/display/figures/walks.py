"""The paper's two figures of its random walks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from revise.analysis.walks import Walks
from revise.display.figures.plotting import new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["neighbours_figure", "time_figure"]

# Told apart by lightness and marker as well as by hue.
_RULE_STYLES = (("#0b4f8a", "o"), ("#e69f00", "s"), ("#8c8c8c", "^"))
_OFFSETS = {"parents": -0.2, "children": 0.2}


def neighbours_figure(results: Sequence[Walks]) -> Figure:
    """Neighbours by rule: met in a whole walk (bars), and in one step (lines)."""
    figure, (per_walk, per_step) = _panels(results)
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


def time_figure(results: Sequence[Walks]) -> Figure:
    """Box plots of the time that a walk takes, and its mean length."""
    figure, (times, lengths) = _panels(results)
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


def _panels(results: Sequence[Walks]) -> tuple[Figure, list[Axes]]:
    figure = new_figure(11, 4.4)
    panels = [figure.add_subplot(1, 2, place) for place in (1, 2)]
    for axes in panels:
        axes.set(xlabel="regulators, p", xticks=sorted({walks.size for walks in results}))
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", color="#e6e6e6")
        axes.set_axisbelow(True)
    return figure, panels
