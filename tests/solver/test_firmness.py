"""Firmness, by trying every model of three nodes that costs little enough."""

from dataclasses import replace
from itertools import product

import pytest

import revise
from tests import oracle
from tests.seeds import statuses_of
from tests.solver.test_against_oracle import SOME, posed

pytestmark = pytest.mark.filterwarnings("ignore::revise.ReviseWarning")


def fits(problem, tables):
    rules = {
        n: oracle.rule_text(t, problem.nodes) for n, t in zip(problem.nodes, tables, strict=True)
    }
    return oracle.overruled(problem, rules) is not None


def can_spare(problem, node, most):
    """Whether a repair keeps the node's rule, with at most so many edges, signs and nodes."""
    fixed = replace(problem, fix=(*problem.fix, node), order=oracle.DEFAULT_ORDER)
    lists = [oracle._choices(fixed, i, old) for i, old in enumerate(problem.tables())]
    return any(
        sum(sum(cost[:3]) for cost, _ in models) <= most and fits(problem, [t for _, t in models])
        for models in product(*([c for c in each if sum(c[0][:3]) <= most] for each in lists))
    )


def other_rule_fits(problem, changes, node):
    """With each changed rule free on its old and new regulators."""
    shown = problem.tables({c.node: str(c.new) for c in changes})
    lists = [[table] for table in shown]
    for change in changes:
        signs = {
            n: sign or oracle.DUAL for n, sign in (change.old.signs | change.new.signs).items()
        }
        kept = [problem.nodes.index(s) for s, target in problem.fix_edge if target == change.node]
        tables = oracle._within(tuple(signs.get(n, oracle.ABSENT) for n in problem.nodes))
        place = problem.nodes.index(change.node)
        lists[place] = [t for t in tables if all(oracle.signs_of(t, 3)[i] for i in kept)]
    place = problem.nodes.index(node)
    return any(each[place] != shown[place] and fits(problem, each) for each in product(*lists))


def compare(problem):
    model, tables = posed(problem)
    result = revise.repair(model, *tables, **problem.options)
    if result.status != "repaired" or sum(result.cost[:3]) > 3:
        return None
    changes, seen = result.repairs[0].changes, set()
    assert [each.node for each in result.firmness] == [change.node for change in changes]
    for each in result.firmness:
        assert each.node_is_firm != can_spare(problem, each.node, sum(result.cost[:3]) + 1)
        if each.rule_is_firm:
            assert not other_rule_fits(problem, changes, each.node)
        elif each.node_is_firm and result.count == 1 and result.complete:
            assert other_rule_fits(problem, changes, each.node)
        seen.add(each[1:3])
    return max(seen, key=str)


def test_against_brute_force():
    seen = statuses_of(
        range(2 * len(SOME)), lambda seed: oracle.random_problem(seed, size=3), compare
    )
    assert {(False, False), (True, False), (True, True)} <= seen


def test_the_three_verdicts_are_told():
    rows = [{"a": a, "b": b, "x": a | b} for a in (0, 1) for b in (0, 1)]
    assert "x: firm" in repr(revise.repair({"x": "a & b"}, revise.observations(rows)))
    assert "x: it must change, but" in repr(
        revise.repair({"x": "a & b"}, revise.observations(rows[1:2]))
    )
    hidden = revise.observations([{"a": 1, "b": 0, "y": 1}])
    result = revise.repair({"x": "a & b", "y": "x & a"}, hidden)
    assert "not firm; another repair changes" in repr(result)
    assert result.as_dict()["firmness"][0]["node_is_firm"] is False
    assert not revise.repair({"x": "a & b"}, revise.observations(rows), effects=False).firmness


def test_what_there_is_no_work_for_is_unmeasured(monkeypatch):
    monkeypatch.setattr("revise.solver.firmness._TICKS", 0)
    result = revise.repair({"x": "a & b"}, revise.observations([{"a": 1, "b": 0, "x": 1}]))
    assert result.firmness[0].node_is_firm is None and "x: unmeasured" in repr(result)


def test_one_value_that_would_avoid_a_cheap_repair_is_named():
    rows = [{"a": 1, "b": 1, "x": 1}] * 5 + [{"id": "odd", "a": 1, "b": 0, "x": 1}]
    result = revise.repair({"x": "a & b"}, revise.observations(rows))
    assert result.as_dict()["rests_on"]["observation"] == "odd"
    assert "one value would avoid the whole repair: x=1 in odd" in " ".join(repr(result).split())
    twice = revise.repair({"x": "a & b"}, revise.observations(rows + rows[-1:]))
    assert "one value" not in repr(twice)
