"""What a repair is worth: does it find the planted nodes, and predict data it never saw?"""

from __future__ import annotations

import random
from collections import Counter
from itertools import product

import revise
from benchmarks.planting import FAULTS, hide, plant
from benchmarks.problems import MEDIUM, SMALL, observed, published
from benchmarks.running import MODREV_ORDER
from revise.checker import verify
from revise.core.cost import DEFAULT_ORDER

_ORDERS = {"default": DEFAULT_ORDER, "ModRev's": MODREV_ORDER}
_VERDICTS = {
    (True, True): "firm",
    (True, False): "must change; other rules fit",
    (True, None): "must change; rule unmeasured",
    (False, False): "not firm",
    (None, None): "unmeasured",
}


def measure(cap: float, seeds: range = range(2)) -> None:
    verdicts: dict[str, Counter[str]] = {}
    tallies: dict[tuple[str, str], Counter[str]] = {}
    for name, kind, fault, hidden, seed in product(
        (*SMALL, *MEDIUM), ("stable", "sync", "async"), FAULTS, (0, 0.4), seeds
    ):
        intact, rng = published(name), random.Random(f"{name} {kind} {fault} {hidden} {seed}")
        faulty, data = plant(intact, 3, fault, rng), observed(intact, kind, rng, times=2)
        given, held_back = hide(data[::2], hidden, rng), data[1::2]
        if not held_back or all(verdict.holds for verdict in verify(faulty, given)):
            continue
        planted = {node for node in intact.rules if intact.rules[node] != faulty.rules[node]}
        for label, order in _ORDERS.items():
            result = revise.repair(faulty, given, order=order, time_limit=cap)
            changes = result.repairs[0].changes
            for change, firmness in zip(changes, result.firmness, strict=False):
                if label == "default":
                    verdicts.setdefault(_VERDICTS[firmness[1:3]], Counter()).update(
                        changes=1,
                        planted=change.node in planted,
                        true=change.new == intact.rules[change.node],
                    )
            for group in (fault, "all"):
                tallies.setdefault((label, group), Counter()).update(
                    problems=1,
                    proved=result.optimal,
                    planted=len(planted),
                    changed=len(changes),
                    hit=sum(change.node in planted for change in changes),
                    restored=sum(change.new == intact.rules[change.node] for change in changes),
                    held_back=len(held_back),
                    before=sum(verdict.holds for verdict in verify(faulty, held_back)),
                    after=sum(verdict.holds for verdict in verify(result.model, held_back)),
                )
    print("order     faults    problems proved  changed are planted  planted are changed", end="")
    print("  changed are restored  held back: before  after")
    for (label, group), t in sorted(tallies.items()):
        print(
            f"{label:9} {group:9} {t['problems']:8} {t['proved']:6} {t['hit'] / t['changed']:20.0%}"
            f" {t['hit'] / t['planted']:20.0%} {t['restored'] / t['changed']:21.0%}"
            f" {t['before'] / t['held_back']:18.0%} {t['after'] / t['held_back']:6.0%}"
        )
    print("\nverdict                       changes  node was planted  rule is the true one")
    for verdict in filter(verdicts.__contains__, _VERDICTS.values()):
        changes, hit, true = map(verdicts[verdict].__getitem__, ("changes", "planted", "true"))
        print(f"{verdict:29} {changes:7} {hit / changes:17.1%} {true / changes:21.1%}")
