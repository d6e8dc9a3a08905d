"""`revise ensemble`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from itertools import islice

from revise.analysis.edits import Variant
from revise.analysis.ensembles import DEFAULT_CHECKS, DEFAULT_DISTANCE, ensemble
from revise.cli import options as shared
from revise.cli import parallel
from revise.cli.folder import check_folder, write_models
from revise.display.record import change_records
from revise.errors import InputError
from revise.loading import load_whole
from revise.support.phrases import counted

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
    shared.add_json(parser)
    shared.add_force(parser)
    parallel.add_options(parser)


def run(options: argparse.Namespace) -> int:
    if options.out_dir and not (options.list or options.sample):
        raise InputError("--out-dir needs --list or --sample, to say which models to write")
    check_folder(options)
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
    if options.json:
        listed = [
            {"distance": m.distance, "changes": change_records(model, m.changes)} for m in models
        ]
        shared.print_json({**result.as_dict(), "models": listed})
    else:
        print(result)
        if models:
            how = "drawn uniformly at random" if options.sample else "nearest first"
            print(f"\n{counted(len(models), 'model')}, {how}:")
            _print_models(models)
    if options.out_dir and models:
        write_models(options, models, "model")
    return 1 if result.exact and not result.count else 0


def _print_models(models: Sequence[Variant]) -> None:
    for number, model in enumerate(models, start=1):
        print(f"\n{number}. " + (f"distance {model.distance}" if model.distance else "unchanged"))
        for change in model.changes:
            print(f"   {model.label(change.node)}, {change.new.text(model.label)}")
