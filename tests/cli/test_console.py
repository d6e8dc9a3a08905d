"""The exit status and the output, when the terminal is not what it should be."""

import argparse
import os
import subprocess
import sys

import pytest

from revise import InputError
from revise.cli import options, output
from revise.cli.commands import check

needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")


@pytest.fixture
def files(models):
    return [models / "cell-cycle/model.bnet", "--sync", models / "cell-cycle/sync.csv"]


def run(*words, **keywords):
    return subprocess.run([sys.executable, "-m", "revise", *map(str, words)], **keywords)


@needs_full_device
def test_a_failed_write_is_no_verdict_and_loses_no_file(files, tmp_path):
    with open("/dev/full", "w") as full:
        assert run("check", *files, stdout=full, stderr=full).returncode == 2
        done = run("repair", *files, "-o", tmp_path / "m.bnet", stdout=full, stderr=full)
    assert done.returncode == 2 and (tmp_path / "m.bnet").exists()


def test_a_fault_of_ours_is_no_verdict(command, files, monkeypatch):
    monkeypatch.setattr(check, "run", lambda _: 1 / 0)
    status, _, err = command("check", *files)
    assert status == 70 and "ZeroDivisionError" in err


def test_redirected_output_is_utf8_on_a_legacy_code_page(tmp_path):
    (tmp_path / "m.bnet").write_text("NF\u03baB, TNF\u03b1\n", encoding="utf-8")
    legacy = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    done = run("stable", tmp_path / "m.bnet", env=legacy, capture_output=True)
    assert "NF\u03baB".encode() in done.stdout


def test_a_report_is_not_written_under_another_format(command, files, tmp_path):
    status, _, err = command("check", *files, "--report", tmp_path / "out.pdf")
    assert status == 2 and ".html" in err and not (tmp_path / "out.pdf").exists()


def test_a_table_without_a_flag(command, files):
    status, _, err = command("check", files[0], "data.csv")
    assert status == 2 and "--stable data.csv" in err and "--reach" in err
    assert "unrecognized arguments: --stabel" in command("check", *files, "--stabel", "x").err


def test_flags_reach_the_tables(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.bnet").write_text("ERK, EGF\n")
    (tmp_path / "names.csv").write_text("pERK,ERK\n")
    (tmp_path / "d.csv").write_text("TR:EGF,DA:ALL,DV:pERK\n1,0,100\n1,5,110\n1,30,400\n")
    words = ["check", "m.bnet", "--stable", "d.csv", "--rename", "names.csv", "--scale"]
    statuses = [command(*words, "--threshold", 0.5, "--time", time).status for time in (5, 30)]
    assert statuses == [1, 0]


@pytest.mark.parametrize("flag", ["--outcomes", "--rename", "--stable"])
def test_no_input_is_overwritten(tmp_path, flag):
    parser = argparse.ArgumentParser()
    options.add_evidence(parser)
    options.add_outcomes(parser, required=False)
    (book := tmp_path / "book.xlsx").touch()
    for given in (str(book), f"{book}#sheet"):
        with pytest.raises(InputError, match="being read"):
            output.check_output(parser.parse_args([flag, given]), str(book))
