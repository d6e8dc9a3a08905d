"""Formulas as flat postfix sequences, so that no depth of nesting needs recursion."""

from __future__ import annotations

import enum
import re
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from typing import NamedTuple, TypeVar

T = TypeVar("T")


class Op(enum.Enum):
    """`NOT` takes one operand, the others two."""

    NOT = enum.auto()
    AND = enum.auto()
    OR = enum.auto()
    XOR = enum.auto()


Token = str | bool | Op


class Syntax(NamedTuple):
    """How a text format spells the operators and constants."""

    not_: str = "!"
    and_: str = " & "
    or_: str = " | "
    false: str = "0"
    true: str = "1"
    bracket_terms: bool = False  # for readers that rank AND and OR equally
    longest_run: int | None = None  # for readers that recurse on each operand of `a | b | ...`


PLAIN = Syntax()
_BARE_NAME = re.compile(r"(?!(?:0|1|and|or|not|true|false)$)\w[\w.\-]*", re.IGNORECASE)


def quoted(name: str) -> str:
    """The name as it stands in a formula shown to people."""
    return name if _BARE_NAME.fullmatch(name) else '"' + name.replace('"', '""') + '"'


class Formula(NamedTuple):
    """Names, constants and operators in postfix order: `a & !b` is `("a", "b", NOT, AND)`."""

    tokens: tuple[Token, ...]

    @classmethod
    def from_terms(cls, terms: Iterable[Mapping[str, bool]]) -> Formula:
        """The disjunction of the terms, each a conjunction of required values."""
        return cls.join(
            Op.OR,
            (
                cls.join(
                    Op.AND,
                    (cls((name,) if value else (name, Op.NOT)) for name, value in term.items()),
                )
                for term in terms
            ),
        )

    @classmethod
    def join(cls, op: Op, operands: Iterable[Formula]) -> Formula:
        tokens: list[Token] = []
        for position, operand in enumerate(operands):
            tokens += operand.tokens
            if position:
                tokens.append(op)
        return cls(tuple(tokens) or (op is Op.AND,))

    def negated(self) -> Formula:
        if self.tokens[-1] is Op.NOT:
            return Formula(self.tokens[:-1])
        return Formula((*self.tokens, Op.NOT))

    def with_negations_on_names(self) -> Formula:
        """The same function, by De Morgan's laws. The formula must hold no XOR."""
        tokens: list[Token] = []
        negated = [False]  # for each operand that is still to come, reading from the end
        for token in reversed(self.tokens):
            flip = negated.pop()
            if token is Op.NOT:
                negated.append(not flip)
            elif isinstance(token, Op):
                negated += [flip, flip]
                tokens.append({Op.AND: Op.OR, Op.OR: Op.AND}[token] if flip else token)
            else:
                tokens += [Op.NOT, token] if flip else [token]
        return Formula(tuple(reversed(tokens)))

    @property
    def names(self) -> tuple[str, ...]:
        """Every name mentioned, in order of appearance."""
        return tuple({token: None for token in self.tokens if isinstance(token, str)})

    @property
    def length(self) -> int:
        """How many times a name is written."""
        return sum(isinstance(token, str) for token in self.tokens)

    def fold(
        self,
        leaf: Callable[[str | bool], T],
        negate: Callable[[T], T],
        combine: Callable[[Op, T, T], T],
    ) -> T:
        """Compute a value from the leaves up."""
        stack: list[T] = []
        for token in self.tokens:
            if token is Op.NOT:
                stack[-1] = negate(stack[-1])
            elif isinstance(token, Op):
                right = stack.pop()
                stack[-1] = combine(token, stack[-1], right)
            else:
                stack.append(leaf(token))
        return stack[0]

    def fold_chains(
        self,
        leaf: Callable[[str | bool], T],
        negate: Callable[[T], T],
        combine: Callable[[Op, list[T]], T],
    ) -> T:
        """As `fold`, but a run of one operator, however bracketed, is combined in one call."""
        values: list[T] = []
        chains: list[tuple[Op | None, int]] = []  # each open run's operator and first value

        def close(chain: tuple[Op | None, int], end: int, unless: Op | None = None) -> None:
            op, start = chain
            if op is not None and op is not unless:
                values[start:end] = [combine(op, values[start:end])]

        for token in self.tokens:
            if token is Op.NOT:
                chain = chains.pop()
                close(chain, len(values))
                values[-1] = negate(values[-1])
                chains.append((None, chain[1]))
            elif isinstance(token, Op):
                right, left = chains.pop(), chains.pop()
                close(right, len(values), token)
                close(left, right[1], token)
                chains.append((token, left[1]))
            else:
                chains.append((None, len(values)))
                values.append(leaf(token))
        close(chains[0], len(values))
        return values[0]

    @property
    def depth(self) -> int:
        """How deep the operators nest, a run of one operator counting once."""
        return self.fold_chains(lambda _: 0, lambda d: d + 1, lambda _, depths: max(depths) + 1)

    def substitute(self, replacements: Mapping[str, Formula]) -> Formula:
        """Put formulas in place of names, and simplify the constants away."""

        def leaf(token: str | bool) -> deque[Token]:
            if isinstance(token, str) and token in replacements:
                return deque(replacements[token].tokens)
            return deque([token])

        def negate(operand: deque[Token]) -> deque[Token]:
            if operand[-1] is Op.NOT:
                operand.pop()
            elif isinstance(operand[-1], bool):
                operand[-1] = not operand[-1]
            else:
                operand.append(Op.NOT)
            return operand

        def combine(op: Op, left: deque[Token], right: deque[Token]) -> deque[Token]:
            for constant, other in ((left, right), (right, left)):
                if isinstance(constant[-1], bool):
                    if op is Op.XOR:
                        return negate(other) if constant[-1] else other
                    return other if constant[-1] == (op is Op.AND) else constant
            right.append(op)
            return _concatenate(left, right)

        return Formula(tuple(self.fold(leaf, negate, combine)))

    def text(self, syntax: Syntax = PLAIN, name: Callable[[str], str] = quoted) -> str:
        """The formula in infix form, with only the parentheses it needs. It must hold no XOR."""
        Piece = tuple[Op | None, deque[str]]
        spelled = {each: name(each) for each in self.names}

        def bracketed(words: deque[str]) -> deque[str]:
            words.appendleft("(")
            words.append(")")
            return words

        def leaf(token: str | bool) -> Piece:
            if isinstance(token, str):
                return None, deque([spelled[token]])
            return None, deque([syntax.true if token else syntax.false])

        def negate(operand: Piece) -> Piece:
            words = bracketed(operand[1]) if operand[0] else operand[1]
            words.appendleft(syntax.not_)
            return Op.NOT, words

        def joined(parts: list[deque[str]], separator: str) -> deque[str]:
            for part in parts[:-1]:
                part.append(separator)
            return reduce(_concatenate, parts)

        def combine(op: Op, pieces: list[Piece]) -> Piece:
            if op is Op.XOR:
                raise ValueError("XOR has no common spelling; write the formula of the Rule")
            loose = Op.OR if op is Op.AND else Op.AND if syntax.bracket_terms else Op.XOR
            separator = syntax.and_ if op is Op.AND else syntax.or_
            parts = [bracketed(words) if top is loose else words for top, words in pieces]
            while syntax.longest_run and len(parts) > syntax.longest_run:
                parts = [bracketed(joined(g, separator)) for g in groups(parts, syntax.longest_run)]
            return op, joined(parts, separator)

        return "".join(self.fold_chains(leaf, negate, combine)[1])


def groups(items: list[T], size: int) -> list[list[T]]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def _concatenate(left: deque[T], right: deque[T]) -> deque[T]:
    # Moving the shorter side keeps lopsided nesting from costing quadratic time.
    if len(left) >= len(right):
        left.extend(right)
        return left
    right.extendleft(reversed(left))
    return right
