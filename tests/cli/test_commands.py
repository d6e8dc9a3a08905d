"""`revise check` and `revise repair`, as a user meets them."""

import json
import os
import subprocess
import sys

import pytest

import revise

ZERO = {"edges": 0, "signs": 0, "nodes": 0, "distance": 0}


@pytest.fixture
def write(tmp_path):
    def make(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return make


@pytest.fixture
def cell_cycle(models):
    folder = models / "cell-cycle"
    data = ["--stable", folder / "stable.csv", "--sync", folder / "sync.csv"]
    return [folder / "faulty.bnet", *data]


@pytest.fixture
def needs_an_edge(write):
    """x must tell apart two states that differ only in b and c."""
    return [
        write("m.bnet", "x, a\nb, b\nc, c\n"),
        "--stable",
        write("s.csv", "id,x,a,b,c\non,1,1,1,0\noff,0,1,0,1\nidle,0,0,0,0\n"),
    ]


def new_rules(outcome):
    return [
        {change["node"]: change["new"] for change in repair["changes"]}
        for repair in json.loads(outcome.out)["repairs"]
    ]


def test_the_json_of_the_contract(command, write):
    model = write("m.bnet", "g1, g1 | g2 & !g3\n")
    data = write("s.csv", "id,time,g1,g2,g3\ns,0,1,0,1\ns,1,0,0,1\n")
    status, out, err = command("repair", model, "--sync", data, "--json")
    answer = json.loads(out)
    assert (status, err) == (0, "")
    assert (answer["format"], answer["status"], answer["optimal"]) == (1, "repaired", True)
    assert answer["cost"] == {**ZERO, "nodes": 1, "distance": 1}
    assert answer["repairs"][0]["changes"] == [
        {
            "node": "g1",
            "id": "g1",
            "old": "g1 | g2 & !g3",
            "new": "g1 & g2 | g1 & !g3 | g2 & !g3",
            "added": [],
            "removed": [],
            "flipped": [],
            "distance": 1,
        }
    ]


def test_repair_explains_itself_and_edits_only_the_faulty_lines(command, cell_cycle, tmp_path):
    status, out, err = command("repair", *cell_cycle, "-o", tmp_path / "out.bnet")
    assert status == 0 and "Wrote" in err
    for part in ("proved least", "was  E2F | !Rb", "now  E2F & !Rb", "E2F=1, Rb=1"):
        assert part in out
    assert "Rule 3" not in out
    before, after = (p.read_text().splitlines() for p in (cell_cycle[0], tmp_path / "out.bnet"))
    changed = [new for old, new in zip(before, after, strict=True) if old != new]
    assert changed == ["CycE, E2F & !Rb", "CycB, !Cdc20 & !Cdh1"]
    assert command("check", tmp_path / "out.bnet", *cell_cycle[1:]).status == 0


def test_check_names_row_time_expected_and_found(command, cell_cycle):
    status, out, _ = command("check", *cell_cycle)
    assert status == 1
    assert "cycle, time 3 (sync.csv, line 5): expected 0, found 1" in out
    answer = json.loads(command("check", *cell_cycle, "--json").out)
    assert (answer["status"], answer["blamed"]) == ("inconsistent", ["CycE", "CycB"])
    first = answer["contradictions"][0]
    assert [first[key] for key in ("node", "time", "line", "expected")] == ["CycE", 3, 5, 0]


def test_a_consistent_model_costs_nothing_and_is_still_written(command, write, tmp_path):
    # pyModRev 0.5.8 rewires `a` here.
    model = write("m.bnet", "a, c\nb, c\nc, c\n")
    data = write("s.csv", ",a,b,c\n0,0,0,1\n1,0,1,1\n2,1,1,1\n")
    status, out, _ = command("repair", model, "--async", data, "--json", "-o", tmp_path / "o.bnet")
    answer = json.loads(out)
    assert (status, answer["status"], answer["cost"]) == (0, "consistent", ZERO)
    assert (tmp_path / "o.bnet").read_bytes() == model.read_bytes()


@pytest.mark.parametrize("table", ["a,b\nON,OFF\n", "a;b\n1;0\n"])
def test_tables_that_pymodrev_reads_as_empty(command, write, table):
    assert command("check", write("m.bnet", "a, b\n"), "--stable", write("s.csv", table))[0] == 1


def test_figure_1_of_the_paper(command, models):
    toy = models / "toy"
    found = command(
        "repair", toy / "model.bnet", "--not-async", toy / "forbidden.csv", "--all", "--json"
    )
    assert new_rules(found) == [{"g1": "g1 | g2 & !g3"}, {"g1": "g2 | g1 & !g3"}]


def test_all_n_and_out_dir(command, needs_an_edge, tmp_path):
    every = new_rules(command("repair", *needs_an_edge, "--all", "--json"))
    assert {rules["x"] for rules in every} == {"a & b", "a & !c", "a & x"}
    assert new_rules(command("repair", *needs_an_edge, "-n", 2, "--json")) == every[:2]
    assert new_rules(command("repair", *needs_an_edge, "--json")) == every[:1]
    assert (
        "x: 3 options"
        in command("repair", *needs_an_edge, "--all", "--out-dir", tmp_path / "d").out
    )
    written = [str(revise.load(path).rules["x"]) for path in sorted((tmp_path / "d").iterdir())]
    assert written == [rules["x"] for rules in every]


@pytest.mark.parametrize(
    ("sif", "expected"),
    [
        ("b\t1\tx\n", {"a & b"}),
        ("b inhibits x\nc inhibits x\n", {"a & !c"}),
        ("# no signs\nb x\nc pp x\nelsewhere 1 x\n", {"a & b", "a & !c"}),
        ("b -1 x\n", set()),
    ],
)
def test_candidates(command, needs_an_edge, write, sif, expected):
    found = command(
        "repair", *needs_an_edge, "--candidates", write("p.sif", sif), "--all", "--json"
    )
    assert {rules["x"] for rules in new_rules(found)} == expected
    assert found.status == (0 if expected else 1)


@pytest.mark.parametrize(
    ("flags", "words"),
    [(["--fix", "x"], "the rule of x is fixed"), (["--allow", "signs"], "--allow signs")],
)
def test_impossible_says_why_and_writes_nothing(command, needs_an_edge, tmp_path, flags, words):
    status, out, _ = command("repair", *needs_an_edge, *flags, "-o", tmp_path / "o.bnet")
    assert status == 1 and words in out and "off (s.csv, line 3)" in out and "idle" not in out
    assert not (tmp_path / "o.bnet").exists()


@pytest.mark.parametrize("verb", ["check", "repair"])
@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("time,a,b,c\n0,0,0,1\n1,1,1,1\n", "2 nodes change (a, b)"),
        ("time,a,b,c\n0,0,0,0\n1,0,0,1\n", "an input"),
    ],
)
def test_series_that_no_revision_explains(command, write, verb, table, words):
    status, out, _ = command(
        verb, write("m.bnet", "a, c\nb, c\n"), "--async", write("s.csv", table)
    )
    assert status == 1 and words in out


def test_tolerate_and_tradeoff(command, needs_an_edge):
    answer = json.loads(command("repair", *needs_an_edge, "--tolerate", 3, "--json").out)
    assert (answer["status"], answer["cost"]) == ("consistent", ZERO)
    assert [cell["observation"] for cell in answer["overruled"]] == ["off"]
    assert command("check", *needs_an_edge, "--tolerate", 1).status == 0
    rows = json.loads(command("repair", *needs_an_edge, "--tradeoff", "--json").out)["tradeoff"]
    assert [(row["tolerate"], row["cost"]["edges"]) for row in rows] == [(0, 1), (1, 0)]


def test_reach_shows_a_witness_path(command, write):
    model = write("m.bnet", "a, c\nb, a\n")
    data = write("r.csv", "time,a,b,c\ninit,0,0,1\nfinal,,1,\n")
    assert "[on: c] > a+ > b+" in command("check", model, "--reach", data).out
    (entry,) = json.loads(command("check", model, "--reach", data, "--json").out)["observations"]
    assert [(state["a"], state["b"]) for state in entry["path"]] == [(0, 0), (1, 0), (1, 1)]


@pytest.mark.parametrize("verb", ["check", "repair"])
def test_no_time_gives_no_verdict(command, write, verb):
    words = [write("m.bnet", "a, b\n"), "--stable", write("s.csv", "a,b\n1,\n")]
    status, out, _ = command(verb, *words, "--time-limit", 0, "--json")
    assert (status, json.loads(out)["status"], json.loads(out)["optimal"]) == (3, "unknown", False)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--fix", "CycX"], "did you mean"),
        (["--fix-edge", "CycB:CycE"], "does not regulate"),
        (["--fix-edge", "CycB"], "SOURCE:TARGET"),
        (["--order", "nodes,size"], "not 'size'"),
        (["--order", "nodes,nodes"], "twice"),
        (["--candidates", "absent.sif"], "absent.sif"),
        (["--stable", "absent.csv"], "absent.csv"),
        (["--tolerate", "-1"], "whole number"),
        (["-o", "out.docx"], ".docx"),
        (["-o", "absent/out.bnet"], "absent"),
    ],
)
def test_bad_input(command, cell_cycle, flags, words):
    status, out, err = command("repair", *cell_cycle, *flags)
    assert (status, out) == (2, "") and words in err


def test_no_evidence_is_not_consistency(command, cell_cycle):
    assert command("check", cell_cycle[0]).status == 2
    with pytest.raises(revise.InputError, match="no evidence"):
        revise.check(cell_cycle[0])


def test_the_model_is_overwritten_only_by_force(command, needs_an_edge):
    model = needs_an_edge[0]
    before = model.read_text()
    refused = command("repair", *needs_an_edge, "-o", model)
    assert refused.status == 2 and "--force" in refused.err and model.read_text() == before
    assert command("repair", *needs_an_edge, "-o", model, "--force").status == 0
    assert model.read_text() != before


def run(code, *words, seed="0"):
    command = [sys.executable, "-c", code, "repair", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, env={"PYTHONHASHSEED": seed})


def test_output_does_not_depend_on_the_process(needs_an_edge):
    code = "from revise.cli import main; main()"
    outputs = {run(code, *needs_an_edge, "--all", "--json", seed=seed).stdout for seed in "123"}
    assert len(outputs) == 1 and json.loads(outputs.pop())["count"] == 3


def test_the_usual_path_imports_no_extra(cell_cycle):
    code = "import sys; from revise.cli import main; main(); print(*sys.modules)"
    loaded = set(run(code, *cell_cycle).stdout.split())
    assert "pysolvers" in loaded
    assert not loaded & {"pandas", "matplotlib", "networkx", "openpyxl", "colomoto", "libsbml"}


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_gives_the_best_repair_so_far(cell_cycle):
    code = (
        "import os, signal; from revise.cli import main;"
        "from revise.solver.search import ExactSearch;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"  # background jobs ignore it
        "go, stop = ExactSearch.minimise, lambda: os.kill(os.getpid(), signal.SIGINT);"
        "ExactSearch.minimise = lambda search: (stop(), go(search));"
        "raise SystemExit(main())"
    )
    done = run(code, *cell_cycle, "--json")
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["status"], answer["optimal"]) == (0, "repaired", False)


def test_files_are_written_though_nobody_reads_the_output(cell_cycle, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    files = ["-o", tmp_path / "out.bnet", "--out-dir", tmp_path / "all"]
    command = [sys.executable, "-m", "revise", "repair", *cell_cycle, *files]
    status = subprocess.run(command, stdout=writer, stderr=writer).returncode
    os.close(writer)
    assert status == 0
    for path in (tmp_path / "out.bnet", tmp_path / "all" / "repair-1.bnet"):
        assert "CycE, E2F & !Rb" in path.read_text()


def test_repairs_left_by_an_earlier_run_are_pointed_out(command, needs_an_edge, tmp_path):
    folder = tmp_path / "repairs"
    assert "warning" not in command("repair", *needs_an_edge, "--all", "--out-dir", folder).err
    again = command("repair", *needs_an_edge, "--out-dir", folder)
    assert "also holds repair-2.bnet, repair-3.bnet" in again.err
    assert len(list(folder.iterdir())) == 3


def test_the_report_cannot_replace_the_repaired_model(command, cell_cycle, tmp_path):
    both = tmp_path / "out.xml"
    status, _, err = command("repair", *cell_cycle, "-o", both, "--report", both)
    assert status == 2 and "the same file" in err and not both.exists()


def test_a_table_given_twice_counts_once(command, write):
    model, table = write("m.bnet", "x, a\n"), write("s.csv", "x,a\n1,0\n")
    assert command("check", model, *["--stable", table] * 2, "--tolerate", 1).status == 0
    data = revise.observations(table)
    assert len(revise.check(model, data, data, tolerate=1).overruled) == 1


def test_restrictions_in_python_are_forgiving_or_clear():
    model, data = {"x": "a & b"}, revise.observations([{"x": 1, "a": 0, "b": 0}])
    assert revise.repair(model, data, fix=None, fix_edge=None, order=None).cost.signs == 1
    assert revise.repair(model, data, fix_edge=("a", "x")).repairs[0].changes[0].flipped == ("b",)
    for keywords in ({"fix": [1]}, {"fix_edge": [("a", "x", "b")]}, {"fix_edge": 3}):
        with pytest.raises(revise.InputError):
            revise.repair(model, data, **keywords)
