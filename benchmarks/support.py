"""How often what `revise fit` supports is right, on data that it has not seen.

The priors were chosen on the first half of the recovery jobs, in alphabetical order.
"""

from __future__ import annotations

import argparse
import statistics
import time
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random

import revise
from benchmarks.running import print_table
from revise.checker.scoring import Scorecard
from revise.core.outcomes import BANDS, Outcome
from revise.evidence.outcomes.loading import read_outcomes

Rows = Iterator[Sequence[object]]


def _mean(values: Sequence[float], form: str = ".1%") -> str:
    """With the range, if there are several."""
    span = f" ({min(values):{form}} to {max(values):{form}})" if len(values) > 1 else ""
    return f"{statistics.mean(values):{form}}{span}"


def _plain(card: Scorecard) -> float:
    return statistics.mean(card.plain)


def aba(lab: Path, options: argparse.Namespace) -> Rows:
    yield "aba, 5 folds", "before", "baseline", "best fit", "ensemble", "its surer half", "the rest"
    folder, rows = lab / "aba", []
    for seed in range(options.seeds):
        held = revise.fit(
            folder / "model.bnet",
            outcomes=folder / "outcomes.tsv",
            constraints=folder / "constraints.json",
            folds=5,
            seed=seed,
            **options.settings,
        ).cross_validation
        ranked = sorted(zip(held.supports, held.ensemble.plain, strict=True), key=lambda p: -p[0])
        halves = (ranked[: len(ranked) // 2], ranked[len(ranked) // 2 :])
        cards = held.before, held.baseline, held.card, held.ensemble
        rows.append([*map(_plain, cards), *(statistics.mean(a for _, a in h) for h in halves)])
    yield "without controls", *map(_mean, zip(*rows, strict=True))


def _recovery(folder: Path, seed: int, wrong: float, settings: dict) -> dict:
    start, true = revise.load(folder / "start.bnet"), revise.load(folder / "true.bnet")
    every, seen = (read_outcomes(folder / name, start) for name in ("all.tsv", "train.tsv"))
    known = {(frozenset(o.condition.items()), o.node) for o in seen}
    unseen = [o for o in every if (frozenset(o.condition.items()), o.node) not in known]
    began = time.monotonic()
    result = revise.fit(
        start,
        outcomes=_spoilt(seen, wrong, Random(seed)),
        test=unseen,
        candidates=folder / "graph.sif",
        seed=seed,
        **settings,
    )
    held = result.test
    assert result.draws, f"there was no time to draw models of {folder.name}"
    return {
        "outcomes": [(s, a == 1) for s, a in zip(held.supports, held.ensemble.plain, strict=True)],
        "rules": [
            (own.rules[0][1], own.rules[0][0] == true.rule(node))
            for node, own in result.support.items()
            if not true.is_input(node)
        ],
        "scores": [_plain(card) for card in (held.baseline, held.card, held.ensemble)],
        "converged": result.converged,
        "seconds": time.monotonic() - began,
    }


def _spoilt(outcomes: Sequence[Outcome], share: float, random: Random) -> list[Outcome]:
    """A share of them get a grade that the true one excludes."""
    spoilt = list(outcomes)
    for place in random.sample(range(len(spoilt)), round(share * len(spoilt))):
        low, high = BANDS[spoilt[place].observed]
        others = [g for g in ("OFF", "Some", "ON") if not low <= statistics.mean(BANDS[g]) <= high]
        spoilt[place] = spoilt[place]._replace(observed=random.choice(others))
    return spoilt


def _sure(pairs: Sequence[tuple[float, bool]], least: float) -> str:
    right = [is_right for support, is_right in pairs if support >= least]
    return f"{len(right) / len(pairs):.1%}, {statistics.mean(right or [0]):.1%} right"


def _gap(pairs: Sequence[tuple[float, bool]]) -> str:
    """Between support and the share that is right, in ten bins, weighted by their sizes."""
    bins: dict[int, float] = {}
    for support, is_right in pairs:
        bins[min(9, int(10 * support))] = (
            bins.get(min(9, int(10 * support)), 0) + support - is_right
        )
    return f"{sum(map(abs, bins.values())) / len(pairs):.3f}"


def recovery(lab: Path, options: argparse.Namespace) -> Rows:
    yield (
        *("recovery", "made wrong", "baseline", "best fit", "ensemble"),
        *("outcomes with 0.95", "gap", "rules with 0.9", "gap", "runs agree", "seconds"),
    )
    folders = sorted((lab / "recovery").iterdir())
    halves = {"first": folders[: len(folders) // 2], "second": folders[len(folders) // 2 :]}
    for half in options.halves:
        for wrong in options.wrong:
            runs = [
                _recovery(folder, seed, wrong, options.settings)
                for seed in range(options.seeds)
                for folder in halves[half]
            ]
            outcomes, rules = ([p for run in runs for p in run[k]] for k in ("outcomes", "rules"))
            yield (
                f"{half} half",
                f"{wrong:.0%}",
                *(
                    f"{statistics.mean(each):.1%}"
                    for each in zip(*(r["scores"] for r in runs), strict=True)
                ),
                *(_sure(outcomes, 0.95), _gap(outcomes), _sure(rules, 0.9), _gap(rules)),
                f"{statistics.mean(run['converged'] for run in runs):.0%}",
                f"{statistics.mean(run['seconds'] for run in runs):.1f}",
            )


def calibrated(lab: Path, options: argparse.Namespace) -> Rows:
    yield "held-out squared error", "baseline", "best fit", "ensemble", "runs agree", "seconds"
    pdgf = lab / "pdgf"
    jobs = {
        "pdgf": (
            pdgf / "model.bnet",
            {
                "outcomes": pdgf / "train.csv",
                "test": pdgf / "test.csv",
                "candidates": pdgf / "crosstalk.sif",
            },
        ),
        **{
            name: (
                lab / "signalling" / name / "pkn.sif",
                {
                    "outcomes": lab / "signalling" / name / "dataset.csv",
                    "time": 30,
                    "acyclic": True,
                    "folds": "treatments",
                },
            )
            for name in ("liver-dream", "ext-liver")
        },
    }
    for name, (model, given) in jobs.items():
        began = time.monotonic()
        results = [
            revise.fit(model, calibrate=True, seed=seed, **given, **options.settings)
            for seed in range(options.seeds)
        ]
        held = [result.test or result.cross_validation for result in results]
        errors = ([getattr(h, card).mse for h in held] for card in ("baseline", "card", "ensemble"))
        yield (
            name,
            *(_mean(each, ".4f") for each in errors),
            f"{sum(result.converged for result in results)} of {len(results)}",
            f"{(time.monotonic() - began) / len(results):.0f}",
        )


def synergies(lab: Path, options: argparse.Namespace) -> Rows:
    yield "graph", "draws", "runs agree", "pairs", "observed", "ROC AUC"
    for name in ("ags-1", "ags-2"):
        folder = lab / name
        draws = revise.ensemble(
            folder / "network.sif", outcomes=folder / "training", **options.settings
        )
        files = {"drugs": "drugpanel", "readout": "modeloutputs", "combinations": "perturbations"}
        given = {keyword: folder / file for keyword, file in files.items()}
        pairs = revise.predict(draws, screen=2, **given).as_dict()["pairs"]
        lines = (folder / "observed_synergies").read_text().split()
        observed = {frozenset(line.split("~")) for line in lines}
        hits, misses = (
            [pair["excess"] for pair in pairs if (frozenset(pair["treatments"]) in observed) == hit]
            for hit in (True, False)
        )
        area = statistics.mean((a > b) + (a == b) / 2 for a in hits for b in misses)
        yield name, len(draws.draws), draws.converged, len(pairs), len(hits), f"{area:.2f}"


SUITES = {suite.__name__: suite for suite in (aba, recovery, calibrated, synergies)}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.support", description=__doc__)
    parser.add_argument("suites", metavar="SUITE", nargs="*", help=f"of {', '.join(SUITES)}")
    parser.add_argument("--lab", type=Path, default=Path(__file__).parents[2] / "shared" / "lab")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument(
        "--halves", nargs="+", choices=("first", "second"), default=("first", "second")
    )
    parser.add_argument("--wrong", nargs="+", type=float, default=(0, 0.1))
    parser.add_argument("--time-limit", type=float, help="for each fit; by default, its own")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    options.settings = {"time_limit": options.time_limit, "jobs": options.jobs}
    warnings.simplefilter("ignore", revise.ReviseWarning)
    for name in options.suites or SUITES:
        if not options.lab.is_dir():
            print(f"{name}: skipped, as {options.lab} is absent")
            continue
        print_table(SUITES[name](options.lab, options))


if __name__ == "__main__":
    main()
