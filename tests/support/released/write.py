"""Writes objects.pickle. Run it in this folder, with the source of release 12dec7b on PYTHONPATH.

Each object is stored with the way that release showed it.
"""

import pickle
import shutil
from pathlib import Path

import revise


def objects():
    model = revise.load("model.bnet")
    data = revise.observations("states.csv", "stable")
    path = [{"time": 0, "a": 1, "b": 0, "x": 0, "y": 0}, {"time": 1, "y": 1}]
    reach = revise.observations(path, "reach", perturbation={"b": 0})
    checked = revise.check(model, data, reach)
    repaired = revise.repair(model, data, reach, all=True, tradeoff=True)
    return {
        "model": model,
        "rule": model.rule("x"),
        "table": data,
        "observation": checked.observations[-1],
        "check": checked,
        "repair": repaired,
        "change": repaired.repairs[0].changes[0],
        "cost": repaired.cost,
        "tolerant": revise.repair(model, data, tolerate=1),
        "impossible": revise.repair(model, data, fix="x"),
        "robustness": revise.robustness(model),
        "ensemble": revise.ensemble(model, data),
        "variant": next(iter(revise.ensemble(model, data))),
        "experiments": revise.experiments([model, repaired.model]),
        "pbn": revise.pbn(model),
        "walks": revise.walk(2, walks=1)[0],
        "picture": revise.draw_hasse("a & b"),
        "batch": revise.batch("jobs.csv", "out"),
        "error": revise.InputError("no such node", "model.bnet", 2),
    }


if __name__ == "__main__":
    stored = {name: (pickle.dumps(each), repr(each)) for name, each in objects().items()}
    shutil.rmtree("out")
    Path("objects.pickle").write_bytes(pickle.dumps(stored))
