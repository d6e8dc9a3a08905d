"""`revise fit`."""

from __future__ import annotations

import argparse
import sys

from revise.cli import opening, outcome, outcomes, parallel, showing
from revise.cli import options as shared
from revise.cli.folder import check_folder, write_models
from revise.cli.options import add_restrictions, restrictions
from revise.cli.progress import progress_line
from revise.errors import InputError
from revise.fitting import DEFAULT_SECONDS, EDGES, fit
from revise.formats.detection import check_model_name
from revise.loading import load
from revise.local.results import FitResult


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    outcomes.add_outcomes(parser, required=True)
    shared.add_evidence(parser)
    add_restrictions(parser, allow="known", order=False)
    _add_shapes(parser)
    search = parser.add_argument_group("the search")
    search.add_argument(
        "--penalty",
        metavar="X",
        type=float,
        help="the score that each changed rule, and each changed edge, must earn "
        "(default: 0.1 of an outcome; 0.001 for an edge of an open node)",
    )
    search.add_argument(
        "--folds",
        metavar="K",
        type=shared.positive_count,
        help="also score on held-out conditions, by K further fits",
    )
    search.add_argument("-n", type=shared.positive_count, help="find N different fits")
    length = search.add_mutually_exclusive_group()
    length.add_argument(
        "--time-limit",
        metavar="SECONDS",
        type=shared.seconds,
        help=f"then give the best fit so far, as Ctrl-C does (default: {DEFAULT_SECONDS})",
    )
    length.add_argument(
        "--steps",
        metavar="N",
        type=shared.count,
        help="try N moves instead; --seed then fixes the result",
    )
    shared.add_seed(parser)
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="write the fitted model; the extension is the format"
    )
    parser.add_argument("--out-dir", metavar="DIR", help="write each fit as a model")
    parser.add_argument("--report", metavar="FILE.html", help="also write a page to pass on")
    parser.add_argument(
        "--plot", metavar="FILE", help="draw the score against the number of changes (.png, .svg)"
    )
    shared.add_json(parser)
    shared.add_force(parser)
    parallel.add_options(parser)


def _add_shapes(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what the rules must look like")
    group.add_argument(
        "--necessary",
        metavar="SOURCE:TARGET",
        action="append",
        default=[],
        help="keep SOURCE in every term of the rule",
    )
    group.add_argument(
        "--together",
        metavar="A,B:TARGET",
        action="append",
        default=[],
        help="let A and B act only jointly",
    )
    group.add_argument("--acyclic", action="store_true", help="forbid feedback")
    group.add_argument("--constraints", metavar="FILE", help="constraints in boolmore's JSON")
    group.add_argument(
        "--edges",
        choices=EDGES,
        help="what open nodes keep of the graph (default: fewest; most for -n and one condition)",
    )
    opening.add_open(parser)


def run(options: argparse.Namespace) -> int:
    if options.time_limit is None and options.steps is None:
        options.time_limit = DEFAULT_SECONDS
    time_left = outcome.countdown(options)
    _check_outputs(options)
    model = load(options.model, open=options.open)
    observed = outcomes.read_outcomes(options, model)
    observations = shared.read_evidence(options, model, required=False)
    passed = "controls penalty folds n necessary together acyclic constraints edges steps seed jobs"
    with parallel.executor_for(options) as executor, progress_line(_progress) as progress:
        result = fit(
            model,
            observations,
            outcomes=observed,
            time_limit=time_left(),
            executor=executor,
            progress=progress,
            **restrictions(options),
            **{name: getattr(options, name) for name in passed.split()},
        )
    status = outcome.deliver(options, result)
    _write(options, result)
    return status


def _check_outputs(options: argparse.Namespace) -> None:
    outcome.check_report(options)
    check_folder(options)
    if options.output:
        check_model_name(options.output, options.model)
        if options.output.lower().endswith(".sif"):
            raise InputError(
                "a graph holds no rules; write the fitted model as .bnet", options.output
            )
    showing.check_files(options)


def _write(options: argparse.Namespace, result: FitResult) -> None:
    if result.repairs and options.output:
        result.model.save(options.output, force=options.force)
        print(f"Wrote {options.output}", file=sys.stderr)
    if result.repairs and options.out_dir:
        write_models(options, result.models, "fit")
    if result.repairs and options.plot:
        result.tradeoff_picture().save(options.plot)
        print(f"Wrote {options.plot}", file=sys.stderr)
    if options.report:
        from revise.display.fit_html import write_report

        write_report(result, options.report, options.command_line)
        print(f"Wrote {options.report}", file=sys.stderr)


def _progress(_: float, stage: str, score: float, most: float) -> str:
    best = f"best {score:,.1f} of {most:,.6g} ({score / most:.1%})"
    return "  ".join(filter(None, [stage, best, "Ctrl-C keeps it"]))
