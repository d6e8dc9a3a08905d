"""`revise attractors`."""

from __future__ import annotations

import argparse

from revise.analysis.attractors import DEFAULT_LIMIT, attractors
from revise.cli import commands, output
from revise.cli import options as shared
from revise.cli.progress import counter
from revise.display.views import attractors as views

SUMMARY = "list a model's attractors: its stable states and oscillations"
GROUP = commands.BEHAVIOUR


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    shared.add_perturbation(parser)
    shared.add_read(parser)
    parser.add_argument(
        "-n",
        "--limit",
        metavar="N",
        type=shared.positive_count,
        default=DEFAULT_LIMIT,
        help="find at most N attractors (default: %(default)s)",
    )
    shared.add_start(parser, "list only those that this state can reach")
    shared.add_seed(parser)
    output.add_flags(
        parser, table="the whole table", plot="the result", top=(views.MOST_SHOWN, "attractors")
    )


def run(options: argparse.Namespace) -> int:
    with counter("attractors") as progress:
        result = attractors(
            options.model,
            perturbation="; ".join(options.perturbation),
            read=options.read,
            limit=options.limit,
            progress=progress,
            **shared.start(options),
        )
    return output.deliver(options, result)
