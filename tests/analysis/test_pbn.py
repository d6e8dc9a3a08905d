import json
import shutil
import subprocess

import pytest

import revise
from tests import oracle
from tests.analysis import brute


@pytest.mark.parametrize("seed", range(0, 40, 2))
def test_keeps_the_neighbours_that_fit_and_weighs_them_by_distance(posed, seed):
    problem, model, evidence = posed(seed)
    if not brute.explains(problem, {}):
        with pytest.raises(revise.InputError, match="repair it first"):
            revise.pbn(model, *evidence)
        return
    network = revise.pbn(model, *evidence, probability=0.6, distance=3, decay=0.25)
    for node, table in zip(problem.nodes, problem.tables(), strict=True):
        weights = {
            other: 0.25**away
            for other, away in brute.revisions(table, len(problem.nodes)).items()
            if away <= 3 and brute.explains(problem, {node: other})
        }
        shares = {other: 0.4 * weight / sum(weights.values()) for other, weight in weights.items()}
        found = {oracle.truth_table(str(r), problem.nodes): p for r, p in network.rules[node]}
        assert found == pytest.approx({table: 0.6 if weights else 1, **shares})


def test_immediate_neighbours_weigh_the_same(command, tmp_path):
    path = tmp_path / "model.bnet"
    path.write_text("x, a | b & c\ny, a | b\n")
    lines = command("pbn", path, "--fix", "y", "--probability", 0.7).out.splitlines()
    assert lines == [
        "targets, factors, probabilities",
        "x, a | b & c, 0.7",
        "x, a | b | c, 0.15",
        "x, a & b | a & c | b & c, 0.15",
        *("y, a | b, 1", "a, a, 1", "b, b, 1", "c, c, 1"),
    ]
    assert json.loads(command("pbn", path, "--json").out)["format"] == 1


def test_a_rule_too_wide_to_list_is_left_alone():
    model = revise.Model.from_rules({"x": " | ".join(f"a{i} & b{i}" for i in range(30))})
    with pytest.warns(revise.ReviseWarning, match="left alone: x"):
        assert len(revise.pbn(model).rules["x"]) == 1


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_boolnet_loads_and_simulates_it(command, cycle, tmp_path):
    (tmp_path / "odd.bnet").write_text("all, NF-kB | p53\nNF-kB, NF-kB\non, 1\n")
    assert command("pbn", tmp_path / "odd.bnet", "-o", tmp_path / "odd.txt").status == 0
    assert command("pbn", cycle / "model.bnet", "-d", 3, "-o", tmp_path / "cycle.txt").status == 0
    script = """
        if (!requireNamespace("BoolNet", quietly = TRUE)) quit(status = 77)
        library(BoolNet); set.seed(1)
        cycle <- loadNetwork("cycle.txt"); odd <- loadNetwork("odd.txt")
        cat(class(cycle), sum(lengths(cycle$interactions)), "")
        cat(length(stateTransition(cycle, rep(0, 10), type = "probabilistic")), "")
        ends <- markovSimulation(odd, startStates = list(c(0, 1, 0, 0)), numIterations = 5)
        cat(sum(ends$reachedStates$Probability[ends$reachedStates[[1]] == 1]))
    """
    (tmp_path / "run.R").write_text(script)
    run = subprocess.run(["Rscript", "run.R"], cwd=tmp_path, capture_output=True, text=True)
    if run.returncode == 77:
        pytest.skip("BoolNet is not installed")
    rules = len((tmp_path / "cycle.txt").read_text().splitlines()) - 1
    assert run.stdout.split() == ["ProbabilisticBooleanNetwork", str(rules), "10", "0.8"], (
        run.stderr
    )


@pytest.mark.parametrize("name", ["out.sbml", "out.zginml", "out.aeon"])
def test_it_is_not_written_under_another_format_s_name(command, cycle, tmp_path, name):
    status, _, err = command("pbn", cycle / "model.bnet", "-o", tmp_path / name)
    assert status == 2 and "holds no probabilities" in err
    assert not (tmp_path / name).exists()
