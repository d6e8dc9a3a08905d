"""`revise stable`."""

from __future__ import annotations

import argparse
import sys

from revise.analysis.stable import DEFAULT_LIMIT, StableStates, stable_states
from revise.cli import commands, output
from revise.cli import options as shared
from revise.display.views import stable as view
from revise.evidence import write_table
from revise.support.phrases import counted

SUMMARY = "list a model's stable states, as a table that --stable reads"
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
        help="list at most N states, with a warning if there are more (default: %(default)s)",
    )
    output.add_flags(parser, table="the states", plot="the states")


def run(options: argparse.Namespace) -> int:
    states = stable_states(
        options.model,
        perturbation="; ".join(options.perturbation),
        limit=options.limit,
        read=options.read,
    )
    return output.deliver(options, states, save=lambda: _save(options, states), prints_text=False)


def _save(options: argparse.Namespace, states: StableStates) -> None:
    """Without -o, the table is what the command prints."""
    if options.output or not options.json:
        rows, heads = view.table(states)
        write_table(options.output or sys.stdout, heads, rows)
    if not states:
        print(view.NONE_FOUND, file=sys.stderr)
    if options.output:
        output.say_written(f"{counted(len(states), 'stable state')} to {options.output}")
