"""The nearest function to an old rule, given the points where it must be true or false.

Coordinates are the old regulators, with any reversed sign undone, and then one per added
regulator, turned so as to activate. Which signs were reversed and which nodes were added then
make no difference, so one `Subproblem` serves all wirings that remove and add alike.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial, reduce
from itertools import pairwise, product
from math import prod
from typing import NamedTuple

from biodivine_aeon import Bdd, BddValuation

from revise.logic import DUAL, NEGATIVE, POSITIVE, Rule
from revise.logic.diagrams import space, support
from revise.support.clock import Clock, OutOfTime

# Well under what a rule may have, since reading one back takes larger diagrams on the way.
MOST_NODES = 200_000
_HANDY_NODES = 5000  # what a rough rule may add to the old one; a limit, not tuned


class TooIntricate(OutOfTime):
    """Many cones over many regulators need a larger diagram than is worth making."""


class Cone(NamedTuple):
    """The function must give `value` wherever the coordinates in two bit masks are 1 and 0."""

    value: bool
    ones: int
    zeros: int

    def opposes(self, other: Cone) -> bool:
        """Whether the two ask for different values in some row."""
        return self.value != other.value and not (
            self.ones & other.zeros or self.zeros & other.ones
        )

    def contains(self, other: Cone) -> bool:
        return self.value == other.value and not (
            self.ones & ~other.ones or self.zeros & ~other.zeros
        )


class Subproblem:
    def __init__(
        self, rule: Rule, removed: tuple[int, ...], added: tuple[int, ...], clock: Clock
    ) -> None:
        self._clock = clock
        signs, self._old = self._lay_out(rule, added)
        self.space = space(len(signs))
        self._removed = [i for place in removed for i in self._ladders[place]]
        self.kept = [i for i in range(len(signs)) if i not in self._removed]
        rising, falling = (
            sum(1 << i for i in self.kept if signs[i] in (sign, DUAL))
            for sign in (POSITIVE, NEGATIVE)
        )
        # Monotonicity spreads a value over all coordinates but these ones and zeros.
        self.binding = {True: (rising, falling), False: (falling, rising)}
        self._helpful = [(i, signs[i] == POSITIVE) for i in self.kept if signs[i] != DUAL]
        self._cheaper = self._majorities(removed)
        self.base_distance = self._old.l_xor(self._cheaper[True]).cardinality()
        self._is_violated: dict[Cone, bool] = {}
        self._latest: dict[frozenset[Cone], tuple[Bdd, Bdd]] = {}

    def _lay_out(self, rule: Rule, added: tuple[int, ...]) -> tuple[list[int], Bdd]:
        """Give each regulator its coordinates. Returns their signs, and the old function."""
        signs = [*rule.signs.values(), *[POSITIVE] * len(added)]
        self._ladders = [range(i, i + 1) for i in range(len(signs))]
        return signs, space(len(signs)).build(rule.nodes, range(len(rule.regulators)))

    @property
    def size(self) -> int:
        """How many `rows` there are."""
        return prod(map(len, self._levels()))

    def used(self, function: Bdd) -> set[int]:
        """The places of the regulators that the function depends on."""
        return set(support(function))

    def ever_moves(self, function: Bdd, regulator: int, up: bool) -> bool:
        """Whether raising the regulator takes the function up (or down) in some row."""
        cases = self._at_each_level(function, regulator)
        return not all(a.implies(b) for a, b in pairwise(cases[::-1] if up else cases))

    def rule(self, function: Bdd, names: Sequence[str], turned: Collection[int]) -> Rule:
        """The function over the regulators' names, those at some places being turned back."""
        for place in turned:
            function = self.space.flip(function, place)
        return Rule.from_diagram(names, function)

    def cone(self, value: bool, ones: int, zeros: int) -> Cone:
        return Cone(value, ones & self.binding[value][0], zeros & self.binding[value][1])

    def rows(self) -> Iterator[tuple[Cone, Cone]]:
        """For each row of the truth table, the cones of its being true and its being false."""
        for values in product(*self._levels()):
            ones = sum(values)
            yield self.cone(True, ones, ~ones), self.cone(False, ones, ~ones)

    def region(self, cone: Cone) -> Bdd:
        fixed = cone.ones | cone.zeros
        return self.space.cube((i, bool(cone.ones >> i & 1)) for i in self.kept if fixed >> i & 1)

    def is_violated(self, cone: Cone) -> bool:
        """Whether the cone asks for anything that the nearest functions do not all give anyway."""
        if cone not in self._is_violated:
            self._is_violated[cone] = not self.region(cone).implies(self._cheaper[cone.value])
        return self._is_violated[cone]

    def costly_region(self, cone: Cone) -> Bdd:
        return self.region(cone).l_and(self._cheaper[not cone.value])

    def price(self, region: Bdd) -> int:
        """The distance added by going against the cheaper value on part of a costly region."""
        return abs(2 * region.l_and(self._old).cardinality() - region.cardinality())

    def nearest(self, cones: Collection[Cone], most: int = MOST_NODES) -> tuple[Bdd, Bdd]:
        """The least and greatest of the nearest functions. Only removals can make them differ."""
        key = frozenset(cones)
        if key not in self._latest:
            least, greatest = self._cheaper[True], self._cheaper[False].l_not()
            for cone in self._clock.over(cones):
                least, greatest = self._imposed(cone, least, greatest, most)
            self._latest = {key: (least, greatest)}
        return self._latest[key]

    def near(self, violations: Collection[Cone], demands: Collection[Cone]) -> Collection[Cone]:
        """The violations, widened if need be until imposing them leaves a small diagram."""
        cones, reach = violations, self.space.width
        while True:
            try:
                self.nearest(cones, _handy_size(self._old))
                return cones
            except TooIntricate:
                if not reach:
                    return cones
            reach = reach * 2 // 3
            cones = [_widened(cone, reach, demands) for cone in self._clock.over(violations)]

    def row_flips(self, function: Bdd, demands: Collection[Cone]) -> Iterator[Iterator[Cone]]:
        """For each value, the cones that change a single row of the function and no demand.

        Any one of them makes every idle regulator count; with none, no other function fits.
        """

        def is_free(cone: Cone) -> bool:
            self._clock.tick()
            return not any(other.opposes(cone) for other in demands)

        once = self.space.cube((place, False) for place in self._removed)
        for value in (False, True):
            rows = self._movable(function, value)
            points = rows.l_and(once).valuation_iterator()
            yield filter(is_free, map(partial(self._row_cone, value), points))

    def _levels(self) -> list[list[int]]:
        """For each regulator that is kept, the bits of each of its levels."""
        return [[0, 1 << i] for i in self.kept]

    def _at_each_level(self, function: Bdd, regulator: int) -> list[Bdd]:
        return [self.space.restrict(function, regulator, value) for value in (False, True)]

    def _movable(self, function: Bdd, up: bool) -> Bdd:
        return self.space.movable(function, up, self._clock.over(self._helpful))

    def _row_cone(self, value: bool, row: BddValuation) -> Cone:
        ones = sum(bit << i for i, bit in enumerate(row.values()))
        return self.cone(value, ones, ~ones)

    def between(self, least: Bdd, greatest: Bdd) -> Iterator[Bdd]:
        """Every legal function from one to the other."""
        pending = [(least, greatest)]
        while pending:
            least, greatest = pending.pop()
            undecided = greatest.l_and_not(least)
            if undecided.is_false():
                yield least
                continue
            for value in (True, False):
                cone = self._row_cone(value, undecided.valuation_first())
                pending.append(self._imposed(cone, least, greatest))

    def _imposed(
        self, cone: Cone, least: Bdd, greatest: Bdd, most: int = MOST_NODES
    ) -> tuple[Bdd, Bdd]:
        region, impose = self.region(cone), Bdd.l_or if cone.value else Bdd.l_and_not
        try:
            least = impose(least, region, most)
            return least, impose(greatest, region, most) if self._removed else least
        except InterruptedError:
            raise TooIntricate from None

    def _majorities(self, removed: tuple[int, ...]) -> dict[bool, Bdd]:
        """Where each value wins the vote among the rows that differ only in removed regulators."""
        here = self.space
        by_votes, voters = {0: self._old.l_not(), 1: self._old}, 1
        for place in removed:
            cases = [self._at_each_level(rows, place) for rows in by_votes.values()]
            tallies = [dict(zip(by_votes, each, strict=True)) for each in zip(*cases, strict=True)]
            by_votes, voters = reduce(_pooled, tallies), voters * len(tallies)
        winners = {True: here.false, False: here.false}
        for votes, rows in by_votes.items():
            if margin := 2 * votes - voters:
                winners[margin > 0] = winners[margin > 0].l_or(rows)
        return winners


def _pooled(first: dict[int, Bdd], second: dict[int, Bdd]) -> dict[int, Bdd]:
    """The rows that have each number of votes, when two tallies are added."""
    by_votes: dict[int, Bdd] = {}
    for (some, ours), (others, theirs) in product(first.items(), second.items()):
        if not (rows := ours.l_and(theirs)).is_false():
            by_votes[some + others] = by_votes.get(some + others, rows).l_or(rows)
    return by_votes


def _widened(cone: Cone, reach: int, demands: Iterable[Cone]) -> Cone:
    """The cone with only its first coordinates fixed, and others that keep it off the demands."""
    fixed = (1 << reach) - 1
    for other in demands:
        apart = cone.ones & other.zeros | cone.zeros & other.ones
        if other.value != cone.value and not apart & fixed:
            fixed |= apart & -apart
    return Cone(cone.value, cone.ones & fixed, cone.zeros & fixed)


def _handy_size(old: Bdd) -> int:
    return 2 * old.node_count() + _HANDY_NODES
