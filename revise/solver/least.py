"""One problem, from the search to its result."""

from __future__ import annotations

import warnings
from dataclasses import replace
from functools import partial
from itertools import islice

from revise.checker.confirmation import confirm
from revise.core.cost import Cost
from revise.core.problem import Problem
from revise.core.results import Repair, RepairResult
from revise.errors import ReviseWarning
from revise.solver.alternatives.boxes import Alternatives, Box
from revise.solver.alternatives.catalogue import Catalogue
from revise.solver.alternatives.confirmed import ConfirmedRepairs
from revise.solver.node.shape import MOST_NODES, TooIntricate
from revise.solver.search import Draft, Search
from revise.support.clock import Clock, Progress

# Beyond the repairs asked for, this much work goes into looking for shorter formulas.
_GLANCE_ROUNDS = 60
_GLANCE_PROPAGATIONS = 150_000
_GLANCE_TIES = 64
_NODES_PER_ROUND = 25
_MOST_TIES = 20_000
_OPTIONS_CONFIRMED = 10
_RIVALS, _RIVALS_IF_ASKED = 3, 12
_NO_NEWS = Progress(None, Cost())


def solve(problem: Problem, clock: Clock, wanted: float = 1, explain: bool = True) -> RepairResult:
    """Up to `wanted` least repairs, or as good a one as there is time for."""
    result = RepairResult("unknown", False, problem.model, problem.observations, problem.order)
    search: Search | None = None
    optimal, complete, possible = False, False, True
    boxes: list[Box] = []
    sparsest = None

    def so_far() -> Progress:
        return Progress(search.best and search.best.cost, search.bound) if search else _NO_NEWS

    try:
        with clock.stoppable(), clock.watching(so_far):
            search = Search(problem, clock)
            possible = search.find_any()
            if possible:
                search.minimise()
                optimal = True
                if problem.model.open_nodes:
                    from revise.solver.alternatives import census

                    complete, sparsest = census.take(search, boxes, wanted)
                else:
                    unchanged = not (search.best and search.best.changes)
                    complete = unchanged or _gather(search, boxes, wanted)
    except TooIntricate:
        note = f"a nearer rule's decision diagram would pass {MOST_NODES:,} nodes"
        warnings.warn(f"stopped early: {note}", ReviseWarning, stacklevel=1)
    if not possible:
        from revise.solver.explain import conflict

        why = conflict.explain(problem, clock) if explain else None
        return replace(result, status="impossible", complete=True, conflict=why)
    if search is None or search.best is None:
        return replace(result, bound=search.bound if search else Cost())
    cost = search.best.cost
    result = replace(result, optimal=optimal, cost=cost, bound=cost if optimal else search.bound)
    result = replace(result, complete=complete, sparsest=sparsest)
    return clock.despite_ctrl_c(partial(_with_repairs, result, problem, search.best, boxes, wanted))


def _with_repairs(
    result: RepairResult, problem: Problem, best: Draft, boxes: list[Box], wanted: float
) -> RepairResult:
    confirmed = partial(_confirmed, problem, best.cost)
    complete, sparsest = result.complete, result.sparsest
    if not best.changes:
        _, _, overruled, verdicts = confirmed(best)
        result = replace(result, status="consistent", complete=result.optimal)
        return replace(result, overruled=overruled, verdicts=verdicts)
    catalogue = Catalogue(problem.model, [Box.of(best), *boxes])
    repairs = ConfirmedRepairs(iter(catalogue), int(min(wanted, catalogue.count)), confirmed)
    rivals = _RIVALS_IF_ASKED if wanted > 1 else _RIVALS
    if problem.model.open_nodes:
        from revise.solver.alternatives.census import sparsest_of

        sparsest = sparsest or sparsest_of(problem.model, best.changes)
    # Among some of a graph's models, the groups would only mirror the order of the search.
    choices = catalogue.choices() if wanted > 1 and (complete or not sparsest) else ()
    for choice in (choice for choice in choices if choice.total > 1):
        for option in choice.options[:_OPTIONS_CONFIRMED]:
            confirmed(catalogue.example(choice.nodes, option))
    return replace(
        result,
        status="repaired",
        repairs=repairs,
        overruled=repairs[0].overruled,
        verdicts=repairs[0].verdicts,
        count=catalogue.count,
        choices=choices,
        rivals=tuple(draft.changes for draft in islice(catalogue, 1, 1 + rivals)),
        shared=catalogue.shared() if complete else (),
        sparsest=sparsest,
    )


def _confirmed(problem: Problem, cost: Cost, draft: Draft) -> Repair:
    changes, (overruled, witnesses) = draft
    return confirm(problem, changes, overruled, witnesses(), cost)


def _gather(search: Search, boxes: list[Box], wanted: float) -> bool:
    """Add boxes until there are enough repairs and the glance is over. True if none is left."""
    alternatives = Alternatives(search, _GLANCE_TIES if wanted == 1 else _MOST_TIES)
    glance = _GLANCE_ROUNDS if wanted == 1 else None
    if glance:
        search.sat.limit_work(_GLANCE_PROPAGATIONS)
    for step, box in enumerate(alternatives):
        if box:
            boxes.append(box)
        if glance is not None:
            if step + alternatives.diagram_nodes // _NODES_PER_ROUND >= glance:
                return False
        elif (
            box and wanted < float("inf") and Catalogue(search.problem.model, boxes).count >= wanted
        ):
            glance = step + alternatives.diagram_nodes // _NODES_PER_ROUND + _GLANCE_ROUNDS
            search.sat.limit_work(_GLANCE_PROPAGATIONS)
    return not alternatives.truncated
