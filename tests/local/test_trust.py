"""What `fit` says of how far to believe it: support, the baseline, and held-out scores."""

from random import Random

import numpy as np
import pytest

from revise import InputError, ReviseWarning, Rule, ensemble, observations
from revise.checker.baseline import baseline
from revise.checker.calibration import calibrations
from revise.core.outcomes import Outcome
from revise.fitting import task_for
from revise.local.compiled import CompiledTask
from revise.local.held_out import random_folds, treatment_folds
from tests.local.test_fit import fit, graph, table

pytestmark = pytest.mark.filterwarnings("ignore::revise.ReviseWarning")


def test_a_node_that_must_change_is_told_from_the_rule_that_it_gets():
    rows = [{"a": 1, "b": 0, "c": 0, "x": 1, "y": 1}, {"a": 0, "b": 1, "c": 0, "y": 1}] * 10
    result = fit({"x": "a & b & c", "y": "a & b"}, outcomes=rows, steps=50_000)
    sure, unsure = (next(c for c in result.best.changes if c.node == node) for node in "yx")
    assert result.converged and result.support["x"].changed == result.support["y"].changed == 1
    assert sure.support == 1 and unsure.support < 0.7
    text = " ".join(repr(result).split())
    assert "demand the new rule of y." in text and "demand some change of x, but" in text
    record = result.as_dict()
    assert {c["node"]: c["support"] for c in record["repairs"][0]["changes"]}["y"] == 1
    assert all(sum(r["share"] for r in n["rules"]) == pytest.approx(1) for n in record["support"])


def test_support_can_be_turned_off():
    result = fit({"x": "a & b"}, outcomes=table("a | b", "ab"), support=0)
    assert result.draws is result.as_dict()["support"] is result.best.changes[0].support is None
    assert "unmeasured" not in repr(result)


def test_side_effects_can_be_skipped():
    rows = table("a | b", "ab")
    assert fit({"x": "a & b"}, outcomes=rows, support=0).effects.gained
    assert fit({"x": "a & b"}, outcomes=rows, support=0, effects=False).as_dict()["effects"] is None


def test_two_routes_that_fit_as_well_are_named(tmp_path):
    sif = graph(tmp_path, "s 1 a\na 1 out\ns 1 b\nb 1 c\nc 1 out\n")
    result = fit(sif, outcomes=table("s", "s", "out"))
    assert "s -> a -> out, as here; or s -> b -> c -> out." in repr(result)
    told = [*table("s", "s", "out"), {"s": 1, "perturbation": "a KO", "out": 0}]
    assert all(("a", "out") not in used for used, _ in fit(sif, outcomes=told).alternatives)


def test_two_nodes_that_would_each_do_are_named():
    rows = [{"a": 1, "b": 0, "x": 1}] * 5
    (either,) = fit({"m": "a & b", "x": "m & a"}, outcomes=rows).alternatives
    assert {either.used, either.other} == {(("", "m"),), (("", "x"),)}


@pytest.mark.parametrize("seed", range(4))
def test_one_of_those_may_have_regulators_that_act_together(seed):
    rows = [{"a": 0, "b": 0, "c": 1, "x": 1}] * 5
    model = {"m": "a & b & c", "x": "m & c"}
    result = fit(model, outcomes=rows, together="a,b:m", allow="functions", seed=seed)
    (either,) = result.alternatives
    assert {either.used, either.other} == {(("", "m"),), (("", "x"),)}


def test_the_outcomes_to_measure_again():
    rows = [{"id": str(i), **row} for i, row in enumerate(table("a & b", "ab"))]
    rows += [{"id": "twin", "a": 1, "b": 0, "x": 1}]
    rows += [{"id": "odd", "a": 1, "b": 1, "perturbation": "x KO", "x": 1}]
    record = fit({"x": "a & b"}, outcomes=rows).as_dict()
    assert "odd" in {each["id"] for each in record["unexplained"]}
    assert [each["id"] for each in record["contradictions"][0]] == ["2", "twin"]


def test_the_baseline_never_sees_the_condition_that_it_guesses():
    seen = [
        Outcome("", {"i": True}, "x", "ON"),
        Outcome("", {"i": True, "k": False}, "x", "OFF"),
        Outcome("", {"i": True, "k": False}, "x", "OFF"),
        Outcome("", {"i": False}, "x", "ON"),
        Outcome("", {"i": False}, "lone", "ON"),
    ]
    assert baseline(seen, seen, ["i"], False).levels == (0, 1, 1, 0, 0.5)


def test_a_fit_that_does_not_beat_the_baseline_says_so_at_once():
    rows = [{**row, "x": 1} for row in table("a", "abc")]
    result = fit({"x": "a & b & c"}, outcomes=rows)
    assert (result.score, result.baseline.score) == (7, 8)
    assert "worse than the baseline" in " ".join(repr(result).split("Score")[0].split())
    assert "than the baseline" not in repr(fit({"x": "a & b"}, outcomes=table("a | b", "ab")))


def test_a_test_table_is_scored_and_never_fitted():
    train = table("a | b", "ab")[:3] * 3
    wrong, right = ([{"a": 1, "b": 1, "x": x}] for x in (0, 1))
    one, other = (fit({"x": "a & b"}, outcomes=train, test=test) for test in (wrong, right))
    assert one.draws.draws == other.draws.draws and one.score == other.score == 9
    record = other.as_dict()["test"]
    assert (one.test.score, record["score"], record["ensemble"]["score"]) == (0, 1, 1)
    assert record["baseline"]["max_score"] == 1 and record["outcomes"][0]["support"] == 1
    with pytest.warns(ReviseWarning, match="so its score flatters"):
        fit({"x": "a & b"}, outcomes=train, test=train[:1], support=0)


def test_folds_by_treatment_leave_out_all_that_clamps_one_node():
    model = {"m": "a", "n": "a", "x": "m & n"}
    rows = [{"a": a, "perturbation": p, "x": a} for a in (0, 1) for p in ("", "m KO", "n KO")]
    record = fit(model, outcomes=rows, folds="treatments").as_dict()["cross_validation"]
    assert [(each["fold"], each["max_score"]) for each in record["by_fold"]] == [("m", 2), ("n", 2)]
    assert record["max_score"] == record["baseline"]["score"] == 4 and "mse" not in record
    with pytest.raises(InputError, match="needs a node, other than an input"):
        fit(model, outcomes=rows[::3], folds="treatments")


def test_no_fold_sees_an_outcome_whose_control_is_held_out():
    a, b, c = ({node: False} for node in "abc")
    outcomes = [Outcome("", x, "x", "up", control=y) for x, y in ((a, b), (b, a), (c, {}))]
    seen = {str(fold.unseen[0].condition): fold.seen for fold in random_folds(outcomes, 3, 0)}
    assert seen == {str(a): (outcomes[2],), str(b): (outcomes[2],), str(c): tuple(outcomes[:2])}


def test_calibration_gives_the_least_squares_of_a_grid_and_of_the_kernel():
    grid = [(off / 40, on / 40) for on in range(41) for off in range(on + 1)]
    for seed in range(60):
        random = Random(seed)
        rows = [
            {**random.choice([{}, {"a": 0}, {"a": 1}]), "x": random.uniform(0.01, 0.99)}
            for _ in range(random.randint(1, 5))
        ]
        task = task_for({"x": "a"}, (), outcomes=rows, calibrate=True)
        levels, seen = np.array([[row.get("a", 0.5), row["x"]] for row in rows]).T
        (found,) = calibrations(task.outcomes, levels).values()
        errors = [((off + (on - off) * levels - seen) ** 2).sum() for off, on in (found[1:], *grid)]
        assert errors[0] <= min(errors) + 1e-9 and 0 <= found.off <= found.on <= 1
        kernel = CompiledTask(task).solution({}).evaluation.score
        assert kernel == pytest.approx(len(rows) - errors[0]) == task.card({}).score


def test_calibration_is_suggested_and_learnt_from_the_fitted_outcomes_alone():
    model = {"x": "a & b", "c": "c"}
    rows = [{**row, "x": 0.1 + 0.3 * row["x"]} for row in table("a | b", "abc")]
    assert "--calibrate fits each" in " ".join(repr(fit(model, outcomes=rows)).split())
    test = [{**rows[-1], "x": 0.9}]
    result = fit(model, outcomes=rows[:-1], test=test, calibrate=True)
    assert result.model.rule("x") == Rule.parse("a | b") and result.mse == pytest.approx(0)
    assert result.best.card.calibrations[0][1:] == pytest.approx((0.1, 0.4))
    assert result.test.card.mse == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"calibrate": True}, "needs numeric outcomes"),
        ({"noise": 0.5}, "share that is wrong"),
        ({"noise": 0}, "share that is wrong"),
        ({"support": -1}, "support"),
        ({"support": 10**6}, "at most 100,000"),
        ({"folds": "drugs"}, 'a number or "treatments"'),
    ],
)
def test_bad_settings_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        fit({"x": "a"}, outcomes=[{"a": 1, "x": "ON"}], **options)


def test_a_rise_is_fitted():
    rows = [{"s": 1, "perturbation": "k KO", "node": "x", "value": "up"}] * 5
    result = fit({"k": "s", "x": "s & k"}, outcomes=rows, allow="signs", steps=50_000)
    assert (result.before, result.score) == (0, 5) and result.model.rule("x").signs["k"] == -1
    assert result.draws.consensus.card.score == 5 and result.support["x"].changed > 0.8


def test_a_revision_has_no_say_under_a_mutant_that_replaces_its_rule():
    rows = [{**row, "c": row["x"]} for row in table("s | d", "sd")]
    rows += [{"s": 0, "d": 1, "perturbation": "c := s", "c": 0, "x": 0}]
    result = fit({"c": "s & d", "x": "c"}, outcomes=rows)
    assert result.score == result.max_score and result.best.rules == {"c": Rule.parse("s | d")}


def test_a_root_that_no_condition_sets_can_be_on(tmp_path):
    sif = graph(tmp_path, "r 1 x\ns 1 x\n")
    rows = [{"s": 0, "x": "ON"}, {"s": 1, "x": "ON"}] * 3
    result = fit(sif, outcomes=rows, necessary="r:x", steps=20_000)
    assert result.score == 6 and result.model.rule("r") == Rule.parse("1")
    assert result.support["r"].share(Rule.parse("1")) > 0.95


def test_a_parameter_without_arguments_can_be_on(tmp_path):
    (tmp_path / "m.aeon").write_text("a -> x\n$x: a & p()\n")
    rows = [{"a": 1, "x": "ON"}, {"a": 0, "x": "OFF"}]
    assert fit(tmp_path / "m.aeon", outcomes=rows).model.rule("x") == Rule.parse("a")


def test_the_prior_has_a_root_off_and_on_alike(tmp_path):
    draws = ensemble(graph(tmp_path, "r 1 x\n"), sample=2000, steps=100_000, jobs=1)
    assert draws.support["r"].share(Rule.parse("1")) == pytest.approx(0.5, abs=0.05)


def test_calibrated_outcomes_are_mended_and_missed_on_their_own_scale():
    values = {(0, 0): 0.3, (0, 1): 0.6, (1, 0): 0.61, (1, 1): 0.59}
    rows = [{"a": a, "b": b, "x": x} for (a, b), x in values.items()] * 5
    rows.append({"id": "odd", "a": 0, "b": 0, "x": 0.6})
    result = fit({"x": "a & b"}, outcomes=rows, calibrate=True, steps=20_000)
    (change,) = result.best.changes
    assert (len(change.mends), len(change.breaks)) == (10, 0)
    assert [each["id"] for each in result.as_dict()["unexplained"]] == ["odd"]
    assert "at least): 1 of 21 outcomes" in " ".join(repr(result).split())


@pytest.mark.parametrize("keyword", ["states", "confidence", "tolerate", "setled"])
def test_draws_without_outcomes_ignore_no_keyword(tmp_path, keyword):
    with pytest.raises(InputError, match=keyword):
        ensemble(graph(tmp_path, "a 1 x\n"), steps=100, **{keyword: 1})


def test_settled_series_bind_fits_and_draws(tmp_path):
    sif, rows = graph(tmp_path, "a 1 x\n"), [{"a": 0, "x": "ON"}] * 5
    course = observations([{"id": "s", "time": t, "a": 0, "x": 0} for t in (0, 1)], "reach")
    assert fit(sif, course, outcomes=rows).score == 5
    assert fit(sif, course, outcomes=rows, settled=True).score == 0
    draws = ensemble(sif, course, outcomes=rows, settled=True, steps=5000, jobs=1)
    assert draws.support["x"].share(Rule.parse("1")) == 0
    assert ensemble({"a": "a", "x": "!a"}, course, settled=True).count == 0


def test_a_treatment_is_left_out_of_the_controls_too():
    rows = [
        {"perturbation": "a=1, m KO", "x": "OFF"},
        {"perturbation": "a=0", "control": "a=0, m KO", "x": "same"},
        {"perturbation": "a=1", "x": "ON"},
    ]
    task = task_for({"m": "a", "x": "m"}, (), outcomes=rows)
    (fold,) = treatment_folds(task.outcomes, task.model)
    assert (fold.seen, fold.unseen) == (task.outcomes[2:], task.outcomes[:2])


def test_a_few_draws_are_said_to_prove_little():
    few, many = (fit({"x": "a & b"}, outcomes=table("a | b", "ab"), support=n) for n in (2, 50))
    assert "With only 2 draws" in repr(few) and "With only" not in repr(many)
