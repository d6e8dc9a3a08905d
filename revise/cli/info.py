"""`revise info`: a model's nodes, inputs and signed regulators."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import Any

from revise.cli.options import add_json, add_model, print_json
from revise.core.model import Model
from revise.formats import idle_regulators
from revise.loading import load
from revise.logic import DUAL, NEGATIVE, POSITIVE
from revise.support.phrases import counted

_MARKS = {POSITIVE: "+", NEGATIVE: "-", DUAL: "+/-"}
_WIDEST_COLUMN = 30
_PAGE_WIDTH = 100


def configure(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    record = _record(load(options.model))
    if options.json:
        print_json(record)
    else:
        print("\n".join(_text(record)))
    return 0


def _record(model: Model) -> dict[str, Any]:
    label, idle = model.label, idle_regulators(model)
    ruled = {node: model.rules[node] for node in model.nodes if not model.is_input(node)}
    return {
        "format": 1,
        "nodes": [label(node) for node in model.nodes],
        "ids": {label(node): node for node in model.nodes},
        "inputs": [label(node) for node in model.inputs],
        "constants": {
            label(node): int(rule.constant)
            for node, rule in ruled.items()
            if rule.constant is not None
        },
        "signs": {
            label(node): {label(source): sign for source, sign in rule.signs.items()}
            for node, rule in ruled.items()
            if rule.regulators
        },
        "dual": [
            [label(source), label(node)]
            for node, rule in ruled.items()
            for source, sign in rule.signs.items()
            if sign == DUAL
        ],
        "idle": [[label(source), label(node)] for node in idle for source in idle[node]],
        "fixed_nodes": sorted(map(label, model.fixed_nodes)),
        "fixed_edges": sorted([label(source), label(node)] for source, node in model.fixed_edges),
    }


def _text(record: dict[str, Any]) -> Iterator[str]:
    signs = record["signs"]
    counts = {
        "node": len(record["nodes"]),
        "input": len(record["inputs"]),
        "constant": len(record["constants"]),
        "edge": sum(map(len, signs.values())),
    }
    yield ", ".join(counted(count, noun) for noun, count in counts.items())
    if signs:
        yield "\nRegulators (+ activates, - inhibits, +/- dual):"
        width = min(max(map(len, signs)), _WIDEST_COLUMN)
        for node, regulators in signs.items():
            marked = ", ".join(_MARKS[sign] + source for source, sign in regulators.items())
            yield f"  {node:<{width}}  {marked}"
    lists = {
        "Inputs": record["inputs"],
        "Constants": [f"{node} = {value}" for node, value in record["constants"].items()],
        "Dual regulators": [" -> ".join(edge) for edge in record["dual"]],
        "Idle regulators (named, but without effect)": [" -> ".join(e) for e in record["idle"]],
        "Fixed by the file": record["fixed_nodes"]
        + [" -> ".join(e) for e in record["fixed_edges"]],
    }
    for title, items in lists.items():
        if items:
            yield f"\n{title}:"
            yield from _wrapped(items)


def _wrapped(items: list[str]) -> Iterator[str]:
    line = " "
    for item in [*(item + "," for item in items[:-1]), items[-1]]:
        if line.strip() and len(line) + len(item) >= _PAGE_WIDTH:
            yield line
            line = " "
        line += " " + item
    yield line
