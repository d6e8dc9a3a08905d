"""Time `revise repair` as a whole process, beside its peers, rechecking every answer."""

from __future__ import annotations

import argparse
import statistics
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from benchmarks import problems, worth
from benchmarks.running import MODREV_ORDER, Run, run_pymodrev, run_revise

_SUITES = ("cases", "modrev", "large", "wide", "rows", "evidence", "worth", "neighbours")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "suites", metavar="SUITE", nargs="*", help=f"of {', '.join(_SUITES)}; default all"
    )
    parser.add_argument("--cases", type=Path, help="a folder of cases, instead of planted ones")
    parser.add_argument("--corpus", type=Path, help="a folder with BBM's bbmNNN.normalised.bnet")
    parser.add_argument(
        "--peers", type=Path, help="a virtual environment with pymodrev and pyfunctionhood"
    )
    parser.add_argument(
        "--cap", type=float, default=20, help="seconds per run; for large, 3 times that"
    )
    options = parser.parse_args()
    if unknown := set(options.suites) - set(_SUITES):
        parser.error(f"no such suite: {', '.join(unknown)}")
    right = True
    for suite in options.suites or _SUITES:
        print(f"\n== {suite}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            right &= _run(suite, options, Path(folder))
    return 0 if right else 1


def _run(suite: str, options: argparse.Namespace, folder: Path) -> bool:
    needed = {"modrev": "peers", "large": "corpus", "wide": "corpus"}.get(suite)
    if needed and not getattr(options, needed):
        print(f"skipped: it needs --{needed}")
        return True
    if suite == "worth":
        worth.measure(options.cap)
        return True
    if suite == "neighbours":
        peer = ["--peer", options.peers / "bin" / "python"] if options.peers else []
        script = Path(__file__).with_name("neighbours.py")
        return subprocess.run([sys.executable, script, *peer], check=False).returncode == 0
    if suite in ("cases", "modrev"):
        given = options.cases and sorted(
            p.parent for p in options.cases.resolve().glob("*/case.json")
        )
        cases = given if options.cases else problems.planted(folder)
        if suite == "modrev":
            return _beside_pymodrev(
                cases, options.cap, str(options.peers.resolve() / "bin" / "pymodrev")
            )
    else:
        cases = getattr(problems, suite)(folder, *[options.corpus] * bool(needed))
    runs = []
    for case in cases:
        runs.append(run_revise(case, options.cap * (3 if suite == "large" else 1)))
        print(f"{case.name:44} {_cells(runs[-1])}", flush=True)
    return _summarise("revise", runs)


def _beside_pymodrev(cases: Iterable[Path], cap: float, executable: str) -> bool:
    ours, theirs = [], []
    for case in cases:
        ours.append(run_revise(case, cap, ["--order", MODREV_ORDER]))
        theirs.append(run_pymodrev(case, cap, executable))
        print(f"{case.name:36} {_cells(ours[-1])} | {_cells(theirs[-1])}", flush=True)
    _summarise("pymodrev", theirs)
    right = _summarise("revise", ours)
    ratios = [peer.seconds / run.seconds for run, peer in zip(ours, theirs, strict=True)]
    print(
        f"speed-up: geometric mean {statistics.geometric_mean(ratios):.1f}, least {min(ratios):.2f}"
    )
    order = MODREV_ORDER.split(",")
    pairs = [
        (run.cost.ranked(order), peer.cost.ranked(order))
        for run, peer in zip(ours, theirs, strict=True)
        if (run.outcome, peer.outcome) == ("proved", "valid")
    ]
    cheaper, dearer = sum(a < b for a, b in pairs), sum(a > b for a, b in pairs)
    print(f"where both answer ({len(pairs)}), ours is cheaper in {cheaper} and dearer in {dearer}")
    return right and not dearer


def _cells(run: Run) -> str:
    cost = "/".join(map(str, run.cost)) if run.cost else ""
    return f"{run.seconds:6.2f} s {run.megabytes:4.0f} MB  {run.outcome:11} {cost:12}"


def _summarise(tool: str, runs: list[Run]) -> bool:
    if not runs:
        print("no cases found")
        return False
    outcomes = Counter(run.outcome for run in runs)
    seconds = [run.seconds for run in runs]
    print(
        f"{tool}: {', '.join(f'{count} {outcome}' for outcome, count in outcomes.items())}; "
        f"{sum(seconds):.1f} s in all, median {statistics.median(seconds):.2f} s, "
        f"most {max(seconds):.2f} s and {max(run.megabytes for run in runs):.0f} MB"
    )
    return "WRONG" not in outcomes


if __name__ == "__main__":
    sys.exit(main())
