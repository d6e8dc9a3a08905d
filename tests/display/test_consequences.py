"""What `repair` says beyond the new rules."""

import json
import re

import revise
from revise.display.words import progress_words

GROWING = [{"CycD": 1, "Rb": 0, "E2F": 1, "CycB": 0}]


def squeezed(result):
    return " ".join(repr(result).split())


def test_a_repair_that_stops_the_cycle_says_so(models, tmp_path):
    result = revise.repair(models / "cell-cycle/model.bnet", revise.observations(GROWING))
    revise.report(result, tmp_path / "r.html")
    for view in (squeezed(result), result._repr_html_(), (tmp_path / "r.html").read_text("utf-8")):
        assert re.search("With CycD=1, the oscillation of [^.]* is lost", view)
    effects = result.as_dict()["effects"]
    (lost,) = effects["lost"]
    assert (lost["CycD"], lost["CycB"], effects["complete"]) == (1, "*", True)
    before, after = revise.stable_states(result.original), revise.stable_states(result.model)
    gained = [state for state in after if state not in before]
    assert len(effects["gained"]) == len(gained) and all(g in gained for g in effects["gained"])


def test_effects_are_found_under_the_conditions_of_the_data():
    data = revise.observations([{"x": 1}], "stable", perturbation={"b": 0})
    result = revise.repair({"x": "a & b", "a": "1", "b": "1"}, data)
    assert "With b KO, a stable state gives way to another, with x now on" in squeezed(result)


def test_equally_cheap_repairs_that_differ_say_so(command, models):
    words = ["repair", models / "toy/model.bnet", "--not-async", models / "toy/forbidden.csv"]
    for more in ([], ["--all"]):
        assert "repairs differ in their side effects" in command(*words, *more).out
        effects = json.loads(command(*words, *more, "--json").out)["effects"]
        assert effects["repairs_differ"] and effects["differing_repairs"] == [
            {"g1": "g2 | g1 & !g3"}
        ]


def test_too_many_attractors_point_to_diff():
    model = {"x": "a & b", **{f"y{i}": f"s{i} & x" for i in range(40)}}
    result = revise.repair(model, revise.observations([{"a": 1, "b": 0, "x": 1}]))
    assert "revise diff" in squeezed(result) and not result.as_dict()["effects"]["complete"]


def test_no_change_has_no_effects_and_no_repair_has_none_to_tell():
    data = revise.observations([{"a": 1, "b": 0, "x": 1}])
    kept = revise.repair({"x": "a | b"}, data).as_dict()["effects"]
    assert (kept["gained"], kept["lost"], kept["complete"]) == ([], [], True)
    assert revise.repair({"x": "a & b"}, data, fix="x").as_dict()["effects"] is None


def test_a_new_self_loop_is_pointed_out():
    rows = [{"a": 1, "x": 1}, {"a": 1, "x": 0}, {"a": 0, "x": 0}]
    result = revise.repair({"x": "a"}, revise.observations(rows))
    assert "a new self-loop" in repr(result) and "a new self-loop" in result._repr_html_()


def test_rule_steps_are_shown_and_explained_on_request(command, models):
    folder = models / "cell-cycle"
    words = ["repair", folder / "faulty.bnet", "--sync", folder / "sync.csv"]
    assert "child" not in command(*words).out
    out = " ".join(command(*words, "--steps-shown").out.split())
    assert "child E2F & !Rb" in out and "or two where" in out and "Rule" not in out


def test_dead_ends_name_a_next_step():
    model, data = {"x": "a & b"}, revise.observations([{"a": 1, "b": 0, "x": 1}])
    assert "do without --fix x" in repr(revise.repair(model, data, fix="x"))
    late = repr(revise.repair(model, data, time_limit=0))
    assert "--time-limit" in late and "0 nodes" not in late
    assert "revise repair" in repr(revise.check(model, data))
    assert "revise repair" in repr(revise.ensemble(model, data, distance=1))
    assert "0" not in progress_words(None, revise.Cost())
    assert progress_words(revise.Cost(0, 0, 2, 5), revise.Cost(nodes=1)) == (
        "best: 2 nodes, distance 5; at least 1 node"
    )


def test_a_setting_of_many_inputs_is_named_by_its_row(tmp_path):
    inputs = [f"s{i}" for i in range(30)]
    model = {"x": "s0 & s1", **{f"y{i}": f"{name} & x" for i, name in enumerate(inputs)}}
    cells = ",".join("0" if name == "s1" else "1" for name in inputs)
    (tmp_path / "screen.csv").write_text(f"id,{','.join(inputs)},x\nstarved,{cells},1\n")
    result = revise.repair(model, revise.observations(tmp_path / "screen.csv"))
    assert "Under the conditions of starved in screen.csv, a stable state" in squeezed(result)


def test_inputs_that_the_row_leaves_open_are_spelled_out():
    inputs = [f"s{i}" for i in range(30)]
    model = {"x": "s0 & s1", **{f"y{i}": f"{name} & x" for i, name in enumerate(inputs)}}
    row = {**dict.fromkeys(inputs[:-1], 1), "s1": 0, "x": 1}
    text = squeezed(revise.repair(model, revise.observations([row])))
    assert "conditions of row 1, with s29=0, a" in text and "row 1, with s29=1, a" in text
