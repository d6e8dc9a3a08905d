"""First answers, and bounds, for searches that do not finish."""

from dataclasses import replace

import pytest

import revise
from revise.arguments import evidence_for, restrictions_for
from revise.core.problem import Problem
from revise.solver.greedy import GreedyRepair
from revise.solver.search import ExactSearch
from revise.support.clock import Clock, OutOfTime, Progress
from tests import oracle
from tests.solver.test_against_oracle import posed

pytestmark = pytest.mark.filterwarnings("ignore::revise.ReviseWarning")


def test_first_answers_and_their_bounds_against_the_oracle():
    repairable = found = 0
    for seed in range(90):
        problem = oracle.random_problem(seed, size=3)
        truth = oracle.solve(replace(problem, order=oracle.MODREV_ORDER))
        (model, tables), options = posed(problem), dict(problem.options)
        order = options.pop("order")
        limits = restrictions_for(model, **options)
        first = GreedyRepair(Problem(model, evidence_for(model, tables), limits, order), Clock())
        first.find()
        assert truth.cost is None or first.nodes <= truth.cost["nodes"]
        rough = first.best
        first.improve(Clock())
        for draft in filter(None, (rough, first.best)):
            rules = {change.node: str(change.new) for change in draft.changes}
            assert oracle.overruled(problem, rules) is not None
            assert oracle.cost(problem, rules) == draft.cost._asdict()
        repairable += truth.status == "repaired"
        found += truth.status == "repaired" and first.best is not None
    assert found > 0.5 * repairable > 15


MODEL = {"x": "a & b", "y": "a | b", "z": "x"}
ROWS = [{"x": 1, "a": 1, "b": 0, "y": 1, "z": 1}, {"x": 0, "a": 0, "b": 1, "y": 0, "z": 0}]


def test_a_search_that_finds_nothing_in_time_falls_back(monkeypatch):
    find_any = ExactSearch.find_any

    def stalling(search):
        if search.problem.restrictions.fixed_nodes:
            return find_any(search)
        search.sat.clock.report(Progress(None, search.bound))
        raise OutOfTime

    monkeypatch.setattr(ExactSearch, "find_any", stalling)
    monkeypatch.setattr("revise.solver.answering._PATIENCE_SECONDS", -1)
    data = revise.observations(ROWS)
    result = revise.repair(MODEL, data)
    assert (result.status, result.optimal, result.bound.nodes) == ("repaired", False, 2)
    assert revise.check(result.model, data).consistent
    assert result.unchanged[:2] == (2, True)


def test_plain_contradictions_raise_the_bound_with_no_time_at_all():
    result = revise.repair(MODEL, revise.observations(ROWS), time_limit=0)
    assert (result.status, result.bound.nodes, result.unchanged[:2]) == ("unknown", 1, (2, False))
