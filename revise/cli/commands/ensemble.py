"""`revise ensemble`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from revise.analysis.edits import Variant
from revise.analysis.ensembles import DEFAULT_CHECKS, DEFAULT_DISTANCE, ensemble
from revise.cli import commands, output, parallel
from revise.cli import options as shared
from revise.errors import InputError
from revise.loading import load_whole

SUMMARY = "count, list or sample the nearby models that explain the evidence"
GROUP = commands.DOUBT
_MOST_LISTED = 1000


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    shared.add_evidence(parser)
    parser.add_argument(
        "-d",
        "--distance",
        metavar="D",
        type=shared.count,
        default=DEFAULT_DISTANCE,
        help="the most truth-table rows changed, over all rules together (default: %(default)s)",
    )
    parser.add_argument(
        "--fix", metavar="NODE", action="append", default=[], help="keep this node's rule"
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
        "--sample", metavar="N", type=shared.positive_count, help="draw N models uniformly"
    )
    shared.add_seed(parser)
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
    if options.out_dir and not (options.list or options.sample):
        raise InputError("--out-dir needs --list or --sample, to say which models to write")
    model = load_whole(options.model)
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
    if options.sample:
        models = result.sample(options.sample, options.seed)
    else:
        models = list(islice(result, min(options.list or 0, sys.maxsize)))
    result = replace(result, listed=tuple(models), drawn=bool(options.sample))
    output.deliver(options, result, save=lambda: _save(options, models))
    return 1 if result.exact and not result.count else 0


def _save(options: argparse.Namespace, models: Sequence[Variant]) -> None:
    if options.out_dir and models:
        output.save_models(options, models, "model")
