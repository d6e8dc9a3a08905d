"""`revise.repair`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from revise.arguments import Evidence, clock_for, evidence_for, restrictions_for, whole_number
from revise.core.cost import DEFAULT_ORDER, parse_order
from revise.core.problem import Problem
from revise.core.results import RepairResult
from revise.evidence.candidates import Candidates
from revise.loading import load
from revise.solver.least import Progress, solve


def repair(
    model: object,
    *evidence: Evidence,
    all: bool = False,
    n: int | None = None,
    allow: str = "edges",
    order: str | Sequence[str] = DEFAULT_ORDER,
    fix: str | Iterable[str] = (),
    fix_edge: str | Iterable[str | tuple[str, str]] = (),
    candidates: Candidates | None = None,
    tolerate: int = 0,
    tradeoff: bool = False,
    time_limit: float | None = None,
    ignore_unknown: bool = False,
    progress: Progress | None = None,
) -> RepairResult:
    """The least change to the model's rules that explains all the evidence.

    `model` is anything `load` takes, and each piece of evidence comes from `observations`.

    all, n: find every equally cheap repair, or `n` of them, rather than one.
    allow: the most that may change: "functions", "signs", "known" or "edges".
    order: how costs compare; criteria left out follow in their default order.
    fix, fix_edge: nodes that keep their rule; edges ("A:B" or a pair) that stay, with their sign.
    candidates: the only edges that may be added: a SIF file, or (source, target[, sign]) tuples.
    tolerate: how many observed values may be overruled at no cost.
    tradeoff: also find the cost for 0, 1, 2, ... values overruled, up to `tolerate` or else 10.
    time_limit: seconds. Then, or on KeyboardInterrupt, the best repair so far is returned.
    progress: called about twice a second with the best cost so far and the proved bound.
    """
    clock, model = clock_for(time_limit), load(model)
    restrictions = restrictions_for(
        model, allow=allow, fix=fix, fix_edge=fix_edge, candidates=candidates, tolerate=tolerate
    )
    observations = evidence_for(model, evidence, ignore_unknown)
    problem = Problem(model, observations, restrictions, parse_order(order or ()))
    wanted = whole_number("n", n, least=1) if n is not None else math.inf if all else 1
    if tradeoff:
        from revise.solver.tradeoff import solve_with_tradeoff

        return solve_with_tradeoff(problem, clock, wanted, progress)
    return solve(problem, clock, wanted, progress)
