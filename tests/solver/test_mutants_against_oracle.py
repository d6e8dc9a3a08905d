"""Evidence from mutants that replace a rule or limit a range, against exhaustive enumeration.

MUTANT_SEEDS=0:5000 in the environment makes a longer run.
"""

import os
from functools import partial

import pytest

import revise
from tests import oracle, oracle_levels, oracle_open
from tests.seeds import statuses_of
from tests.solver import test_against_oracle as boolean
from tests.solver import test_levels_against_oracle as levels
from tests.solver.filling import test_open_against_oracle as filling
from tests.solver.noise.test_auto import judge

FIRST, LAST = map(int, os.environ.get("MUTANT_SEEDS", "0:120").split(":"))
SOME = range(FIRST, FIRST + (LAST - FIRST) // 6)
problem_for = partial(oracle.random_problem, mutants=True)

pytestmark = pytest.mark.filterwarnings("ignore::revise.errors.ReviseWarning")


def test_cost_and_set_of_least_repairs():
    assert "repaired" in statuses_of(range(FIRST, LAST), problem_for, boolean.compare)


def test_when_contradictions_are_sought_at_once(monkeypatch):
    monkeypatch.setattr("revise.solver.search._ROUNDS_BEFORE_CONTRADICTION_TEST", 0)
    assert "repaired" in statuses_of(SOME, problem_for, boolean.compare)


def test_as_if_the_table_were_long(monkeypatch):
    def compare(problem):
        model, tables = boolean.posed(problem)
        result, expected = revise.repair(model, *tables, **problem.options), oracle.solve(problem)
        assert result.status == expected.status
        assert expected.status == "impossible" or result.cost._asdict() == expected.cost
        return result.status

    monkeypatch.setattr("revise.solver.answering._MANY_ROWS", 1)
    assert "repaired" in statuses_of(SOME, partial(problem_for, kinds=["stable"]), compare)


def test_with_levels():
    problems = partial(oracle_levels.random_problem, mutants=True)
    assert "repaired" in statuses_of(SOME, problems, levels.compare)


def test_with_open_nodes():
    problems = partial(oracle_open.random_problem, mutants=True)
    assert "repaired" in statuses_of(SOME, problems, lambda pair: filling.compare(*pair))


def test_with_noise():
    def compare(problem):
        model, tables = boolean.posed(problem)
        result = revise.repair(model, *tables, **{**problem.options, "tolerate": "auto"})
        judge(problem, result)
        return result.status

    assert "consistent" in statuses_of(SOME, partial(problem_for, size=3), compare)


def test_every_view_and_analysis_takes_them():
    def show(problem):
        model, tables = boolean.posed(problem)
        result = revise.repair(model, *tables, **problem.options)
        new = model if result.status == "impossible" else result.model
        shown = [result, revise.check(model, *tables), revise.diff(model, new, *tables)]
        assert all(each.as_dict() and each._repr_html_() for each in shown)
        if result.status != "impossible" and not problem.tolerate:
            for variant in revise.ensemble(result.model, *tables):
                rules = {node: str(variant.rule(node)) for node in problem.nodes}
                assert oracle.overruled(problem, rules) == 0
        return result.status

    assert "repaired" in statuses_of(SOME, partial(problem_for, size=3), show)
