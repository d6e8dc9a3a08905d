"""What `check`, `repair` and `fit` share: their common flags, output and exit status."""

from __future__ import annotations

import argparse
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from revise.cli import options as shared
from revise.core.results import CheckResult, RepairResult
from revise.errors import InputError
from revise.support.clock import command_clock, within_command

if TYPE_CHECKING:
    from revise.local.results import FitResult

_SECONDS_FOR_A_REPORT = 4
EXIT_STATUS = {
    "consistent": 0,
    "repaired": 0,
    "fitted": 0,
    "inconsistent": 1,
    "impossible": 1,
    "unknown": 3,
}


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--tolerate",
        metavar="N|auto",
        type=_tolerance,
        default=0,
        help="let up to N observed values be overruled at no cost; "
        "auto: change a rule only where it explains more than noise would",
    )
    parser.add_argument(
        "--time-limit",
        metavar="SECONDS",
        type=shared.seconds,
        help="then give the best answer so far, as Ctrl-C does",
    )
    shared.add_json(parser)
    parser.add_argument("--report", metavar="FILE.html", help="also write a page to pass on")
    shared.add_force(parser)


def _tolerance(text: str) -> int | str:
    return "auto" if text.lower() == "auto" else shared.count(text)


def countdown(options: argparse.Namespace) -> Callable[[], float | None]:
    """The time left, counting from now, so that reading the files is part of the limit."""
    start, limit = time.monotonic(), options.time_limit
    return lambda: None if limit is None else max(0.0, start + limit - time.monotonic())


@contextmanager
def time_limited(options: argparse.Namespace) -> Iterator[Callable[[], float | None]]:
    """Holds all the work inside to `--time-limit`. Gives the seconds that a search may take."""
    limit = options.time_limit
    with command_clock(limit) as clock:
        reserved = min(limit / 4, _SECONDS_FOR_A_REPORT) if limit and options.report else 0
        yield lambda: None if limit is None else max(0.0, clock.left - reserved)


def check_report(options: argparse.Namespace) -> None:
    if not options.report:
        return
    output = getattr(options, "output", None)
    if output and os.path.realpath(output) == os.path.realpath(options.report):
        raise InputError("-o and --report name the same file", options.report)
    name = os.path.basename(options.report).lower()
    if os.path.splitext(name)[1][1:].isalpha() and not re.search(r"\.x?html?\b", name):
        cause = "a report is a web page, so name it .html; a browser can print it to PDF"
        raise InputError(cause, options.report)
    shared.check_output(options, options.report)


def deliver(options: argparse.Namespace, result: CheckResult | RepairResult | FitResult) -> int:
    """Print the result. It comes before any file, so that a failure to write cannot lose it."""
    view = result.as_dict if options.json else result.__repr__
    try:
        shown: Any = view()
    except KeyboardInterrupt:  # show it all the same, with what is slow left unmeasured
        within_command().interrupt()
        shown = view()
    if options.json:
        shared.print_json(shown)
    else:
        print(shown)
    sys.stdout.flush()
    return EXIT_STATUS[result.status]


def write_report(options: argparse.Namespace, result: CheckResult | RepairResult) -> None:
    if options.report:
        from revise.display import html_report as report

        report.write_report(result, options.report, command=options.command_line)
