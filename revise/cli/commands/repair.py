"""`revise repair`."""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Callable
from dataclasses import replace

from revise.cli import commands, output
from revise.cli import options as shared
from revise.cli.progress import progress_line
from revise.core.cost import Cost
from revise.core.results import RepairResult
from revise.errors import ReviseWarning
from revise.loading import load, require_rules
from revise.repairing import repair
from revise.support.clock import within_command

SUMMARY = "find the smallest change that makes a model explain the evidence"
GROUP = commands.REVISE
_MOST_LISTED = 1000
_REPORTED = 20  # equally cheap repairs in a report, if none were asked for


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    shared.add_open(parser)
    shared.add_evidence(parser)
    shared.add_restrictions(parser)
    parser.add_argument(
        "--constraints", metavar="FILE", help="fixed rules, edges and more, in boolmore's JSON"
    )
    parser.add_argument(
        "--edges",
        choices=("fewest", "most"),
        default="fewest",
        help="what open nodes keep of the graph (default: %(default)s)",
    )
    shared.add_read(parser, "tell the side effects by this node")
    how_many = parser.add_mutually_exclusive_group()
    how_many.add_argument("--all", action="store_true", help="find all the equally cheap repairs")
    how_many.add_argument("-n", type=shared.positive_count, help="find N equally cheap repairs")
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
        "--no-effects", action="store_true", help="skip the side effects, and how firm it is"
    )
    shared.add_limits(parser)
    group = output.add_flags(parser, model="the repaired model")
    group.add_argument("--out-dir", metavar="DIR", help="write each listed repair as a model")


def run(options: argparse.Namespace) -> int:
    with shared.time_limited(options) as time_left:
        return _run(options, time_left)


def _run(options: argparse.Namespace, time_left: Callable[[], float | None]) -> int:
    model = require_rules(load(options.model, open=options.open))
    tables, limits = shared.evidence_tables(options), shared.limits(options)
    with progress_line(_progress, gap=0) as progress:
        result = repair(
            model,
            tables,
            all=options.all,
            n=options.n or (_REPORTED if options.report and not options.all else None),
            edges=options.edges,
            read=options.read,
            **limits,
            tradeoff=options.tradeoff,
            time_limit=time_left(),
            progress=progress,
            constraints=options.constraints,
            ignore_unknown=options.ignore_unknown,
            effects=not options.no_effects,
            **shared.restrictions(options),
        )
    reported = result  # a report shows alternatives even if none were asked for
    if not (options.all or options.n):
        result = replace(result, repairs=result.repairs[:1], choices=())
    elif options.json or options.out_dir:
        result = _listed(result, options.n or _MOST_LISTED)
    return output.deliver(options, result, save=lambda: _save(options, result), reported=reported)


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


def _save(options: argparse.Namespace, result: RepairResult) -> None:
    if options.steps_shown and result.repairs and not options.json:
        from revise.display.text import as_text
        from revise.display.views.repair import step_blocks

        print(f"\n{as_text(step_blocks(result))}", flush=True)
    if result.status in ("consistent", "repaired"):
        output.save_model(options, result.model)
        if options.out_dir:
            output.save_models(
                options, [r.model for r in result.repairs] or [result.model], "repair"
            )


def _progress(_: float, best: Cost | None, bound: Cost) -> str:
    from revise.display.words import progress_words

    return progress_words(best, bound)
