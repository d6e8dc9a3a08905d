import math
import pickle
import random

import pytest

from revise import Model, load
from revise.checker.scoring import Scorecard, score
from revise.core.outcomes import Outcome, control_groups

MODEL = Model.from_rules({"b": "a", "c": "b & !c"})


def test_a_mutant_earns_only_as_much_as_its_controls():
    outcomes = [
        Outcome("wild", {"a": True}, "c", "ON"),
        Outcome("mutant", {"a": True, "b": False}, "c", "OFF", 2.0),
    ]
    plain, controlled = score(MODEL, outcomes), score(MODEL, outcomes, controls=True)
    assert plain.levels == (0.5, 0) and plain.mse is None and not plain.sampled
    assert (plain.score, controlled.score, plain.max_score) == (2.5, 1.5, 3)
    assert pickle.loads(pickle.dumps(controlled)) == controlled


def test_the_error_of_numbers_is_weighted():
    card = score(MODEL, [Outcome("1", {}, "b", 1.0, 3.0), Outcome("2", {}, "c", 0.25)])
    assert (card.mse, card.score) == (0.75 / 4, 3.25)


@pytest.mark.parametrize(
    ("name", "controls", "published"),
    [
        ("model", True, 311.713),
        ("model", False, 383.43),
        ("boolmore-no-pool", True, 390.806),
        ("boolmore-with-pool", True, 426.944),
    ],
)
def test_published_scores(shared, name, controls, published):
    model = load(shared / f"lab/aba/{name}.bnet")
    outcomes = []
    for line in (shared / "lab/aba/outcomes.tsv").read_text().splitlines()[1:]:
        id, weight, source, perturbation, node, grade = line.split("\t")
        clamps = [part.split() for part in perturbation.split(",") if part]
        condition = {"ABA": source == "ABA=1", **{n: how == "CA" for n, how in clamps}}
        outcomes.append(Outcome(id, condition, node, grade, float(weight)))
    assert score(model, outcomes, controls).score == pytest.approx(published, abs=0.005)


def test_controls_are_all_the_outcomes_with_fewer_clamps():
    rng = random.Random(0)
    for size in (3, 10, 80) * 5:
        outcomes = [
            Outcome("", {n: rng.random() < 0.5 for n in "ijpq" if rng.random() < 0.5}, node, "ON")
            for node in rng.choices("xy", k=size)
        ]
        levels = [rng.uniform(0.5, 1) for _ in outcomes]
        treated = [{c for c in o.condition.items() if c[1] or c[0] in "pq"} for o in outcomes]
        expected = [
            math.prod(
                level
                for other, clamps, level in zip(outcomes, treated, levels, strict=True)
                if other.node == outcome.node and clamps <= own
            )
            for outcome, own in zip(outcomes, treated, strict=True)
        ]
        assert Scorecard.of(outcomes, levels, ["i", "j"]).controlled == pytest.approx(expected)


def test_replicates_form_one_group():
    groups = control_groups([Outcome("", {"a": True}, "x", "ON")] * 1000, ["a"])
    assert groups == [(list(range(1000)), [])]
