"""`--tolerate auto` on planted faults and noise. Times are processor seconds of `repair`."""

from __future__ import annotations

import argparse
import random
import time
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import revise
from benchmarks.planting import FAULTS, hide, plant, simulate
from benchmarks.problems import published
from revise.core.observation import Observation, Row
from revise.dynamics.network import Network
from revise.dynamics.updating import obeying

_PUBLISHED = ("grieco_mapk", "selvaggio_emt", "zhang_tlgl")
_SIZES = range(50, 105)
_ROWS = 40
_EVIDENT = 10
_PLANTINGS = 20
_CAP = 30


class Case(NamedTuple):
    name: str
    faulty: revise.Model
    data: list[Observation]
    contradicted: dict[str, int]
    """For each planted fault, the rows that it contradicts before values are hidden or flipped."""


class Outcome(NamedTuple):
    case: Case
    changed: set[str]
    seconds: float
    finished: bool


def models(cases: Path | None) -> dict[str, revise.Model]:
    """Three published models, and those of 50 to 104 nodes in a folder of cases."""
    found = {name: published(name) for name in _PUBLISHED}
    for path in sorted(cases.glob("*/model.bnet")) if cases else ():
        name = path.parent.name.split("-")[0]
        if name not in found and len((model := revise.load(path)).nodes) in _SIZES:
            found[name] = model
    return found


def problems(pool: dict[str, revise.Model], kind: str, count: int, seed: str) -> Iterator[Case]:
    """Half are faultless. Half have 30% of their values hidden."""
    for number in range(count):
        rng = random.Random(f"{seed} {kind} {number}")
        data: list[Observation] = []
        while sum(len(o.rows) for o in data) < _ROWS:
            name = rng.choice(sorted(pool))
            data = _rows(pool[name], kind, rng)
        model, faults = pool[name], rng.randint(1, 3) * (number % 2)
        for _ in range(_PLANTINGS):  # most faults show in no row, and would test nothing
            faulty = plant(model, faults, rng.choice(FAULTS), rng)
            planted = [node for node in model.rules if faulty.rules[node] != model.rules[node]]
            contradicted = {node: _contradicted(faulty, node, data) for node in planted}
            if max(contradicted.values(), default=_EVIDENT) >= _EVIDENT:
                break
        noise, hidden = rng.randint(1, 6) / 100, rng.choice([0, 0.3])
        data = flip(hide(data, hidden, rng), noise, rng)
        yield Case(f"{number} {name} {noise:.0%} {hidden:.0%}", faulty, data, contradicted)


def _rows(model: revise.Model, kind: str, rng: random.Random) -> list[Observation]:
    if kind in ("sync", "async"):
        return simulate(model, kind, 5, rng, steps=7)
    clamps = rng.choice([0, 2])
    if kind == "stable" and rng.random() < 0.5:
        return _narrow(model, rng)
    if kind == "stable":
        return simulate(model, kind, _ROWS, rng, clamps=clamps)
    return [_trap(model, f"p{number}", clamps, rng) for number in range(_ROWS)]


def _narrow(model: revise.Model, rng: random.Random) -> list[Observation]:
    """Stable states from an experiment in which most inputs are never varied."""
    network, rows = Network(model), []
    constant = {node: rng.random() < 0.3 for node in model.inputs if rng.random() < 0.7}
    for number in range(3 * _ROWS):
        inputs = {node: rng.random() < 0.5 for node in model.inputs} | constant
        if state := next(network.stable_states(inputs, {}), None):
            rows.append(Observation("stable", f"p{number}", (Row(state),)))
    return rows[:_ROWS]


def _trap(model: revise.Model, name: str, clamps: int, rng: random.Random) -> Observation:
    """The least trap space around the end of a random run."""
    clamped = {node: rng.random() < 0.5 for node in rng.sample(model.nodes, clamps)}
    space = {node: rng.random() < 0.5 for node in model.nodes} | clamped
    free = [node for node in model.rules if node not in clamped]
    for node in rng.choices(free, k=30 * len(free)):
        space[node] = model.rules[node](space)
    while loose := [n for n in free if n in space and model.rules[n].outcomes(space) != {space[n]}]:
        space = {node: value for node, value in space.items() if node not in loose}
    return Observation("trap", name, (Row(space),), clamped)


def flip(data: Sequence[Observation], share: float, rng: random.Random) -> list[Observation]:
    """Noise on every value but the clamps, those of inputs included."""

    def noisy(o: Observation, row: Row) -> Row:
        wrong = {n for n in row.values if n not in o.perturbation and rng.random() < share}
        return row._replace(values={n: v != (n in wrong) for n, v in row.values.items()})

    return [
        Observation(o.kind, o.id, tuple(noisy(o, row) for row in o.rows), o.perturbation)
        for o in data
    ]


def _contradicted(model: revise.Model, node: str, data: Sequence[Observation]) -> int:
    return sum(
        model.rules[node].outcomes(now) != {then[node]}
        for o in data
        if node not in o.perturbation
        for now, then in pairwise(o.states if o.asserts.updating else o.states * 2)
        if node in obeying(o.asserts.updating or "sync", now, then, len(model.nodes))
    )


def run(case: Case) -> Outcome:
    start = time.process_time()
    result = revise.repair(case.faulty, case.data, tolerate="auto", time_limit=_CAP)
    changed = {change.node for repair in result.repairs[:1] for change in repair.changes}
    finished = result.status != "unknown" and result.noise.finished
    return Outcome(case, changed, time.process_time() - start, finished)


def _summary(kind: str, outcomes: Sequence[Outcome]) -> str:
    def share(flags: list[bool]) -> str:
        return f"{sum(flags)} of {len(flags)}" + (
            f" ({sum(flags) / len(flags):.0%})" if flags else ""
        )

    spared = [o.finished and not o.changed for o in outcomes if not o.case.contradicted]
    found = [
        node in o.changed
        for o in outcomes
        for node, rows in o.case.contradicted.items()
        if rows >= _EVIDENT
    ]
    right = [node in o.case.contradicted for o in outcomes for node in o.changed]
    seconds = sorted(o.seconds for o in outcomes)
    times = f"{seconds[len(seconds) // 2]:.1f} | {seconds[-1]:.1f}"
    unfinished = sum(not o.finished for o in outcomes)
    return (
        f"| {kind} | {share(spared)} | {share(found)} | {share(right)} | {times} | {unfinished} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.noise", description=__doc__)
    parser.add_argument("kinds", nargs="*", default=["stable", "trap", "sync", "async"])
    parser.add_argument("--count", type=int, default=60, help="of stable; a fifth for other kinds")
    parser.add_argument("--seed", default="final", help="the method was tuned on 'tuning'")
    parser.add_argument("--cases", type=Path, default=Path("../shared/cases"), help="more models")
    parser.add_argument("--each", action="store_true", help="print every problem")
    options = parser.parse_args()
    pool = models(options.cases)
    if options.seed == "tuning":
        pool = dict(list(pool.items())[::2])
    print(
        f"| evidence | faultless, no rule changed | faults of {_EVIDENT} rows or more, found "
        "| changed rules that were faulty | median s | most s | unfinished |\n" + "|---" * 7 + "|"
    )
    for kind in options.kinds:
        count = options.count if kind in ("stable", *options.kinds[:1]) else options.count // 5
        outcomes = []
        for case in problems(pool, kind, count, options.seed):
            outcomes.append(outcome := run(case))
            if options.each:
                print(case.name, case.contradicted, outcome.changed, f"{outcome.seconds:.1f} s")
        print(_summary(kind, outcomes), flush=True)


if __name__ == "__main__":
    main()
