"""Programs, folders and pickles made for release 0.2.0 keep working."""

import dataclasses
import json
import pickle
import shutil
from pathlib import Path

import pytest

import revise
from tests.release import surface, test_release
from tests.release.second import pins

RELEASED = json.loads((pins.HERE / "released.json").read_text())
STORED = pickle.loads((pins.HERE / "objects.pickle").read_bytes())

pytestmark = pytest.mark.filterwarnings("ignore::revise.ReviseWarning")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(pins.HERE / "inputs", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def old(name):
    return pickle.loads(STORED[name]["pickles"][0])


def test_names_signatures_and_class_members():
    assert list(test_release.breaks(RELEASED["names"], surface.public_names())) == []


def test_members_of_what_the_functions_return(folder):
    assert list(test_release.breaks(RELEASED["objects"], pins.described(pins.objects()))) == []


def test_commands_and_flags(monkeypatch):
    monkeypatch.setattr(test_release, "RELEASED", RELEASED)
    test_release.test_commands_and_flags()


@pytest.mark.parametrize("line", RELEASED["json"])
def test_exit_status_and_json_keys(line, folder):
    released, new = RELEASED["json"][line], surface.printed(line)
    assert new["status"] == released["status"]
    assert {path: new["keys"].get(path) for path in released["keys"]} == released["keys"]


def test_a_released_batch_folder_is_resumed_and_left_as_it_was(folder):
    def stored():
        return {path.name: path.read_bytes() for path in Path("results").iterdir()}

    before = stored()
    *finished, mistyped = revise.batch("jobs.csv", "results", time_limit=60)
    assert (mistyped.status, len(finished)) == ("failed", 7)
    for job in finished:
        assert job.resumed and job.result == json.loads(before[f"{job.id}.json"])["result"]
    after = stored()
    assert after.keys() == before.keys()
    assert {n for n in before if after[n] != before[n]} <= {"summary.csv", "mistyped.json"}


def parts(value, seen):
    """All that an object holds. Reading a field that an old pickle lacks raises an error."""
    if id(value) in seen:
        return
    seen[id(value)] = value
    yield value
    inner = list(getattr(value, "__dict__", {}).values())
    if dataclasses.is_dataclass(value):
        inner += [getattr(value, field.name) for field in dataclasses.fields(value)]
    if isinstance(value, dict | list | tuple):
        inner += value.values() if isinstance(value, dict) else value
    for part in inner:
        if isinstance(part, dict | list | tuple) or type(part).__module__.startswith("revise"):
            yield from parts(part, seen)


def losses(released, now, place=""):
    """The places in a JSON value that no longer hold what they held."""
    if isinstance(released, dict) and isinstance(now, dict) and released.keys() <= now.keys():
        for key in released:
            yield from losses(released[key], now[key], f"{place}.{key}")
    elif isinstance(released, list) and isinstance(now, list) and len(released) == len(now):
        for number, pair in enumerate(zip(released, now, strict=True)):
            yield from losses(*pair, f"{place}[{number}]")
    elif released != (pytest.approx(now) if isinstance(now, float) else now):
        yield f"{place}: {released!r} is now {now!r}"


@pytest.mark.parametrize("name", STORED)
def test_a_pickle_opens_whole(name):
    for content in STORED[name]["pickles"]:
        thing = pickle.loads(content)
        assert any(type(part).__module__.startswith("revise.") for part in parts(thing, {}))
        assert list(test_release.breaks({name: RELEASED["objects"][name]}, _now(name, thing))) == []
        if record := STORED[name]["json"]:
            assert list(losses(record, json.loads(json.dumps(thing.as_dict())))) == []
            assert thing.as_dataframe() is not None
            assert repr(pickle.loads(pickle.dumps(thing))) == repr(thing)
        if hasattr(thing, "_repr_html_"):
            assert thing._repr_html_().startswith("<")


def _now(name, thing):
    return pins.described({name: thing})


@pytest.mark.parametrize("name", ["check", "repair", "fit", "predict.outcomes"])
def test_a_pickled_result_gives_a_report(name, tmp_path):
    revise.report(old(name), tmp_path / "report.html")
    assert "<svg" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("extension", pins.MODEL_FORMATS)
def test_a_pickled_model_is_repaired_and_saved_in_its_own_format(extension, tmp_path):
    result = revise.repair(old(f"model.{extension}"), old("observations"), fix="y")
    result.model.save(tmp_path / f"new.{extension}")
    assert revise.load(tmp_path / f"new.{extension}").rule("x") == revise.Rule.parse("a | b")


def test_pickled_results_can_be_worked_with(folder):
    fitted = old("fit")
    again = revise.predict(fitted.models, outcomes="outcomes.csv", controls=True)
    assert again.score == fitted.score == fitted.tradeoff[-1].score
    assert old("ensemble").sample(1)[0].changes == old("ensemble.sample").changes
    assert revise.check(old("graph"), old("observations")).consistent
    assert old("picture").svg.startswith("<svg") and old("picture.fit").svg.startswith("<svg")
    assert all(each.cost == old("repair").cost for each in old("repair").repairs)
