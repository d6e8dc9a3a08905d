"""`revise neighbours`."""

from __future__ import annotations

import argparse

from revise.analysis.neighbours import DEFAULT_LIMIT, neighbours
from revise.cli import commands, output
from revise.cli import options as shared

SUMMARY = "list the immediate parents and children of a function"
GROUP = commands.NEIGHBOURS


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_function_or_model(parser)
    parser.add_argument("node", metavar="NODE", nargs="?", help="the model's node to start from")
    sides = parser.add_mutually_exclusive_group()
    sides.add_argument("--parents", action="store_true", help="only the functions just above")
    sides.add_argument("--children", action="store_true", help="only the functions just below")
    parser.add_argument(
        "--reverse",
        metavar="REGULATOR",
        action="append",
        default=[],
        help="the nearest functions in which this regulator has the other sign; may be repeated",
    )
    parser.add_argument(
        "-n",
        metavar="N",
        dest="limit",
        type=shared.positive_count,
        default=DEFAULT_LIMIT,
        help="list at most N on each side (default: %(default)s)",
    )
    output.add_flags(parser)


def run(options: argparse.Namespace) -> int:
    result = neighbours(
        options.model,
        options.node,
        parents=options.parents,
        children=options.children,
        reverse=options.reverse,
        n=options.limit,
    )
    return output.deliver(options, result)
