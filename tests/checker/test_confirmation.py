import pytest

import revise
from revise import Change, Cost, Model, Rule
from revise.arguments import evidence_for, restrictions_for
from revise.checker.confirmation import confirm
from revise.core.problem import Problem

MODEL = Model.from_rules({"x": "a & b", "y": "c"})
DATA = revise.observations([{"x": 1, "a": 1, "b": 0, "c": 1}], "stable")


def confirmed(rule, cost=None, **keywords):
    problem = Problem(MODEL, evidence_for(MODEL, [DATA]), restrictions_for(MODEL, **keywords))
    return confirm(problem, [Change.between("x", MODEL.rule("x"), Rule.parse(rule))], cost=cost)


@pytest.mark.parametrize(
    ("rule", "candidates", "levels"),
    [
        ("a | b", None, "functions signs known edges"),
        ("a & !b", None, "signs edges"),
        ("a", None, "known edges"),
        ("a & b | c", None, "edges"),
        ("a & b | c", [("c", "x", 1)], "known edges"),
        ("a & b | c", [("c", "x", -1)], ""),
        ("!a & b", None, ""),
        ("1", None, ""),
    ],
)
def test_only_allowed_changes_that_fit_are_confirmed(rule, candidates, levels):
    for allow in ("functions", "signs", "known", "edges"):
        if allow in levels:
            assert confirmed(rule, allow=allow, candidates=candidates).verdicts[0].holds
        else:
            with pytest.raises(AssertionError, match="failed its confirmation"):
                confirmed(rule, allow=allow, candidates=candidates)


def test_a_wrong_cost_is_refused():
    assert confirmed("a | b", Cost(0, 0, 1, 2), allow="edges").cost.distance == 2
    with pytest.raises(AssertionError, match="failed its confirmation"):
        confirmed("a | b", Cost(0, 0, 1, 1), allow="edges")


@pytest.mark.parametrize("candidates", [None, [("c", "x", -1)]])
def test_a_conflict_under_known_edges_names_that_level_alone(candidates):
    data = revise.observations([{"x": 1, "a": 0, "b": 0, "c": 1}], "stable")
    result = revise.repair(MODEL, data, allow="known", candidates=candidates)
    assert result.conflict.restrictions == (
        "signs must stay, and only candidate edges may be added (--allow known)",
    )
