import errno
import json
import os
import shutil
import signal

import pytest

import revise
from revise.batches import running as batches

TABLE = """id,model,sync,stable,fix,allow
good,faulty.bnet,sync.csv,stable.csv,,
fine,model.bnet,sync.csv; sync.csv,,,
lost,nowhere.bnet,sync.csv,,,
stuck,faulty.bnet,sync.csv,,CycE; CycB,functions
typo,faulty.bnet,sync.csv,,,everything
"""


@pytest.fixture
def table(cycle, tmp_path):
    shutil.copytree(cycle, tmp_path / "in")
    (tmp_path / "in" / "jobs.csv").write_text(TABLE)
    return tmp_path / "in" / "jobs.csv"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def ran(results):
    return [job.id for job in results if not job.resumed]


def test_a_failed_job_spoils_no_other(command, table, out):
    status, text, err = command("batch", table, "--out-dir", out)
    assert status == 2 and "nowhere.bnet: no such file" in text and "good: repaired" in err
    rows = [line.split(",")[:2] for line in (out / "summary.csv").read_text().splitlines()[1:]]
    assert dict(rows) == {
        "good": "repaired",
        "fine": "consistent",
        "stuck": "impossible",
        "lost": "failed",
        "typo": "failed",
    }
    evidence = ["--stable", table.parent / "stable.csv", "--sync", table.parent / "sync.csv"]
    assert command("check", out / "good.bnet", *evidence).status == 0
    alone = json.loads(command("repair", table.parent / "faulty.bnet", *evidence, "--json").out)
    record = json.loads((out / "good.json").read_text())
    assert (record["format"], record["result"]) == (1, alone)
    again = json.loads(command("batch", table, "--out-dir", out, "--json").out)
    assert again["format"] == 1 and again["jobs"][0]["resumed"]


def test_only_failed_changed_or_damaged_jobs_run_again(table, out):
    first = revise.batch(table, out)
    second = revise.batch(table, out)
    assert ran(second) == ["lost", "typo"]
    assert [job[:5] for job in first] == [job[:5] for job in second]
    (out / "fine.bnet").unlink()
    with open(table.parent / "stable.csv", "a") as stream:
        stream.write("\n")
    table.write_text(TABLE.replace("everything", "signs"))
    assert ran(revise.batch(table, out)) == ["good", "fine", "lost", "typo"]


def test_ctrl_c_inside_a_repair_stops_the_batch_and_it_resumes(table, out, monkeypatch):
    def interrupted(model, evidence, **keywords):
        if "fix" in keywords:
            try:
                os.kill(os.getpid(), signal.SIGINT)
            except KeyboardInterrupt:  # as `repair` does
                keywords["time_limit"] = 0
        return revise.repair(model, evidence, **keywords)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(batches, "repair", interrupted)
        revise.batch(table, out)
    signal.signal(signal.SIGINT, previous)
    assert ran(revise.batch(table, out)) == ["lost", "stuck", "typo"]


def test_a_model_does_not_outlive_its_result(table, out):
    revise.batch(table, out)
    table.write_text("id,model,sync,fix,allow\ngood,faulty.bnet,sync.csv,CycE; CycB,functions\n")
    assert revise.batch(table, out)[0].status == "impossible"
    assert not (out / "good.bnet").exists()


def stored(out):
    return {path.name: path.read_bytes() for path in out.iterdir() if path.name != "summary.csv"}


def test_a_missing_input_or_no_time_loses_no_result(table, out):
    table.write_text("id,model,sync\nj,faulty.bnet,sync.csv\n")
    revise.batch(table, out)
    before, data = stored(out), table.parent / "sync.csv"
    away = data.rename(table.parent / "away")
    assert revise.batch(table, out)[0].status == "failed"
    away.rename(data)
    assert revise.batch(table, out, time_limit=0)[0].status == "unknown"
    assert stored(out) == before and revise.batch(table, out)[0].resumed


@pytest.mark.parametrize("room", [0, 1, 2])
def test_a_disk_that_fills_up_loses_no_result(table, out, monkeypatch, room):
    table.write_text("id,model,sync\nj,faulty.bnet,sync.csv\n")
    revise.batch(table, out)
    before, writes = stored(out), iter(range(room))

    def fsync(_):
        if next(writes, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(revise.InputError, match="no space left"):
        revise.batch(table, out, time_limit=99)
    assert stored(out) == before


def test_reading_options_reach_the_tables(table, out):
    (table.parent / "m.bnet").write_text("x, a\n")
    (table.parent / "d.csv").write_text("a,px\n0.9,0.8\n")
    (table.parent / "names.csv").write_text("px,x\n")
    table.write_text("model,stable,rename,threshold\nm.bnet,d.csv,names.csv,0.5\n")
    assert revise.batch(table, out)[0].status == "consistent"
    (table.parent / "names.csv").write_text("px,nobody\n")
    assert "not a node" in revise.batch(table, out)[0].error


def test_no_input_or_stranger_is_overwritten(table):
    folder, before = table.parent, (table.parent / "faulty.bnet").read_bytes()
    table.write_text("id,model,sync\nfaulty,faulty.bnet,sync.csv\nnotes,faulty.bnet,sync.csv\n")
    (folder / "notes.json").write_text("[1]")
    for _ in range(2):
        assert all("--force" in job.error for job in revise.batch(table, folder))
    assert (folder / "faulty.bnet").read_bytes() == before
    assert (folder / "notes.json").read_text() == "[1]"
    assert revise.batch(table, folder, force=True)[0].status == "repaired"


def test_a_record_of_a_later_format_is_left_alone(table, out):
    out.mkdir()
    (out / "good.json").write_text('{"format": 2, "job": "good"}')
    assert "format 2" in revise.batch(table, out)[0].error
    assert json.loads((out / "good.json").read_text())["format"] == 2


def test_options_reach_the_repair(table, out):
    (table.parent / "m.bnet").write_text("x, a\na, a\nb, b\nc, c\n")
    (table.parent / "d.csv").write_text("x,a,b,c,note\n1,0,1,1,hi\n0,0,0,0,\n1,1,0,0,\n")
    (table.parent / "k.sif").write_text("c + x\n")
    table.write_text(
        "Model;Stable;ignore_unknown;candidates;tolerate;time-limit\n"
        "m.bnet;d.csv;yes;k.sif;;60\nm.bnet;d.csv;TRUE;;1;60\nm.bnet;d.csv;1;;;\nm.bnet;d.csv;1;;x;\n"
    )
    with pytest.warns(revise.ReviseWarning, match=r"job-\d: .*skipped"):
        wired, excused, hurried, wrong = revise.batch(table, out, time_limit=0)
    assert wired.result["repairs"][0]["changes"][0]["added"] == ["c"]
    assert (excused.status, hurried.status) == ("consistent", "unknown")
    assert "tolerate must be a whole number" in wrong.error


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("model,stabel\na,b\n", "did you mean 'stable'"),
        ("id,stable\na,b\n", "needs a column 'model'"),
        ("id,model\na,m\nA,m\n", "line 3: two jobs have the id"),
        ("id,model\nup/down,m\n", "names files"),
        ("model,fix\nm,a\nm,a\nm,a,b\n", "line 4"),
    ],
)
def test_a_bad_table_is_refused(table, out, text, cause):
    table.write_text(text)
    with pytest.raises(revise.InputError, match=cause):
        revise.batch(table, out)


@pytest.mark.parametrize(
    "row",
    [
        {"model": "g.sif", "states": "states.csv", "reach-mp": "path.csv", "edges": "most"},
        {"model": "g.sif", "reach": "rise.csv", "settled": "yes"},
        {"model": "m.bnet", "stable": "odd.csv", "constraints": "c.json", "read": "y"},
        {"model": "m.bnet", "stable": "odd.csv", "confidence": "sure.csv", "tolerate": "1"},
    ],
)
def test_a_row_gives_what_the_same_flags_give(row, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "g.sif": "H 1 H\nH 1 T\n",
        "states.csv": "id,H,T\nprimed,1,0\ndone,,1\n",
        "path.csv": "id,time,state\ncommit,0,primed\ncommit,stable,done\n",
        "rise.csv": "time,H,T\n0,1,0\n1,1,0\n",
        "m.bnet": "x, a & b\ny, x\n",
        "odd.csv": "id,a,b,y\nodd,1,0,1\n",
        "sure.csv": "id,a,b,y\nodd,1,1,0.5\n",
        "c.json": '{"fixed": ["x"]}',
        "jobs.csv": f"{','.join(row)}\n{','.join(row.values())}\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    flags = [word for key in list(row)[1:] for word in (f"--{key}", row[key]) if word != "yes"]
    alone = json.loads(command("repair", row["model"], *flags, "--json").out)
    (job,) = revise.batch("jobs.csv", "out")
    assert json.loads(json.dumps(job.result)) == alone
