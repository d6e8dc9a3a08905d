"""The blocks that the views of `check` and `repair` share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from revise.core.model import Model
from revise.core.results import CheckResult, Conflict, RepairResult
from revise.display import filled, words
from revise.display.advice import next_steps
from revise.display.blocks import Block, Code, Headline, Listing, Phrase, first
from revise.logic import Rule


def formula(model: Model, rule: Rule) -> Code:
    return Code(rule.text(model.label))


def verdict(result: CheckResult | RepairResult, lines: Iterable[str] = ()) -> Headline:
    return Headline(words.headline(result), result.status in ("consistent", "repaired"), lines)


def conflict_blocks(model: Model, conflict: Conflict | None, most: int) -> Iterator[Block]:
    if conflict:
        need = (
            ", and each is needed for the conflict"
            if conflict.minimal
            else " (some may be needless)"
        )
        places = (f"--{o.kind} {words.place_words(model, o)}" for o in conflict.observations)
        parts = [*first(places, 3 * most), *first(conflict.restrictions, 3 * most)]
        yield Listing(
            f"These cannot hold together{need}:", parts, closing=f"Why: {conflict.reason}."
        )


def filled_blocks(result: CheckResult | RepairResult) -> Iterator[Block]:
    model, fills = filled.given(result), filled.fills(result)
    width = max((len(model.label(fill.node)) for fill in fills), default=0)
    lines = []
    for fill in fills:
        unused = ", ".join(filled.unused(model, fill))
        name, note = (
            f"{model.label(fill.node):{width}} = ",
            f"   (unused: {unused})" if unused else "",
        )
        lines.append(Phrase(name, formula(model, fill.new), note))
    if lines:
        yield Listing(f"{filled.title(result)}:", lines)
    yield from filled.cautions(result)


def overruled_blocks(result: CheckResult | RepairResult, most: int) -> Iterator[Block]:
    if result.overruled:
        cells = (words.cell_words(filled.given(result), cell) for cell in result.overruled)
        yield Listing("Overruled:", first(cells, 4 * most))


def advice_blocks(result: CheckResult | RepairResult) -> Iterator[Block]:
    steps = next_steps(result)
    if steps[1:]:
        yield Listing("What to try next:", steps, mark="  - ")
    elif steps:
        yield Listing(f"Next: {steps[0]}.")
