"""The view of `revise.pbn`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from revise.analysis.pbn import ProbabilisticNetwork
from revise.display.blocks import Block, Code, Only, TableBlock, Verbatim
from revise.display.record import Record
from revise.display.views import Rows

if TYPE_CHECKING:
    from revise.display.web.page import Source


TITLE = "Probabilistic network of {}"


def sources(result: ProbabilisticNetwork) -> list[Source]:
    return [result.model]


def record(result: ProbabilisticNetwork) -> Record:
    label = result.model.label
    nodes = [
        {
            "node": label(node),
            "id": node,
            "rules": [{"rule": r.text(label), "probability": chance} for r, chance in rules],
        }
        for node, rules in result.rules.items()
    ]
    return {"nodes": nodes}


def table(result: ProbabilisticNetwork) -> Rows:
    """A row for each rule."""
    label = result.model.label
    rows = [
        (label(node), rule.text(label), chance)
        for node, rules in result.rules.items()
        for rule, chance in rules
    ]
    return rows, ["node", "rule", "probability"]


def blocks(result: ProbabilisticNetwork, most: int = 0) -> Iterator[Block]:
    yield Only("terminal", [Verbatim(result.text())])
    yield Only("page", _as_table(result))


def _as_table(result: ProbabilisticNetwork) -> Iterator[Block]:
    rows, heads = table(result)
    yield "Each node's own rule, then its neighbours, which share the rest of the probability."
    yield TableBlock(
        heads, [[node, Code(rule), f"{chance:.3g}"] for node, rule, chance in rows], "<<>"
    )
