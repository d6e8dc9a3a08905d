"""Mutants that do more than clamp a node.

A condition gives such a node a `Span`, which holds it within some levels, or a `Replacement`,
which gives it another rule. `mutated` leaves only clamps and spans, and `to_helpers` only clamps.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NoReturn, cast

from revise.core.model import Model
from revise.core.states import State
from revise.logic import Rule
from revise.logic.levels import Span


@dataclass(frozen=True)
class Replacement:
    """The rule that a node has under one condition, whatever its own is or becomes.

    It is no level: code that takes it for one fails, and so cannot overlook the mutant.
    """

    rule: Rule
    text: str = field(compare=False)
    """The rule, with the nodes' labels."""
    stored_as: str = field(default="", compare=False)
    """The name of the stored perturbation that it is part of, if it is."""

    def __bool__(self) -> NoReturn:
        raise TypeError(f"the rule {self.text} is no level; this is a fault in bn-revise")

    def __str__(self) -> str:
        return f":= {self.text}"


def replacement(model: Model, node: str, rule: Rule, stored_as: str = "") -> bool:
    """A rule as a condition holds it. A constant one is a clamp."""
    if rule.constant is not None:
        return cast(bool, int(rule.constant)) if node in model.highest else bool(rule.constant)
    return cast(bool, Replacement(rule, rule.text(model.label), stored_as))


def replaced_rules(condition: Mapping[str, object]) -> dict[str, Rule]:
    return {n: value.rule for n, value in condition.items() if isinstance(value, Replacement)}


def ranges_in(condition: Mapping[str, object]) -> dict[str, range]:
    return {node: value.levels for node, value in condition.items() if isinstance(value, Span)}


def clamps_of(condition: State) -> State:
    """The condition without its replacements."""
    replaced = replaced_rules(condition)
    return {n: v for n, v in condition.items() if n not in replaced} if replaced else condition


def is_level(value: object) -> bool:
    """Whether a condition's value clamps its node, which then obeys no rule."""
    return not isinstance(value, Span | Replacement)


def permits(value: object, level: int) -> bool:
    """Whether a node can be at that level, under a condition that gives it this value."""
    if isinstance(value, Span):
        return level in value.levels
    return isinstance(value, Replacement) or value == level


def mutated(model: Model, condition: State) -> tuple[Model, State]:
    """The model with the condition's rules in place, and the rest of the condition.

    >>> model = Model.from_rules({"c": "s & !d"})
    >>> mutant, clamps = mutated(model, {"c": replacement(model, "c", Rule.parse("s")), "d": True})
    >>> str(mutant.rule("c")), clamps
    ('s', {'d': True})
    """
    if not (rules := replaced_rules(condition)):
        return model, condition
    return replace(model, rules={**model.rules, **rules}), clamps_of(condition)


class MutantClamps(dict[str, bool]):
    """Clamps on a `boolean` model, together with the `rules` that replace some of its own.

    It equals only the same clamps with the same rules, as only those have the same dynamics.
    """

    def __init__(self, clamps: State, rules: Mapping[str, Rule]) -> None:
        super().__init__(clamps)
        self.rules = rules

    def __eq__(self, other: object) -> bool:
        same = isinstance(other, MutantClamps) and self.rules == other.rules
        return same and super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other


def rules_beside(clamps: State) -> Mapping[str, Rule]:
    """The rules that `over_helpers` took out of a perturbation."""
    return clamps.rules if isinstance(clamps, MutantClamps) else {}
