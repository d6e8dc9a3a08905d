import pickle
import shutil

import pytest

import revise
from revise.formats import dumps, loads
from revise.interop.maboss import to_maboss
from revise.interop.minibn import to_mpbn

RULES = {"a": "b & !c", "b": "a | c", "c": "c"}


def test_a_model_is_indexed_like_a_minibn_network():
    model = revise.load(RULES)
    network = revise.to_minibn(model)
    assert list(model) == list(network) and len(model) == len(network)
    assert model["a"] == revise.load(network)["a"] and dict(model) == dict(model.items())
    assert "a" in model and "z" not in model
    with pytest.raises(KeyError):
        model["z"]


def test_mpbn_finds_the_attractors():
    pytest.importorskip("mpbn")
    found = {tuple(state[node] for node in "abc") for state in to_mpbn(RULES).attractors()}
    assert found == {(0, 0, 0), (1, 1, 0), (0, 1, 1)}


def test_a_graph_shows_itself_without_graphviz(monkeypatch, capsys):
    formatters = pytest.importorskip("IPython.core.formatters")
    networkx = pytest.importorskip("networkx")
    monkeypatch.setattr(shutil, "which", lambda _: None)
    display, drawn = formatters.DisplayFormatter(), []
    display.formatters["text/html"].for_type(networkx.Graph, drawn.append)
    display.format(pickle.loads(pickle.dumps(revise.influence_graph(RULES))))
    assert not drawn and "3 nodes and 5 edges" in capsys.readouterr().out


def test_maboss_gets_the_rules_and_the_settings(tmp_path):
    pytest.importorskip("maboss")
    text = dumps(revise.load(RULES), "bnd").decode().replace("? 1 : 0", "? $up : 0")
    (tmp_path / "m.bnd").write_text(text)
    (tmp_path / "m.cfg").write_text("$up = 7;\n")
    revised = revise.load(tmp_path / "m.bnd").with_rules({"a": "!b"})
    simulation = to_maboss(revised)
    assert dict(revise.load(simulation)) == dict(revised)
    assert float(simulation.param["$up"]) == 7
    with pytest.warns(revise.ReviseWarning, match=r"\$up = 1"):
        to_maboss(loads(text, "bnd"))
