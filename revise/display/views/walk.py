"""The view of `revise.walk`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from revise.analysis.walks import WalkList, Walks
from revise.display.blocks import Block, Verbatim
from revise.display.record import Record
from revise.display.views import Drawing, Rows

if TYPE_CHECKING:
    from revise.display.web.page import Source


TITLE = "Random walks through the monotone functions"


def sources(result: WalkList) -> list[Source]:
    return []


def record(result: WalkList) -> Record:
    return {"seed": result.seed, "results": list(map(_record, result))}


def table(result: WalkList) -> Rows:
    """A row for each size and direction."""
    heads = ["size", "direction", "walks", "mean_length", "mean_seconds"]
    heads += [f"{mean}_rule_{rule}" for mean in ("per_walk", "per_step") for rule in (1, 2, 3)]
    rows = [
        [
            w.size,
            w.direction,
            len(w.lengths),
            w.mean_length,
            w.mean_seconds,
            *w.per_walk,
            *w.per_step,
        ]
        for w in result
    ]
    return rows, heads


def blocks(result: WalkList, most: int = 0) -> Iterator[Block]:
    yield Verbatim(_means(result))


def pictures(result: WalkList) -> list[Drawing]:
    from revise.display.figures.charts import neighbours_figure, time_figure
    from revise.display.figures.picture import Chart

    return [
        lambda: Chart("Neighbours met", partial(neighbours_figure, result)),
        lambda: Chart("Time of a walk", partial(time_figure, result)),
    ]


def _record(walks: Walks) -> dict[str, Any]:
    return {
        "size": walks.size,
        "direction": walks.direction,
        "mean_length": walks.mean_length,
        "mean_seconds": walks.mean_seconds,
        "per_walk": walks.per_walk,
        "per_step": walks.per_step,
        "lengths": walks.lengths,
        "neighbours": walks.neighbours,
        "seconds": walks.seconds,
    }


def _means(results: list[Walks]) -> str:
    layout = "{:>2}  {:<8} {:>6} {:>9}  {:>12} {:>12} {:>7}  {:>8} {:>8} {:>7}  {:>9}"
    rules = ("Rule 1", "Rule 2", "Rule 3")
    lines = [
        f"{'neighbours in a walk':>64}{'neighbours at a step':>27}",
        layout.format("p", "through", "walks", "steps", *rules, *rules, "ms a walk"),
    ]
    lines += [
        layout.format(
            walks.size,
            walks.direction,
            len(walks.lengths),
            *(f"{mean:,.1f}" for mean in (walks.mean_length, *walks.per_walk)),
            *(f"{mean:,.3f}" for mean in walks.per_step),
            f"{walks.mean_seconds * 1000:,.2f}",
        )
        for walks in results
    ]
    return "\n".join(lines)
