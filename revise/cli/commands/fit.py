"""`revise fit`."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import Any

from revise.cli import commands, output, parallel
from revise.cli import options as shared
from revise.cli.progress import progress_line
from revise.core.model import Model
from revise.core.model_set import MOST_MODELS
from revise.display.words import fit_progress_words
from revise.errors import InputError
from revise.fitting import DEFAULT_SECONDS, EDGES, fit
from revise.loading import load
from revise.local.results import FitResult

SUMMARY = "find the few changes that explain the most of some graded or noisy outcomes"
GROUP = commands.REVISE
KEYWORDS = (
    *("controls", "penalty", "calibrate", "noise", "steps"),
    *("necessary", "together", "acyclic", "constraints", "edges"),
)
"""The flags that go to `fit` as they are, and that mean nothing without it."""


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    shared.add_outcomes(parser, required=True)
    shared.add_evidence(parser)
    shared.add_restrictions(parser, allow="known", order=False)
    add_shapes(parser)
    search = add_search(parser)
    search.add_argument("-n", type=shared.positive_count, help="find N different fits")
    shared.add_read(parser, "tell the side effects by this node")
    parser.add_argument("--no-effects", action="store_true", help="skip the side effects")
    trust = parser.add_argument_group("how far to believe it")
    trust.add_argument(
        "--support",
        metavar="N",
        type=shared.count,
        default=MOST_MODELS,
        help="draw N plausible models, to measure each change's support; 0 for none "
        "(default: %(default)s)",
    )
    trust.add_argument(
        "--test",
        metavar="FILE",
        action="append",
        default=[],
        help="also score on these outcomes, which are never fitted",
    )
    trust.add_argument(
        "--folds",
        metavar="K|treatments",
        type=_folds,
        help="also score on held-out conditions: by K further fits, or by one without each "
        "clamped node's conditions",
    )
    group = output.add_flags(
        parser, model="the fitted model", plot="the score against the number of changes"
    )
    group.add_argument("--out-dir", metavar="DIR", help="write each fit as a model")
    parser.add_argument("--from", dest="from_", help=argparse.SUPPRESS)
    parallel.add_options(parser)


def _folds(text: str) -> int | str:
    if text.lower() == "treatments":
        return "treatments"
    if not text.lstrip("-").isdigit():
        raise argparse.ArgumentTypeError(f"'{text}' is neither a number of folds nor 'treatments'")
    return shared.positive_count(text)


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
    search.add_argument(
        "--calibrate",
        action="store_true",
        help="fit each numeric read-out's own off and on values too",
    )
    search.add_argument(
        "--noise",
        metavar="X",
        type=float,
        help="for the draws: the share of the grades that are wrong, or the standard deviation of "
        "the numbers (default: estimated)",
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
        help="try N moves instead, and as many for the draws; --seed then fixes the result",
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
    if options.from_ is not None:
        raise InputError(
            "fit counts every attractor once, and takes no --from; score the fitted model from a "
            "state with `revise predict --outcomes FILE --from STATE`"
        )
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
    test = shared.read_outcomes(
        argparse.Namespace(**{**vars(options), "outcomes": options.test}), model
    )
    more = {
        "n": options.n,
        "folds": options.folds,
        "support": options.support,
        "test": test or None,
        "read": options.read,
        "effects": not options.no_effects,
    }
    result: FitResult = search(fit, options, model, time_left, **more)
    return result


def search(
    function: Callable[..., Any],
    options: argparse.Namespace,
    model: Model,
    time_left: Callable[[], float | None],
    **more: Any,
) -> Any:
    """Call `fit`, or a function that takes the same, as the flags say."""
    observed = shared.read_outcomes(options, model)
    observations = shared.read_evidence(options, model, required=False)
    with parallel.executor_for(options) as executor, progress_line(_progress) as progress:
        return function(
            model,
            observations,
            outcomes=observed if options.outcomes else None,
            time_limit=time_left(),
            ignore_unknown=options.ignore_unknown,
            executor=executor,
            progress=progress,
            **shared.restrictions(options),
            **{name: getattr(options, name) for name in (*KEYWORDS, "seed", "jobs")},
            **more,
        )


def _save(options: argparse.Namespace, result: FitResult) -> None:
    if result.repairs:
        output.save_model(options, result.model)
        if options.out_dir:
            output.save_models(options, result.models, "fit")


def _progress(_: float, stage: str, score: float, most: float) -> str:
    return fit_progress_words(stage, score, most)
