"""What release 0.2.0 (commit 4cd0c40) added to what `surface.py` describes.

`released.json`, `objects.pickle` and `inputs/results` are what that release gave. To derive them,
from the root of this checkout:

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE:. python tests/release/second/pins.py
"""

import json
import os
import pickle
import shutil
import tempfile
import warnings
from pathlib import Path

import revise
from revise.cli import main
from tests.release import surface

HERE = Path(__file__).resolve().parent
MODEL_FORMATS = ("bnet", "sbml", "aeon", "bnd", "lp", "zginml", "xlsx")

_FIT = "--steps 2000 --jobs 1"
# Run in a copy of inputs/.
COMMAND_LINES = [
    *(line for line in surface.COMMAND_LINES if not line.startswith("batch")),
    "batch jobs.csv --out-dir fresh",
    "check model.bnet --stable noisy.csv --tolerate auto",
    "check model.bnet --reach-mp path.csv --always always.csv --trap rest.csv",
    "check mended.bnet --not-reach path.csv",
    "check graph.sif --stable stable.csv",
    "check graph.sif --stable clash.csv",
    "check levels.ginml --stable levels.csv",
    "repair model.bnet --stable noisy.csv --tolerate auto",
    "repair model.bnet --reach-sync path.csv --candidates candidates.sif --allow known",
    "repair model.bnet --stable stable.csv --open x --all",
    "repair graph.sif --stable stable.csv --all",
    "repair levels.ginml --stable levels.csv",
    f"fit model.bnet --outcomes outcomes.csv --folds 2 --controls {_FIT}",
    f"fit model.bnet --outcomes outcomes.csv --stable clash.csv {_FIT}",
    f"fit graph.sif --outcomes midas.csv -n 2 {_FIT}",
    "predict model.bnet --perturbation a=1 --screen 1",
    "predict model.bnet mended.bnet --outcomes outcomes.csv --controls",
    "predict model.bnet --outcomes midas.csv",
    "predict model.bnet mended.bnet --screen 2 --drugs drugs.txt --readout readout.txt",
    "predict levels.ginml --perturbation a=2",
    "attractors other.bnet --perturbation a=1",
    "simulate other.bnet --from a=1 --perturbation b=0",
    "simulate model.bnet --from a=1 --update async",
    "diff model.bnet other.bnet",
    "diff model.bnet mended.bnet --stable stable.csv --outcomes outcomes.csv",
    "info graph.sif",
    "info levels.ginml --rules",
    "stable levels.ginml",
    "neighbours model.bnet y --reverse c",
    "neighbours levels.ginml x",
    "experiments model.bnet --stable stable.csv --against-old --given c=0 --perturb a --perturb b",
]


def objects():
    """One of each thing that the public functions return, and of their documented parts."""
    model, mended = revise.load("model.bnet"), revise.load("mended.bnet")
    graph, levels = revise.load("graph.sif"), revise.load("levels.ginml")
    stable, noisy, clash = map(revise.observations, ("stable.csv", "noisy.csv", "clash.csv"))
    path = revise.observations("path.csv", "reach-mp")
    search = {"steps": 2000, "jobs": 1}
    fitted = revise.fit(
        model,
        revise.observations({"a": 0, "b": 0, "x": 0}),
        outcomes="outcomes.csv",
        candidates="candidates.sif",
        controls=True,
        folds=2,
        **search,
    )
    screen = revise.predict(model, mended, screen=2, drugs="drugs.txt", readout="readout.txt")
    scored = revise.predict(model, mended, outcomes="outcomes.csv")
    repaired = revise.repair(model, stable, path, all=True, tradeoff=True)
    automatic = revise.repair(model, noisy, tolerate="auto")
    filled = revise.repair(graph, stable, all=True)
    compared = revise.diff(model, mended, stable, outcomes="outcomes.csv")
    nearby = revise.ensemble(model, stable, distance=3)
    return {
        **{f"model.{name}": revise.load(f"model.{name}") for name in MODEL_FORMATS},
        "graph": graph,
        "graph.open_nodes": graph.open_nodes["x"],
        "levels": levels,
        "levels.rule": levels.rule("x"),
        "rule": model.rule("y"),
        "observations": stable,
        "check": revise.check(model, stable, path),
        "check.auto": revise.check(model, noisy, tolerate="auto"),
        "check.filled": revise.check(graph, stable),
        "check.conflict": revise.check(graph, clash),
        "repair": repaired,
        "repair.repairs": repaired.repairs[0],
        "repair.changes": repaired.repairs[0].changes[0],
        "repair.auto": automatic,
        "repair.noise": automatic.noise,
        "repair.noise.faults": automatic.noise.faults[0],
        "repair.unchanged": revise.repair({"x": "a"}, revise.observations({"a": 1, "x": 0})),
        "repair.filled": filled,
        "repair.sparsest": filled.sparsest,
        "repair.impossible": revise.repair(model, stable, fix="x"),
        "repair.levels": revise.repair(levels, revise.observations("levels.csv")),
        "fit": fitted,
        "fit.repairs": fitted.repairs[0],
        "fit.changes": fitted.repairs[0].changes[0],
        "fit.cross_validation": fitted.cross_validation,
        "fit.search": fitted.search,
        "fit.graph": revise.fit(graph, outcomes="midas.csv", n=2, **search),
        "fit.levels": revise.fit(levels, outcomes=[{"a": 1, "y": "ON"}], **search),
        "fit.constrained": revise.fit(
            model, outcomes="outcomes.csv", necessary="a:x", acyclic=True, **search
        ),
        "fit.impossible": revise.fit(model, clash, outcomes="outcomes.csv", **search),
        "predict": screen,
        "predict.conditions": screen.conditions[-1],
        "predict.pairs": screen.pairs[0],
        "predict.outcomes": scored,
        "attractors": revise.attractors("other.bnet", perturbation="a=1"),
        "attractors.levels": revise.attractors(levels),
        "simulate": revise.simulate("other.bnet", "a=1"),
        "diff": compared,
        "diff.effects": compared.effects,
        "robustness": revise.robustness(model),
        "pbn": revise.pbn(model),
        "ensemble": nearby,
        "ensemble.sample": nearby.sample(1)[0],
        "experiments": revise.experiments(revise.repair(model, stable), against_old=True),
        "walk": revise.walk(3, walks=1)[0],
        "batch": revise.batch("jobs.csv", "from-python")[0],
        "picture": revise.draw_influences(repaired),
        "picture.fit": fitted.tradeoff_picture(),
        "InputError": revise.InputError("no such node", "model.bnet", 2),
    }


def described(things):
    return {name: surface.described(each) for name, each in things.items()}


def stored(thing):
    """Its pickles before and after it is shown, which fills caches, and its JSON if it has any."""
    fresh = pickle.dumps(thing)
    record = json.loads(json.dumps(thing.as_dict())) if hasattr(thing, "as_dict") else None
    repr(thing)
    if getattr(thing, "status", None) == "fitted":
        assert thing.tradeoff
    return {"pickles": [fresh, pickle.dumps(thing)], "json": record}


def derive():
    assert revise.__version__ == "0.2.0"
    warnings.simplefilter("ignore", revise.ReviseWarning)
    os.chdir(HERE / "inputs")
    shutil.rmtree("results", ignore_errors=True)
    main(["batch", "jobs.csv", "--out-dir", "results", "--time-limit", "60"])
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(".", scratch, dirs_exist_ok=True)
        os.chdir(scratch)
        things = objects()
        sections = {
            "names": surface._written(surface.public_names(), 3),
            "objects": surface._written(described(things), 3),
            "flags": surface._written(surface.command_flags(), 2),
            "json": surface._written({line: surface.printed(line) for line in COMMAND_LINES}, 2),
        }
        pickles = {name: stored(each) for name, each in things.items()}
        os.chdir(HERE)
    body = ",\n".join(f'"{name}": {text}' for name, text in sections.items())
    (HERE / "released.json").write_text("{\n" + body + "\n}\n")
    (HERE / "objects.pickle").write_bytes(pickle.dumps(pickles))


if __name__ == "__main__":
    derive()
