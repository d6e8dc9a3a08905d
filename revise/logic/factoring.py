"""Formulas as trees that know their function, and short ones for a given function."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple

from biodivine_aeon import Bdd

from revise.logic.diagrams import Cube, space
from revise.logic.formula import Formula, Op

Literal = tuple[int, bool]
"""A variable's position, and the value that makes the literal true."""
_Term = frozenset[Literal]


class Subformula(NamedTuple):
    """A literal, or two or more parts that must `all` hold, or of which one must."""

    function: Bdd
    length: int
    first: Literal
    parts: tuple[Subformula, ...] = ()
    all: bool = True
    barred: bool = False
    """Whether it is written as a negation: `!(a & b)` for `!a | !b`."""

    def formula(self, names: Sequence[str], negated: bool = False) -> Formula:
        if not self.parts:
            name, value = names[self.first[0]], self.first[1]
            return Formula((name,) if value != negated else (name, Op.NOT))
        inner = negated != self.barred
        op = Op.AND if self.all != inner else Op.OR
        chain = Formula.join(op, (part.formula(names, inner) for part in self.parts))
        return chain.negated() if self.barred else chain


def literal(width: int, which: Literal) -> Subformula:
    return Subformula(space(width).literal(*which), 1, which)


def chain(all: bool, parts: Iterable[Subformula], barred: bool = False) -> Subformula:
    """The conjunction or disjunction of one part or more."""
    flat: list[Subformula] = []
    for part in parts:
        flat += part.parts if part.parts and part.all == all and not part.barred else [part]
    if len(flat) == 1:
        return flat[0]
    function = reduce(Bdd.l_and if all else Bdd.l_or, (part.function for part in flat))
    return Subformula(
        function, sum(p.length for p in flat), flat[0].first, tuple(flat), all, barred
    )


def factored(width: int, cubes: Sequence[Cube], value: bool = True) -> Subformula:
    """A short formula that gives `value` exactly on the cubes, none of which contains another.

    This is algebraic factoring: divide by a sum that several terms share, and factor the pieces.
    """

    def ordered(all: bool, parts: Iterable[Subformula]) -> Subformula:
        whole = chain(all == value, parts)
        if not whole.parts:
            return whole
        inside = tuple(sorted(whole.parts, key=lambda part: (part.first[0], part.length)))
        return whole._replace(parts=inside, first=inside[0].first)

    def product(term: _Term) -> list[Subformula]:
        return [literal(width, (position, on == value)) for position, on in sorted(term)]

    def factor(terms: list[_Term]) -> Subformula:
        if common := frozenset.intersection(*terms):
            rest = [factor([term - common for term in terms])] if terms[1:] else []
            return ordered(True, [*product(common), *rest])
        summands = []
        while shared := _commonest(terms):
            left, right = _split(terms, shared)
            taken = {a | b for a in left for b in right}
            summands.append(ordered(True, [factor(left), factor(right)]))
            terms = [term for term in terms if term not in taken]
        return ordered(False, [*summands, *(ordered(True, product(term)) for term in terms)])

    return factor([frozenset(cube) for cube in cubes])


def _commonest(terms: list[_Term]) -> Literal | None:
    counts = Counter(each for term in terms for each in term)
    best = min(counts, key=lambda each: (-counts[each], each), default=None)
    return best if best and counts[best] > 1 else None


def _split(terms: list[_Term], shared: Literal) -> tuple[list[_Term], list[_Term]]:
    """Two sums whose product is among the terms."""
    plain = [frozenset([shared])], _quotient(terms, [frozenset([shared])])
    kernel = _without_common(plain[1])
    while deeper := _commonest(kernel):
        kernel = _without_common(_quotient(kernel, [frozenset([deeper])]))
    left = _quotient(terms, kernel)
    if len(left) == 1:
        return plain
    left = _without_common(left)
    return max(plain, (left, _quotient(terms, left)), key=_saving)


def _saving(sums: tuple[list[_Term], list[_Term]]) -> int:
    left, right = sums
    return sum(map(len, left)) * (len(right) - 1) + sum(map(len, right)) * (len(left) - 1)


def _quotient(terms: list[_Term], divisor: list[_Term]) -> list[_Term]:
    each = ({term - part for term in terms if part <= term} for part in divisor)
    return sorted(set.intersection(*each), key=sorted)


def _without_common(terms: list[_Term]) -> list[_Term]:
    common = frozenset.intersection(*terms)
    return [term - common for term in terms]
