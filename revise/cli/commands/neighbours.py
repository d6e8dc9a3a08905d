"""`revise neighbours`."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import neighbourhood
from neighbourhood import FunctionError, MonotoneFunction, SignedFunction
from revise.cli.options import add_function_or_model, add_json, positive_count, print_json
from revise.core.functions import is_function, require_neighbours
from revise.errors import InputError, suggestion
from revise.loading import load_whole
from revise.logic import DUAL, Rule, hasse
from revise.logic.formula import quoted
from revise.logic.levels import conditions_of
from revise.support.phrases import harmless, listed

_MOST_TERMS_SHOWN = 64
_MOST_ROWS_SHOWN = 4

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
        "--reverse",
        metavar="REGULATOR",
        action="append",
        default=[],
        help="the nearest functions in which this regulator has the other sign; may be repeated",
    )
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
        subject = _typed(options.model, options.reverse)
    else:
        subject = _from_model(options.model, options.node, options.reverse)
    sides = [s for s in ("parents", "children") if getattr(options, s)] or ["parents", "children"]
    by_side, truncated = {}, []
    for side in sides:
        found = subject.neighbours(side)
        by_side[side] = list(islice(found, min(options.limit, 10**9)))
        if next(found, None):
            truncated.append(side)
    if options.json:
        print_json({"format": 1, **subject.record, **by_side, "truncated": truncated})
    else:
        print("\n".join(map(harmless, _lines(subject.record, by_side, truncated))))
    return 0


def _typed(text: str, reverse: Sequence[str]) -> _Subject:
    if not is_function(text):
        raise InputError(f"to list the neighbours in a model, name a node after '{text}'")
    as_sets = text.lstrip().startswith("{")
    try:
        if as_sets:
            function = MonotoneFunction.parse(text)
            local = SignedFunction(function, {str(i + 1): 1 for i in range(function.size)})
        else:
            local = SignedFunction.parse(text)
    except FunctionError as error:
        raise InputError(str(error)) from None
    _check_reversible(reverse, local.signs, "the function")
    return _monotone(local, None if as_sets else str, reverse)


def _from_model(path: str, name: str, reverse: Sequence[str]) -> _Subject:
    model = load_whole(path)
    node = model.resolve(name)
    require_neighbours(model, node, path)
    label = model.label
    rule = model.rule(node)
    signs = {label(regulator): sign for regulator, sign in rule.signs.items()}
    ids = [model.resolve(each) for each in reverse]
    labels = [label(each) for each in ids]
    _check_reversible(labels, signs, label(node))
    local = hasse.signed(rule)
    if local:
        subject = _monotone(SignedFunction(local.function, signs), quoted, labels)
    else:
        subject = _dual_or_long(rule, label, ids)
    record: dict[str, Any] = {"node": label(node), "id": node}
    if model.highest:
        record["highest"] = model.highest.get(node, 1)
    return subject._replace(record=record | subject.record)


def _check_reversible(reverse: Sequence[str], signs: Mapping[str, int], target: str) -> None:
    for name in reverse:
        if name not in signs:
            hint = suggestion(name, signs) or f"; its regulators are {listed(signs, 12)}"
            raise InputError(f"--reverse: '{name}' is not a regulator of {target}{hint}")
        if signs[name] == DUAL:
            raise InputError(f"--reverse: {name} both activates and inhibits {target} already")


def _monotone(
    local: SignedFunction, spell: Callable[[str], str] | None, reverse: Sequence[str]
) -> _Subject:
    """Functions are written as formulas with names spelled so, or else as sets."""
    spelled = {name: spell(name) for name in local.signs} if spell else None

    def described(function: MonotoneFunction, signs: Mapping[str, int]) -> _Record:
        text = sets = str(function)
        if spelled:
            text = str(SignedFunction(function, {spelled[n]: sign for n, sign in signs.items()}))
        return {"function": text, "sets": sets}

    def neighbours(side: str) -> Iterator[_Record]:
        step = neighbourhood.parents if side == "parents" else neighbourhood.children
        for found in step(local.function):
            rows = _rows(map(local.state, found.rows), str)
            yield {"rule": found.rule, **described(found.function, local.signs), "rows": rows}

    def across(side: str) -> Iterator[_Record]:
        for number, found in enumerate(hasse.reversals(local, reverse, up=side == "parents")):
            states, signs = found.states(), found.function.signs
            own = next(states)
            if number == 0:
                shared = hasse.shared_rows(states)
            rows = _rows([own, *(shared or ())], str)
            record = {"rule": 0, **described(found.function.function, signs), "rows": rows}
            yield {**record, "signs": signs, "distance": None if shared is None else len(rows)}

    record = {**described(local.function, local.signs), **_signs(local.signs, reverse)}
    return _Subject(record, across if reverse else neighbours)


def _dual_or_long(rule: Rule, label: Callable[[str], str], reverse: Sequence[str]) -> _Subject:
    readable = all(c.cubes(most=_MOST_TERMS_SHOWN) is not None for c in conditions_of(rule))

    def described(each: Rule) -> _Record:
        return {"function": each.text(label) if readable else None, "sets": None}

    def neighbours(side: str) -> Iterator[_Record]:
        for step in hasse.neighbours(rule, side, reverse):
            rows = _rows(step.rows, label)
            record = {"rule": step.number, **described(step.function), "rows": rows}
            if reverse:
                record |= {"signs": new_signs, "distance": len(rows) if step.complete else None}
            yield record

    signs = {label(name): sign for name, sign in rule.signs.items()}
    labels = [label(name) for name in reverse]
    new_signs = {name: -sign if name in labels else sign for name, sign in signs.items()}
    return _Subject({**described(rule), **_signs(signs, labels)}, neighbours)


def _signs(signs: Mapping[str, int], reverse: Sequence[str]) -> _Record:
    return {"signs": signs, "reversed": [name for name in signs if name in reverse]}


def _rows(
    states: Iterable[Mapping[str, bool]], label: Callable[[str], str]
) -> list[dict[str, int]]:
    return [{label(name): int(value) for name, value in state.items()} for state in states]


def _lines(
    record: _Record, by_side: dict[str, list[_Record]], truncated: list[str]
) -> Iterator[str]:
    function = record["function"] or "(too long to show; neighbours are given by their rows)"
    yield f"{record['node']} = {function}" if "node" in record else function
    if record["sets"] not in (None, function):
        yield f"As sets: {record['sets']}"
    yield f"Rows give the values of: {', '.join(record['signs'])}"
    if dual := [name for name, sign in record["signs"].items() if sign == DUAL]:
        yield f"Dual, so the steps have no rule number: {', '.join(dual)}"
    for name in record["reversed"]:
        role = "an inhibitor" if record["signs"][name] > 0 else "an activator"
        note = f", so {name} in a set below means !{name}" * (record["sets"] == function)
        yield f"Reversed: {name} becomes {role}{note}"
    for side, found in by_side.items():
        amount = f"the first {len(found):,}; -n lists more" if side in truncated else len(found)
        turn = "true" if side == "parents" else "false"
        verb = (
            ("higher" if side == "parents" else "lower") if record.get("highest", 1) > 1 else turn
        )
        yield ""
        yield f"{side.capitalize()} ({amount})"
        if record["reversed"] and not found:
            yield f"  none: {' and '.join(record['reversed'])} alone can make the function {verb}"
        changes = list(map(_changed_rows, found))
        width = max(map(len, changes), default=0)
        for each, change in zip(found, changes, strict=True):
            number = f"Rule {each['rule']}  " if each["rule"] else ""
            yield f"  {number}now {verb} at {change:<{width}}  {each['function'] or ''}".rstrip()


def _changed_rows(neighbour: _Record) -> str:
    rows = ["".join(map(str, row.values())) for row in neighbour["rows"][:_MOST_ROWS_SHOWN]]
    count = neighbour.get("distance", len(rows))
    if count is None:
        return f"{rows[0]} and many more rows"
    return " ".join(rows) if count == len(rows) else f"{rows[0]} and {count - 1} more rows"
