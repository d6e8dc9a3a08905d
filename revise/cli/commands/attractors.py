"""`revise attractors`."""

from __future__ import annotations

import argparse

from revise.analysis.attractors import DEFAULT_LIMIT, attractors
from revise.cli import options as shared
from revise.cli import showing
from revise.display.views import attractors as views


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    showing.add_perturbation(parser)
    showing.add_read(parser)
    parser.add_argument(
        "-n",
        "--limit",
        metavar="N",
        type=shared.positive_count,
        default=DEFAULT_LIMIT,
        help="find at most N attractors (default: %(default)s)",
    )
    showing.add_outputs(parser, views.MOST_SHOWN, "attractors")


def run(options: argparse.Namespace) -> int:
    showing.check_outputs(options)
    with showing.counter("attractors") as progress:
        result = attractors(
            options.model,
            perturbation="; ".join(options.perturbation),
            read=options.read,
            limit=options.limit,
            progress=progress,
        )
    showing.deliver(options, result, views.blocks, views.flat)
    return 0
