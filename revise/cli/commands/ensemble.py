"""`revise ensemble`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from revise.analysis.ensembles import (
    DEFAULT_CHECKS,
    DEFAULT_DISTANCE,
    Ensemble,
    ensemble,
    is_to_be_filled,
)
from revise.cli import commands, output, parallel
from revise.cli import options as shared
from revise.cli.commands import fit
from revise.core.model import Model
from revise.core.model_set import MOST_MODELS
from revise.errors import InputError
from revise.fitting import DEFAULT_SECONDS
from revise.loading import load

SUMMARY = "draw the plausible models, or count the nearby ones that explain the evidence"
GROUP = commands.DOUBT
_MOST_LISTED = 1000


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    shared.add_outcomes(parser, required=False)
    shared.add_evidence(parser)
    shared.add_restrictions(parser, allow="known", order=False)
    fit.add_shapes(parser)
    fit.add_search(parser)
    parser.add_argument(
        "-d",
        "--distance",
        metavar="D",
        type=shared.count,
        default=DEFAULT_DISTANCE,
        help="without outcomes: the most truth-table rows changed in all (default: %(default)s)",
    )
    which = parser.add_mutually_exclusive_group()
    which.add_argument(
        "--list",
        metavar="N",
        nargs="?",
        type=shared.positive_count,
        const=_MOST_LISTED,
        help="list the N nearest models (default: up to %(const)s)",
    )
    which.add_argument(
        "--sample",
        metavar="N",
        type=shared.positive_count,
        help=f"draw N models: by their weight (default: {MOST_MODELS}), or else uniformly",
    )
    parser.add_argument("--out-dir", metavar="DIR", help="write each model listed or drawn")
    parser.add_argument(
        "--checks",
        metavar="N",
        type=shared.positive_count,
        default=DEFAULT_CHECKS,
        help="estimate the count at a distance that needs over N checks (default: %(default)s)",
    )
    output.add_flags(parser)
    parallel.add_options(parser)


def run(options: argparse.Namespace) -> int:
    model = load(options.model, open=options.open)
    if options.outcomes or is_to_be_filled(model):
        return _draw(options, model)
    limits = shared.restrictions(options)
    given = {**{name: getattr(options, name) for name in (*fit.KEYWORDS, "time_limit")}, **limits}
    for name, value in given.items():
        if value and name != "fix" and value != "known":
            raise InputError(f"--{name.replace('_', '-')} needs --outcomes, or an open node")
    if options.out_dir and not (options.list or options.sample):
        raise InputError("--out-dir needs --list or --sample, to say which models to write")
    model = model.whole()
    observations = shared.read_evidence(options, model)
    with parallel.executor_for(options) as executor:
        result = ensemble(
            model,
            observations,
            distance=options.distance,
            fix=options.fix,
            checks=options.checks,
            seed=options.seed,
            executor=executor,
        )
    assert isinstance(result, Ensemble)
    if options.sample:
        models = result.sample(options.sample, options.seed)
    else:
        models = list(islice(result, min(options.list or 0, sys.maxsize)))
    result = replace(result, listed=tuple(models), drawn=bool(options.sample))
    output.deliver(options, result, save=lambda: _save(options, models))
    return 1 if result.exact and not result.count else 0


def _draw(options: argparse.Namespace, model: Model) -> int:
    if options.list or options.distance != DEFAULT_DISTANCE or options.checks != DEFAULT_CHECKS:
        raise InputError(
            "--list, --distance and --checks count models exactly, which needs a whole model and "
            "no --outcomes; use --sample"
        )
    if options.time_limit is None and options.steps is None:
        options.time_limit = DEFAULT_SECONDS
    with shared.time_limited(options) as time_left:
        result = fit.search(ensemble, options, model, time_left, sample=options.sample)
        return output.deliver(options, result, save=lambda: _save(options, result.models))


def _save(options: argparse.Namespace, models: Sequence[Model]) -> None:
    if options.out_dir and models:
        output.save_models(options, models, "model")
