"""`revise predict`."""

from __future__ import annotations

import argparse

from revise.cli import commands, output, parallel
from revise.cli import options as shared
from revise.cli.progress import counter
from revise.display.views.predict import MOST_SHOWN
from revise.loading import load_whole
from revise.predicting import predict

SUMMARY = "give the levels of nodes under perturbations, screen them, or score outcomes"
GROUP = commands.BEHAVIOUR


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "models", metavar="MODEL", nargs="+", help="several models give their mean and spread"
    )
    shared.add_perturbation(parser, "; repeat it for further conditions")
    shared.add_read(parser)
    group = parser.add_argument_group("screens (on top of each --perturbation)")
    group.add_argument(
        "--screen",
        type=int,
        choices=(1, 2),
        help="try every single, or also every double, knock-out and over-expression",
    )
    group.add_argument(
        "--among", metavar="NODE", action="append", default=[], help="screen only these nodes"
    )
    group.add_argument(
        "--drugs",
        metavar="FILE",
        help="screen this panel instead; a line is: NAME inhibits|activates TARGET...",
    )
    group.add_argument(
        "--combinations", metavar="FILE", help="try only these drugs, one treatment to a line"
    )
    group.add_argument(
        "--readout",
        metavar="FILE",
        help="lines of NODE WEIGHT; pairs are ranked by how far they lower the weighted sum "
        "beyond what their single treatments explain",
    )
    shared.add_outcomes(parser, required=False)
    shared.add_start(parser, "weigh attractors by the runs from this state that end in them")
    shared.add_seed(parser)
    output.add_flags(
        parser, table="the whole table", plot="the result", top=(MOST_SHOWN, "of each ranking")
    )
    parallel.add_options(parser)


def run(options: argparse.Namespace) -> int:
    models = [load_whole(path) for path in options.models]
    observed = shared.read_outcomes(options, models[0])
    screen = ("perturbation", "screen", "among", "read", "drugs", "combinations", "readout")
    with parallel.executor_for(options) as executor, counter("conditions") as progress:
        result = predict(
            models,
            **{name: getattr(options, name) for name in screen},
            outcomes=observed or None,
            controls=options.controls,
            ignore_unknown=options.ignore_unknown,
            executor=executor,
            progress=progress,
            **shared.start(options),
        )
    return output.deliver(options, result)
