"""Formulas in a shape that other tools can read: most of them recurse on operands."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from revise.logic import Formula, Rule, Syntax
from revise.logic.levels import LevelRule
from revise.logic.rule import MAX_WRITTEN_TERMS

LONGEST_RUN = 200  # operands; it keeps other tools' recursion well within Python's limit
_DEEP = 50  # R BoolNet runs out of stack at a few hundred levels
_DEEPEST = 1000  # no other tool reads deeper nesting, however many terms it takes
_FALSE = Formula((False,))


def written_formula(rule: Rule) -> Formula:
    """The rule as it was written, without idle names, constant operands or deep nesting."""
    if rule.constant is not None:
        return Formula((bool(rule.constant),))
    formula = rule.formula.substitute(dict.fromkeys(rule.idle, _FALSE))
    depth = formula.depth
    if depth > _DEEPEST or (depth > _DEEP and rule.cubes(most=MAX_WRITTEN_TERMS) is not None):
        return Formula.from_terms(rule.terms())
    return formula


def level_formulas(rule: Rule) -> dict[int, Formula]:
    """Where a rule that is not constant gives each level above 0, over helpers, lowest first."""
    if rule.constant is not None:
        return {}
    if isinstance(rule, LevelRule):
        return dict(reversed(rule.cases(disjoint=True)))
    return {1: written_formula(rule)}


def rule_text(rule: Rule, syntax: Syntax, name: Callable[[str], str] = str) -> str:
    return written_formula(rule).text(syntax._replace(longest_run=LONGEST_RUN), name)


def text_file(lines: Iterable[str]) -> bytes:
    return "".join(line + "\n" for line in lines).encode()
