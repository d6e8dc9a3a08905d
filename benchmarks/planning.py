"""Whether planned experiments teach more than others, and what planning costs.

    python -m benchmarks.planning [recovery] [noisy] [held_out] [aba] [speed]

The lab is played by a table of known outcomes. It starts from a random 8% of the conditions, and
each round adds 8%: at random, those with the most read-outs, or as `revise.experiments` plans them
from a menu of the rest. After each round the plausible models are drawn afresh, and scored without
controls on the whole table; in `held_out`, on a fifth of the conditions that is never on offer.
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
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import revise
from benchmarks.running import print_table
from revise.checker.baseline import baseline
from revise.checker.scoring import questions
from revise.core.outcomes import Outcome, consensus
from revise.evidence.outcomes.loading import read_outcomes
from revise.local.levels import levels_of

_SHARE = 0.08
_WRONG = 0.1
_HELD_OUT = 0.2
_RANDOM_ROUNDS, _CHOSEN_ROUNDS = (1, 2, 3, 4, 6, 8), 4

_Curves = dict[str, dict[int, float]]
"""For each way to choose, the accuracy after each round."""


class Job(NamedTuple):
    model: Path
    outcomes: Path
    fitting: Mapping[str, Any]
    seed: int
    wrong: float = 0
    held_out: float = 0


def curves(options: argparse.Namespace, job: Job) -> _Curves:
    """Every way starts alike, and meets the same errors."""
    warnings.simplefilter("ignore", revise.ReviseWarning)
    model, rng = revise.load(job.model), random.Random(job.seed)
    truth = read_outcomes(job.outcomes, model)
    groups = [[truth[place] for place in places] for _, places in questions(truth)]
    rng.shuffle(groups)
    size = max(1, round(_SHARE * len(groups)))
    offered = len(groups) - round(job.held_out * len(groups))
    scored = [outcome for group in groups[offered:] for outcome in group] or truth
    results = [
        [_spoilt(o, rng) if rng.random() < job.wrong else o for o in group]
        for group in groups[:offered]
    ]

    def data(done: Sequence[int]) -> list[Outcome]:
        return [outcome for number in done for outcome in results[number]]

    def drawn(done: Sequence[int]) -> Any:
        length = {"sample": options.sample, "steps": options.steps, "seed": job.seed}
        return revise.ensemble(model, outcomes=data(done), jobs=1, **length, **job.fitting)

    def planned(models: Any, left: Sequence[int]) -> list[int]:
        menu = [
            {"id": f"c{number}", "perturbation": dict(outcome.condition), "node": outcome.node}
            for number in left
            for outcome in results[number]
        ]
        plan = revise.experiments(models, menu=menu, plan=size).plan or ()
        return [int(step.ids[0][1:]) for step in plan]

    def widest(_: Any, left: Sequence[int]) -> list[int]:
        return sorted(left, key=lambda number: -len(results[number]))

    first = drawn(range(size))
    found: _Curves = defaultdict(dict)
    for rounds in _RANDOM_ROUNDS:
        done: Sequence[int] = range(min(size * rounds, offered))
        found["at random"][rounds] = _accuracy(drawn(done) if rounds > 1 else first, scored)
        if job.held_out:
            guess = baseline(scored, data(done), model.inputs, controls=False)
            found["the baseline, from those"][rounds] = statistics.mean(guess.agreements)
    for way, choose in (("most read-outs first", widest), ("planned", planned)):
        done, models, found[way] = range(size), first, {1: found["at random"][1]}
        for rounds in range(2, _CHOSEN_ROUNDS + 1):
            left = [number for number in range(offered) if number not in done]
            done = [*done, *list(dict.fromkeys([*choose(models, left), *left]))[:size]]
            models = drawn(done)
            found[way][rounds] = _accuracy(models, scored)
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


def _rows(
    name: str, jobs: Sequence[Job], options: argparse.Namespace
) -> Iterator[Sequence[object]]:
    with ProcessPoolExecutor(options.jobs) as executor:
        runs = list(executor.map(partial(curves, options), jobs))
    means = _means(runs)
    yield f"{name}: share of the conditions", *(f"{n * _SHARE:.0%}" for n in _RANDOM_ROUNDS)
    for way, curve in means.items():
        yield way, *(f"{curve[n]:.1%}" if n in curve else "" for n in _RANDOM_ROUNDS)
    for way in ("most read-outs first", "planned"):
        yield f"to match random, {way} needs", *_shares_needed(means, way)
    for seed in range(options.seeds):
        own = [run for run, job in zip(runs, jobs, strict=True) if job.seed == seed]
        yield f"the same, by seed {seed} alone", *_shares_needed(_means(own), "planned")


def _means(runs: Sequence[_Curves]) -> _Curves:
    return {
        way: {rounds: statistics.mean(run[way][rounds] for run in runs) for rounds in curve}
        for way, curve in runs[0].items()
    }


def _shares_needed(means: _Curves, way: str) -> Iterator[str]:
    for rounds, accuracy in means["at random"].items():
        needed = _rounds_to_reach(list(means[way].values()), accuracy)
        yield f"{needed / rounds:.0%}" if needed else f"over {_CHOSEN_ROUNDS / rounds:.0%}"


def _rounds_to_reach(curve: Sequence[float], accuracy: float) -> float | None:
    """Interpolated between rounds. The random start counts as one."""
    if curve[0] >= accuracy:
        return 1
    for rounds, (before, after) in enumerate(pairwise(curve), start=1):
        if after >= accuracy:
            return rounds + (accuracy - before) / (after - before)
    return None


def recovery(
    lab: Path, options: argparse.Namespace, name: str = "recovery", **setting: float
) -> Iterator[Sequence[object]]:
    folders = sorted((lab / "recovery").iterdir())
    folders = {"even": folders[::2], "odd": folders[1::2], "both": folders}[options.half]
    jobs = [
        Job(f / "start.bnet", f / "all.tsv", {"candidates": f / "graph.sif"}, seed, **setting)
        for f in folders
        for seed in range(options.seeds)
    ]
    return _rows(f"{name}, {len(folders)} models", jobs, options)


def noisy(lab: Path, options: argparse.Namespace) -> Iterator[Sequence[object]]:
    return recovery(lab, options, "a tenth wrong", wrong=_WRONG)


def held_out(lab: Path, options: argparse.Namespace) -> Iterator[Sequence[object]]:
    return recovery(lab, options, "held out", held_out=_HELD_OUT)


def aba(lab: Path, options: argparse.Namespace) -> Iterator[Sequence[object]]:
    files = lab / "aba/model.bnet", lab / "aba/outcomes.tsv"
    fitting = {"constraints": lab / "aba/constraints.json"}
    return _rows("aba", [Job(*files, fitting, seed) for seed in range(options.seeds)], options)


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


SUITES = {suite.__name__: suite for suite in (recovery, noisy, held_out, aba, speed)}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.planning", description=__doc__)
    parser.add_argument("suites", metavar="SUITE", nargs="*", help=f"of {', '.join(SUITES)}")
    parser.add_argument("--lab", type=Path, default=Path(__file__).parents[2] / "shared" / "lab")
    parser.add_argument("--half", choices=("even", "odd", "both"), default="odd")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--jobs", type=int, help="processes; by default one for each core")
    parser.add_argument("--sample", type=int, default=200)
    parser.add_argument("--steps", type=int, default=160_000, help="for each ensemble")
    options = parser.parse_args()
    warnings.simplefilter("ignore", revise.ReviseWarning)
    if not options.lab.is_dir():
        print(f"skipped, as {options.lab} is absent")
        return
    for name in options.suites or SUITES:
        print_table(SUITES[name](options.lab, options))


if __name__ == "__main__":
    main()
