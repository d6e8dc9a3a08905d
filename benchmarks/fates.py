"""Cell fates: python -m benchmarks.fates [--bonesis PYTHON] [--time-limit SECONDS] [PART...]

The parts are cns, not-reach-mp, not-reach, always and large. Times are processor seconds: of the
whole command for cns and large, and of the call to `repair` otherwise. PYTHON is an interpreter
that has bonesis. mpbn judges each repaired model on the most-permissive evidence.
"""

from __future__ import annotations

import argparse
import csv
import json
import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

import revise
from benchmarks import fate_problems
from benchmarks.planting import FAULTS, plant, write_case
from benchmarks.problems import LARGE, MEDIUM, published
from revise.checker import verify
from tests.by_mpbn import holds_by_mpbn

CNS = Path(__file__).resolve().parents[2] / "shared" / "lab" / "cns"
_CNS_KINDS = ("reach-mp", "not-reach-mp", "trap")
_PARTS = ("cns", "not-reach-mp", "not-reach", "always", "large")
# The same constraints, put to bonesis. It reads the graph and the series as JSON.
_BONESIS = """
import json, sys, bonesis
graph, tables = json.load(sys.stdin)
bo = bonesis.BoNesis(bonesis.InfluenceGraph.from_sif(graph))
for rows in tables["reach-mp"]:
    states = [~bo.obs(values) for _, values in rows]
    for start, end in zip(states, states[1:]):
        start >= end
    if rows[-1][0] == "stable":
        bo.fixed(states[-1])
for (_, start), (_, end) in tables["not-reach-mp"]:
    ~bo.obs(start) / bo.obs(end)
for [(_, values)] in tables["trap"]:
    bo.fixed(bo.obs(values))
print(len(list(bo.boolean_networks(limit=int(sys.argv[1])))))
"""


def run(command: list[object], given: str = "") -> tuple[str, float]:
    """What the command prints, and its processor seconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(list(map(str, command)), input=given, capture_output=True, text=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode > 1 or not done.stdout:
        raise RuntimeError(done.stderr)
    return done.stdout, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def series(path: Path) -> list[list[tuple[str | None, dict[str, int]]]]:
    found: dict[str, list] = {}
    for row in csv.DictReader(path.read_text().splitlines()):
        name, when = row.pop("id"), row.pop("time", None)
        found.setdefault(name, []).append((when, {n: int(v) for n, v in row.items() if v}))
    return list(found.values())


def cns(peer: str | None) -> None:
    graph, paths = CNS / "pkn.sif", {kind: CNS / f"{kind}.csv" for kind in _CNS_KINDS}
    words = [word for kind, path in paths.items() for word in (f"--{kind}", path)]
    command = [sys.executable, "-m", "revise", "repair", graph, *words, "--json"]
    result = revise.repair(graph, *(revise.observations(p, kind) for kind, p in paths.items()))
    confirmed = all(holds_by_mpbn(result.model, o) for o in result.observations)
    every, seconds = run([*command, "--all"])
    print("| lab/cns | one model, s | all models, s | models | mpbn |\n|---|--:|--:|--:|---|")
    cells = f"{run(command)[1]:.2f} | {seconds:.2f} | {json.loads(every)['count']:,}"
    print(f"| revise | {cells} | {'confirms' if confirmed else 'REFUTES'} |")
    if peer:
        given = json.dumps([str(graph), {kind: series(path) for kind, path in paths.items()}])
        (_, one), (count, seconds) = (run([peer, "-c", _BONESIS, n], given) for n in (1, 0))
        print(f"| bonesis | {one:.2f} | {seconds:.2f} | {int(count.split()[-1]):,} | |")
    print()


def planted(kind: str, limit: float) -> None:
    """Each model with each kind of fault. Paths have every value, or 30% hidden, by turns."""
    times, slowest, repaired, proved, confirmed = [], "", 0, 0, 0
    for number, (name, fault) in enumerate(product((*MEDIUM, LARGE), FAULTS)):
        intact, hidden = published(name), 0.3 if number % 2 and kind != "always" else 0
        rng = random.Random(f"{name} {fault} {hidden}")
        if kind == "always":
            faulty, data = fate_problems.mutants(intact, fault, rng)
        else:
            faulty, data = fate_problems.paths(intact, fault, kind, hidden, rng)
        start = time.process_time()
        result = revise.repair(faulty, data, time_limit=limit)
        times.append(time.process_time() - start)
        slowest = f"{name}, {fault}" if times[-1] == max(times) else slowest
        if result.status == "repaired":
            repaired, proved = repaired + 1, proved + result.optimal
            judged = [o for o in data if o.asserts.updating != "async"]
            confirmed += all(holds_by_mpbn(result.model, o) for o in judged)
    cells = [kind, len(times), repaired, proved, confirmed, f"{statistics.median(times):.2f}"]
    print(f"| {' | '.join(map(str, cells))} | {max(times):.1f} ({slowest}) |", flush=True)


def large() -> None:
    print("\n| `check --reach-mp`, 1,000 nodes, 5 paths | hidden | s |\n|---|--:|--:|")
    for hidden in (0, 0.3):
        rng = random.Random(1)
        intact = faulty = fate_problems.random_network(1000, rng)
        data, faults = fate_problems.walks(intact, hidden, 5, rng), 3
        while all(verdict.holds for verdict in verify(faulty, data)):
            faulty, faults = plant(intact, faults, "sign", rng), 2 * faults
        for model in (intact, faulty):
            with tempfile.TemporaryDirectory() as folder:
                case = write_case(Path(folder), intact, model, data)
                words = [case / "model.bnet", "--reach-mp", case / "data.csv"]
                text, seconds = run([sys.executable, "-m", "revise", "check", *words])
            print(f"| {text.split(':')[0].lower()} | {hidden:.0%} | {seconds:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", metavar="PART", nargs="*", default=_PARTS)
    parser.add_argument("--bonesis", metavar="PYTHON")
    parser.add_argument("--time-limit", metavar="SECONDS", type=float, default=30)
    options = parser.parse_args()
    if "cns" in options.parts and CNS.is_dir():
        cns(options.bonesis)
    if kinds := [part for part in options.parts if part not in ("cns", "large")]:
        print("| 3 faults | problems | repaired | proved least | mpbn agrees | median s | most s |")
        print("|---|--:|--:|--:|--:|--:|---|")
        for kind in kinds:
            planted(kind, options.time_limit)
    if "large" in options.parts:
        large()


if __name__ == "__main__":
    main()
