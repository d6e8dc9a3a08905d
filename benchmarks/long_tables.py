"""Long tables of stable rows: 50 nodes, 30% unknown, 3 faults. Wall time of the whole process."""

from __future__ import annotations

import argparse
import json
import random
import sys
import tempfile
from itertools import islice
from pathlib import Path

import revise
from benchmarks.planting import FAULTS, plant
from benchmarks.running import timed
from revise.core.cost import Change, Cost, total

_NODES, _INPUTS = 50, 18
_HIDDEN = 0.3
_CAP = 120


def network(rng: random.Random) -> revise.Model:
    """A cascade with enough inputs for every row to differ, and some positive feedback."""
    names = [f"n{i}" for i in range(_NODES)]
    rules = {}
    for i, name in islice(enumerate(names), _INPUTS, None):
        regulators = ["!" * (rng.random() < 0.3) + r for r in rng.sample(names[:i], 4)]
        regulators = regulators[: rng.randint(2, 4)] + [name] * (rng.random() < 0.1)
        cut = rng.randint(1, len(regulators) - 1)
        inner, outer = rng.sample("&|", 2)
        halves = (f" {inner} ".join(part) for part in (regulators[:cut], regulators[cut:]))
        rules[name] = f" {outer} ".join(f"({half})" for half in halves)
    return revise.Model.from_rules({name: rules.get(name, name) for name in names})


def write_rows(path: Path, model: revise.Model, count: int, rng: random.Random) -> None:
    """Stable states, reached by updating each node once, in order. One bit stands for a row."""
    columns = {node: rng.getrandbits(count) for node in model.nodes}
    for node, rule in model.rules.items():
        values = [0, (1 << count) - 1]
        for variable, low, high in rule.nodes[2:]:
            column = columns[rule.regulators[variable]]
            values.append(values[high] & column | values[low] & ~column)
        columns[node] = values[-1]
    with open(path, "w") as table:
        print(",".join(model.nodes), file=table)
        for row in zip(*(format(bits, f"0{count}b") for bits in columns.values()), strict=True):
            print(",".join("" if rng.random() < _HIDDEN else x for x in row), file=table)


def measure(folder: Path, fault: str, count: int, seed: str) -> str:
    rng = random.Random(f"{seed} {fault}")
    intact = network(rng)
    faulty = plant(intact, 3, fault, rng)
    faulty.save(folder / "model.bnet", force=True)
    write_rows(folder / "rows.csv", intact, count, rng)
    command = [sys.executable, "-m", "revise", "repair", folder / "model.bnet", "--json"]
    command += ["--stable", folder / "rows.csv", "--time-limit", _CAP, "--no-effects"]
    seconds, megabytes, printed = timed(command, _CAP + 30)
    answer = json.loads(printed or '{"optimal": false, "cost": null}')
    planted = [node for node in intact.rules if intact.rules[node] != faulty.rules[node]]
    undoing = total(Change.between(n, faulty.rules[n], intact.rules[n]).cost for n in planted)
    cost = answer["cost"] and Cost(**answer["cost"])
    outcome = "unfinished" if not answer["optimal"] else "proved" if cost <= undoing else "WRONG"
    costs = ("/".join(map(str, each or "-")) for each in (cost, undoing))
    cells = [fault, f"{count:,}", f"{seconds:.1f}", f"{megabytes:.0f}", outcome, *costs]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.long_tables", description=__doc__)
    parser.add_argument("faults", nargs="*", default=FAULTS)
    parser.add_argument("--rows", type=int, nargs="+", default=[10_000, 30_000, 100_000])
    parser.add_argument("--seed", default="0")
    options = parser.parse_args()
    print(
        "| deepest fault | rows | s | MB | least | cost | undoing the faults |\n" + "|---" * 7 + "|"
    )
    with tempfile.TemporaryDirectory() as folder:
        for fault in options.faults:
            for count in options.rows:
                print(measure(Path(folder), fault, count, options.seed), flush=True)


if __name__ == "__main__":
    main()
