"""What `repair` does around the exact search, so that it always has something to say.

Before it come the short cuts. Beside a slow one come a first answer and a bound. After it comes
the rival explanation: wrong values, and no wrong rule.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import TYPE_CHECKING

from revise.checker import verify
from revise.checker.confirmation import confirm
from revise.core.cost import Cost
from revise.core.observation import has_weights, is_plain_stable, units
from revise.core.problem import Problem
from revise.core.results import Repair, RepairResult
from revise.solver.alternatives.boxes import written_out
from revise.solver.least import solve
from revise.solver.search import CandidateRepair
from revise.support.clock import Clock, OutOfTime, Progress

if TYPE_CHECKING:  # imported on use, since a small repair needs no count
    from revise.solver.noise.unchanged import OverrulingCount

_MANY_ROWS = 1000  # a round number; `benchmarks.long_tables` times what lies beyond
# Judgements of how long people wait, not tuned.
_PATIENCE_SECONDS = 20.0
_SECONDS_FOR_COUNT = 5.0
_SECONDS_FOR_FIRST_ANSWER = 20.0
_SECONDS_FOR_IMPROVING = 20.0
# The count beside a finished repair gets a fixed amount of work, measured in values encoded.
_SMALL_COUNT = 150
_COUNT_PER_CHANGE = 400
_TICKS_PER_CHANGE = 20
# Changes that fit noise mend one place or two each; those that mend a fault, many.
_PLACES_PER_CHANGE = 2


def answer(problem: Problem, clock: Clock, wanted: float = 1) -> RepairResult:
    """Up to `wanted` least repairs, or as good a one as there is time for."""
    if problem.has_choices:
        return solve(problem, clock, wanted)
    if sum(map(is_plain_stable, problem.observations)) < _MANY_ROWS:
        return _answer(problem, clock, wanted)
    from revise.solver.many_rows import solve_by_few_rows

    # The best so far is of few rows only.
    bounds = clock.part(listener=lambda news: clock.report(news._replace(best=None)))
    return solve_by_few_rows(problem, bounds, wanted, _answer)


def excuse(problem: Problem, clock: Clock) -> RepairResult:
    """For a problem in which no rule may change: "impossible" if overruling is not enough."""
    fallback = _Fallback(problem, clock)
    with clock.stoppable():
        if excused := fallback.excused():
            return excused
    if fallback.is_inconsistent:
        return RepairResult("impossible", False, *problem[:2], problem.order)
    return solve(problem, clock, explain=False)


def _answer(problem: Problem, clock: Clock, wanted: float) -> RepairResult:
    fallback = _Fallback(problem, clock)
    with clock.stoppable():
        if problem.restrictions.tolerate and (excused := fallback.excused()):
            return excused
    result = solve(problem, clock.part(listener=fallback.attend), wanted)
    return clock.despite_ctrl_c(partial(fallback.completed, result))


class _Fallback:
    """It works only once the search has proved slow, and never alters that search."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self._problem, self._clock = problem, clock
        self._began, self._patience = monotonic(), min(_PATIENCE_SECONDS, clock.left / 3)
        self._count: OverrulingCount | None = None
        self._candidate: CandidateRepair | None = None
        self._nodes = 0
        self._busy = False

    @property
    def is_inconsistent(self) -> bool:
        """Whether it is known that some rule must change."""
        return bool(self._count and self._count.least > self._problem.restrictions.tolerate)

    def excused(self) -> RepairResult | None:
        """The answer if overruling is enough, which is far easier to see row by row."""
        problem, count = self._problem, self._counted(self._clock)
        count.advance(self._clock, ceiling=problem.restrictions.tolerate)
        if not count.exact or count.least > problem.restrictions.tolerate:
            return None
        if has_weights(problem.observations):  # the fewest values need not be the lightest
            count = count.by_weight()
            count.advance(self._clock)
            if not count.exact or len(count.cells) > problem.restrictions.tolerate:
                return None
        hints = [count.witnesses.get(observation, ()) for observation in problem.observations]
        _, _, overruled, verdicts = confirm(problem, (), count.cells, hints)
        result = RepairResult("consistent", True, *problem[:2], problem.order, Cost(), Cost())
        return replace(result, overruled=overruled, verdicts=verdicts, complete=True)

    def attend(self, news: Progress) -> None:
        """The search's heartbeat."""
        best, bound, _ = news
        waited = monotonic() - self._began
        # This holds the search up, so it waits longer if there is a repair to fall back on.
        if not self._busy and best != bound and waited > self._patience * (2 if best else 1):
            self._busy = True
            self._prepare()
        costs = filter(None, (best, self._candidate and self._candidate.cost))
        self._clock.report(Progress(min(costs, key=self._rank, default=None), self._raised(bound)))

    def completed(self, result: RepairResult) -> RepairResult:
        """The search's result, with whatever is known besides."""
        problem = self._problem
        if result.status in ("consistent", "impossible"):
            return result
        if result.optimal:
            if result.overruled and not has_weights(problem.observations):
                result = self._sparing_inputs(result)
            if not _is_costly(result.repairs[0].cost):
                return result
            count = self._count_beside(result.repairs[0])
        else:
            result = self._with_first_answer(result)
            count = self._count = self._count or self._plain_count(result)
            result = replace(result, bound=self._raised(result.bound or Cost()))
        least = problem.restrictions.tolerate + 1 if result.bound and any(result.bound) else 0
        return replace(result, unchanged=count.summary(problem.observations, least))

    def _prepare(self) -> None:
        from revise.solver.greedy import GreedyRepair

        clock = self._clock
        with suppress(OutOfTime):
            part = clock.part(0.25, _SECONDS_FOR_COUNT)
            self._counted(part).advance(part)
        first = GreedyRepair(self._problem, clock.part(0.7, _SECONDS_FOR_FIRST_ANSWER))
        try:
            with suppress(OutOfTime):
                first.find()
                self._keep(first.best)
                first.improve(clock.part(0.7, _SECONDS_FOR_IMPROVING))
        finally:
            self._keep(first.best)
            self._nodes = first.nodes

    def _keep(self, candidate: CandidateRepair | None) -> None:
        if candidate and (
            not self._candidate or self._rank(candidate.cost) < self._rank(self._candidate.cost)
        ):
            self._candidate = candidate

    def _counted(self, clock: Clock) -> OverrulingCount:
        from revise.solver.noise.unchanged import OverrulingCount

        if self._count is None:
            model, observations = self._problem[:2]
            failed = {
                v.observation for v in verify(model, observations, clock=clock) if not v.holds
            }
            failing = [unit for unit in units(observations) if not failed.isdisjoint(unit)]
            self._count = OverrulingCount(
                model, [o for unit in failing for o in unit], model.nodes, least=1
            )
        return self._count

    def _plain_count(self, result: RepairResult) -> OverrulingCount:
        """What can be said with no time left."""
        from revise.solver.noise.unchanged import OverrulingCount

        model, observations = self._problem[:2]
        if result.repairs:
            return OverrulingCount.beside(model, result.repairs[0])
        return OverrulingCount(
            model, observations, model.nodes if len(observations) < _MANY_ROWS else ()
        )

    def _count_beside(self, repair: Repair) -> OverrulingCount:
        from revise.solver.noise.unchanged import OverrulingCount, places_mended

        count, changes = OverrulingCount.beside(self._problem.model, repair), sum(repair.cost[:3])
        places = _PLACES_PER_CHANGE * changes + len(repair.overruled)
        noisy = places_mended(repair) <= places and count.size <= _COUNT_PER_CHANGE * changes
        if noisy or count.size <= _SMALL_COUNT:
            ticks = count.size + _TICKS_PER_CHANGE * (changes + len(repair.overruled))
            with self._clock.stoppable():
                count.advance(self._clock.part(ticks=ticks))
        # Slow runs have counted already, and may have got further.
        return self._count if self._count and self._count.exact and not count.exact else count

    def _sparing_inputs(self, result: RepairResult) -> RepairResult:
        """Of the equally few values that a lone repair could overrule, those of no inputs."""
        from revise.solver.noise.unchanged import OverrulingCount

        problem, first = self._problem, result.repairs[0]
        if len(result.repairs) > 1 or not any(
            problem.model.is_input(c.node) for c in first.overruled
        ):
            return result
        doubted = {cell.observation for cell in first.overruled}
        parts = [unit for unit in units(problem.observations) if not doubted.isdisjoint(unit)]
        count = OverrulingCount(first.model, [o for unit in parts for o in unit], ())
        with self._clock.stoppable():
            count.advance(self._clock)
        if not count.exact:
            return result
        hints = [count.witnesses.get(v.observation, v.states) for v in first.verdicts]
        return _led_by(result, [confirm(problem, first.changes, count.cells, hints)])

    def _with_first_answer(self, result: RepairResult) -> RepairResult:
        candidate = self._candidate
        if not (candidate and candidate.changes) or (
            result.cost and self._rank(result.cost) <= self._rank(candidate.cost)
        ):
            return result
        written = candidate._replace(changes=tuple(map(written_out, candidate.changes)))
        return with_only(result, written.confirmed(self._problem))

    def _raised(self, bound: Cost) -> Cost:
        """Whatever the other criteria come to, so many rules must change."""
        return bound._replace(nodes=max(bound.nodes, self._nodes, int(self.is_inconsistent)))

    def _rank(self, cost: Cost) -> tuple[int, ...]:
        return cost.ranked(self._problem.order)


def with_only(result: RepairResult, repair: Repair) -> RepairResult:
    """An unfinished result, with a better repair in place of those that it had."""
    result = replace(result, status="repaired", cost=repair.cost, count=1, choices=(), rivals=())
    return _led_by(result, [repair])


def _led_by(result: RepairResult, repairs: Sequence[Repair]) -> RepairResult:
    first = repairs[0]
    return replace(
        result, repairs=tuple(repairs), overruled=first.overruled, verdicts=first.verdicts
    )


def _is_costly(cost: Cost) -> bool:
    return cost.nodes > 1 or cost.edges > 0
