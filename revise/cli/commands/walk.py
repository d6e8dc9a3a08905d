"""`revise walk`."""

from __future__ import annotations

import argparse
import re
import sys
from typing import Any

from revise.analysis.walks import PAPER_SIZES, Walks, walk
from revise.cli import parallel
from revise.cli.options import add_json, add_seed, positive_count, print_json
from revise.display.figures import walks as walk_figures
from revise.display.figures.plotting import check_drawable, save_figure
from revise.support.files import check_writable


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
        type=positive_count,
        help="walks each way (default 100 up to 11 regulators, and 10 beyond)",
    )
    add_seed(parser)
    parser.add_argument(
        "--plot-neighbours", metavar="FILE", help="draw the neighbours by rule (.png, .svg, .pdf)"
    )
    parser.add_argument("--plot-time", metavar="FILE", help="draw the walks' time and length")
    add_json(parser)
    parallel.add_options(parser)


def run(options: argparse.Namespace) -> int:
    requests = [
        (options.plot_neighbours, walk_figures.neighbours_figure),
        (options.plot_time, walk_figures.time_figure),
    ]
    figures = [(path, draw) for path, draw in requests if path is not None]
    for path, _ in figures:
        check_drawable(path)
        check_writable(path, protected=[])
    with parallel.executor_for(options) as executor:
        results = walk(
            options.sizes,
            walks=options.walks,
            seed=options.seed,
            executor=executor,
            progress=_show_progress if sys.stderr.isatty() else None,
        )
    if options.json:
        print_json({"format": 1, "seed": options.seed, "results": list(map(_record, results))})
    else:
        print(_table(results))
    for path, draw in figures:
        save_figure(draw(results), path)
    return 0


def _sizes(text: str) -> range:
    match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", text)
    if not match or not (sizes := range(int(match[1]), int(match[2] or match[1]) + 1)):
        raise argparse.ArgumentTypeError(f"'{text}' is not a number or a rising range like 2-11")
    return sizes


def _show_progress(done: int, total: int) -> None:
    line = f"walk {done:,} of {total:,}"
    print(line if done < total else " " * len(line), end="\r", file=sys.stderr, flush=True)


def _record(walks: Walks) -> dict[str, Any]:
    return {
        "size": walks.size,
        "direction": walks.direction,
        "mean_length": walks.mean_length,
        "mean_seconds": walks.mean_seconds,
        "per_walk": walks.per_walk,
        "per_step": walks.per_step,
        "lengths": walks.lengths,
        "neighbours": walks.neighbours,
        "seconds": walks.seconds,
    }


def _table(results: list[Walks]) -> str:
    layout = "{:>2}  {:<8} {:>6} {:>9}  {:>12} {:>12} {:>7}  {:>8} {:>8} {:>7}  {:>9}"
    rules = ("Rule 1", "Rule 2", "Rule 3")
    lines = [
        f"{'neighbours in a walk':>64}{'neighbours at a step':>27}",
        layout.format("p", "through", "walks", "steps", *rules, *rules, "ms a walk"),
    ]
    lines += [
        layout.format(
            walks.size,
            walks.direction,
            len(walks.lengths),
            *(f"{mean:,.1f}" for mean in (walks.mean_length, *walks.per_walk)),
            *(f"{mean:,.3f}" for mean in walks.per_step),
            f"{walks.mean_seconds * 1000:,.2f}",
        )
        for walks in results
    ]
    return "\n".join(lines)
