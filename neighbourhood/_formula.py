"""From the text of a formula to its prime implicants."""

from __future__ import annotations

import re
from collections.abc import Iterable

from neighbourhood._errors import FunctionError

Literal = tuple[str, bool]
Term = frozenset[Literal]

_MAX_TERMS = 20_000
_MAX_NESTING = 200
_WORD = r"\w[\w.\-]*|&&|\|\||\S"
_SPELLINGS = {"and": "&", "&&": "&", "or": "|", "||": "|", "not": "!", "~": "!"}
_CONSTANTS = {"0": False, "false": False, "1": True, "true": True}


def prime_implicants(text: str) -> tuple[list[str], list[Term]]:
    """The names in order of appearance, and every prime implicant."""
    reader = _FormulaParser(text)
    terms = reader.disjunction(True, 0)
    if reader.words:
        word = reader.words[-1]
        raise FunctionError(
            "the formula has a ')' that closes nothing"
            if word == ")"
            else f"expected '&' or '|' before {word!r} in the formula"
        )
    # Tison's method: consensus on each variable in turn leaves exactly the prime implicants.
    for name in reader.names:
        on = [term - {(name, True)} for term in terms if (name, True) in term]
        off = [term - {(name, False)} for term in terms if (name, False) in term]
        if on and off:
            terms = _absorb([*terms, *_product(on, off)])
    return list(reader.names), terms


class _FormulaParser:
    """Each method reads a piece, and gives the terms under which it has the wanted value."""

    def __init__(self, text: str) -> None:
        self.words = [_SPELLINGS.get(word.lower(), word) for word in re.findall(_WORD, text)][::-1]
        self.names: dict[str, None] = {}
        if not self.words:
            raise FunctionError("the formula is empty")

    def disjunction(self, wanted: bool, depth: int) -> list[Term]:
        parts = [self.conjunction(wanted, depth)]
        while self.take("|"):
            parts.append(self.conjunction(wanted, depth))
        return _any_of(parts) if wanted else _all_of(parts)

    def conjunction(self, wanted: bool, depth: int) -> list[Term]:
        parts = [self.operand(wanted, depth)]
        while self.take("&"):
            parts.append(self.operand(wanted, depth))
        return _all_of(parts) if wanted else _any_of(parts)

    def operand(self, wanted: bool, depth: int) -> list[Term]:
        while self.take("!"):
            wanted = not wanted
        if self.take("("):
            if depth == _MAX_NESTING:
                raise FunctionError(f"the formula is nested past {_MAX_NESTING} levels")
            terms = self.disjunction(wanted, depth + 1)
            if not self.take(")"):
                raise FunctionError(
                    f"expected '&', '|' or ')' before {self.words[-1]!r} in the formula"
                    if self.words
                    else "the formula has a '(' that is never closed"
                )
            return terms
        if not self.words:
            raise FunctionError("the formula ends too soon")
        word = self.words.pop()
        if word.lower() in _CONSTANTS:
            return [frozenset()] if _CONSTANTS[word.lower()] == wanted else []
        if not re.match(r"\w", word):
            raise FunctionError(f"expected a name in the formula, found {word!r}")
        self.names[word] = None
        return [frozenset({(word, wanted)})]

    def take(self, symbol: str) -> bool:
        found = self.words[-1:] == [symbol]
        if found:
            self.words.pop()
        return found


def _any_of(parts: list[list[Term]]) -> list[Term]:
    return parts[0] if len(parts) == 1 else _absorb(term for part in parts for term in part)


def _all_of(parts: list[list[Term]]) -> list[Term]:
    terms = parts[0]
    for part in parts[1:]:
        terms = _absorb(_product(terms, part))
    return terms


def _product(left: list[Term], right: list[Term]) -> list[Term]:
    if len(left) * len(right) > _MAX_TERMS:
        raise FunctionError(f"multiplying the formula out passes the limit of {_MAX_TERMS:,} terms")
    opposed = [(term, {(name, not value) for name, value in term}) for term in right]
    return [one | other for one in left for other, clash in opposed if one.isdisjoint(clash)]


def _absorb(terms: Iterable[Term]) -> list[Term]:
    by_length: dict[int, set[Term]] = {}
    for term in terms:
        by_length.setdefault(len(term), set()).add(term)
    kept: list[Term] = []
    for length in sorted(by_length):
        kept += [term for term in by_length[length] if not any(map(term.issuperset, kept))]
    return kept
