"""The cost of repair against the number of values overruled."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from revise.checker.confirmation import confirm
from revise.core.cost import Change, Cost
from revise.core.observation import Cell, count_values, without
from revise.core.problem import Problem, revised
from revise.core.restrictions import Restrictions
from revise.core.results import Repair, RepairResult, Tradeoff
from revise.dynamics.network import Witness
from revise.solver.answering import answer, excuse, with_only
from revise.solver.least import solve
from revise.solver.noise.unchanged import OverrulingCount
from revise.support.clock import Clock, OutOfTime

_MOST_BY_DEFAULT = 10
_FIRST_TICKS = 2000  # for each row at first, and so many times more in each pass; not tuned
_MORE_TICKS = 5


def solve_with_tradeoff(problem: Problem, clock: Clock, wanted: float) -> RepairResult:
    """The easy rows come first: each gets a little work, and those that need more get it later.

    After the first pass and some guesses, the problem as asked has most of the time that is left.
    """
    asked = problem.restrictions.tolerate
    # A huge tolerance means "any number".
    most = min(asked or _MOST_BY_DEFAULT, count_values(problem.observations) + _MOST_BY_DEFAULT)
    table = _TradeoffRows(problem, most)
    ticks = _FIRST_TICKS + len(problem.observations)
    table.fill(clock.part(0.15), ticks)
    table.guess(clock.part(0.25), ticks)
    share = clock.part(2 / 3) if table.pending(but=asked) else clock
    result = answer(problem, share, wanted)
    table.enter(min(asked, most), result)
    table.ease(clock.half(), ticks)
    while table.pending(but=asked) and clock.left > 0:
        table.guess(clock.half(), ticks)
        table.ease(clock.half(), ticks)
        ticks *= _MORE_TICKS
        if not table.fill(clock, ticks, but=asked):
            break
    return replace(table.improved(min(asked, most), result), tradeoff=table.rows())


class _TradeoffRows:
    def __init__(self, problem: Problem, most: int) -> None:
        self._problem = problem
        unknown = RepairResult("unknown", False, *problem[:2], problem.order)
        self._results = [unknown] * (most + 1)
        self._suspects: list[Cell] | None = None
        self._guessed: set[int] = set()
        self._eased: set[tuple[Change, ...]] = set()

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
                self.enter(row, solve(problem.tolerating(row), part, explain=False))
                cut_short |= part.is_spent
        return cut_short

    def guess(self, clock: Clock, ticks: int) -> None:
        """Unproved rows: overrule some of the values that stand between the model and the data.

        With the values chosen, the search is far easier. Those of much-used nodes go first.
        """
        problem = self._problem
        rows = [row for row in self.pending(but=0) if row not in self._guessed]
        if problem.has_choices or not rows:
            return
        if self._suspects is None:
            self._suspects = self._find_suspects(clock.half())
        if (cells := self._suspects) is None:
            return
        for row in (row for row in rows if row in self.pending()):
            believed = without(problem.observations, cells[:row])
            posed = problem._replace(observations=believed).tolerating(0)
            found = solve(posed, clock.half().part(ticks=_MORE_TICKS * ticks), explain=False)
            if _is_settled(found):
                self._guessed.add(row)
            if found.repairs:
                hints = [verdict.states for verdict in found.verdicts]
                self._enter_unproved(found.repairs[0].changes, cells[:row], hints)

    def _find_suspects(self, clock: Clock) -> list[Cell] | None:
        """The fewest values whose overruling leaves the model as it is, if they can be found."""
        model, observations = self._problem[:2]
        lenient = Restrictions(
            fixed_nodes=frozenset(model.nodes), tolerate=count_values(observations)
        )
        unchanged = excuse(self._problem._replace(restrictions=lenient), clock)
        if unchanged.status != "consistent":
            return None
        self.enter(len(unchanged.overruled), unchanged)
        uses = Counter(name for rule in model.rules.values() for name in rule.regulators)
        return sorted(unchanged.overruled, key=lambda c: (model.is_input(c.node), -uses[c.node]))

    def ease(self, clock: Clock, ticks: int) -> None:
        """Unproved rows: undo one change of a stricter row, and overrule what it explained."""
        if self._problem.has_choices:
            return
        with clock.stoppable():
            for row in range(len(self._results)):
                while (found := self._results[row]).repairs and max([-1, *self.pending()]) >= row:
                    repair = found.repairs[0]
                    if repair.changes in self._eased or len(repair.changes) == 1:
                        break
                    for change in clock.over(repair.changes):
                        with suppress(OutOfTime):
                            self._undo(repair, change, clock.part(ticks=ticks))
                    self._eased.add(repair.changes)

    def _undo(self, repair: Repair, change: Change, clock: Clock) -> None:
        problem, most = self._problem, len(self._results) - 1
        kept = [other for other in repair.changes if other is not change]
        count = OverrulingCount.beside(
            revised(problem.model, kept), repair._replace(changes=(change,))
        )
        count.advance(clock, ceiling=most)
        if not count.exact or count.least > most:
            return
        hints = [count.witnesses.get(v.observation, v.states) for v in repair.verdicts]
        self._enter_unproved(kept, count.cells, hints)

    def _enter_unproved(
        self, changes: Sequence[Change], cells: Sequence[Cell], hints: Sequence[Witness]
    ) -> None:
        model, observations, _, order, _ = self._problem
        repair = confirm(self._problem.tolerating(len(cells)), changes, cells, hints)
        result = RepairResult("repaired", False, model, observations, order, repair.cost)
        self.enter(len(cells), replace(result, repairs=(repair,), overruled=repair.overruled))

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

    def improved(self, row: int, result: RepairResult) -> RepairResult:
        """A search that was cut short, led by its row's repair if that is cheaper."""
        found = self._results[row]
        if result.optimal or not found.repairs or (result.cost and _rank(result) <= _rank(found)):
            return result
        return with_only(result, found.repairs[0])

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


def _rank(result: RepairResult) -> tuple[float, ...]:
    assert result.cost
    return (*result.cost.ranked(result.order), sum(cell.weight for cell in result.overruled))
