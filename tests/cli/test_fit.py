import json
import os
import subprocess
import sys

import pytest

import revise


@pytest.fixture
def growth(models):
    folder = models / "growth"
    words = ["fit", folder / "model.bnet", "--outcomes", folder / "outcomes.csv"]
    return [*words, "--candidates", folder / "candidates.sif", "--steps", 20_000]


def test_it_writes_the_model_back_with_its_report_and_picture(command, growth, tmp_path):
    paths = [tmp_path / name for name in ("fitted.bnet", "fit.html", "trade.svg")]
    status, out, _ = command(*growth, "-o", paths[0], "--report", paths[1], "--plot", paths[2])
    assert status == 0 and "not proved" in out and "optimal" not in out and "Side effects" in out
    assert (
        paths[0].read_text().startswith("# A sketch") and "mTOR, ERK | AKT" in paths[0].read_text()
    )
    assert paths[1].read_text().count("<svg") == 3 and "mTOR" in paths[2].read_text()


def test_its_json_agrees_with_predict_on_the_file_written(command, growth, tmp_path):
    output = tmp_path / "fitted.sbml"
    record = json.loads(command(*growth, "--controls", "--json", "-o", output).out)
    after, before = (
        json.loads(command("predict", model, *growth[2:4], "--controls", "--json").out)
        for model in (output, growth[1])
    )
    assert (record["format"], record["status"], record["optimal"]) == (1, "fitted", False)
    assert (record["score"], record["before"]) == (after["score"], before["score"])
    assert [o["level"] for o in record["outcomes"]] == [o["level"] for o in after["outcomes"]]
    assert all(change["gain"] > 0 for change in record["repairs"][0]["changes"])
    assert {"gained", "lost", "complete"} <= record["effects"].keys()


def test_an_ensemble_and_folds(command, growth, tmp_path):
    status, out, _ = command(*growth, "-n", 3, "--folds", 2, "--out-dir", tmp_path)
    assert status == 0 and "3 different fits" in out and "Held out" in out
    assert len({path.read_text() for path in tmp_path.glob("fit-*.bnet")}) == 3


def test_other_processes_and_a_dask_cluster_give_the_same(command, growth):
    words = [*growth[:-1], 800, "--allow", "edges", "--json"]
    expected = json.loads(command(*words, "--jobs", 1).out)["repairs"]
    program = [sys.executable, "-m", "revise", *map(str, words), "--jobs", "2"]
    done = subprocess.run(
        program, capture_output=True, check=True, env={**os.environ, "PYTHONHASHSEED": "7"}
    )
    assert json.loads(done.stdout)["repairs"] == expected
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        out = command(*words, "--scheduler", cluster.scheduler_address).out
    assert json.loads(out)["repairs"] == expected


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ('{\n"fixed": ["RAS",]\n}', 2, "not valid JSON"),
        ('{"constraints": {\n"fixed": ["RAS",\n"ERKK"]}}', 3, "did you mean 'ERK'"),
        ('{"fixed": ["ERK"],\n"regulate": {"mTOR":\n["RAS"]}}', 3, "RAS does not regulate mTOR"),
        ('{\n"fixed": "RAS"}', 2, "expected a list"),
        ('{\n"necessary": ["RAS"]}', 2, "map each target"),
        ('{\n"group": {"mTOR": ["ERK", "AKT"]}}', 2, "expected a list"),
        ('{"edge_pool": [\n["ERK", "RAS", "0"],\n["AKT", "RAS", "2"]]}', 3, "an edge is"),
        ('{"fixed": ["RAS"],\n"fixed": []}', 2, "given twice"),
        ('{\n"fixed": [1]}', 2, "a node's name"),
        ('{"fixd": []}', 1, "no constraints"),
        ("[]", 1, "an object"),
        ("", 1, "not valid JSON"),
    ],
)
def test_bad_constraints(command, growth, tmp_path, text, line, cause):
    (tmp_path / "limits.json").write_text(text)
    status, _, error = command(*growth, "--constraints", tmp_path / "limits.json")
    assert status == 2 and f"limits.json, line {line}: " in error and cause in error


def test_constraints_in_boolmores_layout(command, growth, tmp_path):
    constraints = {"fixed": ["PI3K"], "necessary": {"mTOR": ["AKT"]}, "possible_constant": []}
    whole = {"data": "ignored", "constraints": constraints, "edge_pool": [["ERK", "FOXO", "0"]]}
    (tmp_path / "limits.json").write_text(json.dumps(whole), "utf-16")
    words = [*growth[:4], *growth[6:], "--constraints", tmp_path / "limits.json"]
    assert command(*words, "-o", tmp_path / "out.bnet").status == 0
    model = revise.load(tmp_path / "out.bnet")
    assert model.rule("FOXO").signs["ERK"] == -1 and str(model.rule("PI3K")) == "EGF & Insulin"
    assert all("AKT" in term for term in model.rule("mTOR").terms())


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--necessary", "RAS"], "SOURCE:TARGET"),
        (["--necessary", "Stress:RAS"], "neither a regulator nor a candidate"),
        (["--together", "ERK:mTOR"], "two regulators"),
        (["--penalty", "-1"], "at least 0"),
        (["--penalty", "nan"], "at least 0"),
        (["--folds", "1"], "at least 2"),
        (["--report", "fit.pdf"], "html"),
    ],
)
def test_bad_flags(command, growth, flags, cause):
    status, _, error = command(*growth, *flags)
    assert status == 2 and cause in error


def test_names_stay_text_in_the_notebook():
    model = revise.Model(("a", "b", "x"), {"x": revise.Rule.parse("a & b")}, {"x": "<b>x</b>"})
    result = revise.fit(model, outcomes=[{"a": 1, "b": 0, "x": 1}], steps=500)
    assert "<b>x" not in result._repr_html_() and "<svg" in result._repr_html_()
    assert list(result.as_dataframe()["gain"]) == [1]


def test_check_and_repair_do_not_load_the_compiler(models):
    program = (
        "import sys; from revise.cli import main;"
        "main(['repair', sys.argv[1], '--sync', sys.argv[2]]); assert 'numba' not in sys.modules"
    )
    files = [models / "cell-cycle" / name for name in ("faulty.bnet", "sync.csv")]
    subprocess.run([sys.executable, "-c", program, *files], check=True, capture_output=True)


@pytest.mark.parametrize("name", ["fit", "ensemble"])
@pytest.mark.parametrize("flag", ["--states", "--confidence"])
def test_what_only_the_exact_search_takes_is_refused_with_the_way_out(command, growth, name, flag):
    status, _, err = command(name, *growth[1:], flag, "table.csv")
    assert status == 2 and f"{flag} is for `check` and `repair`" in err


def test_experiments_take_named_states_for_repairs_alone(command, growth, tmp_path):
    files = {"m.bnet": "x, a & b", "s.csv": "id,a,b,x\nA,1,0,1", "t.csv": "state\nA"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    model, states, table = (tmp_path / name for name in files)
    status, out, _ = command("experiments", model, "--stable", table, "--states", states, "--json")
    assert status == 0 and json.loads(out)["experiments"][0]["readout"] == "x"
    status, _, err = command("experiments", *growth[1:], "--states", states)
    assert status == 2 and "--states is for the repairs of one model" in err
