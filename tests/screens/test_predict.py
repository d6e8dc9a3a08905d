import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from revise import InputError, Model, ReviseWarning
from revise.dynamics.attractors import Landscape
from revise.predicting import predict
from revise.screens import running

GROWTH = {"ras": "1", "erk": "ras", "akt": "ras", "myc": "erk | akt", "casp": "!akt", "idle": "1"}
DRUGS = {"PD": "erk KO", "AK": "akt KO", "MY": "myc KO", "NO": "idle KO", "UP": "casp KO"}


def excesses(*models, **keywords):
    found = predict(*models, screen=2, **keywords).as_dict()
    return {pair["name"]: pair["excess"] for pair in found["pairs"]}


def test_a_double_screen_has_each_condition_once_with_its_own_levels():
    found = predict(GROWTH, screen=2, perturbation="idle KO")
    clamps = [each.clamps for each in found.conditions]
    assert len({frozenset(each.items()) for each in clamps}) == len(clamps) == 1 + 10 + 40
    for place, each in enumerate(clamps):
        assert found.level("myc", place) == predict(GROWTH, perturbation=each).level("myc")


def test_several_models_give_mean_and_spread():
    outcomes = [{"node": "myc", "perturbation": "erk KO", "value": "ON"}]
    other = {**GROWTH, "myc": "erk"}
    found = predict([GROWTH, other], perturbation="erk KO", read="myc,akt", outcomes=outcomes)
    record = pickle.loads(pickle.dumps(found)).as_dict()
    assert record["conditions"][0]["levels"] == {"myc": 0.5, "akt": 1}
    assert record["conditions"][0]["spread"] == pytest.approx({"myc": 0.5, "akt": 0})
    assert (record["score"], record["scores"]) == (0.5, [1, 0])
    assert "0.50 ±0.50" in str(found) and list(found.as_dataframe()["level"]) == [0.5]


def test_only_pairs_that_interact_have_an_excess():
    found = excesses(GROWTH, drugs=DRUGS, readout={"myc": 2, "casp": -1})
    assert next(iter(found)) == "PD + AK" and found.pop("PD + AK") == 2
    assert found.pop("AK + UP") == -1  # the one blocks what the other does
    assert len(found) == 8 and set(found.values()) == {0}


def test_independent_action_on_a_graded_node_is_no_excess():
    model = {"a": "1", "b": "1", "out": "(a | x) & (b | y)"}
    assert excesses(model, drugs={"A": "a KO", "B": "b KO"}, read="out") == {"A + B": 0}


def test_antagonism_is_negative_and_models_are_averaged():
    either = {"a": "1", "b": "1", "out": "a & b | !a & !b"}
    keywords = {"drugs": {"A": "a KO", "B": "b KO"}, "read": "out"}
    assert excesses(either, **keywords) == {"A + B": -1}
    assert excesses(either, *[{**either, "out": "a | b"}] * 3, **keywords) == {"A + B": 0.5}


def test_a_drug_overrides_a_mutation_and_opposed_drugs_are_left_out():
    with pytest.warns(ReviseWarning, match="A \\+ B"):
        found = predict(
            GROWTH, screen=2, perturbation="akt CA", drugs={"A": "akt KO", "B": "akt CA"}
        )
    assert [found.level("casp", place) for place in range(len(found.conditions))] == [0, 1, 0]


def test_an_executor_changes_nothing_and_progress_reaches_the_end():
    calls = []
    with ThreadPoolExecutor(2) as pool:
        shared = predict(GROWTH, screen=2, executor=pool, progress=lambda *n: calls.append(n))
    assert shared.as_dict() == predict(GROWTH, screen=2).as_dict() and calls[-1] == (73, 73)


def test_every_view_says_when_levels_are_sampled(monkeypatch):
    monkeypatch.setattr(running, "Landscape", partial(Landscape, steps=0))
    found = predict({"b": "a"}, read="b", outcomes=[{"node": "b", "value": "ON"}])
    record = json.loads(json.dumps(found.as_dict(), allow_nan=False))
    assert record["sampled"] and record["outcomes"][0]["sampled"]
    assert record["conditions"][0]["attractors"] is None and found.as_dataframe()["sampled"].all()
    assert all("sampled" in v for v in (str(found), found._repr_html_(), found.picture().svg))


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"read": "mic"}, "did you mean 'myc'"),
        ({"screen": 3}, "1 or 2"),
        ({"among": "erk"}, "--screen"),
        ({"controls": True}, "needs --outcomes"),
        ({"combinations": ["PD"]}, "needs the --drugs"),
        ({"perturbation": "erk KO, erk CA"}, "both on and off"),
    ],
)
def test_bad_arguments(keywords, cause):
    with pytest.raises(InputError, match=cause):
        predict(GROWTH, **keywords)


def test_models_that_cannot_serve():
    with pytest.raises(InputError, match="model 2 lacks"):
        predict(GROWTH, {"myc": "1"})
    with pytest.raises(InputError, match=r"open nodes.*myc"):
        predict(Model.from_rules(GROWTH).with_open(["myc"]))
    with pytest.raises(InputError, match="--among"):
        predict({f"n{i}": "1" for i in range(300)}, screen=2)


def test_several_models_give_each_prediction_its_support():
    models = [{"x": "a | b", "y": "a", "z": "a"}] * 3 + [{"x": "a & b", "y": "a", "z": "!z"}]
    rows = [{"a": 1, "b": 0, "x": "ON", "y": "OFF"}]
    rows += [{"a": 1, "b": 1, "perturbation": "", "control": "b=0", "x": "same"}]
    found = predict(models, perturbation="a=1; b=0", outcomes=rows)
    assert [found.support(node) for node in "xyz"] == [(1, 0.75), (1, 1), (1, 0.75)]
    assert (found.supports, found.joint_card.plain) == ((0.75, 1, 0.75), (1, 0, 1))
    record = found.as_dict()
    assert record["conditions"][0]["support"]["x"] == record["outcomes"][0]["support"] == 0.75
    assert (record["ensemble"]["score"], record["score"]) == (2, 0.75)
    assert "0.75 ±0.43 (ON 75%)" in repr(found)
    assert list(found.as_dataframe()["support"]) == [0.75, 1, 0.75]
    numeric = predict(models, outcomes=[{"a": 1, "b": 0, "x": 0.9}])
    assert (numeric.joint_card.levels, numeric.supports) == ((0.75,), (0.75,))
    assert predict(models[2:], read="x", perturbation="a=1 b=0").support("x") == (1, 0.5)
