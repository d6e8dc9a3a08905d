"""How far the evidence singles out a least repair."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from revise.core.cost import Change
from revise.core.observation import Cell
from revise.core.open_rules import OpenRule
from revise.core.problem import Problem, revised
from revise.core.results import Firmness, RepairResult
from revise.solver.noise.unchanged import OverrulingCount
from revise.solver.search import CandidateRepair, ExactSearch
from revise.support.clock import Clock, OutOfTime

_COUNTED = ("edges", "signs", "nodes")
_SLACK = 1
"""How many more edges, signs and nodes, together, a rival may change."""
# For each of the two questions: enough for all of the 53 cases, and about a second.
_TICKS, _PROPAGATIONS = 10_000, 10_000_000
_MORE_WITH_A_LIMIT = 10


def firmness(problem: Problem, result: RepairResult, clock: Clock) -> tuple[Firmness, ...]:
    """For each revised node of a proved repair. What there is no time for is left as None."""
    changes = result.repairs[0].changes
    found = {change.node: Firmness(change.node) for change in changes if not change.filled}
    effort = 1 if clock.left == math.inf else _MORE_WITH_A_LIMIT
    for question in (_nodes, _rules):
        with clock.stoppable():
            part = clock.part(0.5, ticks=effort * _TICKS)
            for answer in question(problem, result, dict(found), part, effort * _PROPAGATIONS):
                found[answer.node] = answer
    return tuple(found.values())


def single_value(problem: Problem, result: RepairResult, clock: Clock) -> Cell | None:
    """The one value whose overruling would avoid the whole repair, if there is one."""
    known = result.unchanged
    if known and (known.exact or known.least > 1):
        return known.cells[0] if known.least == 1 else None
    if problem.restrictions.tolerate or problem.has_choices:  # tolerated, it would be overruled
        return None
    with clock.stoppable():
        clock.tick()
        count = OverrulingCount.beside(problem.model, result.repairs[0])
        count.advance(clock.part(0.5, ticks=_TICKS), ceiling=1)
        return count.cells[0] if count.exact and count.least == 1 else None
    return None


def _nodes(
    problem: Problem, result: RepairResult, known: dict[str, Firmness], clock: Clock, work: int
) -> Iterator[Firmness]:
    """Whether a repair that costs a little more can spare the node."""
    assert result.cost
    ours, rivals = set(known), list(result.rivals)
    search = ExactSearch(problem, clock)
    search.optimiser.objectives[_COUNTED[0]].cap = sum(result.cost.ranked(_COUNTED)) + _SLACK
    places = {name: place for place, name in search.revisable.items()}
    for node in known:
        sparing = next((each for each in rivals if node not in _revised(each)), None)
        if sparing is None:
            search.optimiser.pool_preferences(_COUNTED)
            try:
                rival = _find(search, -search.encoding.excused[places[node]], work // len(known))
            except OutOfTime:
                clock.tick()
                continue
            if rival is None:
                yield Firmness(node, True)
                continue
            rivals.append(sparing := rival.changes)
        yield Firmness(node, False, False, tuple(n for n in _revised(sparing) if n not in ours))


def _rules(
    problem: Problem, result: RepairResult, known: dict[str, Firmness], clock: Clock, work: int
) -> Iterator[Firmness]:
    """Whether another rule on the node's old and new regulators fits, at any distance."""
    changes = [change for change in result.repairs[0].changes if not change.filled]
    asked = []
    for change in (change for change in changes if known[change.node].node_is_firm):
        others = (c.new for each in result.rivals for c in each if c.node == change.node)
        if other := next((rule for rule in others if rule != change.new), None):
            yield known[change.node]._replace(rule_is_firm=False, other_rule=other)
        elif result.complete or not change.added:  # or another new regulator may do as well
            asked.append(change)
    if not asked or problem.model.highest:  # a rule with levels cannot be opened
        return
    search = ExactSearch(_opened(problem, changes), clock)
    fillings = {filling.node: filling for filling in search.encoding.fillings.values()}
    for change in asked:
        try:
            differs = fillings[change.node].differs_from(change.new)
            rival = _find(search, differs, work // len(asked))
        except OutOfTime:
            clock.tick()
            continue
        other = rival and next(c.new for c in rival.changes if c.node == change.node)
        yield known[change.node]._replace(rule_is_firm=not rival, other_rule=other)


def _find(search: ExactSearch, literal: int, work: int) -> CandidateRepair | None:
    search.sat.limit_work(work)
    return search.find_with(literal)


def _opened(problem: Problem, changes: Sequence[Change]) -> Problem:
    """The repaired model, in which just the changed rules are to be chosen afresh."""
    model = revised(problem.model, changes)
    choices = {c.node: OpenRule({**c.old.signs, **c.new.signs}) for c in changes}
    rules = {node: rule for node, rule in model.rules.items() if node not in choices}
    every = {**model.open_nodes, **choices}
    model = replace(model, rules=rules, open_nodes={n: every[n] for n in model.nodes if n in every})
    limits = problem.restrictions._replace(fixed_nodes=frozenset(model.nodes))
    return problem._replace(model=model, restrictions=limits, keeps_edges=False)


def _revised(changes: Sequence[Change]) -> list[str]:
    return [change.node for change in changes if not change.filled]
