"""Teaches the solver what a node's distance is, one cone at a time.

Each cone met gets a literal, implied by any watched example that forces the cone. The cones cut
the truth table into cells, and each cell is charged once, by its number of rows. So there is no
variable per row, and the charge is a lower bound that is exact for the cones met so far.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import chain

from biodivine_aeon import Bdd

from revise.sat import FALSE, TRUE, Solution, signed
from revise.solver.encoding import Encoding, Example
from revise.solver.node.subproblem import Cone, Subproblem

_MANY_CELLS = 48  # half or double it hardly moves the time of the 53 cases

Coordinates = list[tuple[int, int]]
"""For each coordinate of a subproblem, whether it can be 0 and whether it can be 1."""


class _Region:
    def __init__(self, rows: Bdd, literal: int, cones: list[int]) -> None:
        self.rows, self.literal, self.cones = rows, literal, cones


class DistanceEncoding:
    """The distance of one node under one subproblem, which is in force when `active` is true."""

    def __init__(
        self,
        encoding: Encoding,
        node: int,
        subproblem: Subproblem,
        active: int,
        coordinates: Callable[[Example], Coordinates],
    ) -> None:
        self._sat, self._objective = encoding.sat, encoding.objectives["distance"]
        self._node, self._subproblem, self._active, self._coordinates = (
            node,
            subproblem,
            active,
            coordinates,
        )
        self.cones: dict[Cone, int] = {}
        self.is_tabulated = False
        self._refinements = 0
        self._watched: dict[int, tuple[Example, Coordinates]] = {}
        self._cells: dict[bool, list[_Region]] = {True: [], False: []}
        if subproblem.base_distance:
            self._objective.charge(active, subproblem.base_distance)

    def learn(self, violations: Mapping[Cone, Example], solution: Solution) -> bool:
        """Make sure that the solution's violations are charged in full. False if they were."""
        before = self._refinements, len(self._watched)
        paid = self._subproblem.space.false
        for cell in (cell for cell in chain(*self._cells.values()) if solution[cell.literal]):
            paid = paid.l_or(cell.rows)
        for cone, example in violations.items():
            self.watch(example)
            self._admit(cone)
            rows = self._subproblem.costly_region(cone)
            # Overlapping cones can cut exponentially many cells, so past a point a cone answers
            # only for rows that nothing else in this solution pays for.
            self._charge(
                cone, rows.l_and_not(paid) if self._cells[cone.value][_MANY_CELLS:] else rows
            )
            paid = paid.l_or(rows)
        return before != (self._refinements, len(self._watched))

    def tabulate(self) -> None:
        """Admit the cones of every row: the watched examples then also have to fit one function."""
        self.is_tabulated = True
        for on, off in self._subproblem.rows():
            self._sat.add((-self.price(on), -self.price(off)))

    def price(self, cone: Cone) -> int:
        """Charge for the whole cone, ahead of any violation. Returns its literal."""
        literal = self._admit(cone)
        self._charge(cone, self._subproblem.costly_region(cone))
        return literal

    def watch(self, example: Example) -> None:
        if id(example) not in self._watched:
            self._sat.clock.tick()
            self._watched[id(example)] = watch = example, self._coordinates(example)
            for cone in self.cones:
                self._link(cone, *watch)

    def _admit(self, cone: Cone) -> int:
        if cone not in self.cones:
            self._sat.clock.tick()
            self.cones[cone] = self._sat.new()
            for watch in self._watched.values():
                self._link(cone, *watch)
        return self.cones[cone]

    def _link(self, cone: Cone, example: Example, coordinates: Coordinates) -> None:
        otherwise = signed(example.out[self._node], not cone.value)
        if otherwise == TRUE:
            return
        clause = [-self._active, -example.guard[self._node], self.cones[cone], otherwise]
        ones, zeros = self._subproblem.binding[cone.value]
        ones, zeros = ones & ~cone.ones, zeros & ~cone.zeros
        for i, (low, high) in enumerate(coordinates):
            if ones >> i & 1:
                clause.append(-low)
            if zeros >> i & 1:
                clause.append(-high)
        if TRUE not in clause:
            self._sat.add(clause)

    def _charge(self, cone: Cone, rest: Bdd) -> None:
        literal, cells = self.cones[cone], self._cells[cone.value]
        for cell in self._sat.clock.over(list(cells)):
            if rest.is_false():
                return
            inside = cell.rows.l_and(rest)
            if inside.is_false():
                continue
            rest = rest.l_and_not(inside)
            if literal in cell.cones:
                continue
            self._refinements += 1
            # Once the distance is settled, a least repair changes exactly the cells it pays for.
            if self._objective.closed or inside.structural_eq(cell.rows):
                cell.cones.append(literal)
                self._sat.add((-literal, cell.literal))
            else:
                cell.rows = cell.rows.l_and_not(inside)
                self._objective.refund(cell.literal, self._subproblem.price(inside))
                cells.append(self._cell(inside, [*cell.cones, literal]))
        if not rest.is_false():
            self._refinements += 1
            cells.append(self._cell(rest, [literal]))

    def _cell(self, rows: Bdd, cones: list[int]) -> _Region:
        literal = FALSE if self._objective.closed else self._sat.new()
        self._objective.charge(literal, self._subproblem.price(rows))
        for cone in cones:
            self._sat.add((-cone, literal))
        return _Region(rows, literal, cones)
