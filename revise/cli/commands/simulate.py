"""`revise simulate`."""

from __future__ import annotations

import argparse

from revise.analysis.simulation import DEFAULT_STEPS, UPDATES, simulate
from revise.cli import commands, output
from revise.cli import options as shared
from revise.cli.progress import counter
from revise.display.views import simulate as views

SUMMARY = "follow a model from a state, step by step"
GROUP = commands.BEHAVIOUR


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    parser.add_argument(
        "--from",
        dest="start",
        metavar="STATE",
        required=True,
        help="'CycD=1, Rb=0', the nodes that are on, a digit for each node, a table, or a "
        "stored state's name; other nodes start at 0",
    )
    parser.add_argument(
        "--update",
        choices=UPDATES,
        default="sync",
        help="all nodes at once, or one at random (default: %(default)s)",
    )
    shared.add_perturbation(parser)
    shared.add_read(parser)
    parser.add_argument(
        "--steps",
        metavar="N",
        type=shared.count,
        default=DEFAULT_STEPS,
        help="take at most N steps (default: %(default)s)",
    )
    shared.add_seed(parser)
    output.add_flags(
        parser, table="the whole table", plot="the result", top=(views.MOST_SHOWN, "steps")
    )


def run(options: argparse.Namespace) -> int:
    with counter("steps") as progress:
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
    return output.deliver(options, result)
