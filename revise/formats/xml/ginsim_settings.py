"""The perturbations and initial states that a GINsim archive stores."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar, cast

from revise.core.model import Model
from revise.core.mutants import replacement
from revise.core.states import InitialOdds, State
from revise.errors import InputError
from revise.formats.xml.markup import Element, Markup
from revise.logic import Formula, Op, Rule
from revise.logic.levels import Span, conditions_of, helpers, level_rule

Entry = TypeVar("Entry")
ConditionReader = Callable[[str, str], Formula]
"""Gives the formula over helpers for a node and the text of an expression on its edges."""


@dataclass
class _Target:
    """A node's target under the changes so far, each of which confines the one before."""

    conditions: list[Formula]
    """Where it is at least 1, at least 2, and so on."""
    bounds: tuple[int, int] | None
    """Its range, as long as it is the node's own target held within one."""
    rules: dict[tuple[Formula, ...], Rule] = field(repr=False)

    def confine(self, low: int, high: int, where: Formula | None) -> None:
        if where is None and self.bounds:
            below, above = (min(max(end, low), high) for end in self.bounds)
            self.bounds = below, above
        else:
            self.bounds = (low, low) if where is None and low == high else None
        where = where or Formula((True,))
        self.conditions = [
            Formula.join(Op.OR, [condition, where])
            if level <= low
            else Formula.join(Op.AND, [condition, where.negated()])
            if level > high
            else condition
            for level, condition in enumerate(self.conditions, start=1)
        ]
        self.conditions = [condition.substitute({}) for condition in self.conditions]

    def fix(self, regulator: str, highest: int, level: int) -> None:
        ladder = enumerate(helpers(regulator, highest), start=1)
        values = {name: Formula((k <= level,)) for k, name in ladder}
        self.conditions = [condition.substitute(values) for condition in self.conditions]
        self.bounds = None

    def value(self, model: Model, node: str, name: str) -> bool | None:
        """As a condition holds it; None if nothing has changed."""
        highest = len(self.conditions)
        if self.bounds is None:
            key = tuple(self.conditions)
            if key not in self.rules:  # mutants share their alleles
                self.rules[key] = level_rule([Rule.from_formula(c) for c in key], model.highest)
            return replacement(model, node, self.rules[key], name)
        low, high = self.bounds
        if low == high:
            return cast(bool, low) if highest > 1 else bool(low)
        return None if (low, high) == (0, highest) else cast(bool, Span(f"{low}..{high}"))


def perturbations(
    content: bytes, model: Model, condition: ConditionReader, faults: list[str]
) -> dict[str, State]:
    """By name. What is wrong with those that are left out is added to `faults`."""
    rules: dict[tuple[Formula, ...], Rule] = {}

    def read(markup: Markup, mutant: Element) -> State:
        targets: dict[str, _Target] = {}
        for change in mutant.children:
            if change.name not in ("change", "regulatorChange"):
                continue
            node = _node(model, markup.required(change, "target"))
            if node not in targets:
                own = [each.formula for each in conditions_of(model.rule(node))]
                targets[node] = _Target(own, (0, len(own)), rules)
            if change.name == "regulatorChange":
                source = _node(model, markup.required(change, "regulator"))
                level = _level(model, source, markup.level(change, "value"))
                targets[node].fix(source, model.highest.get(source, 1), level)
                continue
            low, high = (_level(model, node, markup.level(change, end)) for end in ("min", "max"))
            if low > high:
                raise InputError(f"it holds {node} from {low} to {high}")
            text = change.get("condition")
            targets[node].confine(low, high, condition(node, text) if text else None)
        name = markup.required(mutant, "name")
        values = {node: target.value(model, node, name) for node, target in targets.items()}
        return {node: value for node, value in values.items() if value is not None}

    return _entries(content, ("mutant",), read, faults)


def initial_states(
    content: bytes, model: Model, faults: list[str]
) -> dict[str, tuple[InitialOdds, ...]]:
    """By name. A state lists `node;level`, with further levels where any of them will do."""

    def read(_: Markup, state: Element) -> tuple[InitialOdds, ...]:
        found = []
        for name, *levels in (word.split(";") for word in (state.get("value") or "").split()):
            node = _node(model, name)
            if not all(level in ("m", "-1") or level.isdecimal() for level in levels):
                raise InputError(f"it gives {node} the levels {', '.join(levels)}")
            if levels and "-1" not in levels:
                top = model.highest.get(node, 1)
                chosen = (top if each == "m" else _level(model, node, int(each)) for each in levels)
                found.append(InitialOdds((node,), {(level,): 1.0 for level in chosen}))
        return tuple(found)

    return _entries(content, ("initialState", "input"), read, faults)


def _entries(
    content: bytes,
    tags: tuple[str, ...],
    read: Callable[[Markup, Element], Entry],
    faults: list[str],
) -> dict[str, Entry]:
    found: dict[str, Entry] = {}
    try:
        markup = Markup(content, None)
    except InputError as error:
        faults.append(f"every {tags[0]} ({error})")
        return found
    for element in _named(markup.root, tags):
        name = markup.required(element, "name")
        try:
            entry = read(markup, element)
            if found.setdefault(name, entry) != entry:
                raise InputError("an earlier one has the same name")
        except InputError as error:
            faults.append(f"{name} ({error.cause})")
    return found


def _named(root: Element, tags: tuple[str, ...]) -> Iterator[Element]:
    inside = (each for child in root.children for each in (child, *child.children))
    return (each for each in inside if each.name in tags and each.get("name"))


def _node(model: Model, name: str) -> str:
    if name not in model.nodes:
        raise InputError(f"'{name}' is not a node")
    return name


def _level(model: Model, node: str, level: int) -> int:
    if level > model.highest.get(node, 1):
        raise InputError(f"{node} has no level {level}")
    return level
