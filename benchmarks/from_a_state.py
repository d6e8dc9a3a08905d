"""Fates of the BRAF model's cell lines, beside cmaboss: `python -m benchmarks.from_a_state`.

Both make 5,000 runs for each distinct set of mutations, from the random states of the model's .cfg,
on one core. A share is compared in standard errors of the difference between two such samples.
"""

import csv
import math
import sys
import time
from pathlib import Path

import revise
from revise.formats import dumps

FOLDER = Path(__file__).resolve().parents[2] / "shared/lab/braf"
MODEL, RUNS = FOLDER / "BRAF_Model.bnd", 5000
DRUGS = ({}, {"BRAF": 0}, {"MEK_b1": 0, "MEK_b2": 0}, {"PI3K": 0}, {"p53": 0})


def conditions():
    with open(FOLDER / "BRAF_Model_CL_mut.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    lines = [{node: int(x) for node, x in row.items() if node and x != "NA"} for row in rows]
    distinct = {frozenset({**line, **drug}.items()) for line in lines for drug in DRUGS}
    return [dict(sorted(each)) for each in sorted(distinct, key=sorted)]


def by_cmaboss(condition):
    """Each last state, as the nodes that are on, with its share."""
    import cmaboss

    mutant = revise.load(MODEL).with_rules({node: str(x) for node, x in condition.items()})
    network = dumps(mutant, "bnd").decode()
    settings = MODEL.with_suffix(".cfg").read_text() + "use_physrandgen = 0;"
    settings += "".join(f"{node}.istate = {level};" for node, level in condition.items())
    simulation = cmaboss.MaBoSSSim(network_str=network, config_str=settings)
    began = time.process_time()
    shares, _, states = simulation.run(only_last_state=True).get_last_probtraj()[:3]
    seconds = time.process_time() - began
    return [(set(s.split(" -- ")), x) for s, x in zip(states, shares[0], strict=True)], seconds


def deviations(fates, ends):
    for attractor, ours, _ in fates.reached:
        inside = (x for on, x in ends if all((n in on) == v for n, v in attractor.items()))
        theirs = math.fsum(inside)
        mean = (ours + theirs) / 2
        if 10 < mean * RUNS < RUNS - 10:  # else the error is far from normal
            yield (ours - theirs) / math.sqrt(2 * mean * (1 - mean) / RUNS)


def main():
    asked = conditions()
    began = time.process_time()
    found = revise.predict(MODEL, perturbation=asked, from_="cfg", runs=RUNS)
    ours, theirs, scores = time.process_time() - began, 0.0, []
    for condition, fates in zip(asked, found.fates, strict=True):
        ends, seconds = by_cmaboss(condition)
        theirs += seconds
        scores += deviations(fates, ends)
    print(f"{len(asked)} conditions: {ours:.1f} s of processor time; cmaboss {theirs:.1f} s")
    spread = math.sqrt(math.fsum(z * z for z in scores) / len(scores))
    beyond = sum(abs(z) > 1.96 for z in scores) / len(scores)
    print(f"{len(scores):,} shares differ by {spread:.2f} standard errors (root mean square);")
    print(f"{beyond:.1%} by over 1.96, and the largest by {max(map(abs, scores)):.1f}")
    print(f"unsettled: at most {max(fates.unsettled for fates in found.fates):.2%} of the runs")


if __name__ == "__main__":
    sys.exit(main() if MODEL.exists() else f"{MODEL} is absent")
