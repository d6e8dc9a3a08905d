"""What release 12dec7b pickled loads whole. released/write.py made the pickles."""

import dataclasses
import pickle
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import revise
from revise.display.text import as_text
from revise.display.views.repair import step_blocks

FOLDER = Path(__file__).parent / "released"
STORED = pickle.loads((FOLDER / "objects.pickle").read_bytes())


def old(name):
    return pickle.loads(STORED[name][0])


def parts(value):
    yield value
    if dataclasses.is_dataclass(value):
        value = [getattr(value, field.name) for field in dataclasses.fields(value)]
    if isinstance(value, dict | list | tuple):
        for part in value.values() if isinstance(value, dict) else value:
            yield from parts(part)


@pytest.mark.parametrize("name", STORED)
def test_each_object_has_every_field_and_shows_all_it_showed(name):
    loaded = old(name)
    homes = {type(part).__module__ for part in parts(loaded)}
    assert any(home.startswith("revise.") for home in homes)
    shown = repr(loaded) + (as_text(step_blocks(loaded)) if name == "repair" else "")
    shown = " ".join(shown.replace(" (inferred)", "").replace(", an input,", "").split())
    reworded = re.sub(r" by Rule \d|rule (?=step)", "", STORED[name][1])
    for line in reworded.replace("--given", "--perturbation").splitlines():
        assert " ".join(line.rstrip(":").split()) in shown
    assert repr(pickle.loads(pickle.dumps(loaded))) == repr(loaded)


def test_old_models_and_observations_can_be_worked_with(tmp_path):
    result = revise.repair(old("model"), old("table"), old("observation"))
    assert result.cost == old("cost")
    assert result.model.rule("x") == old("change").new != old("rule")
    result.model.save(tmp_path / "new.bnet")
    assert revise.check(tmp_path / "new.bnet", old("table")).consistent


def test_old_results_keep_their_views():
    assert old("check").as_dict()["blamed"] == ["x"]
    assert old("repair").as_dict()["cost"] == old("cost")._asdict()
    assert "fixed" in old("impossible")._repr_html_()
    assert old("picture").svg.startswith("<svg")
    assert [repr(model) for model in old("ensemble")] == [repr(old("variant"))]


def test_a_fresh_process_loads_them_and_pays_nothing_until_then():
    program = (
        "import pickle, sys, revise; revise.check, revise.repair;"
        "assert 'revise.support.moved' not in sys.modules;"
        "print(pickle.loads(sys.stdin.buffer.read()).status)"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], input=STORED["repair"][0], capture_output=True, check=True
    )
    assert done.stdout.strip() == b"repaired"


def test_other_missing_modules_stay_missing():
    with pytest.raises(ModuleNotFoundError):
        import_module("revise.nothing")


def test_the_walk_figures_are_where_the_released_manual_has_them():
    from revise.display.walk_figures import time_figure

    from revise.display import walk_figures
    from revise.display.figures import charts

    assert time_figure is charts.time_figure
    assert walk_figures.neighbours_figure is charts.neighbours_figure
