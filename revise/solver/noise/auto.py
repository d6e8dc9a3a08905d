"""`tolerate="auto"`: from the weighing of rules against noise to a confirmed result."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from revise.checker import verify
from revise.checker.confirmation import confirm
from revise.core.cost import Change, Cost
from revise.core.model import Model
from revise.core.observation import Cell, Observation, Unit, cells_of, count_values, units, without
from revise.core.problem import Problem, revised
from revise.core.restrictions import Restrictions
from revise.core.results import CheckResult, Contradiction, Noise, Repair, RepairResult, Suspect
from revise.dynamics.network import Witness
from revise.errors import InputError
from revise.logic import Rule
from revise.solver.alternatives.boxes import written_out
from revise.solver.alternatives.repair_set import ConfirmedRepairs
from revise.solver.encoding import units_of_weight
from revise.solver.least import solve
from revise.solver.levels import told
from revise.solver.node.folding import Folding, folded
from revise.solver.noise.edits import RISK
from revise.solver.noise.misfit import Encoded, misfit_of
from revise.solver.noise.weighing import Weighing
from revise.solver.search import CandidateRepair, Certificate
from revise.support.clock import Clock

# Limits on time and work, not tuned.
_SHARE_FOR_WEIGHING = 0.8
_POLISHING_TICKS = 5000


class _Belief(NamedTuple):
    """What is left of the evidence under some rules."""

    overruled: tuple[Cell, ...]
    witnesses: list[Witness]
    hopeless: list[Unit]
    """The parts that no overruling would save."""


def repair_despite_noise(problem: Problem, clock: Clock, wanted: float) -> RepairResult:
    """The changes that explain more than noise would, and the values to overrule besides."""
    model, observations = problem.model, problem.observations
    if problem.has_choices:
        if any(problem.restrictions.may_revise(model, node) for node in model.nodes):
            raise InputError(
                "tolerate 'auto' weighs changes against what the model predicts, which open nodes "
                "and named states leave undecided; give a number of values, or fill them first"
            )
        # With no rule to weigh, it overrules the least that it must.
        return solve(problem.tolerating(count_values(observations)), clock, wanted)
    result = RepairResult("unknown", False, model, observations, problem.order, bound=Cost())
    with clock.stoppable():
        weighing = Weighing(problem, clock.part(_SHARE_FOR_WEIGHING))
        finished = _weigh(weighing)
        belief = _belief(problem, weighing.rules, weighing, clock)
        if belief.hopeless:
            needed = _unavoidable(problem, belief, clock)
            if needed.status != "repaired":
                return replace(
                    needed, observations=observations, bound=None, optimal=False, ways_out=()
                )
            weighing.impose(_rules_of(needed))
            finished = _weigh(weighing, slips=False)  # with them, it would undo what is needed
            belief = _belief(problem, weighing.rules, weighing, clock)
            if belief.hopeless:  # its sample lacked the rows that need them
                weighing.impose(_rules_of(needed))
                belief = _belief(problem, weighing.rules, weighing, clock)
        result = _polished(problem, weighing.rules, belief, clock.half(), wanted)
        result = replace(result, noise=_noise(result, weighing))
        while better := _believing_more(problem, result, weighing, clock):
            weighing.impose(better[0])
            result = _polished(problem, *better, clock.half(), wanted)
            result = replace(result, noise=_noise(result, weighing))
        if finished and result.noise:
            weighing.impose(_rules_of(result))
            noise = result.noise._replace(faults=weighing.faults(), doubts=weighing.doubts())
            result = replace(result, noise=noise._replace(finished=True))
    return result


def _noise(result: RepairResult, weighing: Weighing) -> Noise:
    """What can be said with no more time."""
    values = count_values(result.observations)
    faults = tuple(Suspect(node, None, 0) for node in _rules_of(result))
    rate = len(result.overruled) / max(values, 1)
    return Noise(rate, values, RISK, faults, finished=False, sampled=weighing.is_sampled)


def _weight(cells: Sequence[Cell]) -> int:
    return sum(units_of_weight(cell.weight) for cell in cells)


def _rules_of(result: RepairResult) -> dict[str, Rule]:
    return {change.node: change.new for first in result.repairs[:1] for change in first.changes}


def _believing_more(
    problem: Problem, result: RepairResult, weighing: Weighing, clock: Clock
) -> tuple[dict[str, Rule], _Belief] | None:
    """Rules that were chosen for the values believed may explain some of the others too."""
    rivals = result.rivals if weighing.is_small else ()
    for rules in (_rules_of(result), *({c.node: c.new for c in each} for each in rivals)):
        if result.overruled and rules != weighing.rules:
            belief = _belief(problem, rules, weighing, clock)
            if _weight(belief.overruled) < _weight(result.overruled):
                return rules, belief
    return None


def check_despite_noise(result: CheckResult, clock: Clock) -> CheckResult | None:
    """Blames the rules that `repair` would change. None if no revision explains the evidence."""
    model, observations = result.model, result.observations
    found = repair_despite_noise(Problem(model, observations, Restrictions()), clock, 1)
    if found.status == "impossible":
        return None
    result = replace(result, overruled=found.overruled, noise=found.noise)
    if found.status != "repaired":
        return replace(result, status=found.status, verdicts=found.verdicts, optimal=found.optimal)
    changes = found.repairs[0].changes
    believed = without(observations, found.overruled)
    verdicts = verify(model, believed, [verdict.states for verdict in found.verdicts])
    verdicts = tuple(v._replace(observation=o) for v, o in zip(verdicts, observations, strict=True))
    failed = {v.observation: b for v, b in zip(verdicts, believed, strict=True) if not v.holds}
    result = replace(result, status="inconsistent", verdicts=verdicts, optimal=False)
    contradictions: list[Contradiction] = []
    with clock.stoppable():
        for observation, left in failed.items():
            found_here = _contradictions(model, changes, left, clock)
            contradictions += (each._replace(observation=observation) for each in found_here)
    blamed = tuple(change.node for change in changes)
    return replace(result, blamed=blamed, contradictions=tuple(contradictions))


def _weigh(weighing: Weighing, slips: bool = True) -> bool:
    with weighing.clock.stoppable():
        weighing.run(slips)
        return True
    return False


def _belief(
    problem: Problem, rules: Mapping[str, Rule], weighing: Weighing, clock: Clock
) -> _Belief:
    model = problem.model.with_rules(rules)
    cells: list[Cell] = []
    witnesses: dict[Observation, Witness] = {}
    hopeless = []
    verdicts = verify(model, problem.observations, clock=clock)
    failed = {verdict.observation for verdict in verdicts if not verdict.holds}
    for unit in (unit for unit in units(problem.observations) if not failed.isdisjoint(unit)):
        part = misfit_of(model, unit, clock, usual=weighing.usual_weight)
        if part.fewest({}) == math.inf:
            hopeless.append(unit)
        else:
            account = part.account()
            cells += account.cells
            witnesses.update(account.witnesses)
    return _Belief(
        tuple(cells), [witnesses.get(v.observation, v.states) for v in verdicts], hopeless
    )


def _unavoidable(problem: Problem, belief: _Belief, clock: Clock) -> RepairResult:
    """A repair for what no overruling mends. It is impossible only if no value is believed."""
    doubtful = [*belief.overruled, *cells_of(o for unit in belief.hopeless for o in unit)]
    for cells, explain in ((doubtful, False), (list(cells_of(problem.observations)), True)):
        believed = problem._replace(observations=without(problem.observations, cells))
        result = solve(believed, clock.half(), explain=explain)
        if result.status == "repaired":
            break
    return result


def _polished(
    problem: Problem, rules: Mapping[str, Rule], belief: _Belief, clock: Clock, wanted: float
) -> RepairResult:
    """The least repairs of what is believed, with the same nodes and no other new edge."""
    model, limits = problem.model, problem.restrictions
    changes = [
        written_out(Change.between(node, model.rule(node), rules[node]))
        for node in model.nodes
        if node in rules
    ]
    lenient = problem.tolerating(len(belief.overruled))
    first = confirm(lenient, changes, belief.overruled, belief.witnesses)
    result = RepairResult(
        "consistent",
        True,
        model,
        problem.observations,
        problem.order,
        cost=Cost(),
        bound=Cost(),
        overruled=first.overruled,
        verdicts=first.verdicts,
        complete=True,
    )
    if not changes:
        return result
    narrow = limits._replace(
        fixed_nodes=frozenset(model.nodes).difference(change.node for change in changes),
        candidates={
            (source, c.node): frozenset([c.new.signs[source]])
            for c in changes
            for source in c.added
        },
    )
    believed = without(problem.observations, belief.overruled)
    ticks = _POLISHING_TICKS * wanted + len(believed)
    least = solve(Problem(model, believed, narrow, problem.order), clock.part(ticks=ticks), wanted)
    repairs: Sequence[Repair] = (first,)
    if least.repairs and least.repairs[0].cost.ranked(least.order) <= first.cost.ranked(
        least.order
    ):
        candidates = (
            CandidateRepair(each.changes, Certificate(belief.overruled, partial(_witnesses, each)))
            for each in least.repairs
        )
        repairs = ConfirmedRepairs(
            candidates, len(least.repairs), partial(CandidateRepair.confirmed, problem=lenient)
        )
        result = replace(result, count=least.count, choices=least.choices, rivals=least.rivals)
    return replace(
        result,
        status="repaired",
        optimal=False,
        complete=False,
        cost=repairs[0].cost,
        repairs=repairs,
        verdicts=repairs[0].verdicts,
        count=result.count or 1,
    )


def _witnesses(repair: Repair) -> list[Witness]:
    return [verdict.states for verdict in repair.verdicts]


def _contradictions(
    model: Model, changes: Sequence[Change], believed: Observation, clock: Clock
) -> Iterator[Contradiction]:
    """Where the old rules fail in the states by which the new ones explain an observation."""
    part = misfit_of(revised(model, changes), (believed,), clock)
    if isinstance(part, Encoded) and not part.fewest({}):
        for node, old, *_ in changes:
            whole, folding = folded(old), Folding(model, node)
            for state, value, example in part.demands(node):
                if whole.outcomes(state) != {value}:
                    known = {name: state[name] for name in old.regulators if name in state}
                    helper = folding.helper(state)
                    found = Contradiction(helper, believed, example.time, value, not value, known)
                    yield (
                        told(model, found, state, {believed: believed}) if model.highest else found
                    )
