"""`revise experiments`."""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from revise.analysis.experiments import (
    DEFAULT_PLAN,
    DEFAULT_SAMPLE,
    SEARCH_SHARE,
    Experiments,
    experiments,
)
from revise.cli import commands, output, parallel
from revise.cli import options as shared
from revise.cli.commands import fit
from revise.cli.progress import progress_line
from revise.core.model_set import MOST_MODELS
from revise.display.views.experiments import MOST_SHOWN
from revise.display.words import fit_progress_words, headline
from revise.errors import InputError, ReviseWarning
from revise.fitting import DEFAULT_SECONDS
from revise.loading import load, load_whole
from revise.repairing import repair

SUMMARY = "plan the experiments that would tell the plausible models apart"
GROUP = commands.DOUBT

_OF_FIT = (*fit.KEYWORDS, "open")
_OF_REPAIR = ("tolerate", "against_old", "states", "confidence")
_TimeLeft = Callable[[], float | None]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "models",
        metavar="MODEL",
        nargs="+",
        help="one model with its data, or the rivals themselves",
    )
    shared.add_outcomes(parser, required=False)
    shared.add_evidence(parser)
    shared.add_restrictions(parser, allow=None)
    fit.add_shapes(parser)
    lab = parser.add_argument_group("what the lab can do")
    lab.add_argument(
        "--menu",
        metavar="FILE",
        help="choose among these: a table of outcomes without values, perhaps with a cost column",
    )
    lab.add_argument(
        "--plan",
        metavar="K",
        type=shared.positive_count,
        help="pick K conditions that are most telling together "
        f"(default with --outcomes, --menu or -o: {DEFAULT_PLAN})",
    )
    lab.add_argument(
        "--clamps",
        metavar="N",
        type=shared.count,
        help="perturb up to N nodes at once (default: 2 for a plan, and else 1)",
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
        help=f"compare N models (default: {MOST_MODELS} for a plan, and else {DEFAULT_SAMPLE})",
    )
    parser.add_argument(
        "--tolerate",
        metavar="N",
        type=shared.count,
        default=0,
        help="let the repairs overrule up to N observed values",
    )
    shared.add_exact_tables(parser)
    fit.add_search(parser)
    output.add_flags(parser, table="the plan, as outcomes whose values are to be filled in")
    parallel.add_options(parser)


def run(options: argparse.Namespace) -> int:
    if options.output and options.plan is None:
        options.plan = DEFAULT_PLAN
    is_fitting = bool(options.outcomes) and len(options.models) == 1
    _refuse_idle_flags(options, is_fitting)
    if is_fitting and options.time_limit is None and options.steps is None:
        options.time_limit = DEFAULT_SECONDS
    names = ("among", "read", "sample", "clamps", "plan", "menu", "seed")
    lab = {name: value for name in names if (value := getattr(options, name)) is not None}
    lab["perturbation"] = "; ".join(options.perturbation)
    lab |= {name: getattr(options, name) for name in ("rename", "cell_line", "ignore_unknown")}
    with shared.time_limited(options) as time_left, parallel.executor_for(options) as executor:
        if is_fitting:
            result = _from_outcomes(options, lab, time_left, executor)
        elif len(options.models) > 1:
            models = [load_whole(path) for path in options.models]
            data = shared.read_outcomes(options, models[0]) or None
            limit = time_left()
            result = experiments(models, outcomes=data, time_limit=limit, executor=executor, **lab)
        else:
            result = _from_repairs(options, lab, time_left, executor)
        printed = replace(result, ranked=result.ranked[: options.top]) if options.json else result
        return output.deliver(options, printed, reported=result)


def _refuse_idle_flags(options: argparse.Namespace, is_fitting: bool) -> None:
    def given(names: Iterable[str]) -> list[str]:
        return [f"--{name.replace('_', '-')}" for name in names if getattr(options, name)]

    if len(options.models) > 1 and options.evidence:
        raise InputError("several models are compared as they are; evidence goes with one model")
    if not is_fitting and (idle := given(_OF_FIT)):
        raise InputError(f"{idle[0]} needs one model and --outcomes")
    if (is_fitting or len(options.models) > 1) and (idle := given(_OF_REPAIR)):
        raise InputError(f"{idle[0]} is for the repairs of one model, without --outcomes")
    if not (options.outcomes or options.evidence or len(options.models) > 1):
        raise InputError(
            "no evidence given; add --outcomes or a table such as --stable, or name several models"
        )


def _from_outcomes(
    options: argparse.Namespace,
    lab: dict[str, Any],
    time_left: _TimeLeft,
    executor: Executor | None,
) -> Experiments:
    model = load(options.models[0], open=options.open)
    limits = {**shared.restrictions(options), "allow": options.allow or "known"}
    del limits["order"]
    tables = shared.read_evidence(options, model, required=False)
    data = shared.read_outcomes(options, model)
    with progress_line(lambda _, *news: fit_progress_words(*news)) as progress:
        return experiments(
            model,
            *tables,
            outcomes=data,
            time_limit=time_left(),
            executor=executor,
            progress=progress,
            **{name: getattr(options, name) for name in (*fit.KEYWORDS, "jobs")},
            **limits,
            **lab,
        )


def _from_repairs(
    options: argparse.Namespace,
    lab: dict[str, Any],
    time_left: _TimeLeft,
    executor: Executor | None,
) -> Experiments:
    model = load_whole(options.models[0])
    observations = shared.evidence_tables(options)
    with warnings.catch_warnings():  # a mistyped name should not wait for the repairs
        warnings.simplefilter("ignore", ReviseWarning)
        experiments([model], **lab)
    limit = time_left()
    repairs = repair(
        model,
        observations,
        all=not options.against_old,
        effects=False,
        time_limit=None if limit is None else limit * SEARCH_SHARE,
        **shared.limits(options),
        **{**shared.restrictions(options), "allow": options.allow or "edges"},
    )
    if repairs.status != "repaired":
        return Experiments((model,), 0, True, (), False, repairs.status, headline(repairs))
    result = experiments(
        repairs, time_limit=time_left(), executor=executor, against_old=options.against_old, **lab
    )
    return replace(result, status=repairs.status)
