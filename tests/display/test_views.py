"""Every result has text, HTML, JSON, a table and a report, and they carry the run's warnings."""

import html
import json
import pickle
import pkgutil
import shutil
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import revise
from revise.cli import commands
from revise.display import views
from revise.errors import Notice, collected_warnings
from tests.release.second.pins import HERE

SKIPPED = "odd.csv: skipped 1 unknown column: 'extra'"
STABLE = "--stable odd.csv --ignore-unknown"
LINES = {
    "check": f"model.bnet {STABLE}",
    "repair": f"model.bnet {STABLE}",
    "fit": f"model.bnet --outcomes outcomes.csv {STABLE} --steps 500 --jobs 1",
    "predict": "model.bnet --outcomes odd.csv --ignore-unknown",
    "diff": f"model.bnet mended.bnet {STABLE}",
    "robustness": f"mended.bnet {STABLE}",
    "ensemble": f"model.bnet {STABLE} --list",
    "experiments": f"model.bnet {STABLE}",
    "pbn": f"mended.bnet {STABLE}",
    "batch": "odd-jobs.csv --out-dir out",
    "attractors": "model.bnet",
    "simulate": "model.bnet --from a=1",
    "stable": "model.bnet",
    "info": "model.bnet",
    "neighbours": "a&b",
    "walk": "-p 3 -n 1",
}

pytestmark = pytest.mark.filterwarnings("ignore::revise.ReviseWarning")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(HERE / "inputs", tmp_path, dirs_exist_ok=True)
    (tmp_path / "odd.csv").write_text("a,b,c,x,y,extra\n1,0,0,1,1,1\n")
    (tmp_path / "odd-jobs.csv").write_text("model,stable,ignore-unknown\nmodel.bnet,odd.csv,yes\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def odd():
    return revise.observations("odd.csv", ignore_unknown=True)


CALLS = {
    "check": lambda: revise.check("model.bnet", odd()),
    "repair": lambda: revise.repair("model.bnet", odd()),
    "fit": lambda: revise.fit("model.bnet", odd(), outcomes="outcomes.csv", steps=500, jobs=1),
    "predict": lambda: revise.predict("model.bnet", outcomes="odd.csv", ignore_unknown=True),
    "diff": lambda: revise.diff("model.bnet", "mended.bnet", odd()),
    "robustness": lambda: revise.robustness("mended.bnet", odd()),
    "ensemble": lambda: revise.ensemble("model.bnet", odd()),
    "experiments": lambda: revise.experiments(revise.repair("model.bnet", odd())),
    "pbn": lambda: revise.pbn("mended.bnet", odd()),
    "batch": lambda: revise.batch("odd-jobs.csv", "out"),
    "attractors": lambda: revise.attractors("model.bnet"),
    "simulate": lambda: revise.simulate("model.bnet", "a=1"),
    "stable": lambda: revise.stable_states("model.bnet"),
    "info": lambda: revise.info("model.bnet"),
    "neighbours": lambda: revise.neighbours("a & b"),
    "walk": lambda: revise.walk(3, walks=1),
}


def test_every_command_with_a_result_has_a_view():
    names = {module.name for module in pkgutil.iter_modules(views.__path__)}
    assert names >= set(LINES) == set(CALLS) == set(commands.every()) - {"convert", "draw", "hasse"}


@pytest.mark.parametrize("name", LINES)
def test_on_the_command_line(name, command, folder):
    _, out, err = command(name, *LINES[name].split(), "--json", "--report", "r.html")
    notes, page = json.loads(out)["warnings"], html.unescape((folder / "r.html").read_text("utf-8"))
    assert len(notes) == ("odd" in LINES[name]) and "left out of the report" not in page
    assert all("'extra'" in note and note in err and note in page for note in notes)
    assert f"revise {name} " in page


@pytest.mark.parametrize("name", CALLS)
def test_in_python(name, folder, monkeypatch):
    monkeypatch.setattr(views, "drawings", lambda _: [])  # the test above draws them
    result = pickle.loads(pickle.dumps(CALLS[name]()))
    revise.report(result, "r.html")
    pages = html.unescape((folder / "r.html").read_text("utf-8")), result._repr_html_()
    assert result.as_dict()["warnings"] == list(result.warnings)
    assert len(result.warnings) == ("odd" in LINES[name])
    assert all(("extra" in page.split("</style>")[-1]) == bool(result.warnings) for page in pages)
    assert len(result.as_dataframe()) > 0


def test_results_that_were_lists_still_are():
    states = revise.stable_states({"a": "!b", "b": "!a"})
    assert states == [{"a": 0, "b": 1}, {"a": 1, "b": 0}] and repr(states) == repr(list(states))
    assert revise.stable_states({"a": "!b", "b": "!a"}, read="b") == [{"b": 1}, {"b": 0}]


def test_a_resumed_job_still_gives_its_warnings():
    with ThreadPoolExecutor(1) as pool:
        first = revise.batch("odd-jobs.csv", "out", executor=pool)
    again = revise.batch("odd-jobs.csv", "out")
    assert again[0].resumed and again[0].result["warnings"] == [SKIPPED]
    assert first.warnings == again.warnings == (f"job-1: {SKIPPED}",)


def test_a_result_has_the_warnings_of_loading_and_no_other_runs(monkeypatch):
    read = revise.formats.load

    def load(path):
        warnings.warn("a doubt about the file", revise.ReviseWarning, stacklevel=1)
        return read(path)

    monkeypatch.setattr(revise.formats, "load", load)
    model = revise.load("model.bnet")
    assert revise.check(model, odd()).warnings == ("a doubt about the file", SKIPPED)
    assert revise.attractors(model).warnings == ("a doubt about the file",)
    assert revise.attractors({"x": "a"}).warnings == ()


def test_a_notice_about_the_machine_is_no_part_of_a_result():
    with collected_warnings() as notes:
        warnings.warn("compiling", Notice, stacklevel=1)
    assert notes == []


def test_json_has_the_warnings_of_writing(command, folder):
    (folder / "out").mkdir()
    (folder / "out/repair-7.bnet").touch()
    out = command(
        "repair", "model.bnet", "--stable", "stable.csv", "--out-dir", "out", "--json"
    ).out
    assert "did not write" in json.loads(out)["warnings"][0]


def test_bare_revise_lists_the_commands_by_job(command):
    status, out, _ = command()
    assert status == 2 and out == command("--help").out
    places = [out.index(f"\n  {name} ") for name in ("repair", "predict", "experiments", "walk")]
    assert places == sorted(places) and all(f"\n  {name} " in out for name in commands.every())


def test_earlier_spellings_work_and_are_out_of_the_help(command):
    start = ("experiments", "model.bnet", "--stable", "stable.csv")
    new = command(*start, "--perturbation", "c=0", "--among", "a", "--among", "b")
    assert new == command(*start, "--given", "c=0", "--perturb", "a", "--perturb", "b")
    assert new != command(*start) and "c KO" in new.out
    words = command("experiments", "--help").out.split()
    assert "--among" in words and not {"--given", "--perturb"} & set(words)
    assert "(default: known with --outcomes, and else edges)" in " ".join(words)
    with pytest.raises(revise.InputError, match="use one"):
        revise.experiments([{"x": "a"}], given="a=1", perturbation="a=0")


def test_a_batch_can_skip_side_effects(command):
    for flags, skipped in (([], False), (["--no-effects"], True)):
        out = command("batch", "odd-jobs.csv", "--out-dir", "out", "--json", *flags).out
        assert (json.loads(out)["jobs"][0]["result"]["effects"] is None) == skipped


def test_a_page_on_a_repair_names_an_experiment_that_tests_it():
    data = revise.observations([{"a": 1, "x": 1}] * 2)
    result = revise.repair({"x": "a & b", "b": "0"}, data, fix="b")
    assert "Must change, perhaps to another rule: x." in result._repr_html_()
    assert "Measure x with a=1: on by the repair, and off by the old model" in result._repr_html_()


def test_a_repair_that_rests_on_one_value_is_not_called_sure():
    page = revise.repair(
        {"x": "a & b"}, revise.observations({"a": 1, "b": 0, "x": 1})
    )._repr_html_()
    assert "None: they rest on one value" in page and "in that row again" in page


def first_screen(result):
    return html.unescape(result._repr_html_().partition('class="revise-answers"')[2][:1500])


def test_the_first_screen_of_a_fit_is_honest_about_the_baseline():
    rows = [{"a": a, "b": b, "x": "ON" if a or b else "OFF"} for a in (0, 1) for b in (0, 1)] * 5
    rows = [{"perturbation": f"a={r['a']}, b={r['b']}", "x": r["x"]} for r in rows]
    model, search = {"a": "0", "b": "0", "x": "a & b"}, {"steps": 20_000, "jobs": 1}
    good = revise.fit(model, outcomes=rows, fix=["a", "b"], **search)
    assert "Yes. It scores 100.0%, against 50.0% before" in first_screen(good)
    assert "The new rule of x." in first_screen(good) and "which flatter it" in first_screen(good)
    assert "x: revised, measured, changed in 100% of" in good._repr_html_()
    assert "plausible models" in good.draws._repr_html_().partition("The network")[2]
    other = [{**row, "x": "ON"} for row in rows if row["x"] == "OFF"]
    tested = revise.fit(model, outcomes=rows, test=other, fix=["a", "b"], support=0, **search)
    assert "No. It scores 0.0%" in first_screen(tested) and "held-out" in first_screen(tested)
    assert "Unmeasured, without --support" in first_screen(tested)
