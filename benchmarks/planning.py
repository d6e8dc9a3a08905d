"""Whether planned experiments teach more than random ones, and what planning costs.

    python -m benchmarks.planning [recovery] [noisy] [aba] [speed]

The lab is played by a table of known outcomes. It starts from a random 8% of the conditions, and
each round adds 8%, at random or as `revise.experiments` plans them from a menu of the rest. After
each round the plausible models are drawn afresh, and scored on the whole table, without controls.
The planner was tried out on every other model of `recovery` (`--half even`). The default
is the rest.
"""

from __future__ import annotations

import argparse
import random
import resource
import statistics
import time
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import revise
from benchmarks.running import print_table
from revise.checker.scoring import questions
from revise.core.outcomes import Outcome, consensus
from revise.evidence.outcomes.loading import read_outcomes
from revise.local.levels import levels_of

_SHARE = 0.08
_WRONG = 0.1


def curves(
    model: revise.Model,
    truth: Sequence[Outcome],
    wrong: float,
    seed: int,
    options: argparse.Namespace,
    **fitting: Any,
) -> dict[str, list[float]]:
    """The accuracy after each round. Both ways start alike, and meet the same errors."""
    rng = random.Random(seed)
    groups = [[truth[place] for place in places] for _, places in questions(truth)]
    rng.shuffle(groups)
    results = [[_spoilt(o, rng) if rng.random() < wrong else o for o in group] for group in groups]
    size = max(1, round(_SHARE * len(groups)))

    def drawn(done: Sequence[int]) -> Any:
        data = [outcome for number in done for outcome in results[number]]
        return revise.ensemble(
            model,
            outcomes=data,
            sample=options.sample,
            steps=options.steps,
            seed=seed,
            jobs=1,
            **fitting,
        )

    first = drawn(range(size))
    found = {"random": [_accuracy(first, truth)]}
    for rounds in range(2, options.rounds + 1):
        found["random"].append(_accuracy(drawn(range(min(size * rounds, len(groups)))), truth))
    done, models, found["planned"] = list(range(size)), first, found["random"][:1]
    for _ in range(options.planned_rounds - 1):
        left = [number for number in range(len(groups)) if number not in done]
        menu = [
            {"id": f"c{number}", "perturbation": dict(outcome.condition), "node": outcome.node}
            for number in left
            for outcome in groups[number]
        ]
        plan = revise.experiments(models, menu=menu, plan=size).plan or ()
        chosen = [int(step.ids[0][1:]) for step in plan]
        done += [*chosen, *(number for number in left if number not in chosen)][:size]
        models = drawn(done)
        found["planned"].append(_accuracy(models, truth))
    return found


def _spoilt(outcome: Outcome, rng: random.Random) -> Outcome:
    others = [grade for grade in ("OFF", "Some", "ON") if grade != outcome.observed]
    return outcome._replace(observed=rng.choice(others))


def _accuracy(models: Any, truth: Sequence[Outcome]) -> float:
    """The agreement of the draws' joint prediction."""
    groups = questions(truth)
    asked = [(clamps, [truth[place].node for place in places]) for clamps, places in groups]
    levels = levels_of(models.models, asked)[0].T.tolist()
    order = (truth[place] for _, places in groups for place in places)
    shares = ({x: n / len(each) for x, n in Counter(each).items()} for each in levels)
    return statistics.mean(o.agreement(consensus(s)[0]) for o, s in zip(order, shares, strict=True))


def _rows(name: str, runs: Sequence[dict[str, list[float]]]) -> Iterator[Sequence[object]]:
    means = {
        way: [statistics.mean(column) for column in zip(*(run[way] for run in runs), strict=True)]
        for way in ("random", "planned")
    }
    rounds = range(1, len(means["random"]) + 1)
    yield f"{name}: share of the conditions", *(f"{n * _SHARE:.0%}" for n in rounds)
    for way, curve in means.items():
        yield way, *(f"{x:.1%}" for x in curve), *[""] * (len(rounds) - len(curve))
    needed = (_rounds_to_reach(means["planned"], x) for x in means["random"])
    shares = (f"{x / n:.0%}" if x else "" for x, n in zip(needed, rounds, strict=True))
    yield "of these, planning needs", *shares


def _rounds_to_reach(curve: Sequence[float], accuracy: float) -> float | None:
    """Interpolated between rounds. The random start counts as one."""
    if curve[0] >= accuracy:
        return 1
    for rounds, (before, after) in enumerate(pairwise(curve), start=1):
        if after >= accuracy:
            return rounds + (accuracy - before) / (after - before)
    return None


def recovery(
    lab: Path, options: argparse.Namespace, wrong: float = 0
) -> Iterator[Sequence[object]]:
    folders = sorted((lab / "recovery").iterdir())
    folders = {"even": folders[::2], "odd": folders[1::2], "both": folders}[options.half]
    runs = []
    for folder in folders:
        model = revise.load(folder / "start.bnet")
        truth = read_outcomes(folder / "all.tsv", model)
        runs += [
            curves(model, truth, wrong, seed, options, candidates=folder / "graph.sif")
            for seed in range(options.seeds)
        ]
    yield from _rows(f"{len(folders)} of recovery{', a tenth wrong' if wrong else ''}", runs)


def noisy(lab: Path, options: argparse.Namespace) -> Iterator[Sequence[object]]:
    return recovery(lab, options, _WRONG)


def aba(lab: Path, options: argparse.Namespace) -> Iterator[Sequence[object]]:
    model, constraints = revise.load(lab / "aba/model.bnet"), lab / "aba/constraints.json"
    truth = read_outcomes(lab / "aba/outcomes.tsv", model)
    seeds = range(options.seeds)
    yield from _rows(
        "aba", [curves(model, truth, 0, s, options, constraints=constraints) for s in seeds]
    )


def speed(lab: Path, options: argparse.Namespace) -> Iterator[Sequence[object]]:
    """The memory is the whole process's peak, so run this suite alone."""
    folder = lab / "aba"
    models = revise.ensemble(
        folder / "model.bnet",
        outcomes=folder / "outcomes.tsv",
        constraints=folder / "constraints.json",
        sample=200,
        steps=options.steps,
    )
    start, processor = time.perf_counter(), time.process_time()
    found = revise.experiments(models, plan=10)
    seconds = time.perf_counter() - start, time.process_time() - processor
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    yield "a plan of 10 on aba: distinct models", "conditions", "seconds", "processor seconds", "MB"
    yield len(models.model_set().distinct), f"{found.tried:,}", *(f"{s:.1f}" for s in seconds), peak


SUITES = {suite.__name__: suite for suite in (recovery, noisy, aba, speed)}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.planning", description=__doc__)
    parser.add_argument("suites", metavar="SUITE", nargs="*", help=f"of {', '.join(SUITES)}")
    parser.add_argument("--lab", type=Path, default=Path(__file__).parents[2] / "shared" / "lab")
    parser.add_argument("--half", choices=("even", "odd", "both"), default="odd")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--rounds", type=int, default=5, help="of random experiments")
    parser.add_argument("--planned-rounds", type=int, default=4)
    parser.add_argument("--sample", type=int, default=200)
    parser.add_argument("--steps", type=int, default=40_000, help="for each ensemble")
    options = parser.parse_args()
    warnings.simplefilter("ignore", revise.ReviseWarning)
    if not options.lab.is_dir():
        print(f"skipped, as {options.lab} is absent")
        return
    for name in options.suites or SUITES:
        print_table(SUITES[name](options.lab, options))


if __name__ == "__main__":
    main()
