"""The Hasse diagram around a `Rule`: functions of the same regulators, with the same signs.

`neighbourhood` serves the rules that the paper covers. The others (those with a dual regulator,
or too many terms to list) are stepped by changing rows in their decision diagram.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, combinations
from typing import Literal, NamedTuple

from biodivine_aeon import Bdd, BddValuation

import neighbourhood
from neighbourhood import MonotoneFunction, SignedFunction
from revise.errors import InputError
from revise.logic.diagrams import nodes_of, space
from revise.logic.rule import DUAL, POSITIVE, Rule

__all__ = ["Step", "neighbours", "signed", "steps", "within"]

_MOST_TERMS = 300
_MOST_PATH_NODES = 12_000  # diagram nodes over all the rules of a path
_MOST_REORDERED_NODES = 2_000

_Row = tuple[bool, ...]  # the regulators' values, in order
_SIDES = {"parents": (True,), "children": (False,), "both": (True, False)}


class Step(NamedTuple):
    """A move to `rule` by the paper's Rule `number`, or 0 if a regulator is dual."""

    rule: Rule
    number: int
    direction: Literal["parent", "child"]
    rows: tuple[dict[str, bool], ...]


def signed(rule: Rule) -> SignedFunction | None:
    """The rule in the paper's terms; None if it is constant, dual, or has too many terms."""
    if not rule.regulators or DUAL in rule.signs.values():
        return None
    cubes = rule.cubes(most=_MOST_TERMS)
    if cubes is None:
        return None
    return SignedFunction(MonotoneFunction({i + 1 for i, _ in cube} for cube in cubes), rule.signs)


def neighbours(rule: Rule, direction: str = "both") -> Iterator[Step]:
    """Lazily, the immediate "parents", "children" or "both" (parents first).

    A dual regulator may stay dual or settle on a sign. A constant has no neighbours.
    """
    if direction not in _SIDES:
        raise InputError(f"the direction must be parents, children or both, not {direction!r}")
    return _neighbours(rule, _SIDES[direction])


def within(rule: Rule, distance: int) -> Iterator[tuple[Rule, int]]:
    """Lazily, the rule and its revisions at most `distance` rows away, nearest first."""
    if distance < 0:
        raise InputError(f"the distance cannot be negative, but is {distance}")
    return chain([(rule, 0)], _Family(rule).rings(distance) if rule.regulators else ())


def steps(old: Rule, new: Rule, most: int) -> list[Step] | None:
    """A shortest path from `old` to `new`: it changes each differing row once, and no other.

    None if their regulators or signs differ, or if it takes more than `most` steps. To answer
    at once, rules with very large diagrams are allowed fewer, or none.
    """
    if set(old.regulators) != set(new.regulators):
        return None
    if old.regulators != new.regulators and len(new.nodes) > _MOST_REORDERED_NODES:
        return None
    family = _Family(old)
    differing = family.start.l_xor(new.diagram(old.regulators))
    if differing.is_false():
        return []
    most = min(most, _MOST_PATH_NODES // len(old.nodes))
    if not old.regulators or differing.cardinality() > 2 * most or old.signs != new.signs:
        return None
    path = family.path(list(_rows(differing)))
    return path if path is not None and len(path) <= most else None


def _neighbours(rule: Rule, sides: tuple[bool, ...]) -> Iterator[Step]:
    if not rule.regulators:
        return
    family, local = _Family(rule), signed(rule)
    for up in sides:
        if local is None:
            for rows in family.covers(up):
                yield family.step(rule, family.changed(family.start, rows), rows)
        else:
            for found in (neighbourhood.parents if up else neighbourhood.children)(local.function):
                states = tuple(map(local.state, found.rows))
                function = family.changed(family.start, (tuple(s.values()) for s in states))
                yield Step(family.rule(function), found.rule, found.direction, states)


class _Family:
    """The functions of a rule's regulators that respect its signs, as decision diagrams."""

    def __init__(self, origin: Rule) -> None:
        self.origin = origin
        self.names = origin.regulators
        self.space = space(len(self.names))
        self.start = origin.diagram()

    def rule(self, function: Bdd) -> Rule:
        return Rule(self.names, nodes_of(function))

    def changed(self, function: Bdd, rows: Iterable[_Row]) -> Bdd:
        for row in rows:
            function = function.l_xor(self.only(row))
        return function

    def only(self, row: _Row) -> Bdd:
        return Bdd(BddValuation(self.space.context, list(row)))

    def uses_all(self, function: Bdd) -> bool:
        return len(function.support_set()) == len(self.names)

    def active_values(self) -> list[tuple[int, bool]]:
        """The position of each regulator that has a sign, and the value at which it helps."""
        signs = enumerate(self.origin.signs.values())
        return [(position, sign == POSITIVE) for position, sign in signs if sign != DUAL]

    def movable(self, function: Bdd, up: bool) -> Bdd:
        """The rows that can each turn true (or false) without breaking a sign."""
        same = function.l_not() if up else function
        found = same
        for position, active in self.active_values():
            onward = active == up
            held_back = self.space.restrict(same, position, onward)
            found = found.l_and_not(held_back.l_and(self.space.literal(position, not onward)))
        return found

    def covers(self, up: bool) -> Iterator[tuple[_Row, ...]]:
        """The least sets of rows whose change, all one way, leaves no regulator idle."""
        first = self.movable(self.start, up)
        blocked = []
        for row in _rows(first):
            if self.uses_all(self.changed(self.start, [row])):
                yield (row,)
            else:
                blocked.append(row)
        # An idle regulator makes the number of true rows even, so any one more row restores it.
        yield from combinations(blocked, 2)
        for row in blocked:
            freed = self.movable(self.changed(self.start, [row]), up).l_and_not(first)
            yield from ((row, other) for other in _rows(freed))

    def rings(self, radius: int) -> Iterator[tuple[Rule, int]]:
        """Going through functions with an idle regulator too, every step is one row."""
        ring: dict[frozenset[_Row], Bdd] = {frozenset(): self.start}
        for distance in range(1, radius + 1):
            inner, ring = ring, {}
            if not inner:
                return
            for moved, function in inner.items():
                for row in (r for up in (False, True) for r in _rows(self.movable(function, up))):
                    if row not in moved and (key := moved | {row}) not in ring:
                        ring[key] = further = self.changed(function, [row])
                        if self.uses_all(further):
                            yield self.rule(further), distance

    def path(self, rows: list[_Row]) -> list[Step] | None:
        """Change the rows greedily. Without dual regulators, that provably never gets stuck."""
        path: list[Step] = []
        rule, function, active = self.origin, self.start, self.active_values()
        gained = {row: not rule(self.state(row)) for row in rows}

        def waits(row: _Row, pending: set[_Row]) -> bool:
            onward = (i for i, value in active if (row[i] != value) == gained[row])
            return any(_toggled(row, i) in pending for i in onward)

        while rows:
            pending = set(rows)
            singles = ((row,) for row in rows if not waits(row, pending))
            pairs = (
                (row, other)
                for row in rows
                if not waits(row, pending)
                for other in rows
                if other != row and gained[other] == gained[row]
                if not waits(other, pending - {row})
            )
            for moving in chain(singles, pairs):
                if self.uses_all(after := self.changed(function, moving)):
                    break
            else:
                return None
            path.append(self.step(rule, after, moving))
            rule, function, rows = path[-1].rule, after, [r for r in rows if r not in moving]
        return path

    def step(self, before: Rule, function: Bdd, rows: tuple[_Row, ...]) -> Step:
        after, states = self.rule(function), tuple(map(self.state, rows))
        up, active = after(states[0]), self.active_values()
        if len(active) < len(self.names):
            number = 0
        elif len(rows) == 2:
            number = 3
        else:
            lower = before if up else after
            number = 2 if _below_a_term(lambda r: lower(self.state(r)), rows[0], active) else 1
        return Step(after, number, "parent" if up else "child", states)

    def state(self, row: _Row) -> dict[str, bool]:
        return dict(zip(self.names, row, strict=True))


def _below_a_term(holds: Callable[[_Row], bool], row: _Row, active: list[tuple[int, bool]]) -> bool:
    """Whether one more active regulator makes a greatest false row a least true one."""
    on = [i for i, value in active if row[i] == value]
    for raised in (_toggled(row, i) for i, value in active if row[i] != value):
        needless = next((i for i in on if holds(_toggled(raised, i))), None)
        if needless is None:
            return True
        on.sort(key=needless.__ne__)  # it is likely to be needless in the next row too
    return False


def _toggled(row: _Row, position: int) -> _Row:
    return (*row[:position], not row[position], *row[position + 1 :])


def _rows(function: Bdd) -> Iterator[_Row]:
    return (tuple(valuation.values()) for valuation in function.valuation_iterator())
