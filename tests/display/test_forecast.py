"""What `check` says that the model predicts, against enumeration."""

import json
import random
from itertools import product

import pytest

import revise
from revise.display import forecast

NODES = "abcde"
STATES = [dict(zip(NODES, row, strict=True)) for row in product((0, 1), repeat=len(NODES))]


def random_model(rng):
    def rule():
        a, b, c = (rng.choice(["", "!"]) + name for name in rng.sample(NODES, 3))
        return f"({a} {rng.choice('&|')} {b}) {rng.choice('&|')} {c}"

    return revise.Model.from_rules({node: rule() for node in NODES})


def random_row(rng):
    return {node: rng.randrange(2) for node in rng.sample(NODES, rng.randint(2, 5))}


def matching(row):
    return [state for state in STATES if row.items() <= state.items()]


def successors(model, state, kind):
    target = {node: int(model.rule(node)(state)) for node in NODES}
    moves = [{**state, node: target[node]} for node in NODES if target[node] != state[node]]
    return moves if kind == "async" and moves else [target]


def attractors(model):
    spaces = [
        {node: value for node, value in zip(NODES, row, strict=True) if value is not None}
        for row in product((0, 1, None), repeat=len(NODES))
    ]
    traps = [
        space
        for space in spaces
        if all(model.rule(n)(state) == on for state in matching(space) for n, on in space.items())
    ]
    return [t for t in traps if not any(t.items() < other.items() for other in traps)]


def predictions(model, rows, kind):
    return revise.check(model, revise.observations(rows, kind)).as_dict()["predictions"]


@pytest.mark.parametrize("listed", [64, 0])
def test_a_state_is_compared_with_the_nearest_attractor(listed, monkeypatch):
    monkeypatch.setattr(forecast, "_MOST_ATTRACTORS", listed)
    rng, compared = random.Random(listed), 0
    for _ in range(40):
        model, row = random_model(rng), random_row(rng)
        possible = [a for a in attractors(model) if listed or len(a) == len(NODES)]
        for found in predictions(model, [row], "stable"):
            seen = [{node: each.get(node, "*") for node in row} for each in possible]
            assert found["predicted"] in seen and found["measured"] == row
            assert len(found["differing"]) == min(len(s.items() - row.items()) for s in seen)
            compared += 1
    assert compared > 10


@pytest.mark.parametrize("kind", ["sync", "async"])
def test_a_series_is_compared_at_the_first_row_that_cannot_be_met(kind):
    rng, times = random.Random(kind), set()
    for _ in range(60):
        model, state, rows = random_model(rng), rng.choice(STATES), []
        for _ in range(5):
            row = random_row(rng)
            rows.append(row if rng.random() < 0.3 else {node: state[node] for node in row})
            state = rng.choice(successors(model, state, kind))
        found = predictions(model, [{"time": t, **row} for t, row in enumerate(rows)], kind)
        states = matching(rows[0])
        for time, row in enumerate(rows[1:], start=1):
            reached = [then for now in states for then in successors(model, now, kind)]
            if not (states := [each for each in reached if row.items() <= each.items()]):
                (only,) = found
                assert only["time"] == time and only["differing"]
                assert any(only["predicted"].items() <= each.items() for each in reached)
                assert len(only["differing"]) <= min(len(row.items() - s.items()) for s in reached)
                times.add(time)
                break
        else:
            assert not found
    assert len(times) > 2


def test_a_path_is_told_what_never_changes():
    rows = [{"time": 0, "a": 0, "x": 0, "y": 0}, {"time": 1, "x": 1, "y": 1}]
    (found,) = predictions({"x": "a", "y": "!a"}, rows, "reach")
    assert (found["basis"], found["predicted"], found["time"]) == ("stuck", {"x": 0}, 1)


def test_the_prediction_comes_before_the_blame_and_inferred_values_are_marked():
    model = {"m": "s & t", "x": "m", "y": "m", "z": "s"}
    result = revise.check(model, revise.observations([{"s": 1, "t": 0, "x": 1, "y": 1, "z": 1}]))
    text = repr(result)
    assert "predicted  x=0, y=0\n    measured   x=1, y=1\n    agreeing   z=1" in text
    for view in (text, result._repr_html_()):
        assert view.index("x=0, y=0") < view.index("To blame")
        assert "expected 1 (inferred), found 0, when s=1, t=0" in view
    (record,) = result.as_dict()["contradictions"]
    assert (record["node"], record["expected_inferred"], record["inferred"]) == ("m", True, [])


def test_a_regulator_counts_as_observed_at_the_time_when_it_acts():
    rows = [{"time": 0, "a": 1, "x": 0}, {"time": 1, "b": 1, "x": 0}]
    result = revise.check({"x": "a | b", "a": "1", "b": "1"}, revise.observations(rows, "sync"))
    (record,) = result.as_dict()["contradictions"]
    assert (record["expected_inferred"], record["inferred"]) == (False, ["b"])
    assert "when a=1 (observed) and b=" in repr(result)


def test_an_unmeasured_oscillation_points_to_trap():
    result = revise.check({"a": "!a", "x": "1"}, revise.observations([{"x": 1}], "stable"))
    assert "other nodes oscillate; --trap accepts that" in repr(result)


def test_the_grid_of_a_large_model_shows_the_measured_columns(texts):
    model = {f"n{i}": f"n{i - 1}" for i in range(1, 60)}
    row = {"n0": 1, "n30": 0, "n45": 0, "n59": 0}
    data = revise.observations([row], "stable")
    shown = set(texts(revise.draw_observations(revise.check(model, data))))
    assert {*row, "predicted otherwise"} <= shown
    assert row.keys() <= set(texts(revise.draw_observations(revise.repair(model, data))))


def test_the_mapk_model_is_said_to_oscillate_under_egf(command, shared):
    folder = shared / "faults/measured-columns-hidden"
    out = command("check", folder / "model.sbml", "--stable", folder / "data.csv", "--json").out
    (found,) = json.loads(out)["predictions"]
    assert (found["observation"], found["predicted"]["v_ERK"]) == ("EGF", "*")
