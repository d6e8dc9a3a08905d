"""`revise stable`."""

from __future__ import annotations

import argparse
import sys

from revise.analysis.stable import DEFAULT_LIMIT, clamps_for, find_stable_states
from revise.cli import options as shared
from revise.evidence import write_table
from revise.loading import load_whole
from revise.support.phrases import counted


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    parser.add_argument(
        "--perturbation",
        metavar="CLAMPS",
        action="append",
        default=[],
        help="clamp nodes: 'RB KO, E2F CA' or 'RB=0; E2F=1'",
    )
    parser.add_argument(
        "-n",
        "--limit",
        metavar="N",
        type=shared.positive_count,
        default=DEFAULT_LIMIT,
        help="list at most N states, with a warning if there are more (default: %(default)s)",
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="write a .csv, .tsv or .xlsx file")
    shared.add_json(parser)
    shared.add_force(parser)


def run(options: argparse.Namespace) -> int:
    if options.output:
        shared.check_output(options, options.output)
    model = load_whole(options.model)
    clamps = clamps_for(model, "; ".join(options.perturbation))
    states, complete = find_stable_states(model, clamps, options.limit)
    named = {model.label(node): int(value) for node, value in clamps.items()}
    labels = [model.label(node) for node in model.nodes]
    if options.json:
        shown = [dict(zip(labels, state.values(), strict=True)) for state in states]
        shared.print_json(
            {"format": 1, "perturbation": named, "complete": complete, "states": shown}
        )
    if options.output or not options.json:
        clamped = ["; ".join(f"{name}={value}" for name, value in named.items())] * bool(named)
        write_table(
            options.output or sys.stdout,
            ["id", *["perturbation"] * len(clamped), *labels],
            ([f"s{n}", *clamped, *state.values()] for n, state in enumerate(states, start=1)),
        )
    if not states:
        print(
            "There is no stable state: every attractor is a cycle. `revise attractors` lists them.",
            file=sys.stderr,
        )
    if options.output:
        print(f"Wrote {counted(len(states), 'stable state')} to {options.output}", file=sys.stderr)
    return 0
