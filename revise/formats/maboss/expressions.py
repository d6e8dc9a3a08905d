"""MaBoSS's expressions, reduced to the condition under which they are not zero."""

from __future__ import annotations

import contextlib
import math
import operator
import re
from collections.abc import Callable, Iterable, Mapping
from itertools import product

from revise.errors import InputError
from revise.logic import Formula, Op, parse_formula
from revise.logic.parser import PLAIN_GRAMMAR, Grammar, Infix, plain_name
from revise.support.phrases import excerpt

MAX_WORDS = 5000
MAX_DEPTH = 50
MAX_SYMBOLS = 200_000
"""These three are of one expression that is more than plain logic."""

COMMENT_OR_STRING = re.compile(
    r'"[^"\\]*(?:\\.[^"\\]*)*"?|(?://|#)[^\r\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL
)
_WORD = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?!\w)|[$@]?\w+|&&|\|\||[<>=!]=|\S")
_NOT_LOGIC = re.compile(r"[^\w\s()&|!^]|\b(?![01]\b)\d|\b(?:log|exp)\s*\(")
_XOR = Infix(Op.XOR, 2)


def _name(word: str) -> str:
    if word[0].isdigit():
        raise InputError(f"{excerpt(word)} is neither a number nor a name")
    return plain_name(word)


_LOGIC = Grammar(_WORD, _name, {**PLAIN_GRAMMAR.operators, "^": _XOR, "xor": _XOR})
_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_BINDINGS = {
    **{word: infix.binding for word, infix in _LOGIC.operators.items()},
    **dict.fromkeys(("==", "!="), 5),
    **dict.fromkeys(("<", "<=", ">", ">="), 6),
    **dict.fromkeys("+-", 7),
    **dict.fromkeys("*/", 8),
}
_ALWAYS = Formula((True,))
_ADVICE = "; give its parameters values in a .cfg file of the same name, beside this one"

Number = float | frozenset[str]
"""A set stands for some positive number that depends on these parameters."""
Cases = dict[Number, Formula]
"""The values of an expression, each with the condition under which it is taken."""


class UndecidedError(InputError):
    """Whether the expression is zero depends on numbers that the file does not hold."""


def truth(condition: Formula) -> Cases:
    return {1.0: condition, 0.0: condition.negated()}


def when_not_zero(cases: Cases) -> Formula:
    return Formula.join(Op.OR, (when for value, when in cases.items() if value != 0))


class Expression:
    """One expression. `attribute` gives the value of an `@name`.

    A parameter that `values` lacks is taken to be positive where it is used as a rate, and 0 where
    it is used as a condition, as for a mutant; the latter are added to `switches`.
    """

    def __init__(
        self,
        text: str,
        attribute: Callable[[str], Cases],
        values: Mapping[str, float],
        switches: set[str],
    ) -> None:
        self._values = values
        self._text = text
        self._attribute = attribute
        self._switches = switches
        self._words: list[str] = []
        self._depth = 0

    def cases(self) -> Cases:
        if not _NOT_LOGIC.search(self._text):
            return truth(parse_formula(self._text, _LOGIC))
        self._words = _WORD.findall(self._text)[::-1]
        if len(self._words) > MAX_WORDS:
            raise InputError(f"an expression with numbers passes the limit of {MAX_WORDS:,} words")
        cases = self._choice()
        if self._words:
            raise InputError(f"expected an operator before {excerpt(self._words[-1])}")
        return cases

    def condition(self, cases: Cases) -> Formula:
        return when_not_zero(self._switched_off(cases))

    def _switched_off(self, cases: Cases) -> Cases:
        self._switches.update(
            name for each in cases if isinstance(each, frozenset) for name in each
        )
        return _merged((0.0 if isinstance(v, frozenset) else v, when) for v, when in cases.items())

    def _accept(self, *words: str) -> bool:
        found = bool(self._words) and self._words[-1].lower() in words
        if found:
            self._words.pop()
        return found

    def _expect(self, word: str) -> None:
        if not self._accept(word):
            raise InputError(f"the expression lacks a '{word}'")

    def _nested(self, part: Callable[[], Cases]) -> Cases:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise InputError(f"an expression with numbers is nested past {MAX_DEPTH} levels")
        cases = part()
        self._depth -= 1
        return cases

    def _choice(self) -> Cases:
        cases = self._chain(0)
        if not self._accept("?"):
            return cases
        condition, then = self.condition(cases), self._nested(self._choice)
        self._expect(":")
        branches = (condition, then), (condition.negated(), self._nested(self._choice))
        return _merged(
            (value, Formula.join(Op.AND, [taken, when]))
            for taken, branch in branches
            for value, when in branch.items()
        )

    def _chain(self, least: int) -> Cases:
        left = self._operand()
        while self._words and (binding := _BINDINGS.get(self._words[-1].lower(), -1)) >= least:
            word = self._words.pop().lower()
            right = self._chain(binding + 1)
            if infix := _LOGIC.operators.get(word):
                left = truth(Formula.join(infix.op, map(self.condition, (left, right))))
                continue
            if word in _COMPARISONS:
                left, right = self._switched_off(left), self._switched_off(right)
            left = _merged(
                (_computed(word, a, b), Formula.join(Op.AND, [when_a, when_b]))
                for (a, when_a), (b, when_b) in product(left.items(), right.items())
            )
        return left

    def _operand(self) -> Cases:
        if not self._words:
            raise InputError("the expression ends too soon")
        if self._accept("!", "not"):
            return truth(self.condition(self._nested(self._operand)).negated())
        if self._accept("-"):
            cases = self._nested(self._operand)
            return _merged((_computed("-", 0.0, value), when) for value, when in cases.items())
        if self._accept("+"):
            return self._nested(self._operand)
        if self._accept("("):
            cases = self._nested(self._choice)
            self._expect(")")
            return cases
        word = self._words.pop()
        if word in ("log", "exp") and self._accept("("):
            return self._call(word)
        if len(word) > 1 and word[0] == "@":
            return self._attribute(word[1:])
        if len(word) > 1 and word[0] == "$":
            return {self._values.get(word, frozenset([word])): _ALWAYS}
        if re.fullmatch(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?", word):
            return {float(word): _ALWAYS}
        return truth(parse_formula(word, _LOGIC))

    def _call(self, name: str) -> Cases:
        arguments = [self._nested(self._choice)]
        if name == "log" and self._accept(","):
            arguments.append(self._nested(self._choice))
        self._expect(")")
        return _merged(
            (_called(name, [v for v, _ in row]), Formula.join(Op.AND, (when for _, when in row)))
            for row in product(*(argument.items() for argument in arguments))
        )


def number_of(text: str, values: Mapping[str, float]) -> float:
    """The value of an expression of numbers and of parameters that are already set."""

    def attribute(name: str) -> Cases:
        raise InputError(f"'@{name}' is not a number")

    with contextlib.suppress(ValueError):
        return float(text)
    if unset := [name for name in re.findall(r"\$\w+", text) if name not in values]:
        raise InputError(f"{unset[0]} is used before it is set")
    cases = Expression(text, attribute, values, set()).cases()
    taken = [value for value, when in cases.items() if when.substitute({}) == _ALWAYS]
    if not taken or not isinstance(taken[0], float):
        raise InputError(f"{excerpt(text)} is not a number")
    return taken[0]


def expression_end(text: str, start: int) -> int:
    """Where an expression ends that no semicolon need close: before a second operand in a row."""
    end, after_operand = start, False
    for found in _WORD.finditer(text, start):
        word = found[0].lower()
        is_operand = word not in (*_BINDINGS, "not") and bool(re.match(r"[\w$@.]", word))
        if word in (";", "{", "}") or (after_operand and is_operand):
            break
        end, after_operand = found.end(), is_operand or word == ")"
    return end


def _merged(pieces: Iterable[tuple[Number, Formula]]) -> Cases:
    by_value: dict[Number, list[Formula]] = {}
    size = 0
    for value, when in pieces:
        if (size := size + len(when.tokens)) > MAX_SYMBOLS:
            raise InputError(f"an expression expands past the limit of {MAX_SYMBOLS:,} symbols")
        if (when := when.substitute({})).tokens != (False,):
            by_value.setdefault(value, []).append(when)
    return {value: Formula.join(Op.OR, conditions) for value, conditions in by_value.items()}


def _computed(word: str, left: Number, right: Number) -> Number:
    if isinstance(left, float) and isinstance(right, float):
        if word in _COMPARISONS:
            return float(_COMPARISONS[word](left, right))
        if word == "/" and not right:  # as in `1e308 / $nb_mutable`, behind a switch that is off
            return math.inf
        return float(_ARITHMETIC[word](left, right))
    if (word == "*" and 0 in (left, right)) or (word == "/" and left == 0):
        return 0.0
    if word != "-" and not any(isinstance(each, float) and each < 0 for each in (left, right)):
        return frozenset(n for each in (left, right) if isinstance(each, frozenset) for n in each)
    raise UndecidedError(f"whether the result of a '{word}' is zero cannot be told{_ADVICE}")


def _called(name: str, arguments: list[Number]) -> Number:
    numbers = [each for each in arguments if isinstance(each, float)]
    try:
        if len(numbers) == len(arguments):
            return math.exp(numbers[0]) if name == "exp" else math.log(*numbers)
    except (ArithmeticError, ValueError):
        pass
    if name == "exp" and not numbers:
        return arguments[0]
    raise UndecidedError(f"whether the result of '{name}' is zero cannot be told{_ADVICE}")
