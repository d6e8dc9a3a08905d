"""Long tables of stable rows, on tables that the oracle can follow."""

import pytest

import revise
from revise.arguments import evidence_for
from revise.checker import verify
from revise.solver.stable_table import StableTable
from revise.support.clock import UNLIMITED, Clock, OutOfTime
from tests import oracle
from tests.solver.test_against_oracle import compare_seeds, posed

pytestmark = pytest.mark.filterwarnings("ignore::revise.ReviseWarning")


@pytest.fixture
def row_by_row(monkeypatch):
    monkeypatch.setattr("revise.solver.answering._MANY_ROWS", 1)
    monkeypatch.setattr("revise.solver.many_rows._FIRST_ROWS", 1)


@pytest.mark.parametrize("kinds", [["stable"], ["stable", "stable", "sync", "not-stable"]])
def test_cost_and_set_of_least_repairs(row_by_row, kinds):
    compare_seeds(range(35), kinds=kinds, size=3)


@pytest.mark.parametrize("cubes", [0, 64])
def test_the_table_agrees_with_the_checker(monkeypatch, cubes):
    monkeypatch.setattr("revise.solver.stable_table._MOST_CUBES", cubes)
    failed = 0
    for seed in range(150):
        model, tables = posed(oracle.random_problem(seed, size=4, kinds=["stable"]))
        rows = evidence_for(model, tables)
        attempt = StableTable(model.nodes, rows, UNLIMITED).attempt(model, UNLIMITED)
        verdicts = verify(model, rows)
        failures = set(attempt.failures(2))
        assert failures == {verdict.observation for verdict in verdicts if not verdict.holds}
        assert attempt.sure_failures <= len(failures)
        hints = attempt.witnesses()
        for verdict, hint in zip(verify(model, rows, hints), hints, strict=True):
            assert not verdict.holds or verdict.states == hint
        failed += len(failures)
    assert failed > 50


def test_one_row_in_thousands_is_not_missed():
    rows = [{"a": i % 2, "b": i % 2, "x": i % 2, "y": i % 2} for i in range(3000)]
    rows[1234] = {"a": 1, "b": 0, "y": 1}
    result = revise.repair({"x": "a & b", "y": "x"}, revise.observations(rows), allow="signs")
    assert result.optimal and str(result.model.rule("x")) == "a | b"
    assert len(result.verdicts) == 3000 and all(verdict.holds for verdict in result.verdicts)


def test_stopped_at_any_point(row_by_row, monkeypatch):
    left, statuses = [0], set()

    def tick(clock):
        left[0] -= clock is not UNLIMITED
        if left[0] < 0 and clock is not UNLIMITED:
            raise OutOfTime

    monkeypatch.setattr(Clock, "tick", tick)
    for seed in range(25):
        problem = oracle.random_problem(seed, size=3, kinds=["stable"])
        truth, (model, tables) = oracle.solve(problem), posed(problem)
        for left[0] in (0, 15, 30, 50, 80, 120, 200):
            result = revise.repair(model, *tables, **problem.options)
            statuses.add(result.status)
            assert repr(result) and result.status in ("unknown", truth.status)
            assert not result.optimal or result.cost._asdict() == truth.cost
            if result.bound and truth.cost:
                least = revise.Cost(**truth.cost).ranked(result.order)
                assert result.bound.ranked(result.order) <= least
    assert {"unknown", "repaired"} < statuses
