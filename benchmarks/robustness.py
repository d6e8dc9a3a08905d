"""Time `revise robustness` over all immediate neighbours, as a whole process.

    python -m benchmarks.robustness CASE... [--distance D]

A case is a folder with model.bnet, data.csv and a case.json that gives the data's `kind`. Each is
measured three ways: repaired and with its data, repaired and without evidence, and as it stands.
"""

from __future__ import annotations

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import revise

_LAYOUT = "{:<28} {:<18} {:>5} {:>10} {:>7} {:>7} {:>6} {:>6}"


def measure(words: list[str]) -> tuple[list[dict], float, float]:
    """The nodes' results, and the processor and elapsed seconds."""
    command = [sys.executable, "-m", "revise", "robustness", *words, "--json"]
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    elapsed, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    processor = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return json.loads(output)["nodes"], processor, elapsed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", metavar="CASE", nargs="+", type=Path)
    parser.add_argument("--distance", metavar="D", help="instead of the immediate neighbours")
    options = parser.parse_args()
    extra = ["--distance", options.distance] if options.distance else []
    print(_LAYOUT.format("case", "run", "nodes", "checked", "passed", "sampled", "cpu s", "wall s"))
    for case in options.cases:
        kind = json.loads((case / "case.json").read_text())["kind"]
        faulty, data = case / "model.bnet", case / "data.csv"
        model = revise.repair(faulty, revise.observations(data, kind), time_limit=60).model
        with tempfile.TemporaryDirectory() as folder:
            repaired = Path(folder, "repaired.bnet")
            model.save(repaired)
            runs = {
                "repaired, data": [repaired, f"--{kind}", data],
                "repaired, no data": [repaired],
                "faulty, data": [faulty, f"--{kind}", data],
            }
            for name, words in runs.items():
                nodes, *seconds = measure([*map(str, words), *extra])
                totals = [sum(n[key] for n in nodes) for key in ("checked", "passed", "sampled")]
                times = [f"{each:.2f}" for each in seconds]
                print(
                    _LAYOUT.format(case.name, name, len(model.nodes), *totals, *times), flush=True
                )


if __name__ == "__main__":
    main()
