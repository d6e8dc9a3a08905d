"""What `hasse` and `draw` share: the result to mark, and the file to write."""

from __future__ import annotations

import argparse
import sys

from revise.checking import check
from revise.cli import options as shared
from revise.cli import output
from revise.cli.options import add_restrictions, restrictions
from revise.core.model import Model
from revise.core.results import CheckResult, RepairResult
from revise.display.figures.layout import require_graphviz
from revise.display.figures.picture import Picture
from revise.display.figures.plotting import PICTURE_FORMATS, format_of, require_matplotlib
from revise.display.words import headline
from revise.errors import InputError
from revise.repairing import repair


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="a .svg or .png file (default: SVG to a pipe)"
    )
    output.add_force(parser)
    shared.add_evidence(parser)
    parser.add_argument(
        "--no-repair", action="store_true", help="mark what `check` finds, not the repair"
    )
    parser.add_argument(
        "--tolerate", metavar="N", type=shared.count, default=0, help="as for `repair`"
    )
    parser.add_argument(
        "--time-limit", metavar="SECONDS", type=shared.seconds, help="as for `repair`"
    )
    add_restrictions(parser)


def check_ready(options: argparse.Namespace, *, graph: bool = True) -> None:
    """Refuse, before any repair, a picture that could not be drawn or saved."""
    if options.output:
        format_of(options.output, PICTURE_FORMATS)
    elif sys.stdout.isatty():
        raise InputError("say where the picture goes, with -o FILE.svg or -o FILE.png")
    require_matplotlib()
    if graph:
        require_graphviz()


def result_for(options: argparse.Namespace, model: Model) -> CheckResult | RepairResult:
    observations = shared.read_evidence(options, model)
    limits = {"tolerate": options.tolerate, "time_limit": options.time_limit}
    result: CheckResult | RepairResult
    if options.no_repair:
        result = check(model, observations, **limits)
    else:
        result = repair(model, observations, **limits, **restrictions(options), effects=False)
    print(headline(result), file=sys.stderr)
    return result


def deliver(options: argparse.Namespace, picture: Picture) -> int:
    if options.output:
        picture.save(options.output)
        output.say_written(options.output)
    else:
        print(picture.svg.encode("ascii", "xmlcharrefreplace").decode(), end="")
    return 0
