"""`revise.neighbours`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import neighbourhood
from neighbourhood import FunctionError, MonotoneFunction, SignedFunction
from revise.arguments import several, whole_number
from revise.core.functions import is_function, require_neighbours
from revise.core.model import Model
from revise.core.results import Result
from revise.errors import InputError, keeps_warnings, suggestion
from revise.loading import load_whole
from revise.logic import DUAL, Rule, hasse
from revise.logic.formula import quoted
from revise.logic.levels import conditions_of
from revise.support.phrases import listed

DEFAULT_LIMIT = 1000
_MOST_TERMS_SHOWN = 64

_Record = dict[str, Any]


class _DescribedFunction(NamedTuple):
    """A function as JSON, and a source of its "parents" or "children" as JSON."""

    record: _Record
    neighbours: Callable[[str], Iterator[_Record]]


@dataclass(frozen=True, repr=False, eq=False)
class Neighbours(Result):
    """A function and those next to it, each with the keys that `--json` gives it."""

    _VIEW = "neighbours"

    model: Model | None
    function: _Record
    sides: dict[str, list[_Record]]
    """The "parents", the "children", or both."""
    truncated: tuple[str, ...]
    """The sides that have more than are listed."""


@keeps_warnings
def neighbours(
    source: object,
    node: str | None = None,
    *,
    parents: bool = False,
    children: bool = False,
    reverse: str | Iterable[str] = (),
    n: int = DEFAULT_LIMIT,
) -> Neighbours:
    """The immediate parents and children of a function.

    Args:
        source: A formula, or sets such as "{{1},{2,3}}"; with `node`, anything that `load` takes.
        node: The model's node to start from.
        parents: List only the functions just above.
        children: List only those just below.
        reverse: List the nearest functions in which these regulators have the other sign.
        n: List at most so many on each side.

    Raises:
        InputError: If the function cannot be read or has no neighbours, or a name is unknown.

    Examples:
        >>> [each["function"] for each in neighbours("a & b").sides["parents"]]
        ['a | b']
    """
    most, flipped = min(whole_number("n", n, least=1), 10**9), list(map(str, several(reverse)))
    if node is not None:
        model = load_whole(source)
        start = _from_model(model, node, flipped)
    elif isinstance(source, str):
        model, start = None, _typed(source, flipped)
    else:
        raise InputError("to list the neighbours in a model, name a node")
    wanted = {"parents": parents or not children, "children": children or not parents}
    sides, truncated = {}, []
    for side in filter(wanted.get, wanted):
        found = start.neighbours(side)
        sides[side] = list(islice(found, most))
        if next(found, None):
            truncated.append(side)
    return Neighbours(model, start.record, sides, tuple(truncated))


def _typed(text: str, reverse: Sequence[str]) -> _DescribedFunction:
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


def _from_model(model: Model, name: str, reverse: Sequence[str]) -> _DescribedFunction:
    node = model.resolve(name)
    require_neighbours(model, node, model.source.path if model.source else None)
    label = model.label
    rule = model.rule(node)
    signs = {label(regulator): sign for regulator, sign in rule.signs.items()}
    ids = [model.resolve(each) for each in reverse]
    labels = [label(each) for each in ids]
    _check_reversible(labels, signs, label(node))
    local = hasse.signed(rule)
    if local:
        start = _monotone(SignedFunction(local.function, signs), quoted, labels)
    else:
        start = _dual_or_long(rule, label, ids)
    record: dict[str, Any] = {"node": label(node), "id": node}
    if model.highest:
        record["highest"] = model.highest.get(node, 1)
    return start._replace(record=record | start.record)


def _check_reversible(reverse: Sequence[str], signs: Mapping[str, int], target: str) -> None:
    for name in reverse:
        if name not in signs:
            hint = suggestion(name, signs) or f"; its regulators are {listed(signs, 12)}"
            raise InputError(f"--reverse: '{name}' is not a regulator of {target}{hint}")
        if signs[name] == DUAL:
            raise InputError(f"--reverse: {name} both activates and inhibits {target} already")


def _monotone(
    local: SignedFunction, spell: Callable[[str], str] | None, reverse: Sequence[str]
) -> _DescribedFunction:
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
    return _DescribedFunction(record, across if reverse else neighbours)


def _dual_or_long(
    rule: Rule, label: Callable[[str], str], reverse: Sequence[str]
) -> _DescribedFunction:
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
    return _DescribedFunction({**described(rule), **_signs(signs, labels)}, neighbours)


def _signs(signs: Mapping[str, int], reverse: Sequence[str]) -> _Record:
    return {"signs": signs, "reversed": [name for name in signs if name in reverse]}


def _rows(
    states: Iterable[Mapping[str, bool]], label: Callable[[str], str]
) -> list[dict[str, int]]:
    return [{label(name): int(value) for name, value in state.items()} for state in states]
