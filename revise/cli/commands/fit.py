"""`revise fit`."""

from __future__ import annotations

import argparse
from collections.abc import Callable

from revise.cli import commands, output, parallel
from revise.cli import options as shared
from revise.cli.progress import progress_line
from revise.display.words import fit_progress_words
from revise.errors import InputError
from revise.fitting import DEFAULT_SECONDS, EDGES, fit
from revise.loading import load
from revise.local.results import FitResult

SUMMARY = "find the few changes that explain the most of some graded or noisy outcomes"
GROUP = commands.REVISE


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    shared.add_outcomes(parser, required=True)
    shared.add_evidence(parser)
    shared.add_restrictions(parser, allow="known", order=False)
    add_shapes(parser)
    search = add_search(parser)
    search.add_argument(
        "--folds",
        metavar="K",
        type=shared.positive_count,
        help="also score on held-out conditions, by K further fits",
    )
    search.add_argument("-n", type=shared.positive_count, help="find N different fits")
    group = output.add_flags(
        parser, model="the fitted model", plot="the score against the number of changes"
    )
    group.add_argument("--out-dir", metavar="DIR", help="write each fit as a model")
    parallel.add_options(parser)


def add_search(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    search = parser.add_argument_group("the search")
    search.add_argument(
        "--penalty",
        metavar="X",
        type=float,
        help="the score that each changed rule, and each changed edge, must earn "
        "(by default they differ: 0.1 of an outcome for a rule, 0.2 for an edge, 0.01 for adding "
        "a candidate, 0.001 for an edge of an open node)",
    )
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
    return search


def add_shapes(parser: argparse.ArgumentParser) -> None:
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
    shared.add_open(parser)


def run(options: argparse.Namespace) -> int:
    if options.time_limit is None and options.steps is None:
        options.time_limit = DEFAULT_SECONDS
    if options.output and options.output.lower().endswith(".sif"):
        raise InputError("a graph holds no rules; write the fitted model as .bnet", options.output)
    with shared.time_limited(options) as time_left:
        result = _fit(options, time_left)
        if not result.repairs:
            options.plot = None
        return output.deliver(
            options, result, save=lambda: _save(options, result), plot=result.tradeoff_picture
        )


def _fit(options: argparse.Namespace, time_left: Callable[[], float | None]) -> FitResult:
    model = load(options.model, open=options.open)
    observed = shared.read_outcomes(options, model)
    observations = shared.read_evidence(options, model, required=False)
    passed = "controls penalty folds n necessary together acyclic constraints edges steps seed jobs"
    with parallel.executor_for(options) as executor, progress_line(_progress) as progress:
        return fit(
            model,
            observations,
            outcomes=observed,
            time_limit=time_left(),
            ignore_unknown=options.ignore_unknown,
            executor=executor,
            progress=progress,
            **shared.restrictions(options),
            **{name: getattr(options, name) for name in passed.split()},
        )


def _save(options: argparse.Namespace, result: FitResult) -> None:
    if result.repairs:
        output.save_model(options, result.model)
        if options.out_dir:
            output.save_models(options, result.models, "fit")


def _progress(_: float, stage: str, score: float, most: float) -> str:
    return fit_progress_words(stage, score, most)
