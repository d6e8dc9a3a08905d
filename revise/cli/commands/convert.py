"""`revise convert`: write a model in another format."""

from __future__ import annotations

import argparse

from revise.cli import commands, output
from revise.cli import options as shared
from revise.formats import save
from revise.formats.detection import check_model_name
from revise.formats.registry import extensions
from revise.loading import load

SUMMARY = "write a model in another format"
GROUP = commands.FILES


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    parser.add_argument("out", metavar="OUT", help=f"the file to write: {extensions()}")
    output.add_force(parser)


def run(options: argparse.Namespace) -> int:
    check_model_name(options.out, options.model)
    output.check_output(options, options.out)
    model = load(options.model)
    save(model, options.out, force=options.force)
    output.say_written(options.out)
    return 0
