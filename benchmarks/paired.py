"""Time `revise repair` on the cases in this checkout and in another, turn and turn about.

On a shared machine, whole runs differ by more than two versions do. Pairs of runs do not.
"""

from __future__ import annotations

import argparse
import compileall
import statistics
import sys
import tempfile
from functools import cache
from pathlib import Path

from benchmarks.running import facts, timed

_HERE = Path(__file__).resolve().parent.parent
_CAP = 60


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paired", description=__doc__)
    parser.add_argument("other", type=Path, help="a checkout of another version")
    parser.add_argument("--cases", type=Path, required=True, help="a folder of cases")
    parser.add_argument("--rounds", type=int, default=6, help="runs of each case in each checkout")
    options = parser.parse_args()
    cases = sorted(path.parent for path in options.cases.resolve().glob("*/case.json"))
    if not cases:
        parser.error(f"{options.cases} holds no cases")
    checkouts = (_HERE, options.other.resolve())
    for checkout in checkouts:
        for package in ("revise", "neighbourhood"):
            if not (checkout / package).is_dir():
                parser.error(f"{checkout} has no {package}/")
            compileall.compile_dir(checkout / package, quiet=1)
    pairs: dict[str, list[tuple[float, float]]] = {case.name: [] for case in cases}
    for turn in range(options.rounds):
        for case in cases:
            order = checkouts[::-1] if turn % 2 else checkouts
            seconds = {checkout: _seconds(case, checkout) for checkout in order}
            pairs[case.name].append((seconds[checkouts[0]], seconds[checkouts[1]]))
        ours, theirs = (sum(runs[-1][side] for runs in pairs.values()) for side in (0, 1))
        print(f"{ours:.1f} s here, {theirs:.1f} s there: {ours / theirs:.3f}", flush=True)
    ours, theirs = (sum(run[side] for runs in pairs.values() for run in runs) for side in (0, 1))
    ratios = sorted(statistics.median(a / b for a, b in runs) for runs in pairs.values())
    print(
        f"in all {ours / theirs:.3f}; by case, median {statistics.median(ratios):.2f}, "
        f"from {ratios[0]:.2f} to {ratios[-1]:.2f}"
    )


@cache
def _skips_effects(checkout: Path) -> bool:
    """Releases up to 0.2.0 lack the flag."""
    command = [sys.executable, "-m", "revise", "repair", "--help"]
    return "--no-effects" in timed(command, _CAP, str(checkout))[2]


def _seconds(case: Path, checkout: Path) -> float:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "repaired.bnet")
        command = [sys.executable, "-m", "revise", "repair", case / "model.bnet", "--json"]
        command += [f"--{facts(case)['kind']}", case / "data.csv", "-o", output]
        if _skips_effects(checkout):
            command.append("--no-effects")
        seconds, _, _ = timed(command, _CAP, str(checkout))
        if not output.exists():
            sys.exit(f"{checkout} did not repair {case.name}")
    return seconds


if __name__ == "__main__":
    main()
