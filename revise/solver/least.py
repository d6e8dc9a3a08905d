"""One problem, from the search to its result."""

from __future__ import annotations

import warnings
from dataclasses import replace
from functools import partial
from itertools import islice

from revise.core.cost import Cost
from revise.core.problem import Problem
from revise.core.results import RepairResult
from revise.errors import ReviseWarning
from revise.solver.alternatives.boxes import Alternatives, RepairBox
from revise.solver.alternatives.repair_set import ConfirmedRepairs, RepairSet
from revise.solver.node.subproblem import MOST_NODES, TooIntricate
from revise.solver.search import CandidateRepair, ExactSearch
from revise.support.clock import Clock, Progress

# Beyond the repairs asked for, this much work goes into looking for shorter formulas.
_EXTRA_ROUNDS = 60
_EXTRA_PROPAGATIONS = 150_000
_EXTRA_TIES = 64
_NODES_PER_ROUND = 25  # diagram nodes that count as one round
# Limits on what is listed and confirmed, not tuned.
_MOST_TIES = 20_000
_OPTIONS_CONFIRMED = 10
_RIVALS, _RIVALS_IF_ASKED = 3, 12
_NO_NEWS = Progress(None, Cost())


def solve(problem: Problem, clock: Clock, wanted: float = 1, explain: bool = True) -> RepairResult:
    """Up to `wanted` least repairs, or as good a one as there is time for."""
    result = RepairResult("unknown", False, problem.model, problem.observations, problem.order)
    search: ExactSearch | None = None
    optimal, complete, possible = False, False, True
    boxes: list[RepairBox] = []
    sparsest = None

    def so_far() -> Progress:
        return Progress(search.best and search.best.cost, search.bound) if search else _NO_NEWS

    with clock.stoppable(), clock.watching(so_far):
        try:
            search = ExactSearch(problem, clock)
            possible = search.find_any()
            if possible:
                search.minimise()
                optimal = True
                if problem.model.open_nodes:
                    from revise.solver.alternatives import counting

                    complete, sparsest = counting.take(search, boxes, wanted)
                else:
                    unchanged = not (search.best and search.best.changes)
                    complete = unchanged or _gather(search, boxes, wanted)
        except TooIntricate:
            note = f"a nearer rule's decision diagram would pass {MOST_NODES:,} nodes"
            warnings.warn(f"stopped early: {note}", ReviseWarning, stacklevel=1)
    if not possible:
        from revise.solver.explain.ways_out import diagnosed

        why, ways = diagnosed(problem, clock) if explain else (None, ())
        return replace(result, status="impossible", complete=True, conflict=why, ways_out=ways)
    if search is None or search.best is None:
        return replace(result, bound=search.bound if search else Cost())
    cost = search.best.cost
    result = replace(result, optimal=optimal, cost=cost, bound=cost if optimal else search.bound)
    settled = search.optimiser.objectives["overruled"].closed
    result = replace(result, complete=complete, sparsest=sparsest, overrules_least=settled)
    return clock.despite_ctrl_c(partial(_with_repairs, result, problem, search.best, boxes, wanted))


def _with_repairs(
    result: RepairResult,
    problem: Problem,
    best: CandidateRepair,
    boxes: list[RepairBox],
    wanted: float,
) -> RepairResult:
    confirmed = partial(CandidateRepair.confirmed, problem=problem, cost=best.cost)
    complete, sparsest = result.complete, result.sparsest
    if not best.changes:
        _, _, overruled, verdicts = confirmed(best)
        result = replace(result, status="consistent", complete=result.optimal)
        return replace(result, overruled=overruled, verdicts=verdicts)
    repair_set = RepairSet(
        problem.model, [RepairBox.of(best), *boxes], keeps_edges=problem.keeps_edges
    )
    repairs = ConfirmedRepairs(iter(repair_set), int(min(wanted, repair_set.count)), confirmed)
    rivals = _RIVALS_IF_ASKED if wanted > 1 else _RIVALS
    if problem.model.open_nodes:
        from revise.solver.alternatives.counting import sparsest_of

        sparsest = sparsest or sparsest_of(problem.model, best.changes)
    # Among some of a graph's models, the groups would only mirror the order of the search.
    choices = repair_set.choices() if wanted > 1 and (complete or not sparsest) else ()
    for choice in (choice for choice in choices if choice.total > 1):
        for option in choice.options[:_OPTIONS_CONFIRMED]:
            confirmed(repair_set.representative(choice.nodes, option))
    return replace(
        result,
        status="repaired",
        repairs=repairs,
        overruled=repairs[0].overruled,
        verdicts=repairs[0].verdicts,
        count=repair_set.count,
        choices=choices,
        rivals=tuple(candidate.changes for candidate in islice(repair_set, 1, 1 + rivals)),
        shared=repair_set.shared() if complete else (),
        sparsest=sparsest,
    )


def _gather(search: ExactSearch, boxes: list[RepairBox], wanted: float) -> bool:
    """Add boxes until there are enough repairs, and some rounds more. True if none is left."""
    alternatives = Alternatives(search, _EXTRA_TIES if wanted == 1 else _MOST_TIES)
    last = _EXTRA_ROUNDS if wanted == 1 else None
    if last:
        search.sat.limit_work(_EXTRA_PROPAGATIONS)
    for step, box in enumerate(alternatives):
        if box:
            boxes.append(box)
        if last is not None:
            if step + alternatives.diagram_nodes // _NODES_PER_ROUND >= last:
                return False
        elif (
            box and wanted < float("inf") and RepairSet(search.problem.model, boxes).count >= wanted
        ):
            last = step + alternatives.diagram_nodes // _NODES_PER_ROUND + _EXTRA_ROUNDS
            search.sat.limit_work(_EXTRA_PROPAGATIONS)
    return not alternatives.truncated
