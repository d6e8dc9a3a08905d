"""boolmore's JSON."""

import pytest

import revise
from revise import InputError, Model, ReviseWarning
from revise.cli import main
from revise.evidence.constraints import Listed, read_constraints

MODEL = Model.from_rules({"x": "a & b", "_8_nitro": "a"})


def test_default_sources_say_which_condition_is_the_control():
    model = {"k": "1", "x": "food & k"}
    rows = [{"food": 1, "x": "OFF"}, {"food": 0, "x": "OFF"}]

    def score(**more):
        given = {"constraints": {"fixed": ["x"]}, **more}
        found = revise.fit(model, outcomes=rows, constraints=given, controls=True, steps=10, jobs=1)
        return found.as_dict()["score"]

    assert (score(), score(default_sources={"food": 1})) == (1, 0)
    with pytest.raises(InputError, match="food has no level 2"):
        score(default_sources={"food": 2})


def test_constraints_on_absent_nodes_can_be_skipped():
    given = {
        "fixed": ["gone", "8-nitro"],
        "necessary": {"gone": ["a"], "x": ["lost", "a"]},
        "group": {"x": [["a", "lost", "b"]]},
        "edge_pool": [["lost", "x", "1"]],
        "default_sources": {"gone": 1},
    }
    with pytest.raises(InputError, match=r"no node 'gone'.*--ignore-unknown"):
        read_constraints(given, MODEL)
    with pytest.warns(ReviseWarning, match="model lacks: gone, lost"):
        found = read_constraints(given, MODEL, ignore_unknown=True)
    assert found == Listed(["_8_nitro"], necessary=[("a", "x")], groups=[(("a", "b"), "x")])


def test_the_command_passes_the_flag_on(tmp_path, capsys):
    files = {"m.bnet": "x, a\n", "t.csv": "a,x\n1,ON\n", "c.json": '{"fixed": ["gone"]}'}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    model, table, constraints = (str(tmp_path / name) for name in files)
    words = ["fit", model, "--outcomes", table, "--constraints", constraints, "--steps", "10"]
    assert (main(words), main([*words, "--ignore-unknown"])) == (2, 0)
    assert "model lacks: gone" in capsys.readouterr().err
