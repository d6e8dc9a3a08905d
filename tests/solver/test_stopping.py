"""Whenever the search is stopped, what it says is true."""

import json

import pytest

import revise
from revise.checker import confirmation
from revise.support.clock import Clock, OutOfTime, command_clock, within_command
from tests import oracle
from tests.solver.test_against_oracle import posed

pytestmark = pytest.mark.filterwarnings("ignore:no value is known")


@pytest.mark.parametrize("stop", [OutOfTime, KeyboardInterrupt])
def test_stopped_at_any_point(monkeypatch, stop):
    left, unproved = [0], 0

    def tick(clock):
        if clock is not revise.support.clock.UNLIMITED and (
            left.append(left.pop() - 1) or left[0] < 0
        ):
            raise stop

    monkeypatch.setattr(Clock, "tick", tick)
    for seed in range(25):
        problem = oracle.random_problem(seed, size=3)
        truth, (model, tables) = oracle.solve(problem), posed(problem)
        for ticks in (0, 5, 10, 15, 20, 25, 30, 45, 55, 70, 110, 200):
            left[0] = ticks
            result = revise.repair(model, *tables, all=True, **problem.options)
            assert repr(result) and (result.status != "impossible" or truth.status == "impossible")
            if result.bound and truth.cost:
                least = revise.Cost(**truth.cost).ranked(result.order)
                assert result.bound.ranked(result.order) <= least
            if result.optimal:
                assert result.cost._asdict() == truth.cost
            if result.status == "repaired":
                rules = {change.node: str(change.new) for change in result.repairs[0].changes}
                assert oracle.overruled(problem, rules) is not None
                assert oracle.cost(problem, rules) == result.cost._asdict()
                assert not result.complete or result.count == len(truth.repairs)
                unproved += not result.optimal
            left[0] = ticks
            verdict = revise.check(model, *tables, tolerate=problem.tolerate).status
            assert verdict == "unknown" or (verdict == "consistent") == (
                truth.status == "consistent"
            )
    assert unproved > 5


def test_a_wrong_repair_is_never_returned(monkeypatch):
    monkeypatch.setattr(confirmation, "revised", lambda model, changes: model)
    with pytest.raises(AssertionError, match="failed its confirmation"):
        revise.repair({"x": "a & b"}, revise.observations([{"x": 1, "a": 1, "b": 0}]))


def test_progress_gets_the_best_cost_and_the_bound(monkeypatch):
    monkeypatch.setattr("revise.support.clock._HEARTBEAT_SECONDS", -1)
    reports = []
    data = revise.observations([{"x": 1, "a": 1, "b": 0}])
    result = revise.repair({"x": "a & b"}, data, progress=lambda *both: reports.append(both))
    assert reports[0] == (None, (0, 0, 0, 0)) and reports[-1] == (result.cost, result.cost)


def test_views_keep_to_the_time_that_the_command_has_left(tmp_path):
    data = revise.observations([{"x": 1, "a": 1, "b": 0}])
    path = [{"id": "p", "time": time, "a": 0, "x": time} for time in (0, 1)]
    repaired = revise.repair({"x": "a & b"}, data)
    checked = revise.check({"x": "a"}, revise.observations(path, "reach"))
    with command_clock(None) as clock:
        clock.interrupt()
        assert 0 < within_command().left < 1
        clock.interrupt()
        assert "Side effects: unmeasured" in repr(repaired) and "unmeasured" in repr(checked)
        assert repaired.as_dict()["effects"]["out_of_time"]
        with pytest.warns(revise.ReviseWarning, match="no time to draw"):
            revise.report(repaired, tmp_path / "report.html")
    assert within_command(5).left > 4


def test_ctrl_c_while_a_repair_is_confirmed_does_not_lose_it(monkeypatch):
    real, presses = confirmation.verify, [KeyboardInterrupt]

    def verify(*arguments):
        if presses:
            raise presses.pop()
        return real(*arguments)

    monkeypatch.setattr(confirmation, "verify", verify)
    result = revise.repair({"x": "a & b"}, revise.observations([{"x": 1, "a": 1, "b": 0}]))
    assert not presses and result.optimal and str(result.model.rule("x")) == "a | b"


def test_side_effects_can_be_skipped(command, models):
    words = ["repair", models / "toy/model.bnet", "--not-async", models / "toy/forbidden.csv"]
    assert "Side effects" in command(*words).out
    assert "Side effects" not in command(*words, "--no-effects").out
    assert json.loads(command(*words, "--no-effects", "--json").out)["effects"] is None
