"""The search and the checker against exhaustive enumeration.

ORACLE_SEEDS=0:20000 in the environment makes a longer run.
"""

import os
from functools import partial

import pytest

import revise
from tests import oracle
from tests.seeds import statuses_of

FIRST, LAST = map(int, os.environ.get("ORACLE_SEEDS", "0:500").split(":"))
BATCH = 50
SOME = range(FIRST, FIRST + (LAST - FIRST) // 12)

pytestmark = pytest.mark.filterwarnings("ignore:no value is known")


def posed(problem):
    tables = [revise.observations(rows, kind) for kind, rows in problem.evidence]
    return revise.Model.from_rules(problem.rules), tables


def compare(problem):
    expected = oracle.solve(problem)
    model, tables = posed(problem)
    options = {**problem.options, "effects": False}
    result = revise.repair(model, *tables, all=True, **options)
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
        assert revise.repair(model, *tables, **options).cost == result.cost
    return expected.status


def compare_seeds(seeds, **options):
    statuses = statuses_of(seeds, partial(oracle.random_problem, **options), compare)
    assert "repaired" in statuses


@pytest.mark.parametrize("start", range(FIRST, LAST, BATCH))
def test_cost_and_set_of_least_repairs(start):
    compare_seeds(range(start, start + BATCH))


@pytest.mark.parametrize("kind", oracle.KINDS)
def test_each_kind_alone(kind):
    compare_seeds(SOME, kinds=[kind], size=3)


@pytest.mark.parametrize("candidates", [None, [("a", "b"), ("c", "a", 1), ("b", "c", -1)]])
def test_known_edges_only(candidates):
    compare_seeds(SOME, size=3, allow="known", candidates=candidates)


def test_five_nodes():
    compare_seeds(SOME, size=5, allow="signs", kinds=["stable", "sync", "async", "trap"])


@pytest.mark.parametrize("order", ["distance,nodes,signs,edges", "signs,distance,edges,nodes"])
def test_unusual_orders(order):
    compare_seeds(SOME, order=tuple(order.split(",")), size=3)


@pytest.mark.parametrize(
    "settings",
    [
        {"solver.node.revision._PATIENCE": -100},
        {"solver.node.revision._PATIENCE": 10**9, "solver.node.distance._MANY_CELLS": 0},
        {
            "solver.encoding._covers": lambda width, nodes: None,
            "solver.node.revision._MOST_ROW_FLIPS": 1,
        },
        {"solver.encoders.reach._SWEEPS": 0, "dynamics.reach.asynchronous._SWEEPS": (0,)},
        {"solver.encoders.reach_sync._FIRST_STEPS": 1},
        {"solver.node.subproblem._handy_size": lambda old: 3},
        {"solver.search._ROUNDS_BEFORE_CONTRADICTION_TEST": 0, "sat.detours._SHORTEST_GAP": 1},
        {"sat.wrapper._LONGEST_CHAIN": 3},
    ],
    ids=[
        "tables at once",
        "lazy cells",
        "diagrams",
        "no short paths",
        "short unrolling",
        "rough",
        "doubt",
        "grid of moves",
    ],
)
def test_methods_that_only_large_problems_reach(settings, monkeypatch):
    for name, value in settings.items():
        monkeypatch.setattr(f"revise.{name}", value)
    kinds = ["reach", "reach-sync", "stable"] if "reach" in str(settings) else oracle.KINDS
    compare_seeds(SOME, kinds=kinds)
