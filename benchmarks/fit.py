"""`revise fit` on published jobs, as whole processes.

Every score is worked out again from the file that the command wrote.
"""

from __future__ import annotations

import argparse
import json
import statistics
import sys
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import revise
from benchmarks.running import print_table, timed
from revise.checker.baseline import baseline
from revise.checker.scoring import score
from revise.evidence.outcomes.loading import read_outcomes

_LEAST_ERRORS = {"liver-dream": 0.0395, "ext-liver": 0.0499}  # caspo's
_BOOLMORE = 426.944
_CAP = 900


class Run(NamedTuple):
    record: dict
    model: revise.Model
    seconds: float
    megabytes: float

    @property
    def pace(self) -> str:
        search = self.record["search"]
        return " / ".join(f"{search[key] / search['seconds']:,.0f}" for key in ("moves", "scored"))


def run(model: Path, outcomes: Path, *flags: object) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "fitted.bnet")
        command = [sys.executable, "-m", "revise", "fit", model, "--outcomes", outcomes, *flags]
        seconds, megabytes, printed = timed([*command, "--json", "-o", output], _CAP)
        record, fitted = json.loads(printed), revise.load(output)
    time = flags[flags.index("--time") + 1] if "--time" in flags else None
    card = score(fitted, read_outcomes(outcomes, fitted, time=time), "--controls" in flags)
    assert abs(card.score - record["score"]) < 1e-6, "the file does not score as reported"
    return Run(record, fitted, seconds, megabytes)


def aba(lab: Path, options: argparse.Namespace) -> Iterator[Sequence[object]]:
    yield (
        "aba",
        "seed",
        "score of 505",
        "rules",
        "edges",
        "seconds",
        "MB",
        "moves / scored a second",
    )
    folder = lab / "aba"
    with tempfile.TemporaryDirectory() as scratch:
        pool, plain = folder / "constraints.json", Path(scratch, "plain.json")
        plain.write_text(json.dumps({**json.loads(pool.read_text()), "edge_pool": []}))
        settings = [("edge pool", pool, [])]
        settings.append(("edge pool, 15 s", pool, ["--time-limit", 15, "--support", 0]))
        settings.append(("no new edges, 15 s", plain, ["--time-limit", 15, "--support", 0]))
        for name, constraints, flags in settings:
            for seed in range(options.seeds or 1):
                given = ["--constraints", constraints, "--controls", "--seed", seed, *flags]
                done = run(folder / "model.bnet", folder / "outcomes.tsv", *given)
                points, cost = done.record["score"], done.record["cost"]
                figures = (
                    cost["nodes"],
                    cost["edges"],
                    f"{done.seconds:.0f}",
                    f"{done.megabytes:.0f}",
                )
                yield name, seed, f"{points:.1f} ({points / 505:.1%})", *figures, done.pace


def speed(lab: Path, options: argparse.Namespace) -> Iterator[Sequence[object]]:
    """With `--other`, scored moves a second on one core, turn and turn about."""
    yield "aba, --support 0", "result"
    files = lab / "aba" / "model.bnet", lab / "aba" / "outcomes.tsv"
    given = ["--constraints", lab / "aba" / "constraints.json", "--controls"]
    seeds = range(options.seeds or 10)
    runs = [
        run(*files, *given, "--support", 0, "--no-effects", "--time-limit", 2.5, "--seed", s)
        for s in seeds
    ]
    passed = sum(each.record["score"] > _BOOLMORE and each.seconds <= 3 for each in runs)
    scores = sorted(each.record["score"] for each in runs)
    yield (
        "past boolmore's score in 3 s",
        f"{passed} of {len(runs)}; {scores[0]:.1f} to {scores[-1]:.1f}, "
        f"in at most {max(each.seconds for each in runs):.1f} s",
    )
    if options.other:
        command = [sys.executable, "-m", "revise", "fit", files[0], "--outcomes", files[1], *given]
        command += ["--steps", 200_000, "--jobs", 1, "--json", "--seed"]
        paces = []
        for seed in range(4):
            ours = json.loads(timed([*command, seed, "--support", 0], _CAP)[2])["search"]
            theirs = json.loads(timed([*command, seed], _CAP, str(options.other))[2])["search"]
            paces.append([each["scored"] / each["seconds"] for each in (ours, theirs)])
        here, there = map(statistics.mean, zip(*paces, strict=True))
        yield "scored moves a second", f"{here:,.0f} against {there:,.0f}: {here / there:.2f} times"


def recovery(lab: Path, _: argparse.Namespace) -> Iterator[Sequence[object]]:
    yield "recovery, mean", "training", "held out", "true rules", "seconds"
    rows: dict[str, list[Sequence[float]]] = defaultdict(list)
    seconds = []
    for folder in sorted((lab / "recovery").iterdir()):
        flags = ["--candidates", folder / "graph.sif", "--controls", "--support", 0]
        flags += ["--time-limit", 10, "--no-effects"]
        done = run(folder / "start.bnet", folder / "train.tsv", *flags)
        seconds.append(done.seconds)
        rows["the baseline"].append(_recovered(folder, None))
        for name in ("start", "boolmore"):
            rows[name].append(_recovered(folder, revise.load(folder / f"{name}.bnet")))
        rows["fit"].append(_recovered(folder, done.model))
    for name, own in rows.items():
        shares = [f"{statistics.mean(column):.1%}" for column in zip(*own, strict=True)]
        time = f"{statistics.mean(seconds):.1f}" if name == "fit" else ""
        yield name, *shares, *[""] * (3 - len(shares)), time


def _recovered(folder: Path, model: revise.Model | None) -> Sequence[float]:
    """With no model, the baseline. A held-out outcome has its controls from the whole table."""
    true = revise.load(folder / "true.bnet")
    every, seen = (read_outcomes(folder / name, true) for name in ("all.tsv", "train.tsv"))
    whole, fitted = (
        score(model, each, controls=True) if model else baseline(each, seen, true.inputs, True)
        for each in (every, seen)
    )
    known = {(frozenset(o.condition.items()), o.node) for o in seen}
    pairs = zip(every, whole.agreements, strict=True)
    held = [a for o, a in pairs if (frozenset(o.condition.items()), o.node) not in known]
    shares = [fitted.score / fitted.max_score, statistics.mean(held)]
    if model:
        nodes = (node for node in true.nodes if not true.is_input(node))
        shares.append(statistics.mean(model.rule(node) == true.rule(node) for node in nodes))
    return shares


def signalling(lab: Path, options: argparse.Namespace) -> Iterator[Sequence[object]]:
    yield (
        "graph",
        "seeds at caspo's error",
        "edges",
        "idle edges",
        "seconds",
        "caspo's",
    )
    for name, least in _LEAST_ERRORS.items():
        graph, data = (lab / "signalling" / name / file for file in ("pkn.sif", "dataset.csv"))
        flags = ["--time", 30, "--acyclic", "--support", 0]
        runs = [run(graph, data, *flags, "--seed", seed) for seed in range(options.seeds or 10)]
        edges = [sum(len(rule.regulators) for rule in _revisable(r.model).values()) for r in runs]
        seconds, peer = [r.seconds for r in runs], "not run"
        if options.peers:
            with tempfile.TemporaryDirectory() as out:
                command = [options.peers / "bin" / "caspo", "--out", out, "learn", graph, data, 30]
                peer = f"{timed(command, _CAP)[0]:.1f}"
                assert Path(out, "networks.csv").exists(), "caspo failed"
        yield (
            name,
            f"{sum(round(r.record['mse'], 4) <= least for r in runs)} of {len(runs)}",
            f"{min(edges)} to {max(edges)}",
            sum(_idle_edges(r.model, data) for r in runs),
            f"{statistics.median(seconds):.1f} (at most {max(seconds):.1f})",
            peer,
        )


def _revisable(model: revise.Model) -> dict[str, revise.Rule]:
    return {node: model.rule(node) for node in model.nodes if model.is_revisable(node)}


def _idle_edges(model: revise.Model, data: Path) -> int:
    """The edges whose source could be read as 0, or as 1, with no loss of score."""
    outcomes = read_outcomes(data, model, time=30)
    whole = score(model, outcomes).score

    def without(node: str, source: str, value: bool) -> float:
        terms = [term for term in model.rule(node).terms() if term.get(source, value) == value]
        rule = revise.Rule.from_terms({n: on for n, on in t.items() if n != source} for t in terms)
        return score(model.with_rules({node: rule}), outcomes).score

    return sum(
        max(without(node, source, value) for value in (False, True)) > whole - 1e-9
        for node, rule in _revisable(model).items()
        for source in rule.regulators
    )


def start_up(_: Path, __: argparse.Namespace) -> Iterator[Sequence[object]]:
    yield "start-up, once compiled", "seconds", "MB"
    folder = Path(__file__).parent.parent / "models" / "growth"
    runs = [run(folder / "model.bnet", folder / "outcomes.csv", "--steps", 1) for _ in range(6)][1:]
    yield (
        "one move",
        f"{statistics.median(r.seconds for r in runs):.2f}",
        f"{runs[0].megabytes:.0f}",
    )


SUITES = {s.__name__: s for s in (start_up, aba, speed, recovery, signalling)}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fit", description=__doc__)
    parser.add_argument("suites", metavar="SUITE", nargs="*", help=f"of {', '.join(SUITES)}")
    parser.add_argument("--lab", type=Path, default=Path(__file__).parents[2] / "shared" / "lab")
    parser.add_argument("--seeds", type=int, help="default: 1 for aba, 10 for signalling")
    parser.add_argument("--peers", type=Path, help="a virtual environment with caspo")
    parser.add_argument("--other", type=Path, help="a checkout of release 0.2.0, for speed")
    options = parser.parse_args()
    warnings.simplefilter("ignore", revise.ReviseWarning)
    for name in options.suites or SUITES:
        if name != "start_up" and not options.lab.is_dir():
            print(f"{name}: skipped, as {options.lab} is absent")
            continue
        print_table(SUITES[name](options.lab, options))


if __name__ == "__main__":
    main()
