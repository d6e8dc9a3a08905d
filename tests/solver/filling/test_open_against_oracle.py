"""Open nodes against exhaustive enumeration. ORACLE_SEEDS=0:5000 makes a longer run."""

import os
from dataclasses import replace
from functools import partial

import pytest

import revise
from revise.core.open_rules import Hole, OpenRule
from revise.logic import Formula
from tests import oracle, oracle_open
from tests.seeds import statuses_of

FIRST, LAST = map(int, os.environ.get("ORACLE_SEEDS", "0:48").split(":"))
BATCH = 24
SOME = range(FIRST, FIRST + (LAST - FIRST) // 12)

pytestmark = pytest.mark.filterwarnings("ignore:no value is known", "ignore:the times")


def open_rule(choice):
    holes = tuple(Hole(*hole) for hole in choice.holes)
    known = choice.known and revise.Rule.from_formula(
        revise.Rule.parse(choice.known).formula.substitute(
            {hole.symbol: Formula((hole.name,)) for hole in holes}
        )
    )
    return OpenRule(choice.alone, choice.essential, choice.gates, known, holes)


def key(problem, changes):
    return problem.key({change.node: str(change.new) for change in changes})


def compare(problem, known, most=False):
    rules = {n: revise.Rule.parse(text) for n, text in problem.rules.items() if n not in known}
    choices = {node: open_rule(known[node]) for node in problem.nodes if node in known}
    model = revise.Model(problem.nodes, rules, open_nodes=choices)
    tables = [revise.observations(rows, kind) for kind, rows in problem.evidence]
    compare_check(problem, revise.check(model, *tables, tolerate=problem.tolerate))
    expected = oracle.solve(problem)
    options = problem.options | {"edges": "most" if most else "fewest", "effects": False}
    result = revise.repair(model, *tables, all=True, **options)
    assert result.status == expected.status and repr(result)
    if expected.status == "impossible":
        assert result.conflict.observations or result.conflict.restrictions
        return expected.status
    assert result.optimal and result.complete
    assert (result.cost._asdict(), len(result.overruled)) == (expected.cost, expected.overruled)
    assert result.count == len(expected.repairs)
    edges = sorted(oracle_open.edges(problem, each) for each in expected.repairs)
    edges = edges[::-1] if most else edges
    assert result.sparsest[::2] == (edges[0], edges.count(edges[0])) and result.sparsest.complete
    keys = [key(problem, repair.changes) for repair in result.repairs[:40]]
    assert len(set(keys)) == len(keys) and set(keys) <= expected.repairs
    assert [oracle_open.edges(problem, each) for each in keys] == edges[:40]
    assert key(problem, result.shared) == frozenset.intersection(*expected.repairs)
    one = revise.repair(model, *tables, **options)
    assert key(problem, one.repairs[0].changes) in expected.repairs
    assert one.optimal and one.sparsest.edges == edges[0]
    assert len(revise.repair(model, *tables, n=3, **options).repairs) == len(edges[:3])
    return expected.status


def compare_check(problem, checked):
    expected = oracle.solve(replace(problem, fix=problem.nodes, fix_edge=(), allow="functions"))
    assert checked.consistent == (expected.status == "repaired") and repr(checked)
    filled = key(problem, checked.filled)
    if checked.consistent:
        assert filled in expected.repairs and len(checked.overruled) == expected.overruled
    else:
        assert checked.conflict.observations and not all(v.holds for v in checked.verdicts)
        assert checked.blamed or checked.unexplainable or problem.tolerate
        assert all(table in problem.open[node] for node, table in filled)


def compare_seeds(seeds, most=False, **options):
    statuses = statuses_of(
        seeds, partial(oracle_open.random_problem, **options), lambda pair: compare(*pair, most)
    )
    assert "repaired" in statuses


@pytest.mark.parametrize("start", range(FIRST, LAST, BATCH))
def test_verdict_counts_and_fewest_edges(start):
    compare_seeds(range(start, start + BATCH))


@pytest.mark.parametrize("kind", oracle.KINDS)
def test_each_kind_alone(kind):
    compare_seeds(SOME, kinds=[kind], size=3)


@pytest.mark.parametrize("listed", [10, -1], ids=["listed", "one at a time"])
def test_the_method_for_wide_rules(listed, monkeypatch):
    monkeypatch.setattr("revise.solver.filling._WIDEST_TABLE", -1)
    monkeypatch.setattr("revise.solver.alternatives.counting._WIDEST_LISTED", listed)
    monkeypatch.setattr("revise.solver.alternatives.counting._WORK_PER_WIDE_RULE", 0)
    compare_seeds(range(FIRST, FIRST + (LAST - FIRST) // 4))


@pytest.mark.parametrize("widest", [6, -1], ids=["tables", "wide rules"])
def test_most_edges(widest, monkeypatch):
    monkeypatch.setattr("revise.solver.filling._WIDEST_TABLE", widest)
    compare_seeds(range(FIRST, FIRST + (LAST - FIRST) // 3), most=True)
