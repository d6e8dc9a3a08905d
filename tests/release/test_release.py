"""Programs and folders made for release 0.1.0 keep working. Things may be added, and no more."""

import json
import shutil
from pathlib import Path

import pytest

import revise
from tests.release import surface

RELEASED = json.loads((surface.HERE / "released.json").read_text())


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(surface.HERE / "batch", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def broken_calls(old, new):
    """Why some call that suited the old parameters would fail, or mean something else."""
    if old is None:
        return
    if new is None:
        yield "is no longer a function"
        return
    now = {_name(each): (position, each) for position, each in enumerate(new)}
    for position, each in enumerate(old):
        if _name(each) not in now:
            yield f"lost {each}"
            continue
        place, current = now.pop(_name(each))
        by_position = not each.startswith(("*, ", "**"))
        if by_position and (place != position or current.startswith("*, ")):
            yield f"moved {each}"
        if "=" in each and each.partition("=")[2] != current.partition("=")[2]:
            yield f"changed {each} to {current}"
    for name, (_, each) in now.items():
        if "=" not in each and not name.startswith("*"):
            yield f"now requires {name}"


def _name(parameter):
    return parameter.removeprefix("*, ").partition("=")[0]


def breaks(released, current):
    for name, old in released.items():
        if (new := current.get(name)) is None:
            yield f"{name} is gone"
            continue
        for cause in broken_calls(old.get("parameters"), new.get("parameters")):
            yield f"{name} {cause}"
        for member, parameters in old.get("members", {}).items():
            if member not in new["members"]:
                yield f"{name}.{member} is gone"
            for cause in broken_calls(parameters, new["members"].get(member)):
                yield f"{name}.{member} {cause}"
        if "unpacks" in old and old["unpacks"] != new.get("unpacks"):
            yield f"{name} no longer unpacks to {old['unpacks']}"
        for key in ("bases", "holds"):
            yield from (f"{name} lost {x}" for x in old.get(key, ()) if x not in new.get(key, ()))


@pytest.mark.parametrize(
    ("new", "cause"),
    [
        (["a", "b=1", "d=0", "*, c=2", "*, e=0"], None),
        (["a=0", "b=1", "c=2"], None),
        (["a", "d=0", "b=1", "*, c=2"], "moved b=1"),
        (["a", "*, b=1", "*, c=2"], "moved b=1"),
        (["a", "b=1"], "lost *, c=2"),
        (["a", "b=2", "*, c=2"], "changed b=1 to b=2"),
        (["a", "b=1", "*, c=2", "*, d"], "now requires d"),
    ],
)
def test_the_comparison_tells_additions_from_breaks(new, cause):
    assert list(broken_calls(["a", "b=1", "*, c=2"], new)) == [cause] * bool(cause)


def test_names_signatures_and_class_members():
    assert list(breaks(RELEASED["names"], surface.public_names())) == []


def test_members_of_what_the_functions_return(folder):
    assert list(breaks(RELEASED["objects"], surface.returned_objects())) == []


def test_commands_and_flags():
    wider = {1: (1, "?", "+", "*"), "?": ("?", "*"), "+": ("+", "*")}
    current = surface.command_flags()
    for command, released in RELEASED["flags"].items():
        flags = current[command]
        for flag, old in released.items():
            where = f"revise {command} {flag}"
            assert flag in flags, where
            assert flags[flag]["values"] in wider.get(old["values"], [old["values"]]), where
            if choices := flags[flag]["choices"]:
                assert old["choices"] and set(old["choices"]) <= set(choices), where
        required = {flag for flag, old in released.items() if old["required"]}
        assert {flag for flag, new in flags.items() if new["required"]} <= required, command


@pytest.mark.parametrize("line", RELEASED["json"])
def test_exit_status_and_json_keys(line, folder):
    old, new = RELEASED["json"][line], surface.printed(line)
    assert new["status"] == old["status"]
    assert {path: new["keys"].get(path) for path in old["keys"]} == old["keys"]


def test_a_released_batch_folder_is_resumed_and_left_as_it_was(folder):
    def stored():
        return {path.name: path.read_bytes() for path in Path("results").iterdir()}

    before = stored()
    jobs = {job.id: job for job in revise.batch("jobs.csv", "results", time_limit=60)}
    assert {name: (job.status, job.resumed) for name, job in jobs.items()} == {
        "mended": ("repaired", True),
        "sound": ("consistent", True),
        "hopeless": ("impossible", True),
        "mistyped": ("failed", False),
    }
    for name in ("mended", "sound", "hopeless"):
        assert jobs[name].result == json.loads(before[f"{name}.json"])["result"]
    assert revise.load(jobs["mended"].model).rules["x"] == revise.Rule.parse("a | b")
    after = stored()
    assert after.keys() == before.keys()
    rewritten = {name for name in before if after[name] != before[name]}
    assert rewritten <= {"summary.csv", "mistyped.json"}


def test_a_released_batch_redoes_only_the_jobs_whose_files_changed(folder, command):
    shutil.copy("stable.csv", "absent.csv")
    shutil.copy("rest.csv", "clash.csv")
    arguments = ("jobs.csv", "--out-dir", "results", "--time-limit", 60, "--json")
    status, out, _ = command("batch", *arguments)
    assert status == 0
    assert [job["resumed"] for job in json.loads(out)["jobs"]] == [True, True, False, False]
