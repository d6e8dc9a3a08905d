"""A model as the kernel's parts, and the way back. `kernel/arrays.py` defines the words."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from revise.logic import DUAL, NEGATIVE, Formula, Rule
from revise.logic.formula import Op


class Offer(NamedTuple):
    """Something that a part may read."""

    source: str
    """A part's name."""
    sign: int
    edges: int = 0
    """How many more edges count as changed while this is read; negative if it was read before."""
    brings: frozenset[str] = frozenset()
    """The regulators that act through it."""
    is_candidate: bool = False
    """Whether it is a new edge that the user has named."""


class Function(NamedTuple):
    """A truth table over some of a part's offers, given by their places."""

    slots: tuple[int, ...]
    rows: bytes

    @classmethod
    def of(cls, slots: Iterable[int], value: Callable[[Mapping[int, bool]], bool]) -> Function:
        """The table of `value`, which is given each slot's bit. Idle slots are left out."""
        places = sorted(slots)
        rows = bytes(
            value({place: bool(row >> i & 1) for i, place in enumerate(places)})
            for row in range(1 << len(places))
        )
        for i in reversed(range(len(places))):
            low, high = (
                bytes(v for row, v in enumerate(rows) if row >> i & 1 == b) for b in (0, 1)
            )
            if low == high:
                rows = low
                del places[i]
        return cls(tuple(places), rows)


@dataclass
class Part:
    """A node, or a piece of a node's rule."""

    name: str
    node: str
    offers: Sequence[Offer]
    """Those of one source stand side by side."""
    first: Function
    mutable: bool = False
    is_open: bool = False
    """Whether it pays for its edges, and not for differing from its first function."""
    required: frozenset[str] = frozenset()
    necessary: frozenset[str] = frozenset()
    may_be_constant: bool = False
    may_be_input: bool = False
    stands_for: tuple[Formula, Mapping[str, str]] | None = field(default=None, repr=False)
    """For the root of a decision diagram: its formula, and the part behind each name in it."""

    def sources(self, function: Function) -> list[str]:
        return [self.offers[place].source for place in function.slots]


def plain_function(offers: Sequence[Offer], rule: Rule) -> Function | None:
    """The rule over offers of its own regulators; None if one of them is not on offer."""
    slots = {}
    for source, sign in rule.signs.items():
        fitting = (i for i, o in enumerate(offers) if o.source == source and o.sign in (sign, DUAL))
        if (place := next(fitting, None)) is None:
            return None
        slots[place] = offers[place]
    return Function.of(
        slots,
        lambda bits: rule({o.source: bits[i] != (o.sign == NEGATIVE) for i, o in slots.items()}),
    )


def fixed_part(name: str, node: str, rule: Rule) -> Part:
    offers = [Offer(source, sign) for source, sign in rule.signs.items()]
    function = plain_function(offers, rule)
    assert function is not None
    return Part(name, node, offers, function)


def rule_of(node: str, parts: Mapping[str, Part], functions: Mapping[str, Function]) -> Rule:
    """The rule that a node's parts make up."""

    def source(name: str) -> Formula:
        piece = parts.get(name)
        return Formula((name,)) if piece is None or piece.node == name else spelled(piece)

    def spelled(part: Part) -> Formula:
        if part.stands_for:
            formula, behind = part.stands_for
            return formula.substitute({name: source(piece) for name, piece in behind.items()})
        slots, rows = functions.get(part.name, part.first)
        offers = [part.offers[place] for place in slots]
        monotone = [1 << i for i, offer in enumerate(offers) if offer.sign != DUAL]
        terms = [
            [
                source(o.source)
                if row >> i & 1 != (o.sign == NEGATIVE)
                else source(o.source).negated()
                for i, o in enumerate(offers)
                if row >> i & 1 or o.sign == DUAL
            ]
            for row, value in enumerate(rows)
            if value and not any(row & bit and rows[row ^ bit] for bit in monotone)
        ]
        return Formula.join(Op.OR, [Formula.join(Op.AND, term) for term in terms])

    whole = Rule.from_formula(spelled(parts[node]))
    return Rule(whole.regulators, whole.nodes)
