"""The flags that give outcomes to `predict`, `fit` and `diff`."""

from __future__ import annotations

import argparse
import os

from revise.cli import options as shared
from revise.core.model import Model
from revise.core.outcomes import Outcome
from revise.evidence.outcomes import loading


def add_outcomes(parser: argparse.ArgumentParser, required: bool) -> None:
    """Add --outcomes, --controls, and the flags that say how to read a table."""
    group = parser.add_argument_group("outcomes")
    group.add_argument(
        "--outcomes",
        metavar="FILE",
        action="append",
        default=[],
        required=required,
        help="graded or numeric results: a wide, long or MIDAS table (may be repeated)",
    )
    group.add_argument(
        "--controls",
        action="store_true",
        help="an outcome earns only as much as its controls do, such as the wild type",
    )
    shared.add_reading(parser)


def read_outcomes(options: argparse.Namespace, model: Model) -> tuple[Outcome, ...]:
    """The outcomes of every --outcomes file; none if the flag was not given."""
    if not options.outcomes:
        return ()
    distinct = {os.path.realpath(path): path for path in options.outcomes}
    return loading.read_outcomes(list(distinct.values()), model, **shared.reading(options))
