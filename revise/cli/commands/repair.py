"""`revise repair`."""

from __future__ import annotations

import argparse
import sys
import warnings
from collections.abc import Callable
from dataclasses import replace

from revise.cli import options as shared
from revise.cli import outcome
from revise.cli.folder import check_folder, write_models
from revise.cli.opening import add_open
from revise.cli.options import add_restrictions, restrictions
from revise.cli.progress import progress_line
from revise.core.cost import Cost
from revise.core.results import RepairResult
from revise.errors import ReviseWarning
from revise.formats.detection import check_model_name
from revise.loading import load, require_rules
from revise.repairing import repair
from revise.support.clock import within_command

_MOST_LISTED = 1000
_REPORTED = 20


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    add_open(parser)
    shared.add_evidence(parser)
    add_restrictions(parser)
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="write the repaired model; the extension chooses the format",
    )
    how_many = parser.add_mutually_exclusive_group()
    how_many.add_argument("--all", action="store_true", help="find all the equally cheap repairs")
    how_many.add_argument("-n", type=shared.positive_count, help="find N equally cheap repairs")
    parser.add_argument("--out-dir", metavar="DIR", help="write each listed repair as a model")
    parser.add_argument(
        "--tradeoff",
        action="store_true",
        help="tabulate the cost against values overruled, up to --tolerate or else 10",
    )
    parser.add_argument(
        "--steps-shown",
        action="store_true",
        help="also show each change as steps between neighbouring functions",
    )
    parser.add_argument(
        "--no-effects", action="store_true", help="skip the side effects, which take up to a second"
    )
    outcome.add_options(parser)


def run(options: argparse.Namespace) -> int:
    with outcome.time_limited(options) as time_left:
        return _run(options, time_left)


def _run(options: argparse.Namespace, time_left: Callable[[], float | None]) -> int:
    _check_outputs(options)
    model = require_rules(load(options.model, open=options.open))
    observations = shared.read_evidence(options, model)
    with progress_line(_progress, gap=0) as progress:
        result = repair(
            model,
            observations,
            all=options.all,
            n=options.n or (_REPORTED if options.report and not options.all else None),
            tolerate=options.tolerate,
            tradeoff=options.tradeoff,
            time_limit=time_left(),
            progress=progress,
            effects=not options.no_effects,
            **restrictions(options),
        )
    reported = result  # a report shows alternatives even if none were asked for
    if not (options.all or options.n):
        result = replace(result, repairs=result.repairs[:1], choices=())
    elif options.json or options.out_dir:
        result = _listed(result, options.n or _MOST_LISTED)
    status = outcome.deliver(options, result)
    if options.steps_shown and result.repairs and not options.json:
        from revise.display.views.repair import steps_text

        print(f"\n{steps_text(result)}", flush=True)
    if result.status in ("consistent", "repaired"):
        _write(options, result)
    outcome.write_report(options, reported)
    return status


def _check_outputs(options: argparse.Namespace) -> None:
    outcome.check_report(options)
    if options.output:
        check_model_name(options.output, options.model)
        shared.check_output(options, options.output)
    check_folder(options)


def _listed(result: RepairResult, most: int) -> RepairResult:
    """The result with as many repairs confirmed as are wanted and there is time for."""
    repairs, clock = list(result.repairs[:1]), within_command().half()  # the rest is for printing
    with clock.stoppable():
        for place in clock.over(range(1, min(most, len(result.repairs)))):
            repairs.append(result.repairs[place])
    if len(repairs) < len(result.repairs):
        note = f"listing the first {len(repairs):,} of {result.count:,} repairs; -n N lists N"
        warnings.warn(note, ReviseWarning, stacklevel=1)
    return replace(result, repairs=tuple(repairs))


def _write(options: argparse.Namespace, result: RepairResult) -> None:
    if options.output:
        result.model.save(options.output, force=options.force)
        print(f"Wrote {options.output}", file=sys.stderr)
    if options.out_dir:
        write_models(options, [each.model for each in result.repairs] or [result.model], "repair")


def _progress(_: float, best: Cost | None, bound: Cost) -> str:
    from revise.display.words import progress_words

    return progress_words(best, bound)
