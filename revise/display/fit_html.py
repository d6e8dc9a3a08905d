"""A fit for a notebook, or as a page to pass on."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from revise.display.html import Html, formula, fragment, items, joined, style, table, tag
from revise.display.html_blocks import as_html
from revise.display.report import figures, made_by, write_page
from revise.display.scores import outcome_table
from revise.display.views import fit as summary
from revise.display.words import wiring_words
from revise.errors import MissingExtraError
from revise.local.results import FitChange, FitResult
from revise.support.files import FilePath

if TYPE_CHECKING:
    from revise.display.figures.picture import Picture

_MOST_IN_NOTEBOOK = 10
_MOST_IN_REPORT = 40


def notebook(result: FitResult) -> str:
    pictures = []
    if result.repairs and _can_draw():
        drawn = figures([result.picture])
        pictures.append(tag("details", tag("summary", "Observed against predicted"), *drawn))
    return fragment(style("result.css"), *_sections(result, _MOST_IN_NOTEBOOK), *pictures)


def write_report(result: FitResult, path: FilePath, command: str | None = None) -> None:
    from revise.display.figures.influences import draw_influences

    source = result.original.source
    name = os.path.basename(source.path) if source and source.path else "a Boolean model"
    rest = []
    if result.repairs:
        card = result.best.card
        every = outcome_table(result.model, card, range(len(card.outcomes)), result.first_card)
        trades = bool(result.best.changes) and not result.task.keeps_edges
        drawings: list[Callable[[], Picture]] = [
            *[result.tradeoff_picture] * trades,
            result.picture,
            partial(draw_influences, result),
        ]
        rest = [
            tag("details", tag("summary", "All the outcomes"), as_html([every])),
            tag("h2", "Pictures"),
            tag("div", *figures(drawings), look="revise-figures"),
        ]
    write_page(
        path,
        f"Fit of {name}",
        *_sections(result, _MOST_IN_REPORT),
        *rest,
        tag("h2", "How this was made"),
        *made_by(command),
    )


def _sections(result: FitResult, most: int) -> Iterator[Html]:
    yield tag("p", tag("strong", summary.headline(result)))
    yield items((f"{name}: {words}" for name, words in summary.scores(result)), most)
    if result.repairs:
        if revised := summary.changes(result, filled=False):
            heads = ("node", "was", "now", "worth", "mends", "breaks")
            yield table(heads, (_row(result, change, most) for change in revised))
            note = "A gain is the score lost if that change alone is undone. Changes that work "
            yield tag("p", f"{note}together each get the whole of it.", look="revise-note")
        yield as_html(summary.fillings(result, 10 * most))
    yield as_html(summary.closing(result, most))


def _row(result: FitResult, change: FitChange, most: int) -> list[object]:
    model = result.model
    wiring = (tag("div", words, look="revise-note") for words in wiring_words(model, change))

    def folded(places: tuple[int, ...]) -> Html | str:
        shown = items(summary.outcome_words(result, places[:most]), most, len(places))
        return tag("details", tag("summary", f"{len(places):,}"), shown) if places else "0"

    return [
        model.label(change.node),
        formula(model, change.old),
        joined([formula(model, change.new), *wiring]),
        summary.worth(change),
        folded(change.mends),
        folded(change.breaks),
    ]


def _can_draw() -> bool:
    from revise.display.figures.plotting import require_matplotlib

    try:
        require_matplotlib()
    except MissingExtraError:
        return False
    return True
