"""`revise.check`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

from revise.arguments import Evidence, clock_for, exact_evidence_for, model_for, whole_number
from revise.checker import verify
from revise.core.booleanising import with_states
from revise.core.cost import Fill
from revise.core.observation import State, Unit, count_values, named_states, units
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
    states: object = None,
    settled: bool = False,
    confidence: object = None,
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
        states: A table of partly known states, one to an id, or a dict of them by name. A `state`
            column in the evidence then names one, whose blanks are chosen once for all its rows.
        settled: Every series that asks for a path ends in a stable state.
        confidence: A table in the shape of the data, with the cost of overruling each value: from
            0 to 1, which is certain.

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
    observations = exact_evidence_for(
        model, evidence, ignore_unknown, weighed or tolerate > 0, states, settled, confidence
    )
    result = CheckResult("unknown", model, observations, optimal=False)
    fixed = Restrictions(fixed_nodes=frozenset(model.nodes), tolerate=tolerate)
    problem = Problem(model, observations, fixed)
    if weighed and problem.has_choices and not any(map(model.is_revisable, model.nodes)):
        problem = problem.tolerating(count_values(observations))
    elif weighed:
        from revise.solver.noise.auto import check_despite_noise

        if estimate := check_despite_noise(result, clock):
            return estimate
    if problem.has_choices:
        return _check_choices(result, problem, clock)
    with clock.stoppable():
        verdicts = verify(model, result.observations, clock=clock)
        failing = {verdict.observation for verdict in verdicts if not verdict.holds}
        if not failing:
            return replace(result, status="consistent", verdicts=verdicts, optimal=True)
        failed = [unit for unit in units(result.observations) if failing.intersection(unit)]
        if tolerate and (excused := _excused(result, tolerate, clock)):
            return excused
        result = replace(result, status="inconsistent", verdicts=verdicts)
        return _blamed(result, failed, tolerate, clock)[0]
    return result


def _check_choices(result: CheckResult, problem: Problem, clock: Clock) -> CheckResult:
    """Whether some choice of the open rules and the named states will do."""
    from revise.solver.filling import require_choices
    from revise.solver.search import ExactSearch

    model, best = result.model, None
    with clock.stoppable():
        require_choices(model, clock)
        search = ExactSearch(problem, clock)
        if not search.find_any():
            return _nearest_choice(replace(result, status="inconsistent"), problem, clock)
        with clock.stoppable():
            search.minimise(open_edges=False)
            result = replace(result, optimal=True)
        best = search.best
    if best is None:
        return result
    fills = [Fill.of(c.node, c.new).written_out(model.open_nodes[c.node]) for c in best.changes]
    chosen = best._replace(changes=tuple(fills)).confirmed(problem)
    return replace(
        result,
        status="consistent",
        model=chosen.model,
        original=model if fills else None,
        filled=chosen.changes,
        overruled=chosen.overruled,
        verdicts=chosen.verdicts,
    )


def _nearest_choice(result: CheckResult, problem: Problem, clock: Clock) -> CheckResult:
    """Blame means nothing without the choice that it goes with, so it is both or neither."""
    from revise.solver.explain.ways_out import diagnosed

    model, evidence = result.model, result.observations
    with clock.stoppable():
        found, chosen = _blamed(result, units(evidence), problem.restrictions.tolerate, clock)
        if model.open_nodes and not found.filled:
            raise OutOfTime
        filled, blank = revised(model, found.filled), dict.fromkeys(model.nodes, False)
        states = {s.id: {**blank, **s.states[0]} for s in named_states(evidence)} | chosen
        verdicts = verify(filled, with_states(model, evidence, states), clock=clock)
        original = model if found.filled else None
        result = replace(found, model=filled, original=original, verdicts=verdicts)
        conflict, ways = diagnosed(problem, clock, revising=False)
        return replace(result, conflict=conflict, ways_out=ways)
    return result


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


def _blamed(
    result: CheckResult, failed: list[Unit], tolerate: int, clock: Clock
) -> tuple[CheckResult, dict[str, State]]:
    """With the named states that the blame goes with."""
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
    result = replace(
        result,
        blamed=blame.nodes,
        contradictions=blame.contradictions,
        overruled=blame.overruled,
        filled=tuple(f.written_out(result.model.open_nodes[f.node]) for f in blame.fills),
    )
    return result, blame.states
