"""The view of `revise.robustness`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from revise.analysis.robustness import NodeRobustness, Robustness
from revise.display.blocks import Block, TableBlock
from revise.display.record import Record
from revise.display.views import Drawing, Rows
from revise.display.words import amount, node_words, percent
from revise.support.phrases import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from revise.display.web.page import Source

TITLE = "Robustness of {}"
_BAR = 20


def sources(result: Robustness) -> list[Source]:
    return [result.model, *(result.card.outcomes if result.card else ())]


def record(result: Robustness) -> Record:
    return {
        "criterion": "evidence" if result.observations else "stable-states",
        **({"criterion": "outcomes", "score": result.card.score} if result.card else {}),
        "distance": result.distance,
        "consistent": result.consistent,
        "nodes": [
            {
                **each._asdict(),
                "node": result.model.label(each.node),
                "id": each.node,
                "sampled": each.interval is not None,
                "interval": each.interval and list(each.interval),
            }
            for each in result.nodes
        ],
    }


def table(result: Robustness) -> Rows:
    """A row for each node."""
    rows = [each._replace(node=result.model.label(each.node)) for each in result.nodes]
    return rows, NodeRobustness._fields


def pictures(result: Robustness) -> list[Drawing]:
    from revise.display.figures.picture import Chart

    return [lambda: Chart("Robustness", partial(figure, result))]


def figure(result: Robustness, ax: Axes | None) -> Figure:
    from revise.display.figures.charts import robustness_figure

    title = (
        f"Share of each rule's {neighbour_words(result.distance)}\nthat {criterion_words(result)}"
    )
    return robustness_figure(result, by_share(result), title, ax)


def blocks(result: Robustness, most: int = 0) -> Iterator[Block]:
    label, measured = result.model.label, by_share(result)
    opening = (
        f"Share of each rule's {neighbour_words(result.distance)} that {criterion_words(result)}"
    )
    opening += f" ({counted(result.observations, 'observation')})." if result.observations else "."
    if not result.consistent:
        opening += (
            " The model itself does NOT explain the evidence, so a neighbour passes only if it"
            " repairs the model on its own. Repair the model first to see which rules are pinned."
        )
    else:
        opening += " At 0% the rule is pinned down; at 100% any of them would do as well."
    rows = []
    for each in measured:
        share, counts = each.share or 0, [amount(each.neighbours), amount(each.passed)]
        bar = "#" * math.ceil(share * _BAR)
        if each.interval:
            ends = zip((math.floor, math.ceil), each.interval, strict=True)
            low, high = (percent(outwards(end * 1000) / 1000) for outwards, end in ends)
            bar = f"{bar:<{_BAR}} {low} to {high} ({each.checked:,} sampled)"
            counts = [f"~{counts[0]}", f"~{amount(round(Fraction(share) * each.neighbours))}"]
        rows.append([label(each.node), *counts, percent(share), bar])
    yield opening
    if rows:
        yield TableBlock(["node", "neighbours", "pass", "share", ""], rows, "<>>><", wraps=False)
    if any(each.interval for each in measured):
        how = "uniformly at random"
        if (result.distance or 1) > 1:
            how = "at random, not uniformly, and weighted to make up for that"
        yield f"Sampled neighbours were drawn {how}. Intervals are 95%."
    if alone := [each.node for each in result.nodes if each.share is None]:
        names = node_words(result.model, alone)
        yield f"No such function has the same regulators and signs: {names}."
    if not result.nodes:
        yield "There is no rule to measure: inputs and constants have no neighbours."


def neighbour_words(distance: int | None) -> str:
    return "immediate neighbours" if distance is None else f"functions within distance {distance}"


def criterion_words(result: Robustness) -> str:
    if card := result.card:
        words = f"score no less than the model's {round(card.score, 3):,} of {card.max_score:,g}"
        return f"{words}, and explain the evidence" if result.observations else words
    if not result.observations:
        return "keep exactly the same stable states"
    return f"{'still ' if result.consistent else ''}explain the evidence"


def by_share(result: Robustness) -> list[NodeRobustness]:
    """The nodes that have neighbours, the most tightly pinned first."""
    measured = [each for each in result.nodes if each.share is not None]
    return sorted(measured, key=lambda each: (each.share, -each.neighbours))
