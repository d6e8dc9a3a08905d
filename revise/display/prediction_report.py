"""A prediction as a page to pass on."""

from __future__ import annotations

import os

from revise.display.figures.predictions import drawings
from revise.display.html import tag
from revise.display.html_blocks import as_html
from revise.display.report import figures, made_by, write_page
from revise.display.scores import outcome_table
from revise.display.views.predict import blocks
from revise.screens.prediction import Prediction
from revise.support.files import FilePath

_MOST_ROWS = 30


def write_report(result: Prediction, path: FilePath, command: str | None = None) -> None:
    source = result.model.source
    name = os.path.basename(source.path) if source and source.path else "a Boolean model"
    every = []
    if result.card:
        table = outcome_table(result.model, result.card, range(len(result.card.outcomes)))
        every.append(tag("details", tag("summary", "All the outcomes"), as_html([table])))
    write_page(
        path,
        f"Predictions of {name if len(result.models) == 1 else f'{len(result.models):,} models'}",
        as_html(blocks(result, _MOST_ROWS)),
        *every,
        tag("h2", "Pictures"),
        tag("div", *figures(drawings(result)), look="revise-figures"),
        tag("h2", "How this was made"),
        *made_by(command),
    )
