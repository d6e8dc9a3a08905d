"""All the least repairs, once the least cost is proved.

One solution fixes the unknown values, and the nodes are then independent: it stands for the
whole product of the rules known to fit it. Excluding that product at a stroke makes the work
follow the sum of the nodes' alternatives rather than their product.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

from revise.core.cost import Change, Fill
from revise.logic.levels import conditions_of
from revise.logic.spelling import spelled
from revise.sat import Solution
from revise.solver.alternatives.independence import Gaps
from revise.solver.node.revision import Reading
from revise.solver.search import Draft, Grounds, Search


def written_out(change: Change) -> Change:
    if change.filled:  # the catalogue sees to those of them that are shown
        return change
    return change._replace(new=spelled(change.new, change.old, change.flipped))


class Box(NamedTuple):
    """Repairs on the same grounds: any one change from each list."""

    options: list[list[Change]]
    grounds: Grounds

    @classmethod
    def of(cls, draft: Draft) -> Box:
        return cls([[written_out(change)] for change in draft.changes], draft.grounds)


class _Family:
    """The equally near rules that one reading allows."""

    def __init__(self, reading: Reading, members: list[Change], covered: int) -> None:
        self.reading, self.members = reading, members
        self.covered = covered
        """True in any solution whose rule for the node changes at least what these do."""
        self.self_contained = False
        """Whether it was seen to work with no other changed node near its unknown values."""


class Alternatives:
    def __init__(self, search: Search, most_ties: int) -> None:
        self.truncated = False
        self.diagram_nodes = 0
        """The size of the rules found, as a measure of the work done."""
        self._search = search
        self._most_ties = most_ties
        self._gaps: Gaps | None = None
        self._families: dict[int, dict[object, _Family]] = {}

    def __iter__(self) -> Iterator[Box | None]:
        """Boxes, which may overlap; None after each step that found none, to let callers stop."""
        search = self._search
        assert search.best
        least = search.rank(search.best)
        while solution := self._propose():
            readings = search.read(solution, nudge=False)
            fills = search.encoding.fills(solution)
            if readings is not None and fills is not None:
                search.learn_distances(readings, solution)
                changes = tuple(reading.change for reading in readings.values())
                found = Draft(changes, Grounds(search.overruled(solution), list))
                if search.rank(found) <= least:
                    yield from self._exclude(readings, fills, solution)
                    continue
            yield None

    def _propose(self) -> Solution | None:
        return self._search.optimiser.propose(None)

    def _open_options(
        self, fills: Sequence[Fill], solution: Solution
    ) -> tuple[list[list[Change]], list[int]]:
        """Each open node's rules in the solution's box, and literals for leaving it by them."""
        return [], []

    def _exclude(
        self, readings: dict[int, Reading], fills: Sequence[Fill], solution: Solution
    ) -> Iterator[Box | None]:
        search, sat = self._search, self._search.sat
        fitting = {node: [self._family(node, reading)] for node, reading in readings.items()}
        if search.exact:
            self._widen(fitting, solution)
        options = [[m for family in each for m in family.members] for each in fitting.values()]
        open_options, escapes = self._open_options(fills, solution)
        options += open_options
        # Evidence that only the checker can judge has to see each combination.
        parts = [options] if search.exact else ([[c] for c in each] for each in product(*options))
        for part in parts:
            grounds = search.justify([changes[0] for changes in part], solution)
            yield Box(part, grounds) if grounds else None
        exclusion = [-sat.any_of(family.covered for family in each) for each in fitting.values()]
        if not search.exact:  # what failed may yet pass with other values overruled
            exclusion += [-literal for literal in search.encoding.overruling(solution)]
        sat.add([*exclusion, *escapes])

    def _family(self, node: int, reading: Reading) -> _Family:
        revision, known = self._search.revisions[node], self._families.setdefault(node, {})
        key = reading.wiring, frozenset(reading.offences)
        if key not in known:
            equals = list(islice(revision.equals(reading), self._most_ties + 1))
            self.truncated |= len(equals) > self._most_ties
            cones = revision.ledger(reading.wiring).cones
            marks = revision.choice.literals(reading.wiring) + [cones[c] for c in reading.offences]
            members = []
            for change in dict.fromkeys([reading.change, *filter(None, equals)]):
                self._search.sat.clock.tick()
                self.diagram_nodes += sum(len(each.nodes) for each in conditions_of(change.new))
                members.append(written_out(change))
            known[key] = _Family(reading, members, self._search.sat.all_of(marks))
        return known[key]

    def _widen(self, fitting: dict[int, list[_Family]], solution: Solution) -> None:
        """Add the families met before that could stand in for each node's own."""
        misfits: dict[int, list[_Family]] = {node: [] for node in fitting}
        for node, (own, *_) in fitting.items():
            for family in self._families[node].values():
                if family is not own and family.reading.change.cost == own.reading.change.cost:
                    fits = self._search.revisions[node].fits(family.reading, solution)
                    (fitting if fits else misfits)[node].append(family)
        problem = self._search.problem
        if problem.restrictions.tolerate or problem.model.open_nodes or len(fitting) < 2:
            return
        if self._gaps is None and any(misfits.values()):
            self._gaps = Gaps(self._search.encoding, problem.model)
        if self._gaps:
            # A node alone among its unknown values can have them filled anew for each rule.
            for node in self._gaps.apart({n: map(_added, each) for n, each in fitting.items()}):
                for family in fitting[node]:
                    family.self_contained |= not family.reading.wiring.added
                fitting[node] += [family for family in misfits[node] if family.self_contained]


def _added(family: _Family) -> tuple[int, ...]:
    return tuple(source for source, _ in family.reading.wiring.added)
