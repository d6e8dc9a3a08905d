"""The cost of repair against the number of values overruled."""

from __future__ import annotations

from dataclasses import replace

from revise.core.problem import Problem
from revise.core.results import RepairResult, Tradeoff
from revise.solver.least import Progress, solve
from revise.support.clock import Clock

_MOST_BY_DEFAULT = 10


def solve_with_tradeoff(
    problem: Problem, clock: Clock, wanted: float, progress: Progress | None
) -> RepairResult:
    """Works downwards, since fitting wrong values is what takes long.

    The problem as asked has half the time, and each other row half of what the table has left.
    """
    asked = problem.restrictions.tolerate
    values = sum(len(row.values) for o in problem.observations for row in o.rows)
    for_table = clock if asked else clock.half()
    results: dict[int, RepairResult] = {}
    most, above = asked or _MOST_BY_DEFAULT, None
    fewer = range(min(most, values + _MOST_BY_DEFAULT))  # a huge tolerance means "any number"
    for tolerate in (most, *reversed(fewer)):
        if tolerate == asked:
            results[tolerate] = solve(problem, clock.half() if asked else clock, wanted, progress)
        elif above and above.status != "unknown" and len(above.overruled) <= tolerate:
            results[tolerate] = above
        else:
            row = problem._replace(restrictions=problem.restrictions._replace(tolerate=tolerate))
            results[tolerate] = solve(row, for_table.half(), 1, progress, explain=False)
        above = results[tolerate]
    rows = []
    for tolerate, result in sorted(results.items()):
        nodes = tuple(change.node for repair in result.repairs[:1] for change in repair.changes)
        rows.append(
            Tradeoff(tolerate, result.status, result.optimal, result.cost, nodes, result.overruled)
        )
        if result.status == "consistent":
            break
    return replace(results[asked], tradeoff=tuple(rows))
