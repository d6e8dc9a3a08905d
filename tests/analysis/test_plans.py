"""Menus, plans, and the way from a plan back to a fit."""

import io
import json
import random
from itertools import combinations

import openpyxl
import pytest

import revise
from revise import InputError, Model, ReviseWarning
from revise.core.model_set import ModelSet
from revise.evidence.outcomes.loading import read_outcomes
from revise.evidence.outcomes.menu import read_menu

pytestmark = pytest.mark.filterwarnings(
    "error::revise.errors.ReviseWarning", "ignore::revise.errors.Notice"
)

BASE = {"a": "1", "b": "1", "c": "1", "d": "1", "x": "a & b", "x2": "x", "y": "c & d"}
ORIGINAL = Model.from_rules(BASE)
TWO_DOUBTS = ModelSet(
    tuple(
        ORIGINAL.with_rules({"x": x, "y": y})
        for x in ("a & b", "a | b")
        for y in ("c & d", "c | d")
    ),
    ORIGINAL,
)
CASCADE = Model.from_rules({"MEK": "EGF", "ERK": "MEK", "AKT": "EGF"})


def test_a_plan_covers_both_doubts_where_the_ranking_repeats_one():
    found = revise.experiments(TWO_DOUBTS, plan=2, clamps=1)
    assert [each.readout for each in found.ranked[:2]] == ["x", "x"]
    assert [step.splits[0].readout for step in found.plan] == ["x", "y"]
    assert 0.5 < sum(step.settles for step in found.plan) <= 1
    (both,) = revise.experiments(TWO_DOUBTS, plan=1).plan
    assert len(both.perturbation) == 2 and {s.readout for s in both.splits} == {"x", "y"}


def test_each_result_says_which_change_it_bears_on():
    found = revise.experiments(TWO_DOUBTS, menu=[{"perturbation": "a KO", "node": "x2"}])
    (step,) = found.as_dict()["plan"]
    off, on = step["predictions"][0]["results"]
    change = {"node": "x", "rule": "a | b", "before": 0.5}
    assert (off["result"], off["supports"], off["rules_out"]) == (
        "OFF",
        [],
        [change | {"after": 0}],
    )
    assert (on["share"], on["supports"], on["rules_out"]) == (0.5, [change | {"after": 1}], [])
    assert "ON 50% x = a | b (50% to 100%)" in " ".join(repr(found).split())


def test_the_first_pick_is_the_best_by_a_plain_regression():
    numpy = pytest.importorskip("numpy")
    from revise.analysis.experiments.planning import NOISE

    near = revise.ensemble({**BASE, "x": "a & b | c", "y": "x & d | !a"}, distance=4)
    menu = [{"perturbation": {p: 0, q: v}} for p, q in combinations("abcd", 2) for v in (0, 1)]
    for seed in range(3):
        models = random.Random(seed).choices(list(near), k=12)
        clamps = [row["perturbation"] for row in menu]
        each = [revise.predict(m, perturbation=clamps, read=["x", "y"]).results for m in models]
        levels = numpy.array([[list(pool.levels) for pool in results] for results in each])
        covariance = numpy.cov(levels.reshape(12, -1).T, bias=True)

        def explained(chosen, covariance=covariance):
            seen = [2 * place + node for place in chosen for node in (0, 1)]
            inner = covariance[numpy.ix_(seen, seen)] + NOISE * numpy.eye(len(seen))
            taken = covariance[:, seen] @ numpy.linalg.solve(inner, covariance[seen])
            return numpy.trace(taken) / numpy.trace(covariance)

        chosen, total = [], 0
        for step in revise.experiments(models, menu=menu, plan=3, read=["x", "y"]).plan:
            best = max(explained([*chosen, p]) for p in range(len(menu)) if p not in chosen)
            chosen.append(clamps.index(step.perturbation))
            total += step.settles
            assert (
                total == pytest.approx(explained(chosen), abs=1e-4) == pytest.approx(best, abs=1e-3)
            )


def test_a_cheap_experiment_comes_before_a_dear_one():
    text = "id,perturbation,cost\ndear,a KO; c KO,10\ncheap,d KO,1\nidle,a CA,0\n"
    found = revise.experiments(TWO_DOUBTS, menu=io.StringIO(text), plan=3)
    assert [(step.ids, step.cost) for step in found.plan] == [(("cheap",), 1), (("dear",), 10)]


def test_only_attractors_and_measurable_differences_count():
    rivals = [{"a": "a", "o": "!o", "x": rule} for rule in ("a", "!a")]
    assert revise.experiments(rivals, among="a", read="x").ranked[0].bits == 1
    unseen = [{"o": rule, "out": "h", "k": "1"} for rule in ("!o", "!k")]
    found = revise.experiments(unseen, perturbation="h=1", read="out", plan=2)
    assert found.settled and found.plan == () and "you can stop" in " ".join(repr(found).split())
    slight = [{"x": "a & b & c", "d": "d"}, {"x": "a & b & c & d"}]  # 1/8 against 1/16
    assert revise.experiments(slight, menu=[{"perturbation": "WT"}]).settled
    assert not revise.experiments([BASE]).settled


def test_the_data_give_the_inputs_and_the_read_outs():
    rivals = [{"x": rule, "m": "i", "n": "i", "y": "x"} for rule in ("m & n", "m | n")]
    data = [{"i": 1, "y": "ON"}, {"i": 1, "perturbation": "m KO", "y": "ON"}]
    found = revise.experiments(rivals, outcomes=data, plan=50)
    assert found.plan[0].perturbation == {"i": True, "n": False}
    assert {step.readouts for step in found.plan} == {("y",)}
    assert {len(step.perturbation) for step in found.plan} == {2, 3}
    assert {"i": True, "m": False} not in [step.perturbation for step in found.plan]


def test_findings_that_are_relative_get_a_relative_plan():
    rivals = [{"x": rule, "m": "i", "n": "i"} for rule in ("m & n", "m | n")]
    data = [{"i": 1, "perturbation": "m KO; n KO", "x": "down"}]
    found = revise.experiments(rivals, outcomes=data, plan=1)
    assert found.plan[0].control == {"i": True} and found.ranked[0].predictions == ("down", "same")
    assert list(found.as_dataframe().iloc[0])[1:4] == ["i=1, m KO", "i=1", "x"]


@pytest.mark.parametrize(
    "text",
    [
        "perturbation,EGF,ERK,AKT\nMEK KO,1,,\n",
        "Menu\n\nGenotype;Treatment;ERK;AKT\nMEK KO;EGF;;\n",
        "perturbation\nEGF=1; MEK KO\n",
        "Source\tPerturbation\tObserved node\nEGF=1\tMEK KO\tERK\nEGF=1\tMEK KO\tAKT\n",
        'perturbation,readout,value\nEGF=1 MEK=0,"ERK, AKT",\n',
        "TR:EGF,TR:MEKi,DA:ALL,DV:ERK,DV:AKT\n1,1,,,\n",
    ],
)
def test_every_layout_gives_the_same_menu(text):
    (offer,) = read_menu(io.StringIO(text), CASCADE, ["ERK", "AKT"])
    assert (offer.clamps, offer.readouts) == ({"EGF": True, "MEK": False}, ("ERK", "AKT"))
    assert offer.cost == 1


def test_a_cost_on_one_row_of_a_condition_is_that_of_all_its_rows():
    text = "perturbation,node,cost\nMEK KO,ERK,4\nMEK KO,AKT,\nERK KO,MEK,\nERK KO,AKT,\n"
    assert [offer.cost for offer in read_menu(io.StringIO(text), CASCADE, [])] == [4, 1]


def test_a_condition_is_not_put_back_for_having_more_read_outs():
    menu = [{"perturbation": "a KO; c KO", "node": node} for node in ("x", "y", "b", "d")]
    menu.append({"perturbation": "d KO", "node": "y"})
    (step,) = revise.experiments(TWO_DOUBTS, menu=menu, plan=1).plan
    assert step.perturbation == {"a": False, "c": False}


def test_the_rows_of_a_condition_are_one_offer():
    text = "id,perturbation,node,value,cost\np,MEK KO,ERK,ON,2\nq,MEK=0,AKT,,3\nr,MEK KO,ERK,,9\n"
    with pytest.warns(ReviseWarning, match="values in it are not used"):
        (offer,) = read_menu(io.StringIO(text), CASCADE, [])
    assert (offer.ids, offer.cost) == (("p", "q"), 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("perturbation,cost\nMEK KO,1\nERK KO,-1\n", "line 3: .*not a cost"),
        ("perturbation,cost\nMEK KO,cheap\n", "line 2: .*not a cost"),
        ("perturbation,cost\nRAF KO,1\n", "line 2: .*names 'RAF'"),
        ("perturbation,node\nMEK KO,ERKK\n", "line 2: .*did you mean 'ERK'"),
        ("perturbation,ERKK\nMEK KO,\n", "line 1: .*did you mean 'ERK'"),
        ("EGF,ERK\n2,\n", "line 2: .*value of an input"),
        ("perturbation,cost\n", "line 1: .*no rows"),
        ("what,ever\n1,2\n", "line 1: found no menu"),
    ],
)
def test_a_bad_menu_is_refused(command, tmp_path, text, message):
    CASCADE.save(model := tmp_path / "m.bnet")
    (tmp_path / "menu.csv").write_text(text)
    status, _, err = command("experiments", model, model, "--menu", tmp_path / "menu.csv")
    assert status == 2
    with pytest.raises(InputError, match=f"menu.csv, {message}"):
        raise InputError(err)


def test_the_written_plan_is_filled_in_and_read_as_outcomes(command, tmp_path):
    names = {"a": "PI(3,4)P2", "x": "=ERK 1/2"}
    for number, model in enumerate(TWO_DOUBTS):
        Model(model.nodes, model.rules, names).save(tmp_path / f"{number}.sbml")
    files = sorted(tmp_path.iterdir())
    run = command("experiments", *files, "--plan", 2, "-o", tmp_path / "plan.xlsx", "--json")
    plan, book = json.loads(run.out)["plan"], openpyxl.load_workbook(tmp_path / "plan.xlsx")
    for row in book.active.iter_rows(min_row=2, max_col=4):
        assert row[3].value is None
        row[3].value = "ON"
    book.save(tmp_path / "plan.xlsx")
    model = revise.load(files[0])
    read = [
        ({model.label(n): int(v) for n, v in o.condition.items()}, model.label(o.node))
        for o in read_outcomes(tmp_path / "plan.xlsx", model)
    ]
    expected = [(step["perturbation"], node) for step in plan for node in step["readouts"]]
    assert sorted(map(repr, read)) == sorted(map(repr, expected))
    assert "PI(3,4)P2" in plan[0]["perturbation"]


def test_one_model_and_its_outcomes(command, models):
    growth = models / "growth"
    words = ["experiments", growth / "model.bnet", "--outcomes", growth / "outcomes.csv"]
    run = command(*words, "--steps", 20_000, "--jobs", 1, "--plan", 2, "--sample", 100, "--json")
    first, second = json.loads(run.out)["plan"]
    assert first["settles"] > second["settles"] > 0 and "Growth" in first["readouts"]
    assert command(*words, "--against-old").status == 2
    assert "needs one model and --outcomes" in command(*words[:2], words[1], "--acyclic").err


def test_a_time_limit_never_reads_as_agreement():
    found = revise.experiments(TWO_DOUBTS, plan=1, time_limit=0)
    assert not found.settled and "try only 0 of" in " ".join(repr(found).split())


def test_robustness_by_outcomes():
    model = {"x": "a | b & c", "y": "a & b"}
    rows = [{"a": 1, "b": 0, "c": 0, "x": "ON"}, {"a": 0, "b": 0, "c": 0, "x": "OFF"}]
    found = revise.robustness(model, outcomes=rows)
    assert [(each.node, each.passed, each.neighbours) for each in found.nodes] == [
        ("x", 1, 2),
        ("y", 1, 1),
    ]
    assert found.as_dict()["criterion"] == "outcomes" and "no less than" in repr(found)
    both = revise.robustness(model, revise.observations({"a": 1, "b": 0, "y": 0}), outcomes=rows)
    assert both.nodes[1].passed == 0


def test_a_mutant_that_replaces_a_rule_can_be_planned():
    found = revise.experiments(TWO_DOUBTS, menu=[{"perturbation": "a := !c", "node": "x"}])
    written = found.as_dataframe().assign(value="ON")
    assert read_outcomes(written, ORIGINAL)[0].condition == found.plan[0].perturbation
    assert "a := !c" in repr(found) and json.dumps(found.as_dict())


def test_a_fit_ends_with_its_most_telling_experiment():
    model = {"p": "i", "q": "i", "out": "p & q"}
    rows = [{"i": 1, "perturbation": "p KO", "out": "ON"}, {"i": 0, "out": "OFF"}] * 4
    result = revise.fit(model, outcomes=rows, steps=20_000, jobs=1)
    step = result.as_dict()["next_experiment"]  # the draws have both `q` and `p | q`
    assert step["perturbation"] in ({"i": 1, "q": 0}, {"i": 0, "p": 1})
    assert {each["result"] for each in step["predictions"][0]["results"]} == {"ON", "OFF"}
    assert "Next: Measure out under i=" in repr(result)
    assert revise.fit(model, outcomes=rows, steps=100, support=0).next_experiment is None


def test_the_kernel_and_the_checker_plan_alike(monkeypatch):
    near = list(revise.ensemble({**BASE, "x": "a & b | !y", "y": "x & d | i"}, distance=2))
    plain = revise.experiments(near, plan=4)
    monkeypatch.setattr("revise.analysis.many_levels.MOST_WITHOUT_KERNEL", 0)
    quick = revise.experiments(near, plan=4)
    assert len(plain.plan) == 4 and (quick.plan, quick.ranked) == (plain.plan, plain.ranked)


def test_rough_levels_only_make_a_short_list(monkeypatch):
    monkeypatch.setattr("revise.analysis.many_levels.MOST_WITHOUT_KERNEL", 0)
    switches = {f"{u}{n}": f"!{v}{n}" for n in range(11) for u, v in ("uv", "vu")}
    rivals = [{**switches, "x": rule} for rule in ("u0 & u1", "u0 | u1")]
    found = revise.experiments(rivals, read="x", plan=2)
    for each in found.ranked[:8]:
        levels = [revise.predict(m, perturbation=each.perturbation).level("x") for m in rivals]
        words = [{0: "off", 1: "on"}.get(level, "either") for level in levels]
        assert list(each.predictions) in (words, [f"level {level:.2g}" for level in levels])
    assert found.ranked[0].bits == 1 and len(found.ranked) <= 30


def test_a_fit_says_what_would_explain_an_outcome_that_most_draws_miss():
    model = {"x": "a & b", "y": "a & b"}
    rows = [{"a": 1, "b": 0, "x": "ON"}, {"a": 1, "b": 1, "x": "ON", "y": "ON"}]
    result = revise.fit(model, outcomes=rows, allow="functions", noise=0.3, steps=20_000, jobs=1)
    (found,) = result.as_dict()["explanations"]
    assert (found["id"], found["share"]) == ("row 1", result.support["x"].changed)
    assert found["changes"][0] == {"node": "x", "share": 1, "otherwise": 0}
    assert "which change x (100%)" in repr(result)


def test_other_inputs_are_tried_before_the_signal_to_stop():
    data = [{"a": 1, "b": 0, "x": "ON"}, {"a": 0, "b": 0, "x": "OFF"}]
    found = revise.experiments([{"x": "a", "b": "b"}, {"x": "a | b"}], outcomes=data)
    assert [step.perturbation for step in found.plan] == [{"a": False, "b": True}]


def test_a_menu_may_be_a_stream_beside_one_model():
    rows, menu = [{"a": 1, "b": 0, "x": "ON"}] * 2, io.StringIO("id,a,b\nb alone,0,1\n")
    found = revise.experiments({"x": "a & b"}, outcomes=rows, menu=menu, steps=5000, jobs=1)
    assert [step.ids for step in found.plan] == [("b alone",)]
