"""`revise predict`."""

from __future__ import annotations

import argparse
import sys

from revise.cli import options as shared
from revise.cli import outcomes, parallel, showing
from revise.display.views.predict import MOST_ROWS, blocks, flat
from revise.loading import load_whole
from revise.predicting import predict


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "models", metavar="MODEL", nargs="+", help="several models give their mean and spread"
    )
    showing.add_perturbation(parser, "; repeat it for further conditions")
    showing.add_read(parser)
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
    outcomes.add_outcomes(parser, required=False)
    shared.add_seed(parser)
    showing.add_outputs(parser, MOST_ROWS, "of each ranking")
    parser.add_argument("--report", metavar="FILE.html", help="also write a page to pass on")
    parallel.add_options(parser)


def run(options: argparse.Namespace) -> int:
    showing.check_outputs(options, options.combinations)
    models = [load_whole(path) for path in options.models]
    observed = outcomes.read_outcomes(options, models[0])
    screen = ("perturbation", "screen", "among", "read", "drugs", "combinations", "readout")
    with parallel.executor_for(options) as executor, showing.counter("conditions") as progress:
        result = predict(
            models,
            **{name: getattr(options, name) for name in screen},
            outcomes=observed or None,
            controls=options.controls,
            ignore_unknown=options.ignore_unknown,
            seed=options.seed,
            executor=executor,
            progress=progress,
        )
    showing.deliver(options, result, blocks, flat)
    if options.report:
        from revise.display.prediction_report import write_report

        write_report(result, options.report, options.command_line)
        print(f"Wrote {options.report}", file=sys.stderr)
    return 0
