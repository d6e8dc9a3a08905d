"""Published jobs for `repair`: python -m benchmarks.exact_jobs [--bonesis PYTHON]

Blood differentiation has named states, a T-cell time course is `--settled`, and neural cell types
have confidences. Times are those of the whole process. PYTHON is an interpreter that has bonesis.
"""

from __future__ import annotations

import argparse
import csv
import json
import sys
import tempfile
from pathlib import Path

import mpbn

import revise
from benchmarks.running import timed
from revise.core.booleanising import with_states
from tests.by_mpbn import holds_by_mpbn

LAB = Path(__file__).resolve().parents[2] / "shared" / "lab"
_CAP = 60
# The same constraints, put to bonesis as JSON. With no bound on the terms it takes over a minute.
_BONESIS = """
import json, sys, bonesis
graph, states, paths, forbidden = json.loads(sys.argv[1])
bo = bonesis.BoNesis(bonesis.InfluenceGraph.from_sif(graph, maxclause=8), states)
named = {name: ~bo.obs(name) for name in states}
for rows in paths:
    for (_, start), (_, end) in zip(rows, rows[1:]):
        named[start] >= named[end]
    bo.fixed(named[rows[-1][1]])
for (_, start), (_, end) in forbidden:
    named[start] // bo.fixed(named[end])
print(len(list(bo.boolean_networks(limit=1))))
"""


def repaired(*words: object) -> tuple[dict, revise.Model, str]:
    """The JSON, the model as it was written, and the cells for time and memory."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "model.bnet")
        command = [sys.executable, "-m", "revise", "repair", *words, "--json", "-o", output]
        seconds, megabytes, printed = timed(command, _CAP)
        return json.loads(printed), revise.load(output), f"{seconds:.1f} | {megabytes:.0f}"


def rows_of(path: Path, delimiter: str = ",") -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines(), delimiter=delimiter))


def blood(peer: str | None) -> None:
    folder = LAB / "blood"
    files = {"reach-mp": folder / "paths.csv", "not-reach-mp": folder / "forbidden.csv"}
    words = [word for kind, path in files.items() for word in (f"--{kind}", path)]
    words += ["--open", "FOXP2", "--states", folder / "states.csv"]
    states = {
        row.pop("id"): {node: int(value) for node, value in row.items() if value}
        for row in rows_of(folder / "states.csv")
    }
    for edges in ("fewest", "most"):
        answer, model, cost = repaired(folder / "core.sif", *words, "--edges", edges)
        tables = [revise.observations(path, kind) for kind, path in files.items()]
        data = revise.check(model, *tables, states=answer["states"]).observations
        agree = all(states[name].items() <= answer["states"][name].items() for name in states)
        chosen = with_states(model, data, answer["states"])
        verdict = (
            "confirms" if agree and all(holds_by_mpbn(model, o) for o in chosen) else "REFUTES"
        )
        print(f"| blood, {edges} edges | {cost} | {_edges(answer)}; mpbn {verdict} |", flush=True)
    if peer:
        series: list[dict[str, list]] = [{}, {}]
        for found, path in zip(series, files.values(), strict=True):
            for row in rows_of(path):
                found.setdefault(row["id"], []).append((row["time"], row["state"]))
        given = json.dumps([str(folder / "core.sif"), states, *(list(s.values()) for s in series)])
        seconds, megabytes, printed = timed([peer, "-c", _BONESIS, given], _CAP)
        outcome = "some model" if printed.split()[-1:] == ["1"] else "NO MODEL"
        print(
            f"| blood, by bonesis (up to 8 terms) | {seconds:.1f} | {megabytes:.0f} | {outcome} |",
            flush=True,
        )


def time_course() -> None:
    folder, reading = LAB / "time-courses", {"threshold": 0.5, "settled": True}
    words = [folder / "pkn-B.2.sif", "--reach", folder / "data1.csv", "--threshold", 0.5]
    answer, model, cost = repaired(*words, "--settled")
    data = revise.check(model, revise.observations(words[2], "reach", **reading)).observations
    right = 0
    for series in data:
        rules = {node: str(model.rule(node)) for node in model.nodes}
        network = mpbn.MPBooleanNetwork(rules | {n: int(v) for n, v in series.perturbation.items()})
        ends = list(network.attractors())
        right += bool(ends) and all(series.states[-1].items() <= end.items() for end in ends)
    outcome = f"{_edges(answer)}; by mpbn, {right} of {len(data)} end states are in every attractor"
    print(f"| T-cell time course | {cost} | {outcome} |", flush=True)


def neural() -> None:
    folder = LAB / "neural"
    sure = folder / "table_scc_confidence.tsv"
    words = ["--stable", folder / "table_scc_observations.tsv", "--confidence", sure]
    answer, _, cost = repaired(folder / "omnipath_largest_scc.aeon", *words, "--tolerate", "auto")
    confidence = {row["gene"]: row for row in rows_of(sure, "\t")}
    costs = [float(confidence[c["node"]][c["observation"]]) for c in answer["overruled"]]
    proof = "proved least" if answer["overruled_least"] else "NOT PROVED"
    outcome = (
        f"{len(costs)} values overruled, {costs.count(1)} of them certain; {sum(costs):.2f} in all"
    )
    print(f"| neural cell types | {cost} | {outcome}, {proof}; {_edges(answer)} |", flush=True)


def _edges(answer: dict) -> str:
    proof = "proved" if answer["optimal"] else "not proved"
    return f"{answer['sparsest']['edges']} of {answer['sparsest']['offered']:,} edges, {proof}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--bonesis", metavar="PYTHON")
    options = parser.parse_args()
    if not LAB.is_dir():
        sys.exit(f"{LAB} is absent")
    print("| job | s | MB | answer |\n|---|--:|--:|---|")
    blood(options.bonesis)
    time_course()
    neural()


if __name__ == "__main__":
    main()
