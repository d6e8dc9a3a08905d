"""The real bioLQM needs GINsim on the PATH. Without it, only our side of the exchange is tested."""

import re
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import biodivine_aeon as aeon
import pytest

import revise
from revise.formats import dumps, loads

RULES = {"a": "b & !c", "b": "a | c", "c": "c"}
needs_ginsim = pytest.mark.skipif(not shutil.which("GINsim"), reason="GINsim is not on the PATH")


def same(model):
    return {node: model.rule(node) for node in model.nodes} == revise.load(RULES).rules


@pytest.fixture
def stand_in(monkeypatch):
    """Modules with the signatures of biolqm and ginsim, in which AEON does the SBML."""

    def save(model, filename, format=None):
        assert format == "sbml"
        Path(filename).write_text(model.network.to_sbml())

    biolqm = SimpleNamespace(
        load=lambda filename: SimpleNamespace(network=aeon.BooleanNetwork.from_file(filename)),
        save=save,
        is_biolqm_object=lambda thing: hasattr(thing, "network"),
    )
    ginsim = SimpleNamespace(
        is_ginsim_object=lambda thing: hasattr(thing, "logical"),
        to_biolqm=lambda graph: graph.logical,
    )
    monkeypatch.setitem(sys.modules, "biolqm", biolqm)
    monkeypatch.setitem(sys.modules, "ginsim", ginsim)


def test_models_travel_as_sbml(stand_in):
    logical = revise.to_biolqm(RULES)
    assert same(revise.load(logical))
    assert same(revise.load(SimpleNamespace(logical=logical)))


@pytest.mark.skipif(bool(shutil.which("GINsim")), reason="GINsim is on the PATH")
def test_a_missing_ginsim_is_named():
    with pytest.raises(revise.MissingExtraError, match="GINsim program on the PATH"):
        revise.to_biolqm(RULES)


@needs_ginsim
def test_real_biolqm_finds_our_stable_states():
    import biolqm

    logical = revise.to_biolqm(RULES)
    states = revise.observations(biolqm.fixpoints(logical), kind="only-stable")
    assert revise.check(logical, states).consistent
    assert same(revise.load(logical))


@needs_ginsim
def test_real_ginsim_model_is_taken_over():
    import biolqm

    assert same(revise.load(biolqm.to_ginsim(revise.to_biolqm(RULES), ensure_layout=False)))


@pytest.mark.filterwarnings("ignore:bioLQM and GINsim will drop")
def test_biolqm_is_given_only_spellings_that_it_reads_as_we_do(stand_in):
    sys.modules["biolqm"].load = lambda filename: Path(filename).read_text()
    original = dumps(revise.load({"s_phase": "x"}), "sbml").replace(b'"true"', b'"false"')
    handed = revise.to_biolqm(loads(original, "sbml"))
    assert 'qual:id="s_s_phase"' in handed  # it drops one `s_`
    assert re.search('qual:id="x"[^>]*constant="true"', handed)  # or it would be constant 0
