"""Long tables of stable rows: solve for a few, try the rest, and add some of those that fail.

No repair of all the rows is cheaper than the least repair of a few. So once that one explains
them all, it is proved least.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from revise.core.booleanising import over_helpers, to_levels
from revise.core.cost import Cost
from revise.core.observation import Observation, count_values, is_plain_stable
from revise.core.problem import Problem
from revise.core.results import Overruling, Repair, RepairResult
from revise.dynamics.network import Witness
from revise.solver.alternatives.repair_set import ConfirmedRepairs
from revise.solver.search import CandidateRepair, Certificate
from revise.solver.stable_table import Attempt, StableTable
from revise.support.clock import UNLIMITED, Clock

# Each round adds a batch of failing rows. `benchmarks.long_tables` times these two.
_FIRST_ROWS = 24
_GROWTH = 1.3
_SHARE_FOR_SOLVING = 0.9
_SECONDS_PER_VALUE = 2e-7  # most of what confirming took, on 100,000 rows of 50 nodes
_EXTRA_REPAIRS = 8  # tried on all the rows even if one is wanted, for a shorter formula
_MOST_TRIED = 1000

Solver = Callable[[Problem, Clock, float], RepairResult]


def solve_by_few_rows(problem: Problem, clock: Clock, wanted: float, solve: Solver) -> RepairResult:
    """What `solve` would return, except that only alternatives tried on every row are counted."""
    confirming = _SECONDS_PER_VALUE * len(problem.observations) * len(problem.model.nodes)
    search = _RowSearch(problem, clock.part(seconds=clock.left - confirming), solve)
    with clock.stoppable():
        search.run(min(max(wanted, _EXTRA_REPAIRS), _MOST_TRIED))
    return clock.despite_ctrl_c(partial(search.result, wanted))


class _RowSearch:
    def __init__(self, problem: Problem, clock: Clock, solve: Solver) -> None:
        self._problem, self._clock, self._solve = problem, clock, solve
        self._few = dict.fromkeys(o for o in problem.observations if not is_plain_stable(o))
        self._last = RepairResult("unknown", False, problem.model, (), problem.order, bound=Cost())
        self._bound, self._failing = Cost(), 0
        self._passed: list[Repair] = []
        self._passed_in = self._last

    def run(self, wanted: float) -> None:
        problem, clock, batch = self._problem, self._clock, float(_FIRST_ROWS)
        rows = [o for o in problem.observations if is_plain_stable(o)]
        # No inadmissible state is stable, so the table needs to know nothing of levels.
        self._given = dict(zip(over_helpers(problem.model, rows), rows, strict=True))
        self._table = StableTable(problem.model.boolean.nodes, list(self._given), clock)
        attempt = self._table.attempt(problem.model.boolean, clock)
        self._failing, more = attempt.sure_failures, self._failures(attempt, _FIRST_ROWS)
        while True:
            self._few.update(dict.fromkeys(more))
            if self._failing > problem.restrictions.tolerate:
                self._raise(Cost(nodes=1))
            few = problem._replace(observations=tuple(self._few))
            self._last = self._solve(few, clock.part(_SHARE_FOR_SOLVING), wanted)
            self._raise(self._last.bound or Cost())
            batch *= _GROWTH
            if not (more := self._try_on_all(self._last, int(batch))):
                return

    def result(self, wanted: float) -> RepairResult:
        problem = self._problem
        if not self._passed:
            result = replace(self._last, observations=problem.observations)
            if result.status == "impossible":  # a way out for a few rows may not do for all
                return replace(result, ways_out=())
            unknown = RepairResult("unknown", False, *problem[:2], problem.order, bound=self._bound)
            return replace(unknown, unchanged=self._unchanged())
        found, passed = self._passed_in, self._passed
        candidates = (
            CandidateRepair(r.changes, Certificate(r.overruled, partial(self._hints, r)))
            for r in passed
        )
        confirmed = partial(CandidateRepair.confirmed, problem=problem)
        repairs = ConfirmedRepairs(candidates, int(min(wanted, len(passed))), confirmed)
        first, cost = repairs[0], passed[0].cost
        result = replace(found, observations=problem.observations, verdicts=first.verdicts)
        if not first.changes:
            return result
        if len(passed) < found.count:
            result = replace(result, count=len(passed), complete=False, choices=(), shared=())
        return replace(
            result,
            repairs=repairs,
            rivals=tuple(repair.changes for repair in passed[1 : 1 + len(found.rivals)]),
            bound=cost if found.optimal else self._bound,
            choices=result.choices if wanted > 1 else (),
            unchanged=self._unchanged() if found.unchanged else None,
        )

    def _try_on_all(self, found: RepairResult, most: int) -> list[Observation]:
        """Some rows that a repair of the few rows fails."""
        repairs: Sequence[Repair] = found.repairs
        if found.status == "consistent":
            repairs = [Repair((), found.original, found.overruled, found.verdicts)]
        passed: list[Repair] = []
        for repair in repairs:
            attempt = self._table.attempt(repair.model.boolean, self._clock)
            if failures := self._failures(attempt, most):
                return failures
            passed.append(repair)
            if found.optimal or not self._passed_in.optimal:
                self._passed, self._passed_in = passed, found
        return []

    def _failures(self, attempt: Attempt, most: int) -> list[Observation]:
        # One of the few rows fails only for the values that are overruled in it.
        failures = map(self._given.__getitem__, attempt.failures(most))
        return list(islice((o for o in failures if o not in self._few), most))

    def _hints(self, repair: Repair) -> list[Witness]:
        attempt = self._table.attempt(repair.model.boolean, UNLIMITED)
        self._failures(attempt, len(self._table.rows))
        witnesses = attempt.witnesses()
        if repair.model.highest:  # a row that needs overruling has no state, but it has a verdict
            failed = set(attempt.failures(len(witnesses)))
            witnesses = [
                () if row in failed else (to_levels(repair.model, state),)
                for row, (state,) in zip(self._given, witnesses, strict=True)
            ]
        hints = dict(zip(self._given.values(), witnesses, strict=True))
        hints.update((verdict.observation, verdict.states) for verdict in repair.verdicts)
        return [hints[observation] for observation in self._problem.observations]

    def _raise(self, bound: Cost) -> None:
        self._bound = max(self._bound, bound, key=lambda cost: cost.ranked(self._problem.order))

    def _unchanged(self) -> Overruling | None:
        least = max(self._failing, self._last.unchanged.least if self._last.unchanged else 0)
        return Overruling(least, False, count_values(self._problem.observations)) if least else None
