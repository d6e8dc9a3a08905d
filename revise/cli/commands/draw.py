"""`revise draw`."""

from __future__ import annotations

import argparse

from revise.cli import commands, drawing
from revise.cli import options as shared
from revise.display.figures.grid import draw_observations
from revise.display.figures.influences import draw_influences
from revise.display.figures.lineage import draw_lineage
from revise.errors import InputError
from revise.loading import load

SUMMARY = "draw a model's influence graph, or its observations as a grid"
GROUP = commands.FILES


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    shared.add_open(parser)
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument(
        "--grid", action="store_true", help="draw the observations, not the influence graph"
    )
    instead.add_argument(
        "--lineage", action="store_true", help="draw the required and forbidden paths instead"
    )
    parser.add_argument(
        "--around",
        metavar="NODE",
        action="append",
        default=[],
        help="draw only this node and its surroundings; may be repeated",
    )
    drawing.add_options(parser)


def run(options: argparse.Namespace) -> int:
    if options.lineage and options.around:
        raise InputError("a lineage shows states, so --around does not apply")
    drawing.check_ready(options, graph=not options.grid)
    model = load(options.model, open=options.open)
    around = [model.resolve(name) for name in options.around]
    if options.grid:
        picture = draw_observations(drawing.result_for(options, model), around)
    elif options.lineage:
        picture = draw_lineage(drawing.result_for(options, model))
    else:
        source = drawing.result_for(options, model) if options.evidence else model
        picture = draw_influences(source, around)
    return drawing.deliver(options, picture)
