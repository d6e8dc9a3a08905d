"""A model as the kernel's parts, and the way back. `kernel/arrays.py` defines the words."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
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
    is_reversed: bool = False


class TruthTable(NamedTuple):
    """A function of some of a part's offers, given by their places. Each row is a bit."""

    slots: tuple[int, ...]
    rows: int

    @classmethod
    def of(cls, slots: Iterable[int], value: Callable[[Mapping[int, int]], int]) -> TruthTable:
        """`value` is given each slot's column of bits, and gives the rows. Idle slots go."""
        places = sorted(slots)
        columns = _columns(len(places))
        rows = value(dict(zip(places, columns, strict=True))) & (1 << (1 << len(places))) - 1
        idle = [
            place
            for slot, (place, column) in enumerate(zip(places, columns, strict=True))
            if (rows & column) >> (1 << slot) == rows & ~column
        ]
        if not idle:
            return cls(tuple(places), rows)
        return cls.of({*places} - {*idle}, lambda used: value({**used, **dict.fromkeys(idle, 0)}))

    def least_true_rows(self, monotone: Iterable[int]) -> Iterator[int]:
        rows, columns = self.rows, _columns(len(self.slots))
        for slot in monotone:
            rows &= ~(self.rows << (1 << slot) & columns[slot])
        while rows:
            yield (rows & -rows).bit_length() - 1
            rows &= rows - 1


@cache
def _columns(width: int) -> list[int]:
    return [sum(1 << row for row in range(1 << width) if row >> slot & 1) for slot in range(width)]


def rows_of(rule: Rule, columns: Mapping[str, int]) -> int:
    """The rule's value in many rows at once, from a column of bits for each regulator."""
    values = [0, -1]
    for variable, low, high in rule.nodes[2:]:
        column = columns[rule.regulators[variable]]
        values.append(values[high] & column | values[low] & ~column)
    return values[len(rule.nodes) - 1]


@dataclass
class RulePart:
    """A node, or a piece of a node's rule."""

    name: str
    node: str
    offers: Sequence[Offer]
    """Those of one source stand side by side."""
    first: TruthTable
    mutable: bool = False
    is_open: bool = False
    """Whether it pays for its edges, and not for differing from its first function."""
    required: frozenset[str] = frozenset()
    necessary: frozenset[str] = frozenset()
    may_be_constant: bool = False
    may_be_input: bool = False
    override: tuple[str, ...] = ()
    """A switch, and the part that it copies while the switch is on."""
    stands_for: tuple[Formula, Mapping[str, str]] | None = field(default=None, repr=False)
    """For the root of a decision diagram: its formula, and the part behind each name in it."""

    def sources(self, function: TruthTable) -> list[str]:
        return [*(self.offers[place].source for place in function.slots), *self.override]


def table_of(offers: Sequence[Offer], rule: Rule) -> TruthTable | None:
    """The rule over offers of its own regulators; None if one of them is not on offer."""
    slots = {}
    for source, sign in rule.signs.items():
        fitting = (i for i, o in enumerate(offers) if o.source == source and o.sign in (sign, DUAL))
        if (place := next(fitting, None)) is None:
            return None
        slots[place] = offers[place]
    return TruthTable.of(
        slots,
        lambda bits: rows_of(
            rule, {o.source: ~bits[i] if o.sign == NEGATIVE else bits[i] for i, o in slots.items()}
        ),
    )


def fixed_part(name: str, node: str, rule: Rule) -> RulePart:
    offers = [Offer(source, sign) for source, sign in rule.signs.items()]
    function = table_of(offers, rule)
    assert function is not None
    return RulePart(name, node, offers, function)


def rule_of(node: str, parts: Mapping[str, RulePart], functions: Mapping[str, TruthTable]) -> Rule:
    """The rule that a node's parts make up."""

    def source(name: str) -> Formula:
        piece = parts.get(name)
        return Formula((name,)) if piece is None or piece.node == name else spelled(piece)

    def spelled(part: RulePart) -> Formula:
        if part.stands_for:
            formula, behind = part.stands_for
            return formula.substitute({name: source(piece) for name, piece in behind.items()})
        table = functions.get(part.name, part.first)
        offers = [part.offers[place] for place in table.slots]
        monotone = [i for i, offer in enumerate(offers) if offer.sign != DUAL]
        terms = [
            [
                source(o.source)
                if row >> i & 1 != (o.sign == NEGATIVE)
                else source(o.source).negated()
                for i, o in enumerate(offers)
                if row >> i & 1 or o.sign == DUAL
            ]
            for row in table.least_true_rows(monotone)
        ]
        return Formula.join(Op.OR, [Formula.join(Op.AND, term) for term in terms])

    whole = Rule.from_formula(spelled(parts[node]))
    return Rule(whole.regulators, whole.nodes)
