"""`revise simulate`."""

from __future__ import annotations

import argparse

from revise.analysis.simulation import DEFAULT_STEPS, UPDATES, simulate
from revise.cli import options as shared
from revise.cli import showing
from revise.display.views import simulate as views


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    parser.add_argument(
        "--from",
        dest="start",
        metavar="STATE",
        required=True,
        help="'CycD=1, Rb=0', the nodes that are on, a digit for each node, or a table; "
        "other nodes start at 0",
    )
    parser.add_argument(
        "--update",
        choices=UPDATES,
        default="sync",
        help="all nodes at once, or one at random (default: %(default)s)",
    )
    showing.add_perturbation(parser)
    showing.add_read(parser)
    parser.add_argument(
        "--steps",
        metavar="N",
        type=shared.count,
        default=DEFAULT_STEPS,
        help="take at most N steps (default: %(default)s)",
    )
    shared.add_seed(parser)
    showing.add_outputs(parser, views.MOST_SHOWN, "steps")


def run(options: argparse.Namespace) -> int:
    showing.check_outputs(options, options.start)
    with showing.counter("steps") as progress:
        result = simulate(
            options.model,
            options.start,
            update=options.update,
            perturbation="; ".join(options.perturbation),
            steps=options.steps,
            read=options.read,
            seed=options.seed,
            progress=progress,
        )
    showing.deliver(options, result, views.blocks, views.flat)
    return 0
