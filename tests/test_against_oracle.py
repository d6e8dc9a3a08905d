"""The search and the checker against exhaustive enumeration.

ORACLE_SEEDS=0:20000 in the environment makes a longer run.
"""

import os

import pytest

import revise
from tests import oracle

FIRST, LAST = map(int, os.environ.get("ORACLE_SEEDS", "0:800").split(":"))
BATCH = 50


def posed(problem):
    tables = [revise.observations(rows, kind) for kind, rows in problem.evidence]
    return revise.Model.from_rules(problem.rules), tables


def compare(problem):
    expected = oracle.solve(problem)
    model, tables = posed(problem)
    result = revise.repair(model, *tables, all=True, **problem.options)
    assert result.status == expected.status
    checked = revise.check(model, *tables, tolerate=problem.tolerate)
    assert checked.consistent == (oracle.overruled(problem, {}) is not None)
    assert checked.consistent or checked.blamed or checked.unexplainable or problem.tolerate
    assert repr(result) and repr(checked)
    if expected.status == "impossible":
        assert result.conflict.observations
        return expected.status
    assert result.optimal and result.complete
    assert result.cost._asdict() == expected.cost
    assert len(result.overruled) == expected.overruled
    if expected.status == "repaired":
        assert result.count == len(expected.repairs)
        listed = [{c.node: c.new for c in repair.changes} for repair in result.repairs[:200]]
        keys = [problem.key({node: str(rule) for node, rule in each.items()}) for each in listed]
        assert len(set(keys)) == len(keys) and set(keys) <= expected.repairs
        lengths = [sum(rule.formula.length for rule in each.values()) for each in listed]
        assert lengths == sorted(lengths)
        shared = problem.key({change.node: str(change.new) for change in result.shared})
        assert shared == frozenset.intersection(*expected.repairs)
        assert revise.repair(model, *tables, **problem.options).cost == result.cost
    return expected.status


@pytest.mark.parametrize("start", range(FIRST, LAST, BATCH))
def test_cost_and_set_of_least_repairs(start):
    statuses = set()
    for seed in range(start, start + BATCH):
        try:
            statuses.add(compare(oracle.random_problem(seed)))
        except Exception as error:
            raise AssertionError(f"seed {seed}: {oracle.random_problem(seed)}") from error
    assert "repaired" in statuses
