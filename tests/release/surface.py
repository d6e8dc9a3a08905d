"""What a user's program can see of whichever bn-revise is imported.

`released.json` and `batch/results` are what release 0.1.0 (commit 12dec7b) gave. To derive them:

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/release/surface.py
"""

import argparse
import contextlib
import importlib
import inspect
import io
import json
import os
import re
import shutil
import tempfile
from pathlib import Path
from unittest import mock

import revise
from revise.cli import main

HERE = Path(__file__).resolve().parent
MODULES = ("revise", "revise.formats", "neighbourhood")
PROTOCOLS = ("call", "iter", "len", "getitem", "contains", "bool", "le", "lt", "hash")
NEVER_BUILT_BY_USERS = ("Observations", "Picture")  # their constructors take private objects

# Run in a copy of batch/. Between them, these show every kind of record that is printed.
COMMAND_LINES = [
    "check model.bnet --stable stable.csv",
    "check model.bnet --async series.csv",
    "check model.bnet --stable stable.csv --tolerate 1",
    "check model.bnet --reach series.csv --not-stable rest.csv",
    "repair model.bnet --stable stable.csv --sync series.csv",
    "repair model.bnet --not-stable rest.csv --all",
    "repair model.bnet --stable stable.csv --all --tradeoff",
    "repair model.bnet --stable stable.csv --tolerate 1",
    "repair model.bnet --stable stable.csv --fix x",
    "repair model.bnet --async series.csv",
    "info model.bnet",
    "stable model.bnet --perturbation a=1",
    "neighbours a|b&!c",
    "neighbours model.bnet y",
    "robustness model.bnet --stable rest.csv",
    "robustness model.bnet -d 3 --sample 2",
    "pbn model.bnet -o model.pbn",
    "ensemble model.bnet --stable stable.csv -d 3 --list 2",
    "ensemble model.bnet --stable stable.csv -d 3 --sample 2",
    "experiments model.bnet --not-stable rest.csv",
    "batch jobs.csv --out-dir fresh",
    "walk -p 3 -n 2",
]
# Keys that are a model's names, not ours.
NODES = {"a", "b", "c", "x", "y"}


def parameters(function):
    """Each as in a `def`, without annotations, and with `*` ahead of it if only a keyword."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    marks = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**", "KEYWORD_ONLY": "*, "}
    return [
        marks.get(each.kind.name, "")
        + each.name
        + ("" if each.default is each.empty else "=" + _default(each.default))
        for each in found
        if each.name != "self"
    ]


def _default(value):
    plain = re.fullmatch(r"[^<]*", repr(value))
    return repr(value) if plain else "..."


def members(subject):
    """The public members of a class or an object: a method's parameters, or else None."""
    kind = subject if inspect.isclass(subject) else type(subject)
    names = {name for name in dir(subject) if not name.startswith("_")}
    names |= set(getattr(kind, "__dataclass_fields__", ()))
    names -= {*dir(tuple), *dir(Exception)} - set(vars(kind))
    found = {}
    for name in sorted(name for name in names if not name.startswith("_")):
        member = getattr(kind, name, None)
        is_method = inspect.isfunction(member) or inspect.ismethod(member)
        found[name] = parameters(member) if is_method else None
    for name in (f"__{protocol}__" for protocol in PROTOCOLS):
        if any(vars(base).get(name) for base in kind.__mro__[:-1]):
            found[name] = None
    return found


def described(subject):
    kind = subject if inspect.isclass(subject) else type(subject)
    record = {"members": members(subject)}
    if issubclass(kind, tuple):
        record["unpacks"] = list(kind._fields)
    if issubclass(kind, BaseException):
        record["bases"] = [base.__name__ for base in kind.__mro__[1:]]
    return record


def public_names():
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value = getattr(module, name)
            record = described(value) if inspect.isclass(value) else {}
            if not callable(value):
                record["holds"] = sorted(value)
            elif name not in NEVER_BUILT_BY_USERS:
                record["parameters"] = parameters(value)
            found[f"{module.__name__}.{name}"] = record
    return found


def returned_objects():
    """Objects of classes with no public name, or with attributes that their class lacks."""
    model = revise.load("model.bnet")
    stable = revise.observations("stable.csv", "stable")
    forbidden = revise.observations("rest.csv", "not-stable")
    checked = revise.check(model, stable)
    repaired = revise.repair(model, forbidden, all=True)
    scan, nearby = revise.robustness(model), revise.ensemble(model, stable, distance=3)
    ranking = revise.experiments(repaired)
    objects = {
        "observations": stable,
        "check": checked,
        "check.verdicts": checked.verdicts[0],
        "check.verdicts.observation": checked.verdicts[0].observation,
        "check.contradictions": checked.contradictions[0],
        "check.overruled": revise.check(model, stable, tolerate=1).overruled[0],
        "repair": repaired,
        "repair.choices": repaired.choices[0],
        "repair.conflict": revise.repair(model, stable, fix=["x"]).conflict,
        "repair.tradeoff": revise.repair(model, stable, tradeoff=True).tradeoff[0],
        "robustness": scan,
        "robustness.nodes": scan.nodes[0],
        "pbn": revise.pbn(model),
        "ensemble": nearby,
        "ensemble.sample": nearby.sample(1)[0],
        "search": next(revise.search(model, lambda _: True)),
        "experiments": ranking,
        "experiments.ranked": ranking.ranked[0],
        "batch": revise.batch("jobs.csv", "from-python")[0],
        "walk": revise.walk(3, walks=1)[0],
        "explore": revise.explore(model),
        "InputError": revise.InputError("cause"),
    }
    return {name: described(each) for name, each in objects.items()}


def _parser(*words):
    """The parser that `main` builds for these words."""
    with mock.patch.object(argparse.ArgumentParser, "parse_known_args", autospec=True) as parse:
        parse.side_effect = KeyboardInterrupt
        with contextlib.redirect_stderr(io.StringIO()):
            main(words)
    return parse.call_args.args[0]


def _commands(parser):
    return next(a.choices for a in parser._actions if isinstance(a, argparse._SubParsersAction))


def command_flags():
    """For each command, its flags and numbered arguments: how many values, and which."""
    found = {}
    for name in _commands(_parser()):
        actions = _commands(_parser(name))[name]._actions
        numbered = (action for action in actions if not action.option_strings)
        flags = {f"argument {i}": action for i, action in enumerate(numbered, 1)}
        flags |= {flag: action for action in actions for flag in action.option_strings}
        found[name] = {
            flag: {
                "values": 1 if action.nargs is None else action.nargs,
                "required": action.required,
                "choices": action.choices and sorted(action.choices),
            }
            for flag, action in flags.items()
        }
    return found


def key_paths(value, path=""):
    """Each place in a JSON value, with the type found there."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from key_paths(inner, f"{path}.{'NODE' if key in NODES else key}")
    elif isinstance(value, list):
        for inner in value:
            yield from key_paths(inner, f"{path}[]")
    kinds = {bool: "boolean", int: "number", float: "number", str: "text", list: "list"}
    yield path or ".", "null" if value is None else kinds.get(type(value), "object")


def printed(line):
    """A command's exit status, and the types at each place in its JSON."""
    with contextlib.redirect_stdout(io.StringIO()) as out:
        status = main([*line.split(), "--json"])
    places = {}
    for path, kind in sorted(set(key_paths(json.loads(out.getvalue())))):
        places.setdefault(path, []).append(kind)
    return {"status": status, "keys": places}


def _written(value, depth):
    """JSON with one line for each thing pinned."""
    if not depth or not isinstance(value, dict) or not value:
        return json.dumps(value)
    lines = (f"{json.dumps(key)}: {_written(inner, depth - 1)}" for key, inner in value.items())
    return "{\n " + ",\n".join(lines).replace("\n", "\n ") + "\n}"


def derive():
    os.chdir(HERE / "batch")
    shutil.rmtree("results", ignore_errors=True)
    main(["batch", "jobs.csv", "--out-dir", "results", "--time-limit", "60"])
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(".", scratch, dirs_exist_ok=True)
        os.chdir(scratch)
        sections = {
            "names": _written(public_names(), 3),
            "objects": _written(returned_objects(), 3),
            "flags": _written(command_flags(), 2),
            "json": _written({line: printed(line) for line in COMMAND_LINES}, 3),
        }
        os.chdir(HERE)
    body = ",\n".join(f'"{name}": {text}' for name, text in sections.items())
    (HERE / "released.json").write_text("{\n" + body + "\n}\n")


if __name__ == "__main__":
    derive()
