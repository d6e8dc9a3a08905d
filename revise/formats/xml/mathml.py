"""The conditions of SBML-qual, to and from `Formula`."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Container, Mapping, Sequence
from itertools import pairwise

from revise.formats.writing import LONGEST_RUN
from revise.formats.xml.markup import Element, Markup, escape
from revise.logic import Formula, Op
from revise.logic.formula import Token, groups
from revise.logic.levels import helpers, split_helper
from revise.logic.levels.parsing import compared
from revise.support.phrases import excerpt

_CONNECTIVES = {"and": Op.AND, "or": Op.OR, "xor": Op.XOR}
_RELATIONS = {
    "eq": operator.eq,
    "neq": operator.ne,
    "lt": operator.lt,
    "leq": operator.le,
    "gt": operator.gt,
    "geq": operator.ge,
}
_NUMBER = re.compile(r"[+-]?\d+(?:\.\d*)?")
_LONGEST_INDENTED = 500


class ConditionReader:
    """Reads the conditions of one transition."""

    def __init__(
        self,
        markup: Markup,
        species: Container[str],
        unbounded: Container[str],
        thresholds: Mapping[str, set[int]],
        highest: Mapping[str, int],
    ) -> None:
        self._highest = highest
        self._markup = markup
        self._species = species
        self._unbounded = unbounded  # species of which nothing says that they are Boolean
        self._thresholds = thresholds  # by input id

    def read(self, math: Element) -> Formula:
        tokens: list[Token] = []
        pending: list[Element | Token] = [math]
        while pending:
            item = pending.pop()
            if isinstance(item, Element):
                pending += reversed(self._postfix(item))
            else:
                tokens.append(item)
        return Formula(tuple(tokens))

    def _postfix(self, element: Element) -> Sequence[Element | Token]:
        if element.name not in ("apply", "math", "semantics"):
            value = self._value(element)
            if not isinstance(value, str) and value not in (0, 1):
                raise self._markup.error(f"the number {value:g} is not a condition", element)
            return [self._helpers(value)[0] if isinstance(value, str) else bool(value)]
        if not element.children:
            raise self._markup.error(f"<{element.name}> is empty", element)
        head, *operands = element.children
        if element.name == "apply":
            if op := _CONNECTIVES.get(head.name):
                rest: list[Element | Token] = [x for each in operands[1:] for x in (each, op)]
                return [*operands[:1], *rest] or [op is Op.AND]
            if head.name == "not" and len(operands) == 1:
                return [operands[0], Op.NOT]
            if head.name == "implies" and len(operands) == 2:
                return [operands[0], Op.NOT, operands[1], Op.OR]
            compound = any(each.name == "apply" for each in operands)
            if head.name in ("eq", "neq") and len(operands) == 2 and compound:
                return [*operands, Op.XOR, Op.NOT] if head.name == "eq" else [*operands, Op.XOR]
            if head.name in _RELATIONS and len(operands) >= 2:
                return self._relation(head, operands).tokens
        if not operands or element.name == "semantics":
            return [head]
        cause = f"<{head.name}> with {len(operands)} operands is not a logical condition"
        raise self._markup.error(cause, element)

    def _relation(self, head: Element, operands: list[Element]) -> Formula:
        values = [self._value(operand) for operand in operands]
        if any(not isinstance(value, str) and value > 1 for value in values):
            wider = [v for v in values if isinstance(v, str) and v in self._unbounded]
            if wider:
                cause = f"'{wider[0]}' is compared with a level above 1, so it needs a maxLevel"
                raise self._markup.error(cause, head)
        holds = _RELATIONS[head.name]
        return Formula.join(Op.AND, (self._compared(holds, a, b) for a, b in pairwise(values)))

    def _compared(
        self, holds: Callable[[float, float], bool], left: str | float, right: str | float
    ) -> Formula:
        """The comparison as a condition on the helpers of its species."""
        if isinstance(left, str) and isinstance(right, str):
            cases = [
                [self._compared(operator.eq, left, level), self._compared(holds, level, right)]
                for level in range(len(self._helpers(left)) + 1)
            ]
            return Formula.join(Op.OR, (Formula.join(Op.AND, c) for c in cases)).substitute({})
        if isinstance(left, str):
            return self._compared(lambda a, b: holds(b, a), right, left)
        if isinstance(right, str):
            return compared(right, self._highest.get(right, 1), lambda level: holds(left, level))
        return Formula((holds(left, right),))

    def _helpers(self, species: str) -> tuple[str, ...]:
        return helpers(species, self._highest.get(species, 1))

    def _value(self, element: Element) -> str | float:
        """A species, or a number."""
        text = element.text.strip()
        if element.name in ("true", "false"):
            return element.name == "true"
        if element.name == "cn" and _NUMBER.fullmatch(text) and not element.children:
            return float(text)
        if element.name != "ci":
            cause = f"expected a species or a plain number, found <{element.name}>"
        elif text in self._species:
            return text
        elif text not in self._thresholds:
            cause = f"{excerpt(text)} is neither a species nor an input of this transition"
        elif len(levels := self._thresholds[text]) == 1:
            return min(levels)
        else:
            cause = f"the input {excerpt(text)} is used as a number but has no one thresholdLevel"
        raise self._markup.error(cause, element)


def math_lines(
    formula: Formula, level: int, name: Callable[[str], str], ranges: Mapping[str, int]
) -> list[str]:
    """The <math> of the term for a level. The formula holds no constant."""
    if level > 1:  # there bioLQM takes a `not`, or an `or` of three operands, for level 1
        formula = formula.with_negations_on_names()
    # Indenting a formula of 100,000 literals would multiply the size of the file.
    indent = "  " if formula.length <= _LONGEST_INDENTED else ""
    is_on, is_off = (f'<cn type="integer">{value}</cn></apply>' for value in (1, 0))

    def leaf(helper: str | bool) -> list[str]:
        node, threshold = split_helper(str(helper), ranges)
        relation = "eq" if node == helper else "geq"
        number = f'<cn type="integer">{threshold}</cn>'
        return [f"<apply><{relation}/><ci>{escape(name(node))}</ci>{number}</apply>"]

    def applied(word: str, operands: list[list[str]]) -> list[str]:
        inside = (indent + line for operand in operands for line in operand)
        return [f"<apply><{word}/>", *inside, "</apply>"]

    def negate(lines: list[str]) -> list[str]:
        if lines[0].startswith("<apply><geq/>"):
            return [lines[0].replace("<geq/>", "<lt/>", 1)]
        if lines[0].endswith(is_on):
            return [lines[0].removesuffix(is_on) + is_off]
        return applied("not", [lines])

    def combine(op: Op, operands: list[list[str]]) -> list[str]:
        word, most = op.name.lower(), 2 if op is Op.OR and level > 1 else LONGEST_RUN
        while len(operands) > most:
            operands = [g[0] if len(g) == 1 else applied(word, g) for g in groups(operands, most)]
        return applied(word, operands)

    lines = formula.fold_chains(leaf, negate, combine)
    opening = '<math xmlns="http://www.w3.org/1998/Math/MathML">'
    return [opening, *(indent + line for line in lines), "</math>"]
