"""Random revisions of a rule that has too many to list.

Keep a queue of the rows that can change without breaking a sign; changing one appends the rows
that it frees. Each revision is then exactly one rising sequence of places in the queue, so a draw
knows its own probability, and weighting by the inverse undoes any bias (Knuth's estimator).
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from biodivine_aeon import Bdd

from revise.analysis.edits import edits_of
from revise.core.model import Model
from revise.logic import Rule
from revise.logic.diagrams import nodes_of
from revise.logic.edits import Edit, TableRow
from revise.logic.family import Family
from revise.logic.levels import LevelRule


class EditSampler:
    def __init__(self, node: str, rule: Rule) -> None:
        self._node, self._rule = node, rule
        self._family = family = Family(rule)
        self._active = family.active_values()
        movable = family.movable(family.start, True).l_or(family.movable(family.start, False))
        self._first = _TrueRows(movable, len(rule.regulators))
        self.single_rows = self._first.count
        """How many rows can change on their own."""

    def draws(self, distance: int, rng: random.Random) -> Iterator[tuple[Edit, Fraction] | None]:
        """Without end: a revision and its weight, or None for a draw that is not a legal one.

        The mean weight, with None as 0, estimates how many revisions there are.
        """
        family, width = self._family, len(self._rule.regulators)
        # To idle a regulator takes as many changes as there are pairs of rows where it matters.
        flips = (family.space.flip(family.start, i) for i in range(width))
        safe_below = min(family.start.l_xor(flip).cardinality() for flip in flips) // 2
        while True:
            rows, weight = self._draw(min(distance, 2**width), rng)
            legal = len(rows) < safe_below or family.uses_all(family.changed(family.start, rows))
            yield (Edit(self._node, frozenset(rows)), weight) if rows and legal else None

    def _draw(self, distance: int, rng: random.Random) -> tuple[set[TableRow], Fraction]:
        rows: set[TableRow] = set()
        freed: list[TableRow] = []
        start, weight = 0, Fraction(1)
        for left in range(distance, 0, -1):
            waiting = self._first.count + len(freed) - start
            skipped, odds = _next_place(waiting, left, may_stop=bool(rows), rng=rng)
            weight *= odds
            if skipped is None:
                break
            place, start = start + skipped, start + skipped + 1
            beyond = place - self._first.count
            row = self._first[place] if beyond < 0 else freed[beyond]
            if not self._can_change(row, rows):  # an opposite change now holds it back
                return set(), weight
            rows.add(row)
            if left > 1:
                value = self._value(row)
                behind = (r for r in self._beside(row, value) if self._value(r) == value)
                freed += [r for r in behind if self._can_change(r, rows)]
        return rows, weight

    def _value(self, row: TableRow) -> bool:
        return self._rule(self._family.state(row))

    def _beside(self, row: TableRow, above: bool) -> Iterator[TableRow]:
        for i, active in self._active:
            if (row[i] != active) == above:
                yield (*row[:i], not row[i], *row[i + 1 :])

    def _can_change(self, row: TableRow, changed: set[TableRow]) -> bool:
        new = not self._value(row)
        return all((self._value(r) ^ (r in changed)) == new for r in self._beside(row, new))


def _next_place(
    waiting: int, left: int, may_stop: bool, rng: random.Random
) -> tuple[int | None, Fraction]:
    """How many waiting rows to skip (None to stop), and the inverse of that choice's chance.

    Each choice is as likely as the revisions that it leads to are many, at a guess.
    """
    slack = left // 2  # for the rows yet to be freed

    def leads(choices: int) -> int:
        """The revisions that take one of the last `choices` rows next."""
        return _subsets(choices + slack, left) - _subsets(slack, left)

    total = leads(waiting) + may_stop
    ticket = rng.randrange(total)
    if may_stop and ticket == total - 1:
        return None, Fraction(total)
    low, high = 0, waiting
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if leads(middle) <= ticket else (low, middle)
    return waiting - high, Fraction(total, leads(high) - leads(low))


def _subsets(size: int, most: int) -> int:
    return sum(math.comb(size, taken) for taken in range(min(size, most) + 1))


class _TrueRows:
    """The true rows of a decision diagram, by number."""

    def __init__(self, function: Bdd, width: int) -> None:
        self._nodes, self._width = nodes_of(function), width
        self._below = [0, 1]  # true rows under each place, over its own and later variables
        for variable, low, high in self._nodes[2:]:
            self._below.append(self._under(low, variable + 1) + self._under(high, variable + 1))
        self.count = self._under(len(self._nodes) - 1, 0)

    def __getitem__(self, number: int) -> TableRow:
        at, row = len(self._nodes) - 1, []
        for position in range(self._width):
            variable, low, high = self._nodes[at]
            if variable != position:
                low = high = at
            lower = self._under(low, position + 1)
            row.append(number >= lower)
            at, number = (high, number - lower) if row[-1] else (low, number)
        return tuple(row)

    def _under(self, at: int, position: int) -> int:
        return self._below[at] << (self._nodes[at][0] - position)


def listed_edits(model: Model, node: str, distance: int | None, most: int) -> list[Edit] | None:
    """All of `edits_of`, or None if there are more than `most`."""
    # At most one row for each regulator and direction would leave that regulator idle.
    rule = model.rules[node]
    countable = distance != 0 and not isinstance(rule, LevelRule)
    if countable and EditSampler(node, rule).single_rows > most + 2 * len(rule.regulators):
        return None
    edits = list(islice(edits_of(model, node, distance), most + 1))
    return edits if len(edits) <= most else None
