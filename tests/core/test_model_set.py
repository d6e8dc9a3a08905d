"""Whatever holds several models is taken by whatever uses several."""

import pytest

import revise
from revise import InputError, Model
from revise.core.model_set import ModelSet
from revise.loading import load_models

AND, OR = Model.from_rules({"x": "a & b"}), Model.from_rules({"x": "a | b"})
WIDE = {"x": "a & b & c"}
DATA = revise.observations([{"a": 1, "b": 0, "c": 0, "x": 1}, {"a": 0, "b": 0, "c": 0, "x": 0}])


@pytest.fixture(params=["repair", "ensemble", "fit", "files", "repairs", "generator"])
def several(request, tmp_path):
    if request.param == "ensemble":
        return revise.ensemble(WIDE, DATA, distance=8)
    if request.param == "fit":
        rows = [{"a": 1, "b": 0, "c": 0, "x": 1}, {"a": 0, "b": 0, "c": 0, "x": 0}]
        return revise.fit(WIDE, outcomes=rows, open="x", n=2, steps=3000, jobs=1)
    result = revise.repair(WIDE, DATA, open="x", all=True)
    if request.param == "files":
        for number, each in enumerate(result.repairs):
            each.model.save(tmp_path / f"{number}.bnet")
        return sorted(tmp_path.iterdir())
    if request.param == "generator":
        return {n: each.model for n, each in enumerate(result.repairs)}.values()
    return result if request.param == "repair" else list(result.repairs)


def test_predict_and_experiments_take_them_all(several):
    models = load_models(several).models
    assert len(models) > 1
    found = revise.predict(several, perturbation="a=0; b=1; c=1", read="x")
    expected = [model.rule("x")({"a": False, "b": True, "c": True}) for model in models]
    assert found.level("x") == pytest.approx(sum(expected) / len(models))
    assert len(revise.experiments(several, clamps=3).models) == len(models)


def test_so_do_the_pictures(several):
    pytest.importorskip("matplotlib")
    pytest.importorskip("pygraphviz")
    assert revise.draw_influences(several) and revise.draw_hasse(several, "x")


def test_weights_and_repeats_count_alike():
    weighted = ModelSet((AND, OR), AND, weights=(1, 3))
    repeated = ModelSet((OR, AND, OR, OR), AND)
    for each in (weighted, repeated, repeated.distinct):
        found = revise.predict(each, perturbation="a=1; b=0", outcomes=[{"a": 1, "b": 0, "x": 1}])
        assert found.level("x") == found.score == each.changed("x") == 0.75
        assert found.results[0].spread[0] == pytest.approx(0.75**0.5 / 2)
        assert each.regulators("x") == {("a", 1): 1, ("b", 1): 1}
    assert [card.score for card in found.cards] == [1, 0]
    assert [len(repeated.changes(n)) for n in range(2)] == [1, 0]
    assert load_models(weighted, AND).weights == (0.5, 1.5, 1)


def test_a_large_result_is_sampled_and_says_so():
    many = revise.ensemble({"x": "a & b & c & d", "y": "a | b | c | d"}, distance=30)
    found = revise.predict(many, read="x")
    assert (len(found.models), found.drawn_from) == (200, 114**2)
    assert "a random 200 of the 12,996 models" in repr(found)


def test_a_result_with_no_model_is_refused():
    clash = revise.observations([{"a": 1, "x": 1}]), revise.observations({"a": 1}, "not-stable")
    for empty in (revise.repair({"x": "a"}, *clash), revise.ensemble({"x": "a"}, *clash), []):
        with pytest.raises(InputError, match=r"no (repaired )?model"):
            revise.predict(empty)
