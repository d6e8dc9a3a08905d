"""`revise diff`."""

from __future__ import annotations

import argparse

from revise.analysis.difference import diff
from revise.cli import commands, output
from revise.cli import options as shared
from revise.cli.progress import counter
from revise.display.views import diff as views
from revise.loading import load_whole

SUMMARY = "compare two models: their rules, attractors and fit to the data"
GROUP = commands.BEHAVIOUR


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("old", metavar="OLD", help="a model file")
    parser.add_argument("new", metavar="NEW", help="another, in any format")
    shared.add_perturbation(parser, "; repeat it for further conditions")
    shared.add_read(parser)
    shared.add_evidence(parser)
    shared.add_outcomes(parser, required=False)
    shared.add_start(parser, "also compare the fates of runs from this state")
    shared.add_seed(parser)
    output.add_flags(
        parser,
        table="the whole table",
        plot="the result",
        top=(views.MOST_SHOWN, "entries of each list"),
    )


def run(options: argparse.Namespace) -> int:
    old = load_whole(options.old)
    with counter("conditions") as progress:
        result = diff(
            old,
            options.new,
            shared.read_evidence(options, old, required=False),
            perturbation=options.perturbation,
            read=options.read,
            outcomes=shared.read_outcomes(options, old) or None,
            controls=options.controls,
            progress=progress,
            **shared.start(options),
        )
    return output.deliver(options, result)
