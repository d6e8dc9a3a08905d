"""`revise info`: a model's nodes, inputs, signed regulators and rules."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Container, Iterator
from typing import Any

from revise.cli.opening import add_open
from revise.cli.options import add_json, add_model, print_json
from revise.core.model import Model
from revise.core.open_rules import OpenRule
from revise.formats import idle_regulators
from revise.loading import load
from revise.logic import DUAL, NEGATIVE, POSITIVE
from revise.support.phrases import counted

_MARKS = {POSITIVE: "+", NEGATIVE: "-", DUAL: "+/-"}
_WIDEST_COLUMN = 30
_PAGE_WIDTH = 100


def configure(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("--rules", action="store_true", help="print each node's rule")
    add_open(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    model = load(options.model, open=options.open)
    record = _record(model)
    if options.rules:
        ruled = (node for node in model.nodes if not model.is_input(node))
        record["rules"] = {model.label(node): model.rule_text(node) for node in ruled}
    if options.json:
        print_json(record)
    else:
        print("\n".join(_text(record)))
    return 0


def _record(model: Model) -> dict[str, Any]:
    label, idle = model.label, idle_regulators(model)
    ruled = {node: model.rules[node] for node in model.nodes if node in model.rules}
    ruled = {node: rule for node, rule in ruled.items() if not model.is_input(node)}
    return {
        "format": 1,
        "nodes": [label(node) for node in model.nodes],
        "ids": {label(node): node for node in model.nodes},
        "inputs": [label(node) for node in model.inputs],
        "highest": {label(node): level for node, level in model.highest.items()},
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
        "open": {
            label(node): _open_record(model.open_nodes[node], label)
            for node in model.nodes
            if model.is_open(node)
        },
    }


def _open_record(choice: OpenRule, label: Callable[[str], str]) -> dict[str, Any]:
    return {
        "signs": {label(source): sign for source, sign in choice.signs.items()},
        "alone": {label(source): sign for source, sign in choice.alone.items()},
        "gates": [{label(source): 1 if on else -1 for source, on in g} for g in choice.gates],
        "essential": [label(source) for source in choice.signs if source in choice.essential],
        "known": choice.text(label) if choice.holes else None,
    }


def _text(record: dict[str, Any]) -> Iterator[str]:
    signs, opened = record["signs"], record["open"]
    counts = {
        "node": len(record["nodes"]),
        "input": len(record["inputs"]),
        "constant": len(record["constants"]),
        **({"open node": len(opened)} if opened else {}),
        "edge": sum(map(len, signs.values())) + sum(len(o["signs"]) for o in opened.values()),
    }
    yield ", ".join(counted(count, noun) for noun, count in counts.items())
    yield from _section(
        "Regulators (+ activates, - inhibits, +/- dual)",
        {node: ", ".join(_marked(regulators)) for node, regulators in signs.items()},
    )
    yield from _section(
        "Open nodes, with rules to be chosen (+ activates, - inhibits, +/- either, * must act)",
        {node: _choice_text(choice) for node, choice in opened.items()},
    )
    yield from _section("Rules", record.get("rules", {}))
    lists = {
        "Multi-valued": [f"{node} (0 to {level})" for node, level in record["highest"].items()],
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


def _section(title: str, rows: dict[str, str]) -> Iterator[str]:
    if rows:
        yield f"\n{title}:"
        width = min(max(map(len, rows)), _WIDEST_COLUMN)
        yield from (f"  {node:<{width}}  {text}" for node, text in rows.items())


def _marked(signs: dict[str, int], essential: Container[str] = ()) -> list[str]:
    return [_MARKS[sign] + source + "*" * (source in essential) for source, sign in signs.items()]


def _choice_text(choice: dict[str, Any]) -> str:
    units = _marked(choice["alone"], choice["essential"])
    units += [f"({' & '.join(_marked(gate))})" for gate in choice["gates"]]
    known = f"; of the form {choice['known']}" if choice["known"] else ""
    return (", ".join(units) or "0 or 1") + known


def _wrapped(items: list[str]) -> Iterator[str]:
    line = " "
    for item in [*(item + "," for item in items[:-1]), items[-1]]:
        if line.strip() and len(line) + len(item) >= _PAGE_WIDTH:
            yield line
            line = " "
        line += " " + item
    yield line
