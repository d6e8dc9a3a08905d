"""Time the reading of large tables, each in a process of its own.

    python -m benchmarks.tables

The tables are random, and are written to a scratch folder. The model has 50 nodes.
"""

from __future__ import annotations

import gzip
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

_NODES = 50
_READ = f"""
import resource, sys, time, warnings
from revise import Model
from revise.evidence import bind, observations

warnings.simplefilter("ignore")
model = Model(tuple(f"g{{n}}" for n in range({_NODES})), {{}})
table = observations(sys.argv[1], ignore_unknown=True, threshold=float(sys.argv[2]) or None)
count = len(bind(model, [table]))
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(count, time.process_time(), peak >> (20 if sys.platform == "darwin" else 10))
"""
_BOOLEAN = ["0"] * 7 + ["1"] * 7 + [""] * 6
_COUNTS = ["0"] * 300 + [f"{n / 37:.3f}" for n in range(1, 200)]
_TABLES = (
    # name, samples, genes, cells, genes down the side, threshold
    ("states.csv", 10_000, _NODES, _BOOLEAN, False, 0),
    ("states.csv", 100_000, _NODES, _BOOLEAN, False, 0),
    ("cells.csv", 20_000, 2_000, ["0", "1"], False, 0),
    ("counts.csv.gz", 20_000, 2_000, _COUNTS, False, 1),
    ("genes-by-cells.csv", 20_000, 2_000, _COUNTS, True, 1),
)


def lines(samples: int, genes: int, cells: list[str], turned: bool) -> Iterator[str]:
    rng = random.Random(0)
    across = [f"g{n}" for n in rng.sample(range(genes), genes)]
    down = [f"cell{n}" for n in range(samples)]
    if turned:
        across, down = down, across
    bodies = [",".join(rng.choices(cells, k=len(across))) for _ in range(100)]
    yield f",{','.join(across)}\n"
    for label in down:
        yield f"{label},{rng.choice(bodies)}\n"


def main() -> None:
    print("| table | samples | genes | file, MB | processor seconds | peak memory, MB |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, samples, genes, cells, turned, threshold in _TABLES:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, name)
            zipped = name.endswith(".gz")
            with gzip.open(path, "wt", compresslevel=1) if zipped else path.open("w") as stream:
                stream.writelines(lines(samples, genes, cells, turned))
            command = [sys.executable, "-c", _READ, str(path), str(threshold)]
            count, seconds, peak = subprocess.check_output(command, text=True).split()
            if int(count) != samples:
                raise SystemExit(f"{name}: read {count} of {samples} samples")
            size = path.stat().st_size / 2**20
        row = name, f"{samples:,}", f"{genes:,}", f"{size:.0f}", f"{float(seconds):.1f}", peak
        print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
