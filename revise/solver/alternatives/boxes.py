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
from revise.solver.alternatives.independence import UnknownGroups
from revise.solver.node.revision import DecodedRule
from revise.solver.search import CandidateRepair, Certificate, ExactSearch


def written_out(change: Change) -> Change:
    if change.filled:  # the repair set sees to those of them that are shown
        return change
    return change._replace(new=spelled(change.new, change.old, change.flipped))


class RepairBox(NamedTuple):
    """Repairs on the same certificate: any one change from each list."""

    options: list[list[Change]]
    certificate: Certificate

    @classmethod
    def of(cls, candidate: CandidateRepair) -> RepairBox:
        return cls([[written_out(change)] for change in candidate.changes], candidate.certificate)


class _Ties:
    """The equally near rules that one decoded rule allows."""

    def __init__(self, decoded: DecodedRule, members: list[Change], covered: int) -> None:
        self.decoded, self.members = decoded, members
        self.covered = covered
        """True in any solution whose rule for the node changes at least what these do."""
        self.self_contained = False
        """Whether it was seen to work with no other changed node near its unknown values."""


class Alternatives:
    def __init__(self, search: ExactSearch, most_ties: int) -> None:
        self.truncated = False
        self.diagram_nodes = 0
        """The size of the rules found, as a measure of the work done."""
        self._search = search
        self._most_ties = most_ties
        self._groups: UnknownGroups | None = None
        self._families: dict[int, dict[object, _Ties]] = {}

    def __iter__(self) -> Iterator[RepairBox | None]:
        """Boxes, which may overlap; None after each step that found none, to let callers stop."""
        search = self._search
        assert search.best
        least = search.rank(search.best)
        while solution := self._propose():
            decoded_rules = search.read(solution, flip_row=False)
            fills = search.encoding.fills(solution)
            if decoded_rules is not None and fills is not None:
                search.learn_distances(decoded_rules, solution)
                changes = tuple(decoded.change for decoded in decoded_rules.values())
                found = CandidateRepair(changes, Certificate(search.overruled(solution), list))
                if search.rank(found) <= least:
                    yield from self._exclude(decoded_rules, fills, solution)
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
        self, decoded_rules: dict[int, DecodedRule], fills: Sequence[Fill], solution: Solution
    ) -> Iterator[RepairBox | None]:
        search, sat = self._search, self._search.sat
        fitting = {node: [self._family(node, decoded)] for node, decoded in decoded_rules.items()}
        if search.eager:
            self._widen(fitting, solution)
        options = [[m for family in each for m in family.members] for each in fitting.values()]
        open_options, escapes = self._open_options(fills, solution)
        options += open_options
        # Evidence that only the checker can judge has to see each combination.
        parts = [options] if search.eager else ([[c] for c in each] for each in product(*options))
        failed = False
        for part in parts:
            certificate = search.certify([changes[0] for changes in part], solution)
            failed |= not certificate
            yield RepairBox(part, certificate) if certificate else None
        exclusion = [-sat.any_of(family.covered for family in each) for each in fitting.values()]
        if not search.eager:  # what failed may yet pass with other values overruled
            exclusion += [-literal for literal in search.encoding.overruling(solution)]
        if failed:  # or with other named states
            exclusion += search.encoding.other_states(solution)
        sat.add([*exclusion, *escapes])

    def _family(self, node: int, decoded: DecodedRule) -> _Ties:
        revision, known = self._search.revisions[node], self._families.setdefault(node, {})
        key = decoded.wiring, frozenset(decoded.violations)
        if key not in known:
            equals = list(islice(revision.equals(decoded), self._most_ties + 1))
            self.truncated |= len(equals) > self._most_ties
            cones = revision.distance(decoded.wiring).cones
            marks = revision.choice.literals(decoded.wiring) + [
                cones[c] for c in decoded.violations
            ]
            members = []
            for change in dict.fromkeys([decoded.change, *filter(None, equals)]):
                self._search.sat.clock.tick()
                self.diagram_nodes += sum(len(each.nodes) for each in conditions_of(change.new))
                members.append(written_out(change))
            known[key] = _Ties(decoded, members, self._search.sat.all_of(marks))
        return known[key]

    def _widen(self, fitting: dict[int, list[_Ties]], solution: Solution) -> None:
        """Add the families met before that could stand in for each node's own."""
        misfits: dict[int, list[_Ties]] = {node: [] for node in fitting}
        for node, (own, *_) in fitting.items():
            for family in self._families[node].values():
                if family is not own and family.decoded.change.cost == own.decoded.change.cost:
                    fits = self._search.revisions[node].fits(family.decoded, solution)
                    (fitting if fits else misfits)[node].append(family)
        problem = self._search.problem
        if problem.restrictions.tolerate or problem.has_choices or len(fitting) < 2:
            return
        if self._groups is None and any(misfits.values()):
            self._groups = UnknownGroups(self._search.encoding, problem.model)
        if self._groups:
            # A node alone among its unknown values can have them filled anew for each rule.
            for node in self._groups.apart({n: map(_added, each) for n, each in fitting.items()}):
                for family in fitting[node]:
                    family.self_contained |= not family.decoded.wiring.added
                fitting[node] += [family for family in misfits[node] if family.self_contained]


def _added(family: _Ties) -> tuple[int, ...]:
    return tuple(source for source, _ in family.decoded.wiring.added)
