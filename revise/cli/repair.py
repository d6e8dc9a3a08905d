"""`revise repair`."""

from __future__ import annotations

import argparse
import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from revise.cli import options as shared
from revise.cli import outcome
from revise.cli.folder import check_folder, write_models
from revise.cli.opening import add_open
from revise.cli.progress import progress_line
from revise.core.cost import DEFAULT_ORDER, Cost
from revise.core.restrictions import LEVELS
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


def add_restrictions(
    parser: argparse.ArgumentParser, allow: str = "edges", order: bool = True
) -> None:
    group = parser.add_argument_group("what may change")
    group.add_argument(
        "--allow",
        choices=LEVELS,
        default=allow,
        help="the most that may change; known: drop regulators, gain --candidates, keep signs "
        "(default: %(default)s)",
    )
    if order:
        group.add_argument(
            "--order",
            metavar="LIST",
            default=",".join(DEFAULT_ORDER),
            help="how costs compare (default: %(default)s; ModRev puts nodes first)",
        )
    group.add_argument(
        "--fix", metavar="NODE", action="append", default=[], help="keep this node's rule"
    )
    group.add_argument(
        "--fix-edge",
        metavar="SOURCE:TARGET",
        action="append",
        default=[],
        help="keep this edge, with its sign",
    )
    group.add_argument(
        "--candidates", metavar="FILE", help="add only edges listed in this SIF file"
    )
    group.add_argument(
        "--no-self-loops", action="store_true", help="let no node become a regulator of itself"
    )
    group.add_argument(
        "--allow-new-inputs",
        action="store_true",
        help="let a rule become 'x, x', although that fits any stable state",
    )


def restrictions(options: argparse.Namespace) -> dict[str, Any]:
    """The flags of `add_restrictions`, as keywords for `repair`."""
    names = ("allow", "order", "fix", "fix_edge", "candidates", "allow_new_inputs", "no_self_loops")
    return {name: getattr(options, name) for name in names if name in options}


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
        from revise.display.text.results import steps_text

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
    from revise.display.text.words import progress_words

    return progress_words(best, bound)
