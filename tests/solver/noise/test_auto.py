"""`tolerate="auto"`."""

import json
import pickle
import random
from dataclasses import replace

import pytest

import revise
from revise.support.clock import UNLIMITED, Clock, OutOfTime
from tests import oracle
from tests.solver.test_against_oracle import posed

pytestmark = pytest.mark.filterwarnings("ignore::revise.ReviseWarning")

TRUE = {"p": "a & b", "q": "b | !c", "r": "p | q & d", "s": "!r", "t": "s & a | c", "u": "t & !p"}


def measured(kind, noise=0.04, hidden=0.1, count=40, seed=0):
    rng, model, rows = random.Random(seed), revise.load(TRUE), []
    for number in range(count):
        states = [{node: rng.random() < 0.5 for node in model.nodes}]
        for _ in range(len(TRUE)):
            states.append({node: model.rule(node)(states[-1]) for node in model.nodes})
        series = kind not in ("stable", "trap")
        for time, state in enumerate(states[:2] if series else states[-1:]):
            row = {n: int(v != (rng.random() < noise)) for n, v in state.items()}
            row = {n: v for n, v in row.items() if rng.random() >= hidden}
            rows.append({"id": f"s{number}", "time": time, **row} if series else row)
    return revise.observations(rows, kind)


@pytest.mark.parametrize("kind", ["stable", "trap", "sync"])
def test_a_correct_model_is_left_alone(kind):
    result = revise.repair(TRUE, measured(kind), tolerate="auto")
    assert result.status == "consistent" and result.noise.finished and not result.noise.faults
    assert 0.01 < result.noise.rate < 0.06
    assert len(revise.check(TRUE, measured(kind), tolerate=999).overruled) == len(result.overruled)


@pytest.mark.parametrize("kind", ["stable", "trap", "sync"])
@pytest.mark.parametrize(("node", "rule"), [("p", "a | b"), ("s", "r"), ("t", "s & a")])
def test_a_fault_is_undone(kind, node, rule):
    result = revise.repair({**TRUE, node: rule}, measured(kind), tolerate="auto")
    (fault,) = result.noise.faults
    assert fault.node == node and fault.explains >= fault.needed
    assert result.model.rule(node) == revise.Rule.parse(TRUE[node])
    assert result.status == "repaired" and not result.optimal and not result.complete


def test_it_says_what_it_assumed_and_claims_no_proof():
    result = revise.repair({**TRUE, "s": "r"}, measured("stable"), tolerate="auto", all=True)
    for view in (repr(result), result._repr_html_(), repr(pickle.loads(pickle.dumps(result)))):
        assert "independently" in view and "proved least" not in view
        assert "stopped early" not in view
    assert json.loads(json.dumps(result.as_dict()))["noise"]["faults"][0]["node"] == "s"


def test_check_blames_what_repair_would_change():
    data = measured("stable")
    assert revise.check(TRUE, data, tolerate="auto").consistent
    result = revise.check({**TRUE, "s": "r"}, data, tolerate="auto")
    assert (result.status, result.blamed, result.optimal) == ("inconsistent", ("s",), False)
    assert {each.observation for each in result.contradictions} <= set(result.observations)
    assert len(result.contradictions) > 20 and "independently" in repr(result)


def test_a_self_loop_does_not_soak_up_noise():
    """`x = a | x` would explain all six wrong values, but only by predicting nothing."""
    rows = [{"a": 0, "x": int(i < 6), "y": 0, "z": 0} for i in range(40)]
    rows += [{"a": 1, "x": 1, "y": 1, "z": 1}] * 40
    result = revise.repair(dict.fromkeys("xyz", "a"), revise.observations(rows), tolerate="auto")
    assert result.status == "consistent" and len(result.overruled) == 6


def test_a_long_table_is_weighed_on_a_sample(monkeypatch):
    monkeypatch.setattr("revise.solver.noise.weighing._MOST_OF_A_SORT", 25)
    result = revise.repair({**TRUE, "p": "a | b"}, measured("stable", count=200), tolerate="auto")
    assert [change.node for change in result.repairs[0].changes] == ["p"]
    assert result.noise.sampled and len(result.verdicts) == 200


def test_paths_count_as_evidence_for_a_change():
    rows = [
        {"id": f"s{i}", "time": time, "a": 1, "b": 0, "x": time}
        for i in range(12)
        for time in (0, 1)
    ]
    result = revise.repair({"x": "a & b"}, revise.observations(rows, "reach"), tolerate="auto")
    assert str(result.model.rule("x")) == "a | b" and not result.overruled


def test_what_no_overruling_mends_is_repaired_or_impossible():
    forbidden = revise.observations([{"a": 1, "b": 0, "x": 0}], "not-stable")
    assert revise.repair({"x": "a & b"}, forbidden, tolerate="auto").status == "repaired"
    result = revise.repair({"x": "a & b"}, forbidden, tolerate="auto", fix="x")
    assert result.status == "impossible" and result.conflict.restrictions


def test_bad_arguments():
    data = measured("stable", count=2)
    for options in ({"tradeoff": True}, {"open": "p"}):
        with pytest.raises(revise.InputError, match="auto"):
            revise.repair(TRUE, data, tolerate="auto", **options)
    with pytest.raises(revise.InputError, match="tolerate must be"):
        revise.repair(TRUE, data, tolerate="automatic")


def judge(problem, result):
    if result.status in ("consistent", "repaired"):
        rules = {c.node: str(c.new) for each in result.repairs[:1] for c in each.changes}
        assert oracle.cost(problem, rules) == result.cost._asdict()
        assert result.optimal == (not rules)
        if (overruled := len(result.overruled)) <= 3:
            assert oracle.overruled(replace(problem, tolerate=overruled), rules) is not None
    elif result.status == "impossible":
        assert oracle.solve(replace(problem, tolerate=2)).status == "impossible"


def test_every_answer_stands_before_the_oracle():
    statuses = set()
    for seed in range(100):
        problem = oracle.random_problem(seed, size=3)
        model, tables = posed(problem)
        result = revise.repair(model, *tables, **{**problem.options, "tolerate": "auto"})
        judge(problem, result)
        statuses.add(result.status)
        assert repr(result) and repr(revise.check(model, *tables, tolerate="auto"))
    assert statuses == {"consistent", "repaired", "impossible"}


@pytest.mark.parametrize("stop", [OutOfTime, KeyboardInterrupt])
def test_stopped_at_any_point(monkeypatch, stop):
    left, unfinished = [0], 0

    def tick(clock):
        left[0] -= clock is not UNLIMITED
        if left[0] == -1 and clock is not UNLIMITED:
            raise stop

    monkeypatch.setattr(Clock, "tick", tick)
    for seed in range(12):
        problem = oracle.random_problem(seed, size=3)
        model, tables = posed(problem)
        for left[0] in (0, 10, 25, 40, 60, 100):
            result = revise.repair(model, *tables, **{**problem.options, "tolerate": "auto"})
            judge(problem, result)
            unfinished += bool(result.noise and not result.noise.finished)
    assert unfinished > 3


def test_noise_on_an_input_that_was_never_on_changes_no_rule():
    rows = [{"a": int(i < 5), "b": 1, "x": 0, "y": int(i % 20 > 0), "z": 1} for i in range(60)]
    model = {"x": "a & b", "y": "b", "z": "b"}
    assert revise.repair(model, revise.observations(rows), tolerate="auto").status == "consistent"


def test_the_published_model_with_flipped_values_is_left_alone(shared):
    folder = shared / "faults" / "noise-becomes-wiring"
    heavy = revise.observations(folder / "heavy.csv", "stable")
    assert revise.repair(folder / "model.sbml", heavy, tolerate="auto").status == "consistent"


def test_faults_that_cancel_are_mended_together_or_pointed_out():
    rows = [dict.fromkeys("axyz", i % 2) for i in range(30)]
    model, data = {"x": "!a", "y": "!x", "z": "y"}, revise.observations(rows)
    assert revise.repair(model, data, tolerate="auto").cost == (0, 2, 2, 0)
    stuck = revise.repair(model, data, tolerate="auto", fix=["x", "y", "z"])
    assert "x: 30 of its 30 values" in repr(stuck)
