"""The number of values whose overruling would leave the model as it is."""

import json
from dataclasses import replace

import pytest

import revise
from revise.arguments import evidence_for
from revise.solver.noise.unchanged import OverrulingCount
from revise.support.clock import Clock
from tests import oracle
from tests.solver.test_against_oracle import posed

pytestmark = pytest.mark.filterwarnings("ignore::revise.ReviseWarning")

MOST = 3


def fewest(problem):
    """By the oracle; None if more than `MOST`."""
    return oracle.overruled(replace(problem, tolerate=MOST), {})


def test_the_count_and_its_first_bound_against_the_oracle():
    seen = set()
    for seed in range(100):
        problem = oracle.random_problem(seed, size=3)
        (model, tables), truth = posed(problem), fewest(problem)
        count = OverrulingCount(model, evidence_for(model, tables), model.nodes)
        assert truth is None or count.least <= truth
        count.advance(Clock())
        assert count.least > MOST if truth is None else count.least == len(count.cells) == truth
        seen.add(truth)
    assert seen == {0, 1, 2, 3, None}


def test_costly_repairs_carry_it():
    exact = 0
    for seed in range(80):
        problem = oracle.random_problem(seed, size=3, kinds=["stable", "trap", "sync", "async"])
        model, tables = posed(problem)
        result = revise.repair(model, *tables, **problem.options)
        truth, unchanged = fewest(problem), result.unchanged
        if result.status == "repaired" and result.cost.nodes > 1 and truth is not None:
            assert unchanged.least == truth if unchanged.exact else unchanged.least <= truth
            exact += unchanged.exact
    assert exact > 2


def test_a_count_that_is_too_slow_is_marked_as_a_bound(monkeypatch):
    monkeypatch.setattr("revise.solver.answering._SMALL_COUNT", 0)
    rows = [{"a": 1, "x": 0, "y": 0}] * 20
    result = revise.repair({"x": "a", "y": "a"}, revise.observations(rows))
    assert result.unchanged == (20, False, 60, ())
    assert "at least 20 values" in repr(result)


def test_inputs_are_spared_among_equals_and_named_otherwise():
    one = revise.observations([{"a": 1, "x": 0}])
    for model in ({"x": "a"}, {"a": "a", "x": "a"}):
        assert [cell.node for cell in revise.repair(model, one, tolerate=1).overruled] == ["x"]
    two = revise.observations([{"a": 1, "x": 0, "y": 0}])
    for run in (revise.repair, revise.check):
        result = run({"x": "a", "y": "a"}, two, tolerate=1)
        assert [(c["node"], c["input"]) for c in result.as_dict()["overruled"]] == [("a", True)]
        assert "a=1, an input," in repr(result) and "treatment" in result._repr_html_()


def test_noise_that_would_become_wiring(shared):
    folder = shared / "faults" / "noise-becomes-wiring"
    heavy = revise.observations(folder / "heavy.csv", "stable")
    result = revise.repair(folder / "model.sbml", heavy, tolerate=200)
    assert (result.status, result.optimal, len(result.overruled)) == ("consistent", True, 106)
    assert json.dumps(result.as_dict())
