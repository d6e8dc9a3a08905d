"""The analyses' results, for someone at a terminal."""

from __future__ import annotations

import math
import textwrap
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from revise.core.model import Model
from revise.core.observation import State
from revise.display.levels import clamp_text
from revise.display.words import node_words
from revise.support.phrases import counted, harmless, listed

if TYPE_CHECKING:
    from revise.analysis.ensembles import Ensemble
    from revise.analysis.experiments import Experiments
    from revise.analysis.robustness import NodeRobustness, Robustness

MOST_EXPERIMENTS = 10
_WIDTH = 100
_BAR = 20


def neighbour_words(distance: int | None) -> str:
    return "immediate neighbours" if distance is None else f"functions within distance {distance}"


def criterion_words(result: Robustness) -> str:
    if not result.observations:
        return "keep exactly the same stable states"
    return f"{'still ' * result.consistent}explain the evidence"


def by_share(result: Robustness) -> list[NodeRobustness]:
    """The nodes that have neighbours, the most tightly pinned first."""
    measured = [each for each in result.nodes if each.share is not None]
    return sorted(measured, key=lambda each: (each.share, -each.neighbours))


def robustness_text(result: Robustness) -> str:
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
    parts = [_wrapped(opening)]
    if rows:
        parts.append(table(["node", "neighbours", "pass", "share", ""], rows, "<>>><"))
    if any(each.interval for each in measured):
        how = "uniformly at random"
        if (result.distance or 1) > 1:
            how = "at random, not uniformly, and weighted to make up for that"
        parts.append(_wrapped(f"Sampled neighbours were drawn {how}. Intervals are 95%."))
    if alone := [each.node for each in result.nodes if each.share is None]:
        names = node_words(result.model, alone)
        parts.append(_wrapped(f"No such function has the same regulators and signs: {names}."))
    if not result.nodes:
        parts.append("There is no rule to measure: inputs and constants have no neighbours.")
    return "\n\n".join(parts)


def ensemble_text(result: Ensemble) -> str:
    noun, verb = ("model", "explains") if result.count == 1 else ("models", "explain")
    opening = (
        f"{'' if result.exact else 'About '}{amount(result.count)} {noun} with the same wiring, "
        f"within distance {result.distance}, {verb} the evidence"
    )
    if result.interval:
        opening += " (95% interval: {} to {})".format(*map(amount, result.interval))
    rows = [
        [
            str(distance),
            amount(models),
            "estimated from a uniform sample: {} to {}".format(*map(amount, ends))
            if ends
            else "the model itself" * (distance == 0),
        ]
        for distance, models, ends in result.layers
    ]
    if result.count or not result.exact:
        text = f"{_wrapped(opening + '.')}\n\n{table(['distance', 'models', ''], rows, '>><')}"
    else:
        text = _wrapped(opening + ".")
    advice = (
        "Next: `revise repair`, with the same evidence, finds the least change. If it reverses or "
        "rewires no edge, try its distance as --distance; otherwise start from the repaired model."
    )
    return text if result.count else f"{text}\n\n{_wrapped(advice)}"


def experiments_text(result: Experiments, most: int = MOST_EXPERIMENTS) -> str:
    model, rivals = result.models[0], len(result.models)
    doubt = "" if result.complete else " There may be other least repairs than those compared."
    if rivals == 1:
        return f"There is only one repair, so there is nothing to tell apart.{doubt}"
    among = f"the {rivals:,} repairs"
    if result.total > rivals:
        among = f"a random {rivals:,} of the {amount(result.total)} repairs"
    if result.against_old:
        among = f"the old model and {'its' if result.total == 1 else 'the first'} repair"
    if not result.ranked:
        return _wrapped(
            f"No experiment tried tells {among} apart by their stable states. Clamping more nodes "
            f"at once (--clamps) may, or a time series; `revise diff` compares their oscillations."
            f"{doubt}"
        )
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
        legend += ", or at several levels" * bool(model.highest)
        legend += "; fixing the inputs with --given may settle it." if model.inputs else "."
    if len(result.ranked) > most:
        legend += f" These are the first {most:,} of {len(result.ranked):,} experiments."
    return "\n\n".join(
        [_wrapped(opening + doubt), table(heads, rows, "<<><<"[: len(heads)]), _wrapped(legend)]
    )


def clamp_words(model: Model, clamps: State) -> str:
    """As a table's `perturbation` column takes them."""
    return ", ".join(clamp_text(model, node, on) for node, on in clamps.items())


def percent(share: float) -> str:
    """Only none and all are shown as 0% and 100%."""
    return f"{share:.0%}" if share in (0, 1) else f"{min(max(share, 0.001), 0.999):.1%}"


def amount(number: int) -> str:
    if number < 10**15:
        return f"{number:,}"
    exponent = int(math.log10(number))
    return f"{number / 10**exponent:.2f}e{exponent}"


def table(heads: Sequence[str], rows: Sequence[Sequence[str]], aligns: str) -> str:
    rows = [[harmless(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(heads, *rows, strict=True)]
    layout = "  ".join(f"{{:{align}{width}}}" for align, width in zip(aligns, widths, strict=True))
    return "\n".join(layout.format(*row).rstrip() for row in (heads, *rows))


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _WIDTH)
