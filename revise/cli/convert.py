"""`revise convert`: write a model in another format."""

from __future__ import annotations

import argparse
import sys

from revise.cli.options import add_force, add_model, check_output
from revise.formats import format_for, save
from revise.loading import load


def configure(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument(
        "out",
        metavar="OUT",
        help="the file to write: .bnet, .sbml, .ginml, .zginml, .aeon, .booleannet or .lp",
    )
    add_force(parser)


def run(options: argparse.Namespace) -> int:
    format_for(options.out)
    check_output(options, options.out)
    model = load(options.model)
    save(model, options.out, force=options.force)
    print(f"Wrote {options.out}", file=sys.stderr)
    return 0
