"""`revise diff`."""

from __future__ import annotations

import argparse

from revise.analysis.difference import diff
from revise.cli import options as shared
from revise.cli import outcomes, showing
from revise.display.views import diff as views
from revise.loading import load_whole


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("old", metavar="OLD", help="a model file")
    parser.add_argument("new", metavar="NEW", help="another, in any format")
    showing.add_perturbation(parser, "; repeat it for further conditions")
    showing.add_read(parser)
    shared.add_evidence(parser)
    outcomes.add_outcomes(parser, required=False)
    showing.add_outputs(parser, views.MOST_SHOWN, "entries of each list")


def run(options: argparse.Namespace) -> int:
    showing.check_outputs(options)
    old = load_whole(options.old)
    with showing.counter("conditions") as progress:
        result = diff(
            old,
            options.new,
            shared.read_evidence(options, old, required=False),
            perturbation=options.perturbation,
            read=options.read,
            outcomes=outcomes.read_outcomes(options, old) or None,
            controls=options.controls,
            progress=progress,
        )
    showing.deliver(options, result, views.blocks, views.flat)
    return 0
