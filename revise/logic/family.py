"""Steps between functions, taken by changing rows of a decision diagram."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import combinations
from typing import Literal, NamedTuple

from biodivine_aeon import Bdd, BddValuation

from revise.logic.diagrams import nodes_of, space
from revise.logic.rule import DUAL, POSITIVE, Rule

_Row = tuple[bool, ...]  # the regulators' values, in order


class Step(NamedTuple):
    """A move to `function` by the paper's Rule `number`: 0 if a regulator is dual or reversed."""

    function: Rule
    number: int
    direction: Literal["parent", "child"]
    rows: tuple[dict[str, bool], ...]
    complete: bool = True
    """False if a change of sign alters too many rows to list, and `rows` has only its own."""


class Family:
    """The functions of a rule's regulators that respect its signs, as decision diagrams."""

    def __init__(self, origin: Rule) -> None:
        self.origin = origin
        self.names = origin.regulators
        self.space = space(len(self.names))
        self.start = origin.diagram()

    def function(self, rule: Rule) -> Bdd:
        return rule.diagram(self.names)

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
        return self.space.movable(function, up, self.active_values())

    def covers(self, up: bool) -> Iterator[tuple[_Row, ...]]:
        """The least sets of rows whose change, all one way, leaves no regulator idle."""
        first = self.movable(self.start, up)
        blocked = []
        for row in true_rows(first):
            if self.uses_all(self.changed(self.start, [row])):
                yield (row,)
            else:
                blocked.append(row)
        # An idle regulator makes the number of true rows even, so any one more row restores it.
        yield from combinations(blocked, 2)
        for row in blocked:
            freed = self.movable(self.changed(self.start, [row]), up).l_and_not(first)
            yield from ((row, other) for other in true_rows(freed))

    def bound(self, reverse: Collection[str], up: bool) -> Bdd:
        """The rule with these regulators held: all helping (up), or all hindering."""
        function = self.start
        for position, value in self.active_values():
            if self.names[position] in reverse:
                function = self.space.restrict(function, position, value == up)
        return function

    def movable_reversing(self, bound: Bdd, reverse: Collection[str], up: bool) -> Bdd:
        """The rows of a bound that can each change, once those regulators have the other sign."""
        active = [(i, value != (self.names[i] in reverse)) for i, value in self.active_values()]
        return self.space.movable(bound, up, active)

    def rings(self, radius: int) -> Iterator[tuple[Rule, int]]:
        """Going through functions with an idle regulator too, every step is one row."""
        ring: dict[frozenset[_Row], Bdd] = {frozenset(): self.start}
        for distance in range(1, radius + 1):
            inner, ring = ring, {}
            if not inner:
                return
            for moved, function in inner.items():
                for row in (
                    r for up in (False, True) for r in true_rows(self.movable(function, up))
                ):
                    if row not in moved and (key := moved | {row}) not in ring:
                        ring[key] = further = self.changed(function, [row])
                        if self.uses_all(further):
                            yield self.rule(further), distance

    def path(self, rows: list[_Row]) -> list[Step] | None:
        """Change the rows greedily. Without dual regulators, that provably never gets stuck."""
        path: list[Step] = []
        rule, function = self.origin, self.start
        while rows:
            for moving in self.next_rows(function, rows):
                if self.uses_all(after := self.changed(function, moving)):
                    break
            else:
                return None
            path.append(self.step(rule, after, moving))
            rule, function, rows = path[-1].function, after, [r for r in rows if r not in moving]
        return path

    def next_rows(self, function: Bdd, rows: list[_Row]) -> Iterator[tuple[_Row, ...]]:
        """Those of the rows still to change that can do so now: singly, and then in pairs."""
        pending, active = set(rows), self.active_values()
        gained = {row: not self.origin(self.state(row)) for row in rows}

        def waits(row: _Row, pending: set[_Row]) -> bool:
            onward = (i for i, value in active if (row[i] != value) == gained[row])
            return any(_toggled(row, i) in pending for i in onward)

        ready = [row for row in rows if not waits(row, pending)]
        yield from ((row,) for row in ready)
        yield from (
            (row, other)
            for row in ready
            for other in rows
            if other != row and gained[other] == gained[row]
            if not waits(other, pending - {row})
        )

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


def true_rows(function: Bdd) -> Iterator[_Row]:
    return (tuple(valuation.values()) for valuation in function.valuation_iterator())
