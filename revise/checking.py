"""`revise.check`."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from revise.arguments import Evidence, clock_for, evidence_for, whole_number
from revise.checker import verify
from revise.core.observation import Unit, units
from revise.core.problem import Problem
from revise.core.restrictions import Restrictions
from revise.core.results import CheckResult
from revise.loading import load
from revise.support.clock import STOPPED, Clock


def check(
    model: object,
    *evidence: Evidence,
    tolerate: int = 0,
    time_limit: float | None = None,
    ignore_unknown: bool = False,
) -> CheckResult:
    """Whether the model explains all the evidence and, if not, which nodes are to blame.

    Args:
        model: Anything that `load` takes.
        *evidence: Tables made by `observations`, or lists of them.
        tolerate: How many observed values may be overruled.
        time_limit: Seconds. Then, or on KeyboardInterrupt, the status is "unknown" unless it was
            settled by then.
        ignore_unknown: Skip columns that name no node, rather than refuse them.

    Returns:
        The verdict on each observation, and the blame. An inconsistent model is no error.

    Raises:
        InputError: If there is no evidence, the model or a table cannot be read, or an argument is
            out of range.

    Examples:
        >>> import revise
        >>> data = revise.observations([{"a": 1, "b": 0, "x": 1}], "stable")
        >>> revise.check({"x": "a | b"}, data).consistent
        True
        >>> revise.check({"x": "a & b"}, data).blamed
        ('x',)
    """
    clock, tolerate = clock_for(time_limit), whole_number("tolerate", tolerate)
    model = load(model)
    result = CheckResult(
        "unknown", model, evidence_for(model, evidence, ignore_unknown), optimal=False
    )
    with suppress(*STOPPED):
        verdicts = verify(model, result.observations, clock=clock)
        failing = {verdict.observation for verdict in verdicts if not verdict.holds}
        if not failing:
            return replace(result, status="consistent", verdicts=verdicts, optimal=True)
        failed = [unit for unit in units(result.observations) if failing.intersection(unit)]
        if tolerate and (excused := _excused(result, tolerate, clock)):
            return excused
        result = replace(result, status="inconsistent", verdicts=verdicts)
        return _blamed(result, failed, tolerate, clock)
    return result


def _excused(result: CheckResult, tolerate: int, clock: Clock) -> CheckResult | None:
    """The result if overruling values is enough, or if there was no time to tell."""
    from revise.solver.least import solve

    limits = Restrictions(fixed_nodes=frozenset(result.model.nodes), tolerate=tolerate)
    found = solve(Problem(result.model, result.observations, limits), clock, explain=False)
    if found.status == "impossible":
        return None
    return replace(
        result,
        status=found.status,
        verdicts=found.verdicts,
        overruled=found.overruled,
        optimal=found.optimal,
    )


def _blamed(result: CheckResult, failed: list[Unit], tolerate: int, clock: Clock) -> CheckResult:
    from revise.solver.explain.blame import Blame, unexplainable

    blame = Blame(result.model, failed, tolerate, clock)
    if not blame.find_any():
        hopeless = {unit: unexplainable(result.model, unit, clock) for unit in failed}
        result = replace(result, unexplainable=tuple(filter(None, hopeless.values())))
        blame = Blame(
            result.model, [unit for unit in failed if not hopeless[unit]], tolerate, clock
        )
    with suppress(*STOPPED):
        blame.minimise()
        result = replace(result, optimal=blame.suffices)
    return replace(
        result, blamed=blame.nodes, contradictions=blame.contradictions, overruled=blame.overruled
    )
