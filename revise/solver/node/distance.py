"""Teaches the solver what a node's distance is, one cone at a time.

Each cone met gets a literal, implied by any watched frame that forces the cone. The cones cut
the truth table into cells, and each cell is charged once, by its number of rows. So there is no
variable per row, and the charge is a lower bound that is exact for the cones met so far.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import chain

from biodivine_aeon import Bdd

from revise.sat import FALSE, TRUE, Solution, signed
from revise.solver.encoding import Encoding, Frame
from revise.solver.node.shape import Cone, Shape

_MANY_CELLS = 48

Coordinates = list[tuple[int, int]]
"""For each coordinate of a shape, whether it can be 0 and whether it can be 1."""


class _Cell:
    def __init__(self, rows: Bdd, literal: int, cones: list[int]) -> None:
        self.rows, self.literal, self.cones = rows, literal, cones


class DistanceLedger:
    """The distance of one node under one shape, which is in force when `active` is true."""

    def __init__(
        self,
        encoding: Encoding,
        node: int,
        shape: Shape,
        active: int,
        coordinates: Callable[[Frame], Coordinates],
    ) -> None:
        self._sat, self._objective = encoding.sat, encoding.objectives["distance"]
        self._node, self._shape, self._active, self._coordinates = node, shape, active, coordinates
        self.cones: dict[Cone, int] = {}
        self.is_tabulated = False
        self._lessons = 0
        self._watched: dict[int, tuple[Frame, Coordinates]] = {}
        self._cells: dict[bool, list[_Cell]] = {True: [], False: []}
        if shape.base_distance:
            self._objective.charge(active, shape.base_distance)

    def learn(self, offences: Mapping[Cone, Frame], solution: Solution) -> bool:
        """Make sure that the solution's offences are charged in full. False if they were."""
        before = self._lessons, len(self._watched)
        paid = self._shape.space.false
        for cell in (cell for cell in chain(*self._cells.values()) if solution[cell.literal]):
            paid = paid.l_or(cell.rows)
        for cone, frame in offences.items():
            self.watch(frame)
            self._admit(cone)
            rows = self._shape.costly_region(cone)
            # Overlapping cones can cut exponentially many cells, so past a point a cone answers
            # only for rows that nothing else in this solution pays for.
            self._charge(
                cone, rows.l_and_not(paid) if self._cells[cone.value][_MANY_CELLS:] else rows
            )
            paid = paid.l_or(rows)
        return before != (self._lessons, len(self._watched))

    def tabulate(self) -> None:
        """Admit the cones of every row: the watched frames then also have to fit one function."""
        self.is_tabulated = True
        for on, off in self._shape.rows():
            self._sat.add((-self.price(on), -self.price(off)))

    def price(self, cone: Cone) -> int:
        """Charge for the whole cone, ahead of any offence. Returns its literal."""
        literal = self._admit(cone)
        self._charge(cone, self._shape.costly_region(cone))
        return literal

    def watch(self, frame: Frame) -> None:
        if id(frame) not in self._watched:
            self._sat.clock.tick()
            self._watched[id(frame)] = watch = frame, self._coordinates(frame)
            for cone in self.cones:
                self._link(cone, *watch)

    def _admit(self, cone: Cone) -> int:
        if cone not in self.cones:
            self._sat.clock.tick()
            self.cones[cone] = self._sat.new()
            for watch in self._watched.values():
                self._link(cone, *watch)
        return self.cones[cone]

    def _link(self, cone: Cone, frame: Frame, coordinates: Coordinates) -> None:
        otherwise = signed(frame.out[self._node], not cone.value)
        if otherwise == TRUE:
            return
        clause = [-self._active, -frame.guard[self._node], self.cones[cone], otherwise]
        ones, zeros = self._shape.binding[cone.value]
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
            self._lessons += 1
            # Once the distance is settled, a least repair changes exactly the cells it pays for.
            if self._objective.closed or inside.structural_eq(cell.rows):
                cell.cones.append(literal)
                self._sat.add((-literal, cell.literal))
            else:
                cell.rows = cell.rows.l_and_not(inside)
                self._objective.refund(cell.literal, self._shape.price(inside))
                cells.append(self._cell(inside, [*cell.cones, literal]))
        if not rest.is_false():
            self._lessons += 1
            cells.append(self._cell(rest, [literal]))

    def _cell(self, rows: Bdd, cones: list[int]) -> _Cell:
        literal = FALSE if self._objective.closed else self._sat.new()
        self._objective.charge(literal, self._shape.price(rows))
        for cone in cones:
            self._sat.add((-cone, literal))
        return _Cell(rows, literal, cones)
