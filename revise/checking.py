"""`revise.check`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

from revise.arguments import Evidence, clock_for, evidence_for, model_for, whole_number
from revise.checker import verify
from revise.core.cost import Fill
from revise.core.observation import Unit, units
from revise.core.problem import Problem, revised
from revise.core.restrictions import Restrictions
from revise.core.results import CheckResult
from revise.errors import keeps_warnings
from revise.support.clock import Clock, OutOfTime


@keeps_warnings
def check(
    model: object,
    *evidence: Evidence,
    tolerate: int | Literal["auto"] = 0,
    time_limit: float | None = None,
    ignore_unknown: bool = False,
    open: str | Iterable[str] = (),
) -> CheckResult:
    """Whether the model explains all the evidence and, if not, which nodes are to blame.

    If nodes are open, the question is whether some choice of their rules does. The result's `model`
    then has such a choice or, if there is none, one that leaves the fewest nodes to blame.

    Args:
        model: Anything that `load` takes.
        *evidence: Tables made by `observations`, or lists of them.
        tolerate: How many observed values may be overruled. With "auto", a rule is blamed only
            where changing it explains more values than noise plausibly would.
        time_limit: Seconds. Then, or on KeyboardInterrupt, the status is "unknown" unless it was
            settled by then.
        ignore_unknown: Skip columns that name no node, rather than refuse them.
        open: Nodes whose rules are set aside, to be chosen from their regulators.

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
        >>> revise.check({"x": "a & b"}, data, open="x").consistent
        True
    """
    clock, weighed = clock_for(time_limit), tolerate == "auto"
    tolerate = 0 if weighed else whole_number("tolerate", tolerate)
    model = model_for(model, open)
    result = CheckResult(
        "unknown", model, evidence_for(model, evidence, ignore_unknown), optimal=False
    )
    if weighed:
        from revise.solver.noise.auto import check_despite_noise

        if estimate := check_despite_noise(result, clock):
            return estimate
    if model.open_nodes:
        return _check_open(result, tolerate, clock)
    with clock.stoppable():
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


def _check_open(result: CheckResult, tolerate: int, clock: Clock) -> CheckResult:
    from revise.checker.confirmation import confirm
    from revise.solver.explain.conflict import explain
    from revise.solver.filling import require_choices
    from revise.solver.search import ExactSearch

    model, evidence = result.model, result.observations
    limits = Restrictions(fixed_nodes=frozenset(model.nodes), tolerate=tolerate)
    problem, best = Problem(model, evidence, limits), None
    with clock.stoppable():
        require_choices(model, clock)
        search = ExactSearch(problem, clock)
        if not search.find_any():
            result = replace(result, status="inconsistent")
            result = _blamed(result, units(evidence), tolerate, clock)
            if not result.filled:
                raise OutOfTime
            filled = revised(model, result.filled)
            verdicts = verify(filled, evidence, clock=clock)
            result = replace(result, model=filled, original=model, verdicts=verdicts)
            return replace(result, conflict=explain(problem, clock, revising=False))
        with clock.stoppable():
            search.minimise(open_edges=False)
            result = replace(result, optimal=True)
        best = search.best
    if best is None:
        # What was said of a choice means nothing without the model that has it.
        whole = result.original is not None
        return result if whole else CheckResult(result.status, model, evidence, optimal=False)
    fills = [Fill.of(c.node, c.new).written_out(model.open_nodes[c.node]) for c in best.changes]
    filled_in = confirm(problem, fills, best.certificate.overruled, best.certificate.witnesses())
    return replace(
        result,
        status="consistent",
        model=filled_in.model,
        original=model,
        filled=filled_in.changes,
        overruled=filled_in.overruled,
        verdicts=filled_in.verdicts,
    )


def _excused(result: CheckResult, tolerate: int, clock: Clock) -> CheckResult | None:
    """The result if overruling values is enough, or if there was no time to tell."""
    from revise.solver.answering import excuse

    limits = Restrictions(fixed_nodes=frozenset(result.model.nodes), tolerate=tolerate)
    found = excuse(Problem(result.model, result.observations, limits), clock)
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
    with clock.stoppable():
        blame.minimise()
        result = replace(result, optimal=blame.suffices)
    return replace(
        result,
        blamed=blame.nodes,
        contradictions=blame.contradictions,
        overruled=blame.overruled,
        filled=tuple(f.written_out(result.model.open_nodes[f.node]) for f in blame.fills),
    )
