"""The models that fit when some nodes are open: how many, and how many with the fewest edges.

Filling costs nothing, so every choice of rules that fits is a least repair. They are met in the
order of their edges, and the smaller count can thus be exact where the larger is out of reach.
If the problem `keeps_edges`, read "most" for "fewest" throughout.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from revise.core.cost import Change, Fill
from revise.core.model import Model
from revise.core.results import Sparsest
from revise.sat import Sat, Solution
from revise.sat.optimiser import Optimiser
from revise.solver.alternatives.boxes import Alternatives, RepairBox
from revise.solver.alternatives.repair_set import RepairSet, TooTangled
from revise.solver.encoding import OPEN_EDGES
from revise.solver.filling.base import Case, Filling
from revise.solver.filling.table import TableFilling
from revise.solver.search import ExactSearch

# Work is counted in rules listed, so that every run stops at the same place.
_MOST_WORK = 100_000
_MOST_WORK_FOR_SPARSEST = 30_000
# Rough costs, in that unit.
_WORK_PER_ROUND = 8
_WORK_PER_REFINE = 12
_WORK_PER_WIDE_RULE = 400
_OPTIONS_PER_WORK = 40
# Limits on work and memory, not tuned.
_PROPAGATIONS = 200_000_000
_MOST_RULES = 8000  # five regulators allow 7,581
_FEW_RULES = 20
_MOST_TIES = 20_000
_MOST_DIAGRAM_NODES = 100_000
_WIDEST_LISTED = 10


class _ModelCounter(Alternatives):
    """After `take`, `complete` and `sparsest` say how much of the whole the boxes hold."""

    def __init__(self, search: ExactSearch, wanted: float) -> None:
        super().__init__(search, _MOST_TIES)
        assert search.best
        self.complete = False
        self.sparsest = sparsest_of(search.problem.model, search.best.changes)
        self._wanted, self._least = wanted, search.score(search.best, OPEN_EDGES)
        self._edges = search.optimiser.objectives[OPEN_EDGES]
        self._fits = [RuleEnumerator(filling) for filling in search.encoding.fillings.values()]
        self._work = 0
        self._lacks_rules = self._lacks_sparsest = False

    def take(self, boxes: list[RepairBox]) -> None:
        """Add boxes until there are enough models, or none is left, or the work is spent."""
        search, exhausted = self._search, False
        if self._wanted == math.inf:
            search.sat.limit_work(_PROPAGATIONS)
        counted = len(boxes)
        with suppress(TooTangled), search.sat.clock.stoppable():
            for box in self:
                if box:
                    boxes.append(box)
                    self._work += sum(map(len, box.options)) // _OPTIONS_PER_WORK
                if len(boxes) > counted + counted // 2:
                    found, counted = self._count(boxes), len(boxes)
                    if found >= self._wanted:
                        break
            else:
                exhausted = not self._gave_up
        try:
            self._count(boxes)
        except TooTangled:
            self._lacks_sparsest |= bool(self._sparsest_parts(boxes[counted:]))
            del boxes[counted:]
            exhausted = False
        self.complete = exhausted and not (self.truncated or self._lacks_rules)
        past = exhausted or self._is_past_sparsest
        self.sparsest = self.sparsest._replace(
            models=RepairSet(search.problem.model, self._sparsest_parts(boxes)).count or 1,
            complete=past and not (self.truncated or self._lacks_sparsest),
        )

    @property
    def _is_past_sparsest(self) -> bool:
        return self._edges.bound > self._least

    @property
    def _gave_up(self) -> bool:
        if self._wanted < math.inf:
            return False
        if self._lacks_rules and (self._lacks_sparsest or self._is_past_sparsest):
            return True  # neither count could still become exact
        most = _MOST_WORK_FOR_SPARSEST if self._lacks_rules else _MOST_WORK
        return self._work + sum(fits.work for fits in self._fits) > most

    def _propose(self) -> Solution | None:
        if self._gave_up:
            return None
        self._work += _WORK_PER_ROUND + len(self._fits) // 2
        if not self._search.eager:
            self._work += _WORK_PER_REFINE
        return self._search.optimiser.propose(OPEN_EDGES)

    def _open_options(
        self, fills: Sequence[Fill], solution: Solution
    ) -> tuple[list[list[Change]], list[int]]:
        search = self._search
        options: list[list[Change]] = []
        escapes = []
        for filling, fits, fill in zip(
            search.encoding.fillings.values(), self._fits, fills, strict=True
        ):
            # Of evidence that only the checker can judge, no other rule is known to pass.
            if not (search.eager and fits.can_list):
                if not fits.can_list:
                    self._work += _WORK_PER_WIDE_RULE
                options.append([fill])
                escapes.append(filling.other_than(fill, solution))
                continue
            cases = filling.cases(solution)
            most = _FEW_RULES if self._lacks_rules else _MOST_RULES
            listing = fits.listing(cases, most if self._wanted == math.inf else int(self._wanted))
            self._lacks_rules |= not listing.has_all
            self._lacks_sparsest |= not (listing.has_sparsest or self._is_past_sparsest)
            options.append(listing.fills)
            escapes += map(filling.breach, sorted(cases))
        return options, escapes

    def _count(self, boxes: Sequence[RepairBox]) -> int:
        return RepairSet(self._search.problem.model, boxes, _MOST_DIAGRAM_NODES).count

    def _sparsest_parts(self, boxes: Sequence[RepairBox]) -> list[RepairBox]:
        charge = self._search.edge_charge

        def sparsest(changes: list[Change]) -> list[Change]:
            fewest = min(map(charge, changes))
            return [change for change in changes if charge(change) == fewest]

        parts = [box._replace(options=list(map(sparsest, box.options))) for box in boxes]
        return [part for part in parts if sum(charge(o[0]) for o in part.options) == self._least]


def take(
    search: ExactSearch, boxes: list[RepairBox], wanted: float
) -> tuple[bool, Sparsest | None]:
    """Gather the models wanted. Returns whether those are all, and the count of the sparsest."""
    if wanted == 1:
        return False, None
    counter = _ModelCounter(search, wanted)
    counter.take(boxes)
    return counter.complete, counter.sparsest


def sparsest_of(model: Model, changes: Iterable[Change]) -> Sparsest:
    """What one repair shows, with nothing counted."""
    offered = sum(len(choice.regulators) for choice in model.open_nodes.values())
    return Sparsest(sum(map(_edges, changes)), offered)


def _edges(change: Change) -> int:
    return len(change.new.regulators) if change.filled else 0


class RuleList(NamedTuple):
    """Rules, those with the fewest regulators first."""

    fills: list[Change]
    has_sparsest: bool
    """Whether no rule with as few regulators as the first is left out."""
    has_all: bool


class RuleEnumerator:
    def __init__(self, filling: Filling) -> None:
        self._filling = filling
        self._listings: dict[frozenset[Case], RuleList] = {}
        self._fills: dict[int, Change] = {}
        self.can_list = (
            isinstance(filling, TableFilling) or len(filling.regulators) <= _WIDEST_LISTED
        )
        self.work = 0
        """How many rules have been listed."""

    def listing(self, cases: frozenset[Case], most: int) -> RuleList:
        """Up to so many of the rules that meet the cases."""
        if cases not in self._listings:
            self._listings[cases] = self._listed(cases, most)
        return self._listings[cases]

    def _listed(self, cases: frozenset[Case], most: int) -> RuleList:
        sat = Sat(self._filling.sat.clock)
        optimiser = Optimiser(sat, ["edges"])
        edges = optimiser.objectives["edges"]
        filling = self._filling
        table = TableFilling(filling.node, filling.choice, sat, edges, filling.keeps_edges)
        for case in sorted(cases):
            table.meet(case)
        fills: list[Change] = []
        least = None
        while solution := optimiser.propose("edges"):
            least = edges.bound if least is None else least
            if len(fills) == most:
                return RuleList(fills, edges.bound > least, False)
            self.work += 1
            key = table.key(solution)
            fills.append(self._fills.get(key) or self._fills.setdefault(key, table.read(solution)))
            sat.add(table.differences(solution))
        return RuleList(fills, True, True)
