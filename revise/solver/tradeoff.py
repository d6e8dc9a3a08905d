"""The cost of repair against the number of values overruled."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from revise.core.cost import Cost
from revise.core.observation import without
from revise.core.problem import Problem
from revise.core.restrictions import Restrictions
from revise.core.results import RepairResult, Tradeoff
from revise.solver.answering import answer, excuse
from revise.solver.least import Progress, solve
from revise.solver.noise.misfit import count_values
from revise.support.clock import Clock

_MOST_BY_DEFAULT = 10
_FIRST_TICKS = 2000
_MORE_TICKS = 5


def solve_with_tradeoff(
    problem: Problem, clock: Clock, wanted: float, progress: Progress | None
) -> RepairResult:
    """The easy rows come first: each gets a little work, and those that need more get it later.

    After the first pass and some guesses, the problem as asked has half the time that is left.
    """
    asked = problem.restrictions.tolerate
    # A huge tolerance means "any number".
    most = min(asked or _MOST_BY_DEFAULT, count_values(problem.observations) + _MOST_BY_DEFAULT)
    table = _Table(problem, most, progress)
    ticks = _FIRST_TICKS + len(problem.observations)
    table.fill(clock.part(0.25), ticks)
    if table.pending() and not problem.model.open_nodes:
        table.guess(clock.half(), ticks)
    result = answer(problem, clock.half() if table.pending(but=asked) else clock, wanted, progress)
    table.enter(min(asked, most), result)
    while table.pending(but=asked) and clock.left > 0:
        ticks *= _MORE_TICKS
        if not table.fill(clock, ticks, but=asked):
            break
    return replace(result, tradeoff=table.rows())


class _Table:
    def __init__(self, problem: Problem, most: int, progress: Progress | None) -> None:
        self._problem, self._progress = problem, progress
        unknown = RepairResult("unknown", False, *problem[:2], problem.order)
        self._results = [unknown] * (most + 1)

    def pending(self, but: int | None = None) -> list[int]:
        """From the most tolerant down, since fitting wrong values is what takes long."""
        rows = reversed(range(len(self._results)))
        return [row for row in rows if row != but and not _is_settled(self._results[row])]

    def fill(self, clock: Clock, ticks: int, but: int | None = None) -> bool:
        """Try each pending row. True if more ticks might settle another."""
        problem, cut_short = self._problem, False
        for row in self.pending(but):
            if row in (waiting := self.pending(but)):
                part = clock.part(1 / (waiting[::-1].index(row) + 1) ** 0.5, ticks=ticks)
                limits = problem.restrictions._replace(tolerate=row)
                posed = problem._replace(restrictions=limits)
                self.enter(row, solve(posed, part, 1, self._progress, explain=False))
                cut_short |= part.is_spent
        return cut_short

    def guess(self, clock: Clock, ticks: int) -> None:
        """Unproved rows: overrule some of the values that stand between the model and the data.

        With the values chosen, the search is far easier. Those of much-used nodes go first.
        """
        problem = self._problem
        model, observations, limits, _ = problem
        lenient = Restrictions(
            fixed_nodes=frozenset(model.nodes), tolerate=count_values(observations)
        )
        unchanged = excuse(problem._replace(restrictions=lenient), clock.half())
        if unchanged.status != "consistent":
            return
        self.enter(len(unchanged.overruled), unchanged)
        uses = Counter(name for rule in model.rules.values() for name in rule.regulators)
        cells = sorted(unchanged.overruled, key=lambda c: (model.is_input(c.node), -uses[c.node]))
        for row in self.pending(but=0):
            believed = without(observations, cells[:row])
            posed = Problem(model, believed, limits._replace(tolerate=0), problem.order)
            found = solve(posed, clock.half().part(ticks=_MORE_TICKS * ticks), explain=False)
            if found.repairs:
                self.enter(row, replace(found, optimal=False, overruled=tuple(cells[:row])))

    def enter(self, tolerate: int, result: RepairResult) -> None:
        """A repair serves every row that tolerates what it overrules; a proof, those below."""
        if result.status == "impossible":
            self._results[: tolerate + 1] = [result] * (tolerate + 1)
        if result.cost is None:
            return
        for row in range(len(result.overruled), len(self._results)):
            proved = result.optimal and (row <= tolerate or result.status == "consistent")
            known = self._results[row]
            better = not known.cost or _rank(result) < _rank(known)
            if better or (proved and (row == tolerate or not known.optimal)):
                self._results[row] = replace(result, optimal=proved)

    def rows(self) -> tuple[Tradeoff, ...]:
        rows = []
        for tolerate, found in enumerate(self._results):
            changes = [change for repair in found.repairs[:1] for change in repair.changes]
            nodes = tuple(change.node for change in changes if not change.filled)
            rows.append(
                Tradeoff(tolerate, found.status, found.optimal, found.cost, nodes, found.overruled)
            )
            if found.cost == Cost():
                break
        return tuple(rows)


def _is_settled(result: RepairResult) -> bool:
    return result.optimal or result.status == "impossible"


def _rank(result: RepairResult) -> tuple[int, ...]:
    assert result.cost
    return (*result.cost.ranked(result.order), len(result.overruled))
