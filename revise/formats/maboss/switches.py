"""A revised logic that keeps the `$parameters` with which the old one switched on mutants."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from revise.formats.writing import rule_text
from revise.logic import Formula, Rule, Syntax

_SYNTAX = Syntax()


def is_switched(parameter: str, value: float) -> str:
    """The condition that the parameter has left its present value."""
    if value in (0, 1):
        return f"!{parameter}" if value else parameter
    return f"{parameter} != {value!r}"


def with_switches(
    new: Rule,
    old_text: str,
    values: Mapping[str, float],
    old: Callable[[Mapping[str, float]], Rule],
) -> tuple[str, list[str]]:
    """The text of the new logic, and the switches under which the old logic still applies.

    `values` holds the present values of the old logic's parameters, and `old` gives that logic
    under other values. A switch that held the node, or one of its regulators, still does.
    """
    present = old({})
    flips = {name: 1 - value for name, value in values.items() if value in (0, 1)}
    flipped = {name: old({name: value}) for name, value in flips.items()}
    holding = [n for n, rule in flipped.items() if rule != present and rule.constant is not None]
    spelled = {name: name for name in new.regulators}
    unrevised = []
    for name, value in values.items():
        if name in holding:
            continue
        if name in flipped and (held := _held_regulator(present, flipped[name])):
            regulator, level = held
            if regulator in spelled:
                spelled[regulator] = f"({_holding(spelled[regulator], name, value, level)})"
        else:
            unrevised.append(name)
    text = rule_text(new, _SYNTAX, spelled.__getitem__)

    def overruled(name: str) -> int:
        return sum(old({name: flips[name], n: flips[n]}) == flipped[name] for n in holding)

    for name in sorted(holding, key=overruled):  # the one that overrules others goes outside
        text = _holding(f"({text})", name, values[name], bool(flipped[name].constant))
    if unrevised:
        switched = " || ".join(is_switched(name, values[name]) for name in unrevised)
        text = f"({switched}) ? ({old_text}) : ({text})"
    return text, unrevised


def _holding(text: str, parameter: str, value: float, level: bool) -> str:
    if level:
        return f"{text} | {is_switched(parameter, value)}"
    return f"{text} & {is_switched(parameter, 1 - value)}"


def _held_regulator(present: Rule, mutant: Rule) -> tuple[str, bool] | None:
    """The regulator that the mutant reads as a constant, and that constant."""
    for name in present.regulators:
        for level in (False, True) if name not in mutant.regulators else ():
            if Rule.from_formula(present.formula.substitute({name: Formula((level,))})) == mutant:
                return name, level
    return None
