"""`revise robustness`."""

from __future__ import annotations

import argparse

from revise.analysis.robustness import DEFAULT_SAMPLE, robustness
from revise.cli import commands, output, parallel
from revise.cli import options as shared
from revise.display.figures.plotting import PLOT_FORMATS
from revise.loading import load_whole

SUMMARY = "measure how tightly the evidence pins down each rule"
GROUP = commands.DOUBT


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "With --outcomes, a neighbour passes if it scores no less than the model; "
        "with no data, if it keeps exactly the stable states."
    )
    shared.add_model(parser)
    shared.add_evidence(parser)
    shared.add_outcomes(parser, required=False)
    shared.add_distance(parser)
    parser.add_argument(
        "--node", metavar="NODE", action="append", default=[], help="measure only this node"
    )
    parser.add_argument(
        "--sample",
        metavar="N",
        type=shared.positive_count,
        default=DEFAULT_SAMPLE,
        help="draw N neighbours of any rule that has more (default: %(default)s)",
    )
    shared.add_seed(parser)
    output.add_flags(
        parser, table="a row for each node", plot="the shares", plot_formats=PLOT_FORMATS
    )
    parallel.add_options(parser)


def run(options: argparse.Namespace) -> int:
    model = load_whole(options.model)
    observations = shared.read_evidence(options, model, required=False)
    with parallel.executor_for(options) as executor:
        result = robustness(
            model,
            observations,
            outcomes=shared.read_outcomes(options, model) or None,
            controls=options.controls,
            distance=options.distance,
            nodes=options.node,
            sample=options.sample,
            seed=options.seed,
            executor=executor,
        )
    return output.deliver(options, result)
