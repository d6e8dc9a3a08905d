"""Helpers over AEON's binary decision diagrams, with variables known by position."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from biodivine_aeon import Bdd, BddVariable, BddVariableSet

# (variable, low child, high child), children first, root last. Places 0 and 1 are the constants.
Nodes = tuple[tuple[int, int, int], ...]
Cube = tuple[tuple[int, bool], ...]


class Space:
    """The functions of `width` variables."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.context = BddVariableSet(width)
        self.variables: list[BddVariable] = self.context.variable_ids()
        self.false = self.context.mk_false()
        self.true = self.context.mk_true()

    def literal(self, position: int, value: bool = True) -> Bdd:
        return self.context.mk_literal(self.variables[position], value)

    def cube(self, values: Iterable[tuple[int, bool]]) -> Bdd:
        return self.context.mk_conjunctive_clause({self.variables[i]: v for i, v in values})

    def restrict(self, function: Bdd, position: int, value: bool) -> Bdd:
        return function.r_restrict({self.variables[position]: value})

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
            need0, need1 = self.restrict(need, top, False), self.restrict(need, top, True)
            room0, room1 = self.restrict(room, top, False), self.restrict(room, top, True)
            high = extend(need1.l_and_not(room0), room1, (*prefix, (top, True)))
            low = extend(need0.l_and_not(room1), room0, (*prefix, (top, False)))
            left = need0.l_and_not(low).l_or(need1.l_and_not(high))
            both = extend(left, room0.l_and(room1), prefix)
            return Bdd.if_then_else(self.literal(top), high, low).l_or(both)

        extend(lower, upper, ())
        return None if most is not None and len(cubes) > most else cubes


@cache
def space(width: int) -> Space:
    return Space(width)


def nodes_of(function: Bdd) -> Nodes:
    rows = (row.split(",") for row in function.data_string().strip("|").split("|"))
    return tuple((int(variable), int(low), int(high)) for variable, low, high in rows)


def support(function: Bdd) -> list[int]:
    return sorted(int(variable) for variable in function.support_set())


def _top(function: Bdd, width: int) -> int:
    variable = function.node_variable(function.root())
    return width if variable is None else int(variable)
