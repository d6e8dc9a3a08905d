import json

import pytest

from revise.formats import load

TEXT = "a, b & !c | !b & c & d\nb, !a | a & 0 & e\nc, c\nk, 1\n"


@pytest.fixture
def model(tmp_path):
    (tmp_path / "m.bnet").write_text(TEXT)
    return tmp_path / "m.bnet"


def test_info_as_json(command, model):
    record = json.loads(command("info", model, "--json").out)
    assert record["format"] == 1
    assert record["nodes"] == ["a", "b", "c", "k", "d", "e"]
    assert record["inputs"] == ["c", "d", "e"]
    assert record["constants"] == {"k": 1}
    assert record["signs"] == {"a": {"b": 0, "c": 0, "d": 1}, "b": {"a": -1}}
    assert record["dual"] == [["b", "a"], ["c", "a"]]
    assert record["idle"] == [["e", "b"]]


def test_info_as_text(command, model):
    status, out, err = command("info", model)
    assert (status, err) == (0, "")
    assert out.startswith("6 nodes, 3 inputs, 1 constant, 4 edges\n")
    for part in ("a  +/-b, +/-c, +d", "c, d, e", "k = 1", "b -> a, c -> a", "e -> b"):
        assert f"  {part}\n" in out


def test_info_shows_the_names_people_know(command, shared):
    out = command("info", shared / "corpus/models/bbm003.sbml").out
    assert "EGF" in out
    assert "S_1" not in out


def test_convert_warns_on_standard_error(command, model, tmp_path):
    model.write_text("# why\n" + TEXT)
    status, _, err = command("convert", model, tmp_path / "m.sbml")
    assert (status, err) == (
        0,
        "revise: warning: the new file does not hold the model's comments\n"
        f"Wrote {tmp_path / 'm.sbml'}\n",
    )
    assert load(tmp_path / "m.sbml").rules == load(model).rules


@pytest.mark.parametrize(
    ("out", "cause"), [("m.bnet", "--force"), ("m.pdf", "extension"), ("m.lp", "dual")]
)
def test_convert_refuses_and_writes_nothing(command, model, tmp_path, out, cause):
    status, _, err = command("convert", model, tmp_path / out)
    assert status == 2
    assert cause in err
    assert list(tmp_path.iterdir()) == [model]


def test_convert_overwrites_when_forced(command, model):
    assert command("convert", model, model, "--force").status == 0
    assert model.read_text() == TEXT
