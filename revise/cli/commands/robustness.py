"""`revise robustness`."""

from __future__ import annotations

import argparse
import sys

from revise.analysis.robustness import DEFAULT_SAMPLE, robustness
from revise.cli import options as shared
from revise.cli import parallel
from revise.display.figures.plotting import check_drawable, save_figure
from revise.loading import load_whole


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Without evidence, a neighbour passes if it keeps exactly the stable states."
    shared.add_model(parser)
    shared.add_evidence(parser)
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
    parser.add_argument("--plot", metavar="FILE", help="draw the shares (.png, .svg, .pdf)")
    shared.add_json(parser)
    shared.add_force(parser)
    parallel.add_options(parser)


def run(options: argparse.Namespace) -> int:
    if options.plot:
        check_drawable(options.plot)
        shared.check_output(options, options.plot)
    model = load_whole(options.model)
    observations = shared.read_evidence(options, model, required=False)
    with parallel.executor_for(options) as executor:
        result = robustness(
            model,
            observations,
            distance=options.distance,
            nodes=options.node,
            sample=options.sample,
            seed=options.seed,
            executor=executor,
        )
    if options.json:
        shared.print_json(result.as_dict())
    else:
        print(result)
    if options.plot:
        save_figure(result.figure(), options.plot)
        print(f"Wrote {options.plot}", file=sys.stderr)
    return 0
