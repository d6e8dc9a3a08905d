"""`revise fit` on a random prior network with feedback, whose outcomes come from a hidden model."""

from __future__ import annotations

import argparse
import json
import sys
import tempfile
from pathlib import Path
from random import Random

from benchmarks.running import timed

_INPUTS, _READ_OUTS, _CONDITIONS, _REACH = 8, 30, 60, 300


def write_job(folder: Path, nodes: int, edges: int, random: Random) -> None:
    """Each node truly reads one or two earlier ones. A tenth of the decoy edges run backward."""
    true, graph = {}, {}
    for node in range(_INPUTS, nodes):
        sources = random.sample(range(max(0, node - _REACH), node), 1 + (random.random() < 0.2))
        graph.update({(source, node): random.choice([1, 1, -1]) for source in sources})
        true[node] = sources, random.choice([all, any])
    while len(graph) < edges:
        node = random.randrange(_INPUTS, nodes)
        source = node + random.randint(1, _REACH) * (1 if random.random() < 0.1 else -1)
        if 0 <= source < nodes:
            graph.setdefault((source, node), random.choice([1, 1, -1]))
    lines = (f"g{source}\t{sign}\tg{node}\n" for (source, node), sign in graph.items())
    (folder / "graph.sif").write_text("".join(lines))
    read = random.sample(range(nodes // 2, nodes), _READ_OUTS)
    rows = [[f"g{node}" for node in (*range(_INPUTS), *read)]]
    for setting in random.sample(range(1 << _INPUTS), 2 * _CONDITIONS):
        state = [bool(setting >> place & 1) for place in range(_INPUTS)]
        for node, (sources, join) in true.items():
            state.append(join(state[source] == (graph[source, node] > 0) for source in sources))
        rows.append([str(int(state[node])) for node in (*range(_INPUTS), *read)])
    for name, own in (("train", rows[1::2]), ("test", rows[2::2])):
        (folder / f"{name}.csv").write_text("".join(",".join(r) + "\n" for r in [rows[0], *own]))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.large_fits", description=__doc__)
    parser.add_argument("--nodes", type=int, default=3000)
    parser.add_argument("--edges", type=int, default=10_000)
    parser.add_argument("--time-limit", type=float, default=55)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_job(folder, options.nodes, options.edges, Random(0))
        command = [sys.executable, "-m", "revise", "fit", folder / "graph.sif", "--json"]
        command += ["--outcomes", folder / "train.csv", "--test", folder / "test.csv"]
        seconds, megabytes, printed = timed([*command, "--time-limit", options.time_limit], 900)
    record = json.loads(printed)
    changes, most = record["repairs"][0]["changes"], record["max_score"]
    print(
        f"with every edge {record['before'] / most:.1%}, fitted {record['score'] / most:.1%}, "
        f"held out {record['test']['score'] / most:.1%}, "
        f"baseline there {record['test']['baseline']['score'] / most:.1%}; "
        f"{sum(edge['share'] > 0 for edge in record['edges'])} edges, "
        f"{sum(change['gain'] is not None for change in changes)} gains measured, "
        f"{record['search']['moves']:,} moves; {seconds:.1f} s, {megabytes:.0f} MB"
    )


if __name__ == "__main__":
    main()
