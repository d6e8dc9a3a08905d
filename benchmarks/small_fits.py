"""`revise.fit` at no penalty against brute force, on random problems of 4 to 6 nodes."""

from __future__ import annotations

import argparse
import warnings

import revise
from tests.local.every_model import judged

KINDS = {"Boolean": {}, "with constraints": {"shapes": True}, "multi-valued": {"levels": True}}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.small_fits", description=__doc__)
    parser.add_argument("--seeds", type=int, default=300)
    parser.add_argument("--most", type=int, default=3000, help="skip problems with more models")
    options = parser.parse_args()
    warnings.simplefilter("ignore", revise.ReviseWarning)
    print("| problems | with a legal model | refused | best missed | illegal answers |")
    print("|---" * 5 + "|")
    for name, kind in KINDS.items():
        pairs = {s: p for s in range(options.seeds) if (p := judged(s, options.most, **kind))}
        legal = {seed: pair for seed, pair in pairs.items() if pair[1] is not None}
        refused = [seed for seed, (found, _) in legal.items() if found is None]
        missed = [
            s for s, (found, best) in legal.items() if s not in refused and found < best - 1e-6
        ]
        illegal = [
            seed
            for seed, (found, best) in pairs.items()
            if found is not None and (best is None or found > best + 1e-6)
        ]
        counts = (f"{len(seeds)} {seeds or ''}".strip() for seeds in (refused, missed, illegal))
        print(f"| {name} | {len(legal)} | {' | '.join(counts)} |", flush=True)


if __name__ == "__main__":
    main()
