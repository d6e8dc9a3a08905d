"""All the least repairs, once the least cost is proved.

One solution fixes the unknown values, and the nodes are then independent: it stands for the
whole product of the rules known to fit it. Excluding that product at a stroke makes the work
follow the sum of the nodes' alternatives rather than their product.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

from revise.cost import Change
from revise.sat import Solution
from revise.solver.revision import Reading
from revise.solver.search import Candidate, Grounds, Search


class Box(NamedTuple):
    """Repairs on the same grounds: any one change from each list."""

    options: list[list[Change]]
    grounds: Grounds

    @classmethod
    def of(cls, candidate: Candidate) -> Box:
        return cls([[change] for change in candidate.changes], candidate.grounds)


class _Family(NamedTuple):
    """The equally near rules that one reading allows; `covered` holds if a solution is among them."""

    reading: Reading
    members: list[Change]
    covered: int


class Alternatives:
    def __init__(self, search: Search, most_ties: int) -> None:
        self.truncated = False
        self._search = search
        self._most_ties = most_ties
        self._families: dict[int, dict[object, _Family]] = {}

    def __iter__(self) -> Iterator[Box | None]:
        """Boxes, which may overlap; None after each step that found none, to let callers stop."""
        search = self._search
        assert search.best
        least = search.rank(search.best)
        while solution := search.optimiser.propose(None):
            readings = search.read(solution)
            if readings is not None:
                search.learn_distances(readings, solution)
                changes = tuple(reading.change for reading in readings.values())
                found = Candidate(changes, Grounds(search.encoding.overruled_cells(solution), list))
                if search.rank(found) <= least:
                    yield from self._exclude(readings, solution)
                    continue
            yield None

    def _exclude(self, readings: dict[int, Reading], solution: Solution) -> Iterator[Box | None]:
        search, sat = self._search, self._search.sat
        fitting = [self._fitting(node, reading, solution) for node, reading in readings.items()]
        options = [[member for family in each for member in family.members] for each in fitting]
        # Evidence that only the checker can judge has to see each combination.
        parts = [options] if search.exact else ([[c] for c in each] for each in product(*options))
        for part in parts:
            grounds = search.justify([changes[0] for changes in part], solution)
            yield Box(part, grounds) if grounds else None
        exclusion = [-sat.any_of(family.covered for family in each) for each in fitting]
        if not search.exact:  # what failed may yet pass with other values overruled
            exclusion += [-literal for literal in search.encoding.overruling(solution)]
        sat.add(exclusion)

    def _fitting(self, node: int, reading: Reading, solution: Solution) -> list[_Family]:
        revision, known = self._search.revisions[node], self._families.setdefault(node, {})
        key = reading.wiring, frozenset(reading.offences)
        if key not in known:
            equals = list(islice(revision.equals(reading), self._most_ties + 1))
            self.truncated |= len(equals) > self._most_ties
            cones = revision.ledger(reading.wiring).cones
            marks = revision.choice.literals(reading.wiring) + [cones[c] for c in reading.offences]
            members = list(dict.fromkeys([reading.change, *filter(None, equals)]))
            known[key] = _Family(reading, members, self._search.sat.all_of(marks))
        own = known[key]
        if not self._search.exact:
            return [own]
        return [
            family
            for family in known.values()
            if family is own
            or (
                family.reading.change.cost == reading.change.cost
                and revision.fits(family.reading, solution)
            )
        ]
