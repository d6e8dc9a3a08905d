"""The view of `revise.ensemble`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from revise.analysis.ensembles import Ensemble, Layer
from revise.display.blocks import Block, ListBlock, Phrase, TableBlock
from revise.display.record import Record, change_records
from revise.display.verdicts import formula
from revise.display.views import Rows
from revise.display.words import amount
from revise.support.phrases import counted

if TYPE_CHECKING:
    from revise.display.web.page import Source


TITLE = "Models near {}"


def sources(result: Ensemble) -> list[Source]:
    return [result.model]


def record(result: Ensemble) -> Record:
    return {
        "distance": result.distance,
        "count": result.count,
        "exact": result.exact,
        "interval": result.interval and list(result.interval),
        "layers": [
            {"distance": distance, "count": models, "interval": ends and list(ends)}
            for distance, models, ends in result.layers
        ],
        "models": [
            {"distance": each.distance, "changes": change_records(result.model, each.changes)}
            for each in result.listed
        ],
    }


def table(result: Ensemble) -> Rows:
    """A row for each distance."""
    return result.layers, Layer._fields


def blocks(result: Ensemble, most: int = 0) -> Iterator[Block]:
    noun, verb = ("model", "explains") if result.count == 1 else ("models", "explain")
    opening = (
        f"{'' if result.exact else 'About '}{amount(result.count)} {noun} with the same wiring, "
        f"within distance {result.distance}, {verb} the evidence"
    )
    if result.interval:
        opening += " (95% interval: {} to {})".format(*map(amount, result.interval))
    yield f"{opening}."
    if result.count or not result.exact:
        rows = [[str(each.distance), amount(each.models), _remark(each)] for each in result.layers]
        yield TableBlock(["distance", "models", ""], rows, ">><", wraps=False)
    if not result.count:
        yield (
            "Next: `revise repair`, with the same evidence, finds the least change. If it reverses "
            "or rewires no edge, try its distance as --distance; otherwise start from the repaired "
            "model."
        )
    if result.listed:
        how = "drawn uniformly at random" if result.drawn else "nearest first"
        yield f"{counted(len(result.listed), 'model')}, {how}:"
    for number, model in enumerate(result.listed, start=1):
        title = f"distance {model.distance}" if model.distance else "unchanged"
        rules = (Phrase(f"{model.label(c.node)}, ", formula(model, c.new)) for c in model.changes)
        yield ListBlock(f"{number}. {title}", rules, mark="   ")


def _remark(layer: Layer) -> str:
    if layer.interval:
        return "estimated from a uniform sample: {} to {}".format(*map(amount, layer.interval))
    return "" if layer.distance else "the model itself"
