from dataclasses import replace

import pytest

import revise
from revise.solver.search import Search
from revise.support.clock import OutOfTime
from tests import oracle
from tests.solver.test_against_oracle import posed

pytestmark = pytest.mark.filterwarnings("ignore:no value is known")

MODEL = {"x": "a & b", "y": "a | b"}
ROWS = [{"x": 1, "a": 1, "b": 0, "y": 1}, {"x": 0, "a": 0, "b": 1, "y": 0}]


@pytest.mark.parametrize(("ticks", "seeds"), [(2000, range(45)), (10, range(45, 60))])
def test_each_row_is_the_least_cost_at_its_tolerance(monkeypatch, ticks, seeds):
    monkeypatch.setattr("revise.solver.tradeoff._FIRST_TICKS", ticks)
    for seed in seeds:
        problem = oracle.random_problem(seed, size=3)
        model, tables = posed(problem)
        rows = revise.repair(model, *tables, tradeoff=True, **problem.options).tradeoff
        assert [row.tolerate for row in rows] == list(range(len(rows)))
        assert rows[-1].status == "consistent" or len(rows) == (problem.tolerate or 10) + 1
        for row in rows[:3]:
            truth = oracle.solve(replace(problem, tolerate=row.tolerate))
            assert (row.status, row.cost and row.cost._asdict()) == (truth.status, truth.cost)
            assert not row.cost or len(row.overruled) == truth.overruled


@pytest.mark.parametrize(
    ("stop", "strictest"), [(OutOfTime, "repaired"), (KeyboardInterrupt, "unknown")]
)
def test_a_stopped_row_spares_those_already_found(monkeypatch, stop, strictest):
    find_any = Search.find_any

    def stopping(search):
        if search.problem.restrictions.tolerate == 1:
            raise stop
        return find_any(search)

    monkeypatch.setattr(Search, "find_any", stopping)
    result = revise.repair(MODEL, revise.observations(ROWS), tradeoff=True)
    assert [row.status for row in result.tradeoff] == [strictest, strictest, "consistent"]
    assert not result.tradeoff[1].optimal
    assert result.status == strictest and "Cost against values overruled" in repr(result)


def test_a_huge_tolerance_makes_no_more_rows():
    result = revise.repair(MODEL, revise.observations(ROWS), tradeoff=True, tolerate=10**9)
    assert [row.cost.nodes for row in result.tradeoff] == [2, 1, 0]


def test_the_overruled_values_are_named():
    result = revise.repair(MODEL, revise.observations(ROWS), tradeoff=True)
    for view in (repr(result), result._repr_html_()):
        assert "x=1 in" in view and "y=0 in" in view


def test_a_hard_row_does_not_hold_up_the_easy_ones(monkeypatch):
    find_any, finished = Search.find_any, []

    def laborious(search):
        tolerate = search.problem.restrictions.tolerate
        for _ in range(20_000 * (tolerate == 1)):
            search.sat.clock.tick()
        finished.append(tolerate)
        return find_any(search)

    monkeypatch.setattr(Search, "find_any", laborious)
    rows = revise.repair(MODEL, revise.observations(ROWS), tradeoff=True).tradeoff
    assert finished[-1] == 1 and [(row.cost.nodes, row.optimal) for row in rows][1] == (1, True)
