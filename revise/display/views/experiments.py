"""The view of `revise.experiments`."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from revise.analysis.experiments import Experiment, Experiments, varying_nodes
from revise.core.model import Model
from revise.core.states import State
from revise.display.blocks import Block, ListBlock, TableBlock
from revise.display.conditions import clamp_text
from revise.display.record import Record
from revise.display.views import Rows
from revise.display.words import amount
from revise.support.phrases import listed

if TYPE_CHECKING:
    from revise.display.web.page import Source


TITLE = "Experiments to tell apart {}"
MOST_SHOWN = 10
_NEXT = {
    "consistent": "Next: `revise robustness` shows which rules the evidence leaves loose.",
    "impossible": "Next: `revise repair`, with the same evidence, says what conflicts.",
    "unknown": "Next: allow more time with --time-limit.",
}


def sources(result: Experiments) -> list[Source]:
    return list(result.models)


def record(result: Experiments) -> Record:
    status = {"status": result.status} if result.status else {}
    if result.verdict:
        return {**status, "experiments": []}
    label, varying = result.models[0].label, varying_nodes(result.models)
    return {
        **status,
        "experiments": [
            {
                "perturbation": {label(n): int(on) for n, on in each.perturbation.items()},
                "readout": label(each.readout),
                "bits": each.bits,
                "predictions": list(each.predictions),
                "equivalent": [label(node) for node in each.equivalent],
            }
            for each in result.ranked
        ],
        "count": result.total,
        "complete": result.complete,
        "sampled": result.total > len(result.models) and not result.against_old,
        "against_old": result.against_old,
        "models": [{label(n): m.rule(n).text(label) for n in varying} for m in result.models],
    }


def table(result: Experiments) -> Rows:
    """A row for each experiment, the most telling first."""
    rows = [[each[key] for key in Experiment._fields] for each in record(result)["experiments"]]
    return rows, Experiment._fields


def blocks(result: Experiments, most: int = MOST_SHOWN) -> Iterator[Block]:
    if result.verdict:
        advice = [_NEXT[result.status]] if result.status in _NEXT else []
        yield ListBlock(f"{result.verdict} So there are no repairs to tell apart.", advice, mark="")
        return
    model, rivals = result.models[0], len(result.models)
    doubt = "" if result.complete else " There may be other least repairs than those compared."
    if rivals == 1:
        yield f"There is only one repair, so there is nothing to tell apart.{doubt}"
        return
    among = f"the {rivals:,} repairs"
    if result.total > rivals:
        among = f"a random {rivals:,} of the {amount(result.total)} repairs"
    if result.against_old:
        among = f"the old model and {'its' if result.total == 1 else 'the first'} repair"
    if not result.ranked:
        yield (
            f"No experiment tried tells {among} apart by their stable states. Clamping more nodes "
            f"at once (--clamps) may, or a time series; `revise diff` compares their oscillations."
            f"{doubt}"
        )
        return
    rows = []
    for each in result.ranked[:most]:
        counts = sorted(Counter(each.predictions).items())
        tally = ", ".join(f"{prediction}: {count}" for prediction, count in counts)
        rows.append(
            [
                clamp_words(model, each.perturbation) or "none",
                listed(map(model.label, (each.readout, *each.equivalent)), most=3),
                f"{each.bits:.2f}",
                *(each.predictions[::-1] if result.against_old else [tally]),
            ]
        )
    opening = (
        f"Experiments that would best tell {among} apart: clamp, let the system settle, and "
        "measure any one node listed. "
    )
    if result.against_old:
        opening += "The predictions are for the first node. Those already in the data come last."
        heads = ["perturbation", "measure", "bits", "old model", "repair"]
    else:
        opening += f"One bit halves the repairs; {math.log2(rivals):.2f} would single one out."
        heads = ["perturbation", "measure", "bits", "repairs predicting (for the first node)"]
    legend = "KO: knocked out. CA: constitutively active."
    if any("either" in each.predictions for each in result.ranked[:most]):
        legend += " Either: on in some stable states, off in others"
        if model.highest:
            legend += ", or at several levels"
        legend += "; fixing the inputs with --perturbation may settle it." if model.inputs else "."
    if len(result.ranked) > most:
        legend += f" These are the first {most:,} of {len(result.ranked):,} experiments."
    yield opening + doubt
    yield TableBlock(heads, rows, "<<><<"[: len(heads)], wraps=False)
    yield legend


def clamp_words(model: Model, clamps: State) -> str:
    """As a table's `perturbation` column takes them."""
    return ", ".join(clamp_text(model, node, on) for node, on in clamps.items())
