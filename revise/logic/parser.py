"""Infix text to `Formula`."""

from __future__ import annotations

import re

from revise.errors import InputError
from revise.logic.formula import Formula, Op, Token

_WORD = re.compile(r'\w[\w.\-]*|"(?:[^"]|"")+"|&&|\|\||\S')
_OPERATORS = {"&": Op.AND, "&&": Op.AND, "and": Op.AND, "|": Op.OR, "||": Op.OR, "or": Op.OR}
_NEGATIONS = {"!", "~", "not"}
_CONSTANTS = {"0": False, "1": True, "false": False, "true": True}
_BINDING = {Op.NOT: 3, Op.AND: 2, Op.OR: 1}


def parse_formula(text: str) -> Formula:
    """Read `!`, `&`, `|` (or `not`, `and`, `or`), constants, parentheses and names."""
    output: list[Token] = []
    waiting: list[Op | None] = []  # None is an open parenthesis
    operand_due = True

    def flush(binding: int) -> None:
        while waiting and (top := waiting[-1]) and _BINDING[top] >= binding:
            output.append(top)
            waiting.pop()

    for word in _WORD.findall(text):
        key = word.lower()
        if not operand_due:
            if key in _OPERATORS:
                flush(_BINDING[_OPERATORS[key]])
                waiting.append(_OPERATORS[key])
                operand_due = True
            elif word == ")":
                flush(0)
                if not waiting:
                    raise InputError("the formula has a ')' that closes nothing")
                waiting.pop()
            else:
                raise InputError(f"expected '&' or '|' before '{word}' in the formula")
        elif word == "(":
            waiting.append(None)
        elif key in _NEGATIONS:
            waiting.append(Op.NOT)
        else:
            output.append(_operand(word, key))
            operand_due = False
    if operand_due:
        raise InputError("the formula ends too soon" if waiting else "the formula is empty")
    flush(0)
    if waiting:
        raise InputError("the formula has a '(' that is never closed")
    return Formula(tuple(output))


def _operand(word: str, key: str) -> str | bool:
    if key in _CONSTANTS:
        return _CONSTANTS[key]
    if word[0] == '"' and len(word) > 1:
        return word[1:-1].replace('""', '"')
    if key in _OPERATORS or not (word[0].isalnum() or word[0] == "_"):
        raise InputError(f"expected a name in the formula, found '{word}'")
    return word
