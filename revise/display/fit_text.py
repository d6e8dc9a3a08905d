"""A fit for a person at a terminal."""

from __future__ import annotations

from collections.abc import Iterator

from revise.display.blocks import Block, as_text
from revise.display.views import fit as summary
from revise.display.words import wiring_words
from revise.local.results import FitChange, FitResult
from revise.support.phrases import harmless

_MOST_LINES = 10
_MOST_OUTCOMES = 2
_LONGEST_FORMULA = 400


def describe(result: FitResult) -> str:
    scores = summary.scores(result)
    width = max(len(name) for name, _ in scores)
    parts = [[summary.headline(result), *(f"{name:{width}}  {words}" for name, words in scores)]]
    blocks: list[Block] = []
    if result.repairs:
        parts += [list(_change(result, change)) for change in summary.changes(result, False)]
        blocks += summary.fillings(result, _MOST_LINES)
    blocks += summary.closing(result, _MOST_LINES)
    return "\n\n".join([*("\n".join(map(harmless, lines)) for lines in parts), as_text(blocks)])


def _change(result: FitResult, change: FitChange) -> Iterator[str]:
    model = result.model
    yield f"{model.label(change.node)}: {summary.worth(change)}"
    for word, rule in (("was", change.old), ("now", change.new)):
        text = rule.text(model.label)
        yield f"  {word}  {text[:_LONGEST_FORMULA]}{' ...' * (len(text) > _LONGEST_FORMULA)}"
    if wiring := wiring_words(model, change):
        yield f"  {'; '.join(wiring)}"
    for verb, places in (("mends", change.mends), ("breaks", change.breaks)):
        if places:
            shown = "; ".join(summary.outcome_words(result, places[:_MOST_OUTCOMES]))
            yield f"  {verb} {len(places):,}: {shown}{'; ...' * (len(places) > _MOST_OUTCOMES)}"
