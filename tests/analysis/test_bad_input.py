import shutil

import pytest

import revise


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("stable model.bnet --perturbation Rbb=0", "did you mean 'Rb'"),
        ("stable model.bnet -o model.bnet", "--force"),
        ("robustness model.bnet --node Rbb", "did you mean 'Rb'"),
        ("robustness model.bnet --plot shares.gif", ".svg"),
        ("robustness model.bnet --jobs 0", "at least 1"),
        ("pbn model.bnet --probability 1.5", "at most 1"),
        ("pbn model.bnet --probability nan", "at most 1"),
        ("pbn model.bnet --decay 0.1", "needs --distance"),
        ("pbn model.bnet --sync sync.csv -o sync.csv", "--force"),
        ("ensemble model.bnet", "no evidence"),
        ("ensemble model.bnet --sync sync.csv --out-dir models", "--list or --sample"),
        ("experiments faulty.bnet --sync sync.csv --read Rbb", "did you mean 'Rb'"),
        ("batch nowhere.csv --out-dir out", "no such file"),
    ],
)
def test_commands_name_the_cause(command, cycle, tmp_path, monkeypatch, line, cause):
    monkeypatch.chdir(shutil.copytree(cycle, tmp_path / "work"))
    status, out, err = command(*line.split())
    assert (status, out) == (2, "") and cause in err


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda m: revise.search(m), "accept"),
        (lambda m: revise.search(m, "stable"), "function"),
        (lambda m: revise.search(m, bool, distance=-1), "distance"),
        (lambda m: revise.robustness(m, executor=4), "executor"),
        (lambda m: revise.ensemble(m, distance=1.5), "distance"),
        (lambda m: revise.stable_states(m, limit=0), "limit"),
        (lambda m: revise.experiments(m), "all=True"),
        (lambda m: revise.experiments([m, revise.Model.from_rules({"x": "x"})]), "same nodes"),
    ],
)
def test_functions_name_the_cause(cycle, call, cause):
    with pytest.raises(revise.InputError, match=cause):
        call(revise.load(cycle / "model.bnet"))
