"""`revise experiments`."""

from __future__ import annotations

import argparse
from dataclasses import replace

from revise.analysis.experiments import DEFAULT_SAMPLE, experiments
from revise.cli import options as shared
from revise.cli import outcome, parallel
from revise.cli.options import add_restrictions, restrictions
from revise.display.analyses import MOST_EXPERIMENTS, experiments_text
from revise.display.words import headline
from revise.loading import load_whole
from revise.repairing import repair

_NEXT = {
    "consistent": "\nNext: `revise robustness` shows which rules the evidence leaves loose.",
    "impossible": "\nNext: `revise repair`, with the same evidence, says what conflicts.",
    "unknown": "\nNext: allow more time with --time-limit.",
}


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    shared.add_evidence(parser)
    add_restrictions(parser)
    lab = parser.add_argument_group("what the lab can do")
    lab.add_argument(
        "--clamps",
        metavar="N",
        type=shared.count,
        default=1,
        help="perturb up to N nodes at once (default: 1)",
    )
    for flag, verb in (("--perturb", "clamped"), ("--read", "measured")):
        text = f"this node can be {verb} (default: any)"
        lab.add_argument(flag, metavar="NODE", action="append", default=[], help=text)
    lab.add_argument("--given", metavar="CLAMPS", help="in every experiment, such as 'EGF=1'")
    parser.add_argument(
        "--against-old",
        action="store_true",
        help="test the first repair against the old model, as is done when it is the only one",
    )
    parser.add_argument(
        "-n",
        type=shared.positive_count,
        default=MOST_EXPERIMENTS,
        help="show the best N experiments (default: %(default)s)",
    )
    parser.add_argument(
        "--sample",
        metavar="N",
        type=shared.positive_count,
        default=DEFAULT_SAMPLE,
        help="compare a random N repairs, if there are more (default: %(default)s)",
    )
    shared.add_seed(parser)
    parser.add_argument(
        "--tolerate",
        metavar="N",
        type=shared.count,
        default=0,
        help="let the repairs overrule up to N observed values",
    )
    parser.add_argument(
        "--time-limit", metavar="SECONDS", type=shared.seconds, help="for finding the repairs"
    )
    shared.add_json(parser)
    parallel.add_options(parser)


def run(options: argparse.Namespace) -> int:
    model = load_whole(options.model)
    observations = shared.read_evidence(options, model)
    chosen = {name: getattr(options, name) for name in ("perturb", "read", "given", "sample")}
    experiments([model], **chosen)  # a mistyped name should not wait for the repairs
    repairs = repair(
        model,
        observations,
        all=not options.against_old,
        tolerate=options.tolerate,
        time_limit=options.time_limit,
        **restrictions(options),
    )
    record: dict[str, object] = {"format": 1, "status": repairs.status, "experiments": []}
    text = f"{headline(repairs)} So there are no repairs to tell apart."
    text += _NEXT.get(repairs.status, "")
    if repairs.status == "repaired":
        with parallel.executor_for(options) as executor:
            result = experiments(
                repairs,
                clamps=options.clamps,
                seed=options.seed,
                executor=executor,
                against_old=options.against_old,
                **chosen,
            )
        record.update(replace(result, ranked=result.ranked[: options.n]).as_dict())
        text = experiments_text(result, options.n)
    if options.json:
        shared.print_json(record)
    else:
        print(text)
    return outcome.EXIT_STATUS[repairs.status]
