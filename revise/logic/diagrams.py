"""Helpers over AEON's binary decision diagrams, with variables known by position."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from biodivine_aeon import Bdd, BddVariable, BddVariableSet

# (variable, low child, high child), children first, root last. Places 0 and 1 are the constants.
Nodes = tuple[tuple[int, int, int], ...]
Cube = tuple[tuple[int, bool], ...]


class DiagramSpace:
    """The functions of `width` variables."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.context = BddVariableSet(width)
        self.variables: list[BddVariable] = self.context.variable_ids()
        self.false = self.context.mk_false()
        self.true = self.context.mk_true()
        self._settings = [({variable: False}, {variable: True}) for variable in self.variables]
        self._literals: dict[tuple[int, bool], Bdd] = {}

    def literal(self, position: int, value: bool = True) -> Bdd:
        if (position, value) not in self._literals:
            variable = self.variables[position]
            self._literals[position, value] = self.context.mk_literal(variable, value)
        return self._literals[position, value]

    def cube(self, values: Iterable[tuple[int, bool]]) -> Bdd:
        return self.context.mk_conjunctive_clause({self.variables[i]: v for i, v in values})

    def restrict(self, function: Bdd, position: int, value: bool) -> Bdd:
        return function.r_restrict(self._settings[position][value])

    def forget(self, function: Bdd, positions: Iterable[int]) -> Bdd:
        """True where some values of those variables make the function true."""
        return function.r_exists([self.variables[i] for i in positions])

    def flip(self, function: Bdd, position: int) -> Bdd:
        """The function with one variable negated."""
        low, high = (self.restrict(function, position, value) for value in (False, True))
        return Bdd.if_then_else(self.literal(position), low, high)

    def movable(self, function: Bdd, up: bool, helpful: Iterable[tuple[int, bool]]) -> Bdd:
        """The rows that can each turn true (or false) with the function staying monotone.

        `helpful` gives each monotone variable's position, and the value that favours true.
        """
        found = same = function.l_not() if up else function
        for position, value in helpful:
            onward = value == up
            held_back = self.restrict(same, position, onward)
            found = found.l_and_not(held_back.l_and(self.literal(position, not onward)))
        return found

    def build(self, nodes: Nodes, positions: Sequence[int] | Mapping[int, int]) -> Bdd:
        """The function of `nodes` here, its variable i placed at `positions[i]`."""
        if len(nodes) <= 2:
            return self.true if len(nodes) == 2 else self.false
        moved = [(self.width, 0, 0), (self.width, 1, 1)]
        moved += [(positions[variable], low, high) for variable, low, high in nodes[2:]]
        if all(v < moved[low][0] and v < moved[high][0] for v, low, high in moved[2:]):
            return Bdd(self.context, "".join(f"|{v},{low},{high}" for v, low, high in moved) + "|")
        built = [self.false, self.true]
        for variable, low, high in moved[2:]:
            built.append(Bdd.if_then_else(self.literal(variable), built[high], built[low]))
        return built[-1]

    def cover(self, lower: Bdd, upper: Bdd, most: int | None = None) -> list[Cube] | None:
        """An irredundant set of prime implicants of `upper` that covers `lower`.

        None if it would take more than `most`. This is the Minato-Morreale recursion.
        """
        cubes: list[Cube] = []

        def extend(need: Bdd, room: Bdd, prefix: Cube) -> Bdd:
            if need.is_false() or (most is not None and len(cubes) > most):
                return self.false
            if room.is_true():
                cubes.append(prefix)
                return self.true
            top = min(_top(need, self.width), _top(room, self.width))
            off, on = self._settings[top]
            need0, need1 = need.r_restrict(off), need.r_restrict(on)
            room0, room1 = room.r_restrict(off), room.r_restrict(on)
            high = low = self.false
            if not need1.implies(room0):
                high = extend(need1.l_and_not(room0), room1, (*prefix, (top, True)))
                need1 = need1.l_and_not(high)
            if not need0.implies(room1):
                low = extend(need0.l_and_not(room1), room0, (*prefix, (top, False)))
                need0 = need0.l_and_not(low)
            covered = Bdd.if_then_else(self.literal(top), high, low)
            if need0.is_false() and need1.is_false():
                return covered
            return covered.l_or(extend(need0.l_or(need1), room0.l_and(room1), prefix))

        extend(lower, upper, ())
        return None if most is not None and len(cubes) > most else cubes


@cache
def space(width: int) -> DiagramSpace:
    return DiagramSpace(width)


def nodes_of(function: Bdd) -> Nodes:
    rows = (row.split(",") for row in function.data_string().strip("|").split("|"))
    return tuple((int(variable), int(low), int(high)) for variable, low, high in rows)


def support(function: Bdd) -> list[int]:
    return sorted(int(variable) for variable in function.support_set())


def _top(function: Bdd, width: int) -> int:
    variable = function.node_variable(function.root())
    return width if variable is None else int(variable)
