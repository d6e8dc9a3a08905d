"""The choice of one node's regulators and signs."""

from __future__ import annotations

from typing import NamedTuple

from revise.core.restrictions import Restrictions
from revise.logic import DUAL, NEGATIVE, POSITIVE
from revise.sat import FALSE, TRUE, Solution
from revise.solver.encoding import Encoding, Frame


class Wiring(NamedTuple):
    """Old regulators go by their place in the old rule; added ones by node, with their sign."""

    flipped: tuple[int, ...] = ()
    removed: tuple[int, ...] = ()
    added: tuple[tuple[int, int], ...] = ()


class WiringChoice:
    """Literals for one node's wiring.

    New regulators start as the single literal "some are added". Only when a solution wants
    that do the candidates get literals, and a counter that grows one column at a time.
    """

    def __init__(self, encoding: Encoding, node: int, restrictions: Restrictions) -> None:
        self._encoding, self._sat, self._node = encoding, encoding.sat, node
        self._edges = encoding.objectives["edges"]
        name, rule = encoding.model.nodes[node], encoding.rules[node]
        self.regulators = [encoding.position[source] for source in rule.regulators]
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
            for place, source in enumerate(encoding.model.nodes)
            if source not in rule.signs and (signs := restrictions.signs_to_add(source, name))
        }
        self._grows = self._edges.term() if self._candidates else FALSE
        self._additions: dict[tuple[int, int], int] = {}
        self._chosen: list[int] = []
        # _counter[k][i]: at least k of the first i candidates are chosen.
        self._counter = [[TRUE] * (len(self._candidates) + 1)]
        self._slots: dict[int, tuple[list[int], int]] = {}
        self._effects: dict[tuple[int, int], int] = {}
        for source, sign, flip, removal in zip(
            self.regulators, self.signs, self.flips, self.removals, strict=True
        ):
            self._sat.add([-flip, -removal])
            stays = self._sat.all_of([-flip, -removal])
            self._effects[source, sign or POSITIVE] = stays
            self._effects[source, -sign or NEGATIVE] = flip if sign else stays
        for literal in (*self.flips, *self.removals, self._grows):
            self._sat.add([-literal, encoding.changed[node]])
        self._sat.add([self._grows, *(-removal for removal in self.removals)])

    def read(self, solution: Solution) -> Wiring | None:
        """The solution's wiring; None if it adds more than was counted, which is now mended."""
        added = []
        if solution[self._grows]:
            added = [edge for edge, literal in self._additions.items() if solution[literal]]
            if not added or len(added) >= len(self._counter):
                self._count_to(len(added) or 1)
                return None
        return Wiring(
            tuple(i for i, literal in enumerate(self.flips) if solution[literal]),
            tuple(i for i, literal in enumerate(self.removals) if solution[literal]),
            tuple(added),
        )

    def literals(self, wiring: Wiring) -> list[int]:
        """What holds when the wiring has at least these changes."""
        return [
            *(self.flips[i] for i in wiring.flipped),
            *(self.removals[i] for i in wiring.removed),
            *(self._additions[edge] for edge in wiring.added),
        ]

    def adds_exactly(self, count: int) -> list[int]:
        if not count:
            return [-self._grows]
        self._count_to(count + 1)
        return [self._counter[count][-1], -self._counter[count + 1][-1]]

    def separate(self, on: Frame, off: Frame) -> None:
        """If the rule is 1 in one frame and 0 in the other, some regulator must account for it."""
        node, implying = self._node, self._sat.implying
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

    def slot(self, rank: int, frame: Frame) -> tuple[int, int]:
        """Whether the rank-th added regulator can be unfavourable, and favourable, in a frame."""
        sat = self._sat
        picks, inhibits = self._slot(rank)

        def picked(value: bool) -> int:
            literal = sat.new()
            for source, pick in zip(self._candidates, picks, strict=True):
                possible = frame.can_be(source, value)
                if possible != FALSE:
                    sat.add((-pick, -possible, literal))
                if possible != TRUE:
                    sat.add((-pick, possible, -literal))
            return literal

        high = picked(True)
        low = picked(False) if frame.low else -high
        return self.oriented(inhibits, low, high)

    def oriented(self, flip: int, low: int, high: int) -> tuple[int, int]:
        """`low` and `high`, exchanged if `flip` is true."""
        new_high = self._sat.choose(flip, low, high)
        return -new_high if low == -high else self._sat.choose(flip, high, low), new_high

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
            self._effects.update(self._additions)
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
