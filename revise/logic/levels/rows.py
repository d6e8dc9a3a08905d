"""Helper variables, and the truth table over some nodes' levels."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import pairwise

from biodivine_aeon import Bdd

from revise.logic.diagrams import space, support
from revise.logic.rule import Rule

MAX_LEVEL = 20


class Span(str):
    """The levels that a node ranges over in a trap space, if not all of its own: "1..2"."""

    __slots__ = ()

    @property
    def levels(self) -> range:
        low, high = map(int, self.split(".."))
        return range(low, high + 1)


def helpers(node: str, highest: int) -> tuple[str, ...]:
    """The variables for "at least 1", "at least 2" and so on. A Boolean node is its own.

    >>> helpers("p53", 2), helpers("Mdm2", 1)
    (('p53#1', 'p53#2'), ('Mdm2',))
    """
    return (node,) if highest == 1 else tuple(f"{node}#{k}" for k in range(1, highest + 1))


def split_helper(name: str, highest: Mapping[str, int]) -> tuple[str, int]:
    """The node and the threshold that a variable stands for.

    >>> split_helper("p53#2", {"p53": 2}), split_helper("Mdm2", {"p53": 2})
    (('p53', 2), ('Mdm2', 1))
    """
    node = name.rpartition("#")[0]
    ladder = helpers(node, highest.get(node, 1))
    return (node, ladder.index(name) + 1) if name in ladder else (name, 1)


class Rows:
    """Every combination of some nodes' levels, as diagrams over the positions of `names`.

    Args:
        ranges: Each node's highest level.

    >>> rows = Rows({"p53": 2, "Mdm2": 1})
    >>> rows.names, rows.count(rows.space.true)
    (('p53#1', 'p53#2', 'Mdm2'), 6)
    """

    def __init__(self, ranges: Mapping[str, int]) -> None:
        self.places: dict[str, range] = {}
        """The positions of each node's helpers."""
        names: list[str] = []
        for node, highest in ranges.items():
            self.places[node] = range(len(names), len(names) + highest)
            names += helpers(node, highest)
        self.names = tuple(names)
        self.space = space(len(names))

    @cached_property
    def admissible(self) -> Bdd:
        """The values of the helpers that stand for levels."""
        rows = self.space.true
        for places in self.places.values():
            for below, above in pairwise(places):
                rows = rows.l_and_not(self.space.cube([(below, False), (above, True)]))
        return rows

    def count(self, function: Bdd) -> int:
        """In how many combinations of levels the function holds."""
        return function.l_and(self.admissible).cardinality()

    def level(self, node: str, level: int) -> Bdd:
        """The rows in which a node is at a level."""
        return self.space.cube((place, k < level) for k, place in enumerate(self.places[node]))

    def at_level(self, function: Bdd, node: str, level: int) -> Bdd:
        """The function with one node held at a level."""
        variables = self.space.variables
        return function.r_restrict(
            {variables[place]: k < level for k, place in enumerate(self.places[node])}
        )

    def canonical(self, function: Bdd) -> Bdd:
        """The one function that stands for all that agree with this one on the admissible rows.

        It reads only the thresholds that matter, from the lowest up to the first that is off. So
        it is monotone in the helpers if it is in the levels, and a subspace gives it no value that
        the levels in that subspace do not.
        """
        read = set(support(function))
        wide = [n for n, places in self.places.items() if places[1:] and read.intersection(places)]
        # Whether a threshold matters is known only once the other nodes are read as levels.
        for node in wide + wide[:-1]:
            function = self._reading(function, node, range(len(self.places[node]) + 1))
        return function

    def mirrored(self, function: Bdd, nodes: Iterable[str]) -> Bdd:
        """The function with these nodes' levels counted from the top: their signs are reversed."""
        for node in nodes:
            function = self._reading(function, node, range(len(self.places[node]), -1, -1))
        return function

    def rule(self, function: Bdd) -> Rule:
        """The function as a rule over the helpers."""
        return Rule.from_diagram(self.names, function)

    def _reading(self, function: Bdd, node: str, levels: range) -> Bdd:
        """The function that reads the node's level k as `levels[k]`."""
        cases = [self.at_level(function, node, level) for level in levels]
        function = cases[-1]
        for k, place in reversed(list(enumerate(self.places[node]))):
            if not cases[k].semantic_eq(cases[k + 1]):
                function = Bdd.if_then_else(self.space.literal(place), function, cases[k])
        return function
