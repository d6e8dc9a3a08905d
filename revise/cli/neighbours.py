"""`revise neighbours`."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple

import neighbourhood
from neighbourhood import FunctionError, MonotoneFunction, SignedFunction
from revise.cli.options import add_function_or_model, add_json, positive_count, print_json
from revise.core.functions import is_function, require_neighbours
from revise.errors import InputError
from revise.loading import load
from revise.logic import DUAL, Rule, hasse
from revise.logic.formula import quoted

_MOST_TERMS_SHOWN = 64

_Record = dict[str, Any]


class _Subject(NamedTuple):
    """A function as JSON, and a source of its "parents" or "children" as JSON."""

    record: _Record
    neighbours: Callable[[str], Iterator[_Record]]


def configure(parser: argparse.ArgumentParser) -> None:
    add_function_or_model(parser)
    parser.add_argument("node", metavar="NODE", nargs="?", help="the model's node to start from")
    sides = parser.add_mutually_exclusive_group()
    sides.add_argument("--parents", action="store_true", help="only the functions just above")
    sides.add_argument("--children", action="store_true", help="only the functions just below")
    parser.add_argument(
        "-n",
        metavar="N",
        dest="limit",
        type=positive_count,
        default=1000,
        help="list at most N on each side (default 1000)",
    )
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    if options.node is None:
        subject = _typed(options.model)
    else:
        subject = _from_model(options.model, options.node)
    sides = [s for s in ("parents", "children") if getattr(options, s)] or ["parents", "children"]
    listed, truncated = {}, []
    for side in sides:
        found = subject.neighbours(side)
        listed[side] = list(islice(found, min(options.limit, 10**9)))
        if next(found, None):
            truncated.append(side)
    if options.json:
        print_json({"format": 1, **subject.record, **listed, "truncated": truncated})
    else:
        print("\n".join(_lines(subject.record, listed, truncated)))
    return 0


def _typed(text: str) -> _Subject:
    if not is_function(text):
        raise InputError(f"to list the neighbours in a model, name a node after '{text}'")
    try:
        if not text.lstrip().startswith("{"):
            return _monotone(SignedFunction.parse(text), str)
        function = MonotoneFunction.parse(text)
    except FunctionError as error:
        raise InputError(str(error)) from None
    signs = {str(variable): 1 for variable in range(1, function.size + 1)}
    return _monotone(SignedFunction(function, signs), None)


def _from_model(path: str, name: str) -> _Subject:
    model = load(path)
    node = model.resolve(name)
    require_neighbours(model, node, path)
    label = model.label
    rule = model.rule(node)
    local = hasse.signed(rule)
    if local:
        signs = {label(regulator): sign for regulator, sign in local.signs.items()}
        subject = _monotone(SignedFunction(local.function, signs), quoted)
    else:
        subject = _dual_or_long(rule, label)
    return subject._replace(record={"node": label(node), "id": node, **subject.record})


def _monotone(local: SignedFunction, spell: Callable[[str], str] | None) -> _Subject:
    """Functions are written as formulas with names spelled so, or else as sets."""
    spelled = {spell(name): sign for name, sign in local.signs.items()} if spell else None

    def described(function: MonotoneFunction) -> _Record:
        sets = str(function)
        text = str(SignedFunction(function, spelled)) if spelled else sets
        return {"function": text, "sets": sets}

    def neighbours(side: str) -> Iterator[_Record]:
        step = neighbourhood.parents if side == "parents" else neighbourhood.children
        for found in step(local.function):
            rows = [_row(local.state(row), str) for row in found.rows]
            yield {"rule": found.rule, **described(found.function), "rows": rows}

    return _Subject({**described(local.function), "signs": local.signs}, neighbours)


def _dual_or_long(rule: Rule, label: Callable[[str], str]) -> _Subject:
    readable = rule.cubes(most=_MOST_TERMS_SHOWN) is not None

    def described(each: Rule) -> _Record:
        return {"function": each.text(label) if readable else None, "sets": None}

    def neighbours(side: str) -> Iterator[_Record]:
        for step in hasse.neighbours(rule, side):
            rows = [_row(state, label) for state in step.rows]
            yield {"rule": step.number, **described(step.rule), "rows": rows}

    signs = {label(name): sign for name, sign in rule.signs.items()}
    return _Subject({**described(rule), "signs": signs}, neighbours)


def _row(state: Mapping[str, bool], label: Callable[[str], str]) -> dict[str, int]:
    return {label(name): int(value) for name, value in state.items()}


def _lines(
    record: _Record, listed: dict[str, list[_Record]], truncated: list[str]
) -> Iterator[str]:
    function = record["function"] or "(too long to show; neighbours are given by their rows)"
    yield f"{record['node']} = {function}" if "node" in record else function
    if record["sets"] not in (None, function):
        yield f"As sets: {record['sets']}"
    yield f"Rows give the values of: {', '.join(record['signs'])}"
    if dual := [name for name, sign in record["signs"].items() if sign == DUAL]:
        yield f"Dual, so the steps have no rule number: {', '.join(dual)}"
    for side, found in listed.items():
        amount = f"the first {len(found):,}; -n lists more" if side in truncated else len(found)
        yield f"\n{side.capitalize()} ({amount})"
        changes = [
            " ".join("".join(map(str, row.values())) for row in each["rows"]) for each in found
        ]
        width = max(map(len, changes), default=0)
        for each, change in zip(found, changes, strict=True):
            number = f"Rule {each['rule']}  " if each["rule"] else ""
            turn = "true" if side == "parents" else "false"
            yield f"  {number}now {turn} at {change:<{width}}  {each['function'] or ''}".rstrip()
