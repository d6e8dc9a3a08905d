"""`revise convert`: write a model in another format."""

from __future__ import annotations

import argparse
import sys

from revise.cli.options import add_force, add_model, check_output
from revise.formats import save
from revise.formats.detection import check_model_name
from revise.formats.registry import extensions
from revise.loading import load


def configure(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("out", metavar="OUT", help=f"the file to write: {extensions()}")
    add_force(parser)


def run(options: argparse.Namespace) -> int:
    check_model_name(options.out, options.model)
    check_output(options, options.out)
    model = load(options.model)
    save(model, options.out, force=options.force)
    print(f"Wrote {options.out}", file=sys.stderr)
    return 0
