import json

import pytest

import revise
from tests.analysis import brute


@pytest.mark.parametrize("seed", range(1, 30, 2))
def test_agrees_with_brute_force(posed, seed):
    problem, model, _ = posed(seed)
    for clamps in ({}, {0: seed // 2 % 2}):
        named = {problem.nodes[i]: value for i, value in clamps.items()}
        found = revise.stable_states(model, perturbation=named)
        expected = sorted(brute.stable_states(problem.tables(), clamps))
        assert [tuple(state[node] for node in problem.nodes) for state in found] == expected


@pytest.mark.parametrize("name", ["cell-cycle", "fission-yeast"])
def test_agrees_with_pyboolnet(models, name):
    pytest.importorskip("pyboolnet")
    from pyboolnet.file_exchange import bnet2primes
    from pyboolnet.trap_spaces import compute_steady_states

    path = models / name / "model.bnet"
    theirs = compute_steady_states(bnet2primes(str(path)))
    ours = revise.stable_states(path)
    assert ours
    assert {frozenset(s.items()) for s in ours} == {frozenset(s.items()) for s in theirs}


@pytest.mark.parametrize("clamps", [[], ["--perturbation", "Ste9 KO", "--perturbation", "PP=1"]])
def test_the_table_reads_back(command, models, tmp_path, clamps):
    model = models / "fission-yeast" / "model.bnet"
    (tmp_path / "printed.csv").write_text(command("stable", model, *clamps).out)
    assert command("stable", model, *clamps, "-o", tmp_path / "written.xlsx").status == 0
    for table in ("printed.csv", "written.xlsx"):
        assert command("check", model, "--only-stable", tmp_path / table).status == 0


def test_astronomically_many_are_cut_short(command, tmp_path):
    path = tmp_path / "inputs.bnet"
    path.write_text("".join(f"x{i}, x{i}\n" for i in range(200)))
    status, out, err = command("stable", path, "--limit", 5, "--json")
    record = json.loads(out)
    assert (status, record["format"], record["complete"], len(record["states"])) == (0, 1, False, 5)
    assert "more than 5 stable states" in err and "200 free inputs" in err


def test_exactly_the_limit_is_complete(command, cycle):
    _, out, err = command("stable", cycle / "model.bnet", "--limit", 1, "--json")
    assert json.loads(out)["complete"] and not err


def test_says_when_there_is_none(command, cycle):
    status, _, err = command("stable", cycle / "model.bnet", "--perturbation", "CycD=1")
    assert status == 0 and "no stable state" in err


def test_python_gives_ids_and_the_command_gives_names(command, shared):
    path = shared / "corpus" / "models" / "bbm003.sbml"
    model = revise.load(path)
    states = revise.stable_states(model)
    assert len(states) == 3
    assert all(model.rule(node)(state) == state[node] for state in states for node in model.nodes)
    shown = json.loads(command("stable", path, "--json").out)["states"]
    assert [state["EGF"] for state in shown] == [state["S_1"] for state in states] == [0, 0, 1]
