"""`predict`, `attractors`, `simulate` and `diff`."""

import json

import pytest

import revise


@pytest.fixture
def cycle(models):
    return models / "cell-cycle/model.bnet"


def test_attractors_as_json_and_cut_short(command, cycle):
    found = json.loads(command("attractors", cycle, "--read", "CycD,CycB", "--json").out)
    assert found["attractors"] == [{"CycD": 0, "CycB": 0}, {"CycD": 1, "CycB": "*"}]
    cut = json.loads(command("attractors", cycle, "-n", 1, "--json").out)
    assert (found["complete"], cut["complete"], cut["count"]) == (True, False, 2)
    assert "incomplete" in command("attractors", cycle, "-n", 1).out


@pytest.mark.parametrize("update", ["sync", "async"])
def test_a_simulated_path_is_one_that_check_accepts(command, cycle, tmp_path, update):
    table = tmp_path / "path.csv"
    flags = ("--update", update, "--perturbation", "Rb KO", "--steps", 30, "-o", table)
    assert command("simulate", cycle, "--from", "CycD", *flags).status == 0
    assert len(table.read_text().splitlines()) > 5
    assert command("check", cycle, f"--{update}", table).status == 0


def test_ways_to_give_a_state(tmp_path):
    (tmp_path / "s.csv").write_text("a,b\n1,0\n")
    model = {"a": "b", "b": "a", "k": "1"}
    for start in ("a", "a=1, b=0", "a on", "101", {"a": 1}, tmp_path / "s.csv"):
        path = revise.simulate(model, start)
        assert (path[0], path.end, path.period) == ({"a": 1, "b": 0, "k": 1}, "cycle", 2)
    for start, cause in (("10", "2 digits"), ("z", "starting state names 'z'"), ("a=7", "0, 1")):
        with pytest.raises(revise.InputError, match=cause):
            revise.simulate(model, start)


def test_how_an_asynchronous_path_ends():
    model = {"a": "1", "b": "a & !b"}
    ends = [revise.simulate(model, "a=0", update="async", steps=n).end for n in (0, 9)]
    assert ends == ["unfinished", "attractor"]


@pytest.mark.filterwarnings("ignore::revise.ReviseWarning")
def test_diff_tells_of_the_lost_cycle(command, cycle, tmp_path):
    revise.load(cycle).with_rules({"CycA": "0"}).save(tmp_path / "new.sbml")
    words = " ".join(command("diff", cycle, tmp_path / "new.sbml").out.split())
    assert "1 rule differs" in words and "With CycD=1, the oscillation of E2F" in words
    effects = json.loads(command("diff", cycle, tmp_path / "new.sbml", "--json").out)["effects"]
    assert effects["complete"] and [each["CycB"] for each in effects["lost"]] == ["*"]


@pytest.mark.filterwarnings("ignore::revise.ReviseWarning")
def test_diff_matches_nodes_by_name_across_formats(tmp_path):
    old = revise.Model.from_rules({"NF-kB": "!x", "x": '"NF-kB"'})
    old.save(tmp_path / "same.sbml")
    for pair in ((old, tmp_path / "same.sbml"), (tmp_path / "same.sbml", old)):
        found = revise.diff(*pair).as_dict()
        assert not any(found[key] for key in ("changes", "nodes_added", "nodes_removed"))


def test_diff_with_further_nodes_and_with_data():
    old, new = {"a": "1", "b": "a"}, {"a": "1", "b": "!c", "c": "a"}
    data = revise.observations([{"b": 0}], "stable")
    found = revise.diff(old, new, data, outcomes=[{"node": "b", "value": "OFF"}]).as_dict()
    assert found["nodes_added"] == ["c"] and found["effects"]["gained"] == [{"a": 1, "b": 0}]
    assert (found["before"], found["score"]) == (0, 1)
    assert [(each["before"], each["holds"]) for each in found["observations"]] == [(False, True)]
    with pytest.raises(revise.InputError, match=r"lacks nodes.*: c"):
        revise.diff(new, old, perturbation="c KO")


def test_tables_fit_the_terminal(command, cycle, models, monkeypatch):
    monkeypatch.setenv("COLUMNS", "50")
    for words in (
        ("simulate", cycle, "--from", "CycD", "--update", "async"),
        ("diff", cycle, models / "cell-cycle/faulty.bnet"),
        ("predict", cycle, "--screen", 2),
    ):
        assert 30 < max(map(len, command(*words).out.splitlines())) <= 50


def test_names_stay_text_in_every_view():
    name = "<b>$x$"
    old, new = (
        {name: revise.Rule.from_terms([{name: on}]), "y": revise.Rule.from_terms([{name: on}])}
        for on in (False, True)
    )
    old, new = revise.Model.from_rules(old), revise.Model.from_rules(new)
    for result in (
        revise.predict(old),
        revise.predict(old, screen=1),
        revise.attractors(old),
        revise.simulate(old, "0"),
        revise.diff(old, new),
    ):
        for markup in (result._repr_html_(), result.picture().svg):
            assert "<b>" not in markup and "&lt;b&gt;$x$" in markup
        assert len(result.as_dataframe())


def test_outputs_are_checked_first_and_inputs_are_protected(command, cycle, tmp_path):
    (state := tmp_path / "s.csv").write_text("CycD\n1\n")
    for words in (
        ("simulate", cycle, "--from", state, "-o", state),
        ("attractors", cycle, "-o", tmp_path / "x.png"),
        ("predict", cycle, "--plot", tmp_path / "x.csv"),
    ):
        assert command(*words)[:2] == (2, "")
    assert state.read_text() == "CycD\n1\n"


def test_the_published_score_with_its_report(command, shared, tmp_path):
    aba, page = shared / "lab/aba", tmp_path / "page.html"
    flags = ("--outcomes", aba / "outcomes.tsv", "--controls", "--json", "--report", page)
    found = json.loads(command("predict", aba / "model.bnet", *flags).out)
    assert (round(found["score"], 3), found["max_score"]) == (311.713, 505) and "mse" not in found
    assert sum(each["agreement"] for each in found["outcomes"]) == pytest.approx(found["score"])
    assert "<svg" in page.read_text() and "311.713" in page.read_text()
