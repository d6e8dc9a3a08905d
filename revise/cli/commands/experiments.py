"""`revise experiments`."""

from __future__ import annotations

import argparse
from dataclasses import replace
from typing import Any

from revise.analysis.experiments import DEFAULT_SAMPLE, Experiments, experiments
from revise.cli import commands, output, parallel
from revise.cli import options as shared
from revise.display.views.experiments import MOST_SHOWN
from revise.display.words import headline
from revise.loading import load_whole
from revise.repairing import repair

SUMMARY = "rank the experiments that would tell the least repairs apart"
GROUP = commands.DOUBT


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    shared.add_evidence(parser)
    shared.add_restrictions(parser)
    lab = parser.add_argument_group("what the lab can do")
    lab.add_argument(
        "--clamps",
        metavar="N",
        type=shared.count,
        default=1,
        help="perturb up to N nodes at once (default: 1)",
    )
    repeated: dict[str, Any] = {"action": "append", "default": []}
    for flag, verb in (("--among", "clamped"), ("--read", "measured")):
        text = f"this node can be {verb} (default: any)"
        lab.add_argument(flag, metavar="NODE", help=text, **repeated)
    text = "clamps in every experiment, such as 'EGF=1'"
    lab.add_argument("--perturbation", metavar="CLAMPS", help=text, **repeated)
    for earlier, name in (("--perturb", "among"), ("--given", "perturbation")):
        lab.add_argument(earlier, dest=name, help=argparse.SUPPRESS, **repeated)
    parser.add_argument(
        "--against-old",
        action="store_true",
        help="test the first repair against the old model, as is done when it is the only one",
    )
    parser.add_argument(
        "-n",
        "--top",
        metavar="N",
        type=shared.positive_count,
        default=MOST_SHOWN,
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
    output.add_flags(parser)
    parallel.add_options(parser)


def run(options: argparse.Namespace) -> int:
    model = load_whole(options.model)
    observations = shared.read_evidence(options, model)
    chosen = {name: getattr(options, name) for name in ("among", "read", "sample")}
    chosen["perturbation"] = "; ".join(options.perturbation)
    experiments([model], **chosen)  # a mistyped name should not wait for the repairs
    repairs = repair(
        model,
        observations,
        all=not options.against_old,
        tolerate=options.tolerate,
        time_limit=options.time_limit,
        **shared.restrictions(options),
    )
    if repairs.status != "repaired":
        nothing = Experiments((model,), 0, True, (), False, repairs.status, headline(repairs))
        return output.deliver(options, nothing)
    with parallel.executor_for(options) as executor:
        result = experiments(
            repairs,
            clamps=options.clamps,
            seed=options.seed,
            executor=executor,
            against_old=options.against_old,
            **chosen,
        )
    printed = replace(result, ranked=result.ranked[: options.top]) if options.json else result
    return output.deliver(options, printed, reported=result)
