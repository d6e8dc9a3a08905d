"""`revise walk`."""

from __future__ import annotations

import argparse
import re

from revise.analysis.walks import PAPER_SIZES, walk
from revise.cli import commands, output, parallel
from revise.cli import options as shared
from revise.cli.progress import counter
from revise.display.figures.plotting import PLOT_FORMATS
from revise.display.views.walk import pictures

SUMMARY = "take random walks between the least and greatest monotone function"
GROUP = commands.NEIGHBOURS


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-p",
        "--sizes",
        metavar="P[-Q]",
        type=_sizes,
        default=PAPER_SIZES,
        help="the number of regulators, or a range of them (default 2-11, as in the paper)",
    )
    parser.add_argument(
        "-n",
        "--walks",
        metavar="N",
        type=shared.positive_count,
        help="walks each way (default 100 up to 11 regulators, and 10 beyond)",
    )
    shared.add_seed(parser)
    parser.add_argument(
        "--plot-neighbours", metavar="FILE", help="draw the neighbours by rule (.png, .svg, .pdf)"
    )
    parser.add_argument("--plot-time", metavar="FILE", help="draw the walks' time and length")
    output.add_flags(parser, plot_formats=PLOT_FORMATS)
    parallel.add_options(parser)


def run(options: argparse.Namespace) -> int:
    with parallel.executor_for(options) as executor, counter("walks") as progress:
        result = walk(
            options.sizes,
            walks=options.walks,
            seed=options.seed,
            executor=executor,
            progress=progress,
        )
    status = output.deliver(options, result)
    for path, draw in zip(
        (options.plot_neighbours, options.plot_time), pictures(result), strict=True
    ):
        if path:
            draw().save(path)
    return status


def _sizes(text: str) -> range:
    match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", text)
    if not match or not (sizes := range(int(match[1]), int(match[2] or match[1]) + 1)):
        raise argparse.ArgumentTypeError(f"'{text}' is not a number or a rising range like 2-11")
    return sizes
