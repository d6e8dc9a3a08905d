"""The choice of one node's regulators and signs."""

from __future__ import annotations

from typing import NamedTuple

from revise.core.model import Model
from revise.core.restrictions import Restrictions
from revise.logic import DUAL, NEGATIVE, POSITIVE
from revise.sat import FALSE, TRUE, Solution
from revise.solver.encoding import Encoding, Example
from revise.solver.node.distance import Coordinates


class Rewiring(NamedTuple):
    """Old regulators go by their place in the old rule; added ones by node, with their sign."""

    flipped: tuple[int, ...] = ()
    removed: tuple[int, ...] = ()
    added: tuple[tuple[int, int], ...] = ()


class RewiringLiterals:
    """Literals for one node's wiring.

    New regulators start as the single literal "some are added". Only when a solution wants
    that do the candidates get literals, and a counter that grows one column at a time.
    A multi-valued node goes by the place of its lowest helper.
    """

    def __init__(
        self, encoding: Encoding, model: Model, name: str, restrictions: Restrictions
    ) -> None:
        self._encoding, self._sat = encoding, encoding.sat
        self._edges = encoding.objectives["edges"]
        rule, ladders = model.rule(name), encoding.ladders(model)
        self.names = {ladder[0]: node for node, ladder in ladders.items()}
        self.ladders = {ladder[0]: ladder for ladder in ladders.values()}
        self.node = node = ladders[name][0]
        self.rung = range(len(encoding.changed), len(encoding.changed) + len(ladders[name]) - 1)
        self.regulators = [ladders[source][0] for source in rule.regulators]
        self.signs = list(rule.signs.values())
        self.flips = [
            encoding.objectives["signs"].term()
            if sign != DUAL and restrictions.may_flip(source, name)
            else FALSE
            for source, sign in rule.signs.items()
        ]
        self.removals = [
            self._edges.term() if restrictions.may_remove(source, name) else FALSE
            for source in rule.regulators
        ]
        self._candidates = {
            place: signs
            for place, source in self.names.items()
            if source not in rule.signs and (signs := restrictions.signs_to_add(source, name))
        }
        self._grows = self._edges.term() if self._candidates else FALSE
        self._additions: dict[tuple[int, int], int] = {}
        self._chosen: list[int] = []
        # _counter[k][i]: at least k of the first i candidates are chosen.
        self._counter = [[TRUE] * (len(self._candidates) + 1)]
        self._slots: dict[int, tuple[list[int], int]] = {}
        self._heights: dict[tuple[int, int], int] = {}
        self._columns: dict[Rewiring, tuple[tuple[int, ...], int]] = {}
        self._effects = {(place, NEGATIVE): TRUE for place in self.rung}
        for source, sign, flip, removal in zip(
            self.regulators, self.signs, self.flips, self.removals, strict=True
        ):
            self._sat.add([-flip, -removal])
            stays = self._sat.all_of([-flip, -removal])
            for place in self.ladders[source]:
                self._effects[place, sign or POSITIVE] = stays
                self._effects[place, -sign or NEGATIVE] = flip if sign else stays
        for literal in (*self.flips, *self.removals, self._grows):
            self._sat.add([-literal, encoding.changed[node]])
        self._sat.add([self._grows, *(-removal for removal in self.removals)])

    def read(self, solution: Solution) -> Rewiring | None:
        """The solution's wiring; None if it adds more than was counted, which is now mended."""
        added = []
        if solution[self._grows]:
            added = [edge for edge, literal in self._additions.items() if solution[literal]]
            if not added or len(added) >= len(self._counter):
                self._count_to(len(added) or 1)
                return None
        return Rewiring(
            tuple(i for i, literal in enumerate(self.flips) if solution[literal]),
            tuple(i for i, literal in enumerate(self.removals) if solution[literal]),
            tuple(added),
        )

    def literals(self, wiring: Rewiring) -> list[int]:
        """What holds when the wiring has at least these changes."""
        return [
            *(self.flips[i] for i in wiring.flipped),
            *(self.removals[i] for i in wiring.removed),
            *(self._additions[edge] for edge in wiring.added),
        ]

    def heights(self, wiring: Rewiring) -> tuple[int, ...]:
        """The highest level of each added regulator."""
        return tuple(len(self.ladders[source]) for source, _ in wiring.added)

    def sources(self, wiring: Rewiring) -> list[int]:
        """The regulators, old and then added."""
        return [*self.regulators, *(source for source, _ in wiring.added)]

    def turned(self, wiring: Rewiring) -> list[int]:
        """The places among the `sources` of those that a subproblem reads upside down."""
        added = enumerate(wiring.added, start=len(self.regulators))
        return [*wiring.flipped, *(place for place, (_, sign) in added if sign == NEGATIVE)]

    def columns(self, wiring: Rewiring) -> tuple[tuple[int, ...], int]:
        """The place of each coordinate in an example, and the bits of the negated ones."""
        if wiring not in self._columns:
            self._columns[wiring] = self._laid_out(wiring)
        return self._columns[wiring]

    def _laid_out(self, wiring: Rewiring) -> tuple[tuple[int, ...], int]:
        turned = self.turned(wiring)
        parts = [(self.ladders[s], i in turned) for i, s in enumerate(self.sources(wiring))]
        parts.insert(len(self.regulators), (self.rung, False))
        places, negated = list[int](), 0
        for ladder, is_turned in parts:
            if is_turned:
                negated |= (1 << len(ladder)) - 1 << len(places)
            places += reversed(ladder) if is_turned else ladder
        return tuple(places), negated

    def adds_exactly(self, heights: tuple[int, ...]) -> list[int]:
        """What holds when the added regulators have these highest levels, in turn."""
        if not (count := len(heights)):
            return [-self._grows]
        self._count_to(count + 1)
        conditions = [self._counter[count][-1], -self._counter[count + 1][-1]]
        if len({len(self.ladders[source]) for source in self._candidates}) > 1:
            for key in enumerate(heights):
                if key not in self._heights:
                    self._heights[key] = self._sat.any_of(self._picks(*key).values())
                conditions.append(self._heights[key])
        return conditions

    def coordinates(self, example: Example, heights: tuple[int, ...]) -> Coordinates:
        """The example in the coordinates of a subproblem, under any of its wirings."""

        def sides(places: range) -> Coordinates:
            return [(example.can_be(place, False), example.can_be(place, True)) for place in places]

        found: Coordinates = []
        for source, flip in zip(self.regulators, self.flips, strict=True):
            found += self._oriented(flip, sides(self.ladders[source]))
        found += sides(self.rung)
        for rank, height in enumerate(heights):
            found += self._added(rank, height, example)
        return found

    def separate(self, on: Example, off: Example) -> None:
        """If the rule is 1 in one example and 0 in the other, some regulator accounts for it."""
        node, implying = self.node, self._sat.implying
        clause = [-self._encoding.changed[node], -on.guard[node], -off.guard[node]]
        clause += [-on.out[node], off.out[node], FALSE if self._additions else self._grows]
        barred = {
            POSITIVE: (on.low or [-x for x in on.high], off.high),
            NEGATIVE: (on.high, off.low or [-x for x in off.high]),
        }
        for (source, sign), effect in self._effects.items():
            first, second = barred[sign][0][source], barred[sign][1][source]
            if TRUE not in (first, second) and first != -second:
                clause.append(implying(effect, -first, -second))
        self._sat.add(clause)

    def _added(self, rank: int, height: int, example: Example) -> Coordinates:
        """Whether the rank-th added regulator can be unfavourable there, and favourable."""
        sat, picks = self._sat, self._picks(rank, height)

        def picked(helper: int, value: bool) -> int:
            literal = sat.new()
            for source, pick in picks.items():
                possible = example.can_be(source + helper, value)
                if possible != FALSE:
                    sat.add((-pick, -possible, literal))
                if possible != TRUE:
                    sat.add((-pick, possible, -literal))
            return literal

        highs = [picked(helper, True) for helper in range(height)]
        sides = [(picked(k, False) if example.low else -high, high) for k, high in enumerate(highs)]
        return self._oriented(self._slot(rank)[1], sides)

    def _oriented(self, flip: int, sides: Coordinates) -> Coordinates:
        """One regulator's helpers, with its levels counted from the top if `flip` is true."""
        oriented = []
        for (low, high), (other_low, other_high) in zip(sides, reversed(sides), strict=True):
            new_high = self._sat.choose(flip, other_low, high)
            is_point = (low, other_low) == (-high, -other_high)
            new_low = -new_high if is_point else self._sat.choose(flip, other_high, low)
            oriented.append((new_low, new_high))
        return oriented

    def _picks(self, rank: int, height: int) -> dict[int, int]:
        """For each candidate of that highest level, whether it is the rank-th added."""
        picks = zip(self._candidates, self._slot(rank)[0], strict=True)
        return {source: pick for source, pick in picks if len(self.ladders[source]) == height}

    def _slot(self, rank: int) -> tuple[list[int], int]:
        if rank not in self._slots:
            sat, inhibits = self._sat, self._sat.new()
            enough, more = self._counter[rank], self._counter[rank + 1]
            picks = [sat.all_of((c, enough[i], -more[i])) for i, c in enumerate(self._chosen)]
            for source, pick in zip(self._candidates, picks, strict=True):
                sat.add((-pick, -self._additions.get((source, NEGATIVE), FALSE), inhibits))
                sat.add((-pick, -self._additions.get((source, POSITIVE), FALSE), -inhibits))
            self._slots[rank] = picks, inhibits
        return self._slots[rank]

    def _count_to(self, count: int) -> None:
        sat = self._sat
        if not self._additions:
            for source, signs in self._candidates.items():
                literals = {(source, sign): sat.new() for sign in sorted(signs)}
                if len(literals) > 1:
                    sat.add([-literal for literal in literals.values()])
                self._additions.update(literals)
                self._chosen.append(sat.any_of(literals.values()))
            for (source, sign), literal in self._additions.items():
                self._effects.update({(place, sign): literal for place in self.ladders[source]})
            count = max(count, 2)
        while len(self._counter) <= count:
            fewer, column = self._counter[-1], [FALSE, *sat.several(len(self._chosen))]
            for i, chosen in enumerate(self._chosen):
                sat.add((-column[i], column[i + 1]))
                sat.add((-fewer[i], -chosen, column[i + 1]))
                sat.add((-column[i + 1], column[i], chosen))
                sat.add((-column[i + 1], fewer[i]))
            if len(self._counter) == 1:
                sat.add((-column[-1], self._grows))
                sat.add((column[-1], -self._grows))
            else:
                self._edges.charge(column[-1], 1)
            self._counter.append(column)
