"""Run a tool on a case as a whole process, and recheck the model that it returns."""

from __future__ import annotations

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import revise
from revise.core.cost import Change, Cost, total

MODREV_ORDER = "nodes,edges,signs,distance"
_PYMODREV_UPDATERS = {"stable": "steady", "sync": "sync", "async": "async", "general": "complete"}

# Started from a small process, since a child's peak memory counts its parent's at the fork.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stderr=subprocess.DEVNULL)
seconds = time.perf_counter() - start
print(seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float
    outcome: str
    """One of "proved", "valid", "out of time", "no repair" and "WRONG"."""
    cost: Cost | None = None
    model: revise.Model | None = None


def facts(case: Path) -> dict:
    return json.loads((case / "case.json").read_text())


def run_revise(case: Path, cap: float, flags: Sequence[str] = ()) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "repaired.bnet")
        command = [Path(sys.executable).with_name("revise"), "repair", case / "model.bnet"]
        command += [f"--{facts(case)['kind']}", case / "data.csv", "--json", "-o", output]
        command.append("--no-effects")  # no peer finds them
        seconds, megabytes, printed = timed([*command, "--time-limit", cap, *flags], cap + 10)
        if not output.exists():
            return Run(seconds, megabytes, "out of time" if seconds >= cap else "no repair")
        answer, (valid, cost, model) = json.loads(printed), _recheck(case, output)
    valid &= cost._asdict() == answer["cost"]
    if answer["optimal"] and not flags:
        known = facts(case)
        valid &= answer["cost"] == known.get("optimum", answer["cost"])
        valid &= cost <= Cost(**known["undoing_the_faults_costs"])
        valid &= cost.edges > 0 or not known.get("needs_edge_changes")
    outcome = "WRONG" if not valid else "proved" if answer["optimal"] else "valid"
    return Run(seconds, megabytes, outcome, cost, model)


def run_pymodrev(case: Path, cap: float, executable: str) -> Run:
    with tempfile.TemporaryDirectory() as folder:  # it writes beside the model
        model = shutil.copyfile(case / "model.bnet", Path(folder, "model.bnet"))
        updater = _PYMODREV_UPDATERS[facts(case)["kind"]]
        command = [executable, "-m", model, "-obs", case / "data.csv", updater, "-t", "m", "-s", 2]
        seconds, megabytes, _ = timed(command, cap, folder)
        written = sorted(Path(folder).glob("model_*.bnet"))
        if seconds >= cap or not written:
            return Run(
                min(seconds, cap), megabytes, "out of time" if seconds >= cap else "no repair"
            )
        valid, cost, repaired = _recheck(case, written[0])
    return Run(seconds, megabytes, "valid" if valid else "WRONG", cost, repaired)


def _recheck(case: Path, path: Path) -> tuple[bool, Cost, revise.Model]:
    """Judge the written file afresh: no witness or cost is taken from the tool."""
    before, after = revise.load(case / "model.bnet"), revise.load(path)
    data = revise.observations(case / "data.csv", kind=facts(case)["kind"])
    rules = ((node, before.rule(node), after.rule(node)) for node in before.nodes)
    cost = total(Change.between(node, old, new).cost for node, old, new in rules if old != new)
    return revise.check(after, data).consistent, cost, after


def print_table(rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, each row as soon as it is measured. The first has the headings."""
    for number, row in enumerate(rows):
        print(f"| {' | '.join(map(str, row))} |", flush=True)
        if number == 0:
            print("|---" * len(row) + "|")
    print()


def timed(command: list, cap: float, folder: str | None = None) -> tuple[float, float, str]:
    process = subprocess.Popen(
        [sys.executable, "-c", _MEASURE, *map(str, command)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        cwd=folder,
        start_new_session=True,
    )
    try:
        printed, measured = process.communicate(timeout=cap + 0.1)
    except subprocess.TimeoutExpired:
        return cap, 0, ""
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.communicate()
    seconds, peak = map(float, measured.split())
    return seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), printed
