"""Infix text to `Formula`."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Mapping
from typing import NamedTuple

from revise.errors import InputError
from revise.logic.formula import Formula, Op, Token
from revise.support.phrases import excerpt

MAX_CHARACTERS = 10_000_000
MAX_NESTING = 50_000


class Infix(NamedTuple):
    op: Op
    binding: int
    negates_left: bool = False  # `a => b` is `!a | b`; such operators group to the right


AND, OR = Infix(Op.AND, 4), Infix(Op.OR, 3)
_NOT = Infix(Op.NOT, 9)

Function = Callable[[list[Formula]], Formula]


class Grammar(NamedTuple):
    """A dialect. The keys of its tables are in lower case, and match in any case."""

    word: re.Pattern[str]
    name: Callable[[str], str]
    """The name that a word stands for; raises `InputError` if it is no name."""
    operators: Mapping[str, Infix] = {
        **dict.fromkeys(("&", "&&", "and"), AND),
        **dict.fromkeys(("|", "||", "or"), OR),
    }
    negations: Container[str] = ("!", "~", "not")
    constants: Mapping[str, bool] = {"0": False, "1": True, "false": False, "true": True}
    functions: Mapping[str, Function] = {}


def plain_name(word: str) -> str:
    if word[0] == '"' and len(word) > 2:
        return word[1:-1].replace('""', '"')
    if not (word[0].isalnum() or word[0] == "_"):
        raise InputError(f"expected a name in the formula, found {excerpt(word)}")
    return word


PLAIN_GRAMMAR = Grammar(re.compile(r'\w[\w.\-]*|(?:"[^"]*")+|&&|\|\||\S'), plain_name)


_OF_LEVELS = re.compile(r"[<>=]\s*\d|\A\s*(?:\d+\s+if\b|[2-9]\s*\Z)")


def speaks_of_levels(text: str) -> bool:
    """Whether a rule's text compares a node with a number, or gives a level."""
    return bool(_OF_LEVELS.search(re.sub(r'"[^"]*"', "_", text)))


class _Bracket(NamedTuple):
    function: Function | None
    starts: list[int]  # where each argument begins in the output


def parse_formula(
    text: str, grammar: Grammar = PLAIN_GRAMMAR, declared: Container[str] = ()
) -> Formula:
    """Read `!`, `&`, `|` (or `not`, `and`, `or`), constants, parentheses and names.

    A `declared` word is a name even if it looks like a keyword: there are genes called Not.
    """
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"the formula is longer than the limit of {MAX_CHARACTERS:,} characters")
    words: list[str] = grammar.word.findall(text)
    output: list[Token] = []
    waiting: list[Infix | _Bracket] = []
    operands: dict[str, str | bool] = {}
    operand_due, function, depth = True, None, 0

    def flush(binding: int = 0) -> _Bracket | None:
        """Emit the operators that bind at least so tightly; give the bracket if it is reached."""
        while waiting:
            top = waiting[-1]
            if isinstance(top, _Bracket):
                return top
            if top.binding < binding:
                break
            output.append(top.op)
            waiting.pop()
        return None

    for following, word in enumerate(words, 1):
        key = word.lower()
        if not operand_due:
            if infix := grammar.operators.get(key):
                flush(infix.binding + infix.negates_left)
                if infix.negates_left:
                    output.append(Op.NOT)
                waiting.append(infix)
                operand_due = True
            elif word == ")":
                if not (bracket := flush()):
                    raise InputError("the formula has a ')' that closes nothing")
                waiting.pop()
                depth -= 1
                if bracket.function:
                    _call(bracket.function, bracket.starts, output)
            elif word == "," and (bracket := flush()) and bracket.function:
                bracket.starts.append(len(output))
                operand_due = True
            else:
                raise InputError(_misplaced(word, words[following - 2]))
        elif word == "(":
            depth += 1
            if depth > MAX_NESTING:
                raise InputError(f"the formula is nested past the limit of {MAX_NESTING:,} levels")
            waiting.append(_Bracket(function, [len(output)]))
            function = None
        elif key in grammar.functions and words[following : following + 1] == ["("]:
            function = grammar.functions[key]
        elif key in grammar.negations and word not in declared:
            waiting.append(_NOT)
        else:
            if word not in operands:
                operands[word] = word if word in declared else _operand(word, key, grammar)
            output.append(operands[word])
            operand_due = False
    if operand_due:
        raise InputError("the formula ends too soon" if waiting else "the formula is empty")
    if flush():
        raise InputError("the formula has a '(' that is never closed")
    return Formula(tuple(output))


def _operand(word: str, key: str, grammar: Grammar) -> str | bool:
    if key in grammar.constants:
        return grammar.constants[key]
    if key in grammar.operators:
        raise InputError(f"expected a name in the formula, found {excerpt(word)}")
    return grammar.name(word)


def _call(function: Function, starts: list[int], output: list[Token]) -> None:
    spans = zip(starts, [*starts[1:], len(output)], strict=True)
    output[starts[0] :] = function([Formula(tuple(output[a:b])) for a, b in spans]).tokens


def _misplaced(word: str, previous: str) -> str:
    if word == "(" and previous != ")":
        return f"the formula calls an unknown function, {excerpt(previous)}"
    return f"expected '&' or '|' before {excerpt(word)} in the formula"
