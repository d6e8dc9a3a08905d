"""`revise hasse`."""

from __future__ import annotations

import argparse

from revise.cli import commands, drawing
from revise.cli import options as shared
from revise.core.functions import is_function
from revise.display.figures.hasse import draw_hasse
from revise.errors import InputError
from revise.loading import load_whole

SUMMARY = "draw the Hasse diagram around a function"
GROUP = commands.NEIGHBOURS


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_function_or_model(parser, required=False)
    parser.add_argument(
        "node",
        metavar="NODE",
        nargs="?",
        help="the model's node; with evidence, the first that is revised by default",
    )
    parser.add_argument(
        "-p", metavar="N", type=shared.positive_count, help="draw all functions of N variables"
    )
    parser.add_argument(
        "--steps",
        metavar="N",
        type=shared.count,
        default=1,
        help="draw functions up to N steps away (default 1)",
    )
    parser.add_argument(
        "-n",
        type=shared.positive_count,
        default=8,
        help="draw at most N parents and N children of a function (default 8)",
    )
    drawing.add_options(parser)


def run(options: argparse.Namespace) -> int:
    if (options.model is None) == (options.p is None):
        raise InputError("give one of: a function, a model and a node, or -p N")
    drawing.check_ready(options)
    picture = draw_hasse(_source(options), options.node, steps=options.steps, n=options.n)
    return drawing.deliver(options, picture)


def _source(options: argparse.Namespace) -> object:
    if options.p or (options.node is None and is_function(options.model)):
        if options.evidence:
            raise InputError("evidence needs a model: revise hasse MODEL NODE --stable FILE")
        if not options.p and options.model.isdigit():
            raise InputError(f"for all functions of so many variables, write -p {options.model}")
        return options.p or options.model
    model = load_whole(options.model)
    if options.node is not None:
        model.resolve(options.node)  # a slip should not cost a repair
    return drawing.result_for(options, model) if options.evidence else model
