"""All the rules that an open node could have, once the unknown values are filled."""

from __future__ import annotations

from typing import NamedTuple

from revise.core.cost import Change
from revise.sat import Sat
from revise.sat.optimiser import Optimiser
from revise.solver.filling.base import Case, Filling
from revise.solver.filling.table import Table

_WIDEST_LISTED = 10


class Listing(NamedTuple):
    """Rules, those with the fewest regulators first."""

    fills: list[Change]
    has_sparsest: bool
    """Whether no rule with as few regulators as the first is left out."""
    has_all: bool


class Fits:
    def __init__(self, filling: Filling) -> None:
        self._filling = filling
        self._listings: dict[frozenset[Case], Listing] = {}
        self._fills: dict[int, Change] = {}
        self.can_list = isinstance(filling, Table) or len(filling.regulators) <= _WIDEST_LISTED
        self.work = 0
        """How many rules have been listed."""

    def listing(self, cases: frozenset[Case], most: int) -> Listing:
        """Up to so many of the rules that meet the cases."""
        if cases not in self._listings:
            self._listings[cases] = self._listed(cases, most)
        return self._listings[cases]

    def _listed(self, cases: frozenset[Case], most: int) -> Listing:
        sat = Sat(self._filling.sat.clock)
        optimiser = Optimiser(sat, ["edges"])
        edges = optimiser.objectives["edges"]
        table = Table(self._filling.node, self._filling.choice, sat, edges)
        for case in sorted(cases):
            table.meet(case)
        fills: list[Change] = []
        while solution := optimiser.propose("edges"):
            if len(fills) == most:
                return Listing(fills, edges.bound > len(fills[0].new.regulators), False)
            self.work += 1
            key = table.key(solution)
            fills.append(self._fills.get(key) or self._fills.setdefault(key, table.read(solution)))
            sat.add(table.differences(solution))
        return Listing(fills, True, True)
