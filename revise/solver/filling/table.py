"""An open rule as a decision diagram whose leaves are literals."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import permutations

from biodivine_aeon import Bdd

from revise.core.cost import Fill
from revise.core.open_rules import Hole, OpenRule
from revise.logic import DUAL, POSITIVE, Rule
from revise.logic.diagrams import space, support
from revise.sat import FALSE, TRUE, Sat, Solution, signed
from revise.sat.optimiser import Objective
from revise.solver.filling.base import Filling, GuardedExample

MOST_BRANCHES = 100_000
MOST_GATED_REGULATORS = 10

_Row = tuple[bool, ...]


class TooWide(Exception):
    """The diagram would pass a limit, which the message names."""


class TableFilling(Filling):
    """Every assignment of the leaves that satisfies the clauses is a rule that the node admits.

    With nothing known, the diagram is a full tree. A known part prunes it, so its width is free.
    """

    def __init__(
        self, node: str, choice: OpenRule, sat: Sat, edges: Objective | None, keeps_edges: bool
    ) -> None:
        super().__init__(node, choice, sat, edges, keeps_edges)
        self._width = len(self.regulators)
        if choice.gates and self._width > MOST_GATED_REGULATORS:
            raise TooWide(
                f"gates that use a node both ways allow {MOST_GATED_REGULATORS} regulators"
            )
        self._place = {source: place for place, source in enumerate(self.regulators)}
        # (place, low, high), children first. A leaf has the place `_width` and its literal twice.
        self._branches: dict[tuple[int, int, int], int] = {}
        self._cells: dict[tuple[Hole, _Row], int] = {}
        self._root = self._grow()
        self._nodes = list(self._branches)
        self._leaves = [literal for place, literal, _ in self._nodes if place == self._width]
        parents = Counter(c for place, *pair in self._nodes if place < self._width for c in pair)
        self._shared = {child for child, count in parents.items() if count > 1}
        self._fills: dict[int, Fill] = {}
        self._others: dict[int, int] = {}
        for place in range(self._width):
            self._regulate(place)
        if choice.gates:
            self._rise_with_units()

    def impose(self, demand: GuardedExample) -> None:
        self.sat.clock.tick()
        add, barred = self.sat.add, demand.barred
        reached: dict[int, int] = {}
        pending = [(self._root, tuple(demand.excuses))]
        while pending:
            at, unless = pending.pop()
            place, low, high = self._nodes[at]
            if place == self._width:
                add((*unless, -low, demand.out))
                add((*unless, low, -demand.out))
                continue
            if at in self._shared:
                met = at in reached
                reached[at] = reached.get(at) or self.sat.new()
                add((*unless, reached[at]))
                if met:
                    continue
                unless = (-reached[at],)
            for child, bar in ((low, barred[2 * place]), (high, barred[2 * place + 1])):
                if bar != TRUE:
                    pending.append((child, unless if bar == FALSE else (*unless, bar)))

    def read(self, solution: Solution) -> Fill:
        key = self.key(solution)
        if key not in self._fills:
            here = space(self._width)
            built: list[Bdd] = []
            for place, low, high in self._nodes:
                if place == self._width:
                    built.append(here.true if solution[low] else here.false)
                elif built[low] is built[high]:
                    built.append(built[low])
                else:
                    built.append(Bdd.if_then_else(here.literal(place), built[high], built[low]))
            rule = Rule.from_diagram(self.regulators, built[self._root])
            self._fills[key] = Fill.of(self.node, rule)
        return self._fills[key]

    def key(self, solution: Solution) -> int:
        """A number for the solution's rule, the same in every table of this node."""
        return solution.mask(self._leaves)

    def differences(self, solution: Solution) -> list[int]:
        """Literals of which one is true just if the rule is not the solution's."""
        return [signed(leaf, not solution[leaf]) for leaf in self._leaves]

    def other_than(self, fill: Fill, solution: Solution) -> int:
        key = self.key(solution)
        if key not in self._others:
            self._others[key] = self.sat.any_of(self.differences(solution))
        return self._others[key]

    def _grow(self) -> int:
        choice, width = self.choice, self._width
        holes = choice.holes if choice.known else (Hole("", self.regulators),)
        names = [*self.regulators, *(hole.name for hole in holes)]
        here = space(len(names))
        arguments = [[self._place[source] for source in hole.arguments] for hole in holes]
        grown: dict[tuple[int, Bdd, _Row], int] = {}

        def grow(known: Bdd, row: _Row) -> int:
            place, live = len(row), [i - width for i in support(known) if i >= width]
            key = place, known, tuple(row[i] for h in live for i in arguments[h] if i < place)
            if key in grown:
                return grown[key]
            self.sat.clock.tick()
            if len(grown) > 2 * MOST_BRANCHES:
                raise TooWide(f"its unknown part passes {MOST_BRANCHES:,} rows")
            if place == width:
                cells = [self._cell(holes[h], tuple(row[i] for i in arguments[h])) for h in live]
                low = high = self.sat.apply(Rule.from_diagram(names, known), cells)
            else:
                low, high = (grow(here.restrict(known, place, v), (*row, v)) for v in (False, True))
            if place < width and low == high:
                grown[key] = low
            else:
                grown[key] = self._branches.setdefault((place, low, high), len(self._branches))
            return grown[key]

        return grow(choice.known.diagram(names) if choice.known else here.literal(width), ())

    def _cell(self, hole: Hole, row: _Row) -> int:
        if (hole, row) not in self._cells:
            self._cells[hole, row] = self.sat.new()
        return self._cells[hole, row]

    def _regulate(self, place: int) -> None:
        """Hold one regulator to its sign, and to having an effect only if it is used."""
        sat, source, used = self.sat, self.regulators[place], self.used[place]
        sign, pairs = self.choice.signs[source], list(self._across(place))
        for off, on in pairs:
            sat.add((used if sign in (DUAL, POSITIVE) else FALSE, off, -on))
            sat.add((FALSE if sign == POSITIVE else used, -off, on))
        if source in self.choice.essential or self.keeps_edges:
            sat.add([-used, *(sat.differ(off, on) for off, on in pairs)])

    def _across(self, place: int) -> Iterator[tuple[int, int]]:
        """The leaves of the rows that differ in just this regulator."""
        nodes = self._nodes
        pending = [(low, high) for at, low, high in nodes if at == place]
        seen = set(pending)
        for pair in self.sat.clock.over(pending):
            first, second = (nodes[at] for at in pair)
            top = min(first[0], second[0])
            if top == self._width:
                yield first[1], second[1]
                continue
            for side in (1, 2):
                off, on = (nodes[at][side] if nodes[at][0] == top else at for at in pair)
                if off != on and (off, on) not in seen:
                    seen.add((off, on))
                    pending.append((off, on))

    def _rise_with_units(self) -> None:
        def units_on(row: Sequence[bool]) -> int:
            return sum(
                all(row[self._place[source]] == on for source, on in unit) << i
                for i, unit in enumerate(self.choice.units)
            )

        leaves: dict[int, int] = {}
        for (_, row), literal in self._cells.items():
            twin = leaves.setdefault(units_on(row), literal)
            self.sat.add((-twin, literal))
            self.sat.add((twin, -literal))
        for fewer, more in permutations(leaves, 2):
            if not fewer & ~more:
                self.sat.add((-leaves[fewer], leaves[more]))
