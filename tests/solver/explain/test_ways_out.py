"""The advice for an impossible problem gives an answer when it is followed."""

from dataclasses import replace

import pytest

import revise
from tests import oracle
from tests.seeds import statuses_of
from tests.solver.test_against_oracle import SOME, posed

pytestmark = pytest.mark.filterwarnings("ignore::revise.ReviseWarning")


def followed(problem, way):
    """The problem for the oracle, with those flags added and dropped."""
    for flag, _, value in (each.partition(" ") for each in way.add):
        if flag == "--open":
            constants = [0, oracle._space(len(problem.nodes))[0]]
            problem = replace(problem, open={**problem.open, value: constants})
        else:
            changes = {"--allow": value, "--allow-new-inputs": True}
            name = flag.strip("-").replace("-", "_")
            problem = replace(problem, **{name: changes.get(flag) or int(value)})
    for flag, _, value in (each.partition(" ") for each in way.drop):
        changes = {
            "--fix": {"fix": tuple(node for node in problem.fix if node != value)},
            "--fix-edge": {"fix_edge": tuple(e for e in problem.fix_edge if ":".join(e) != value)},
            "--no-self-loops": {"no_self_loops": False},
            "--candidates": {"candidates": None},
        }
        problem = replace(problem, **changes[flag])
    return problem


def compare(problem):
    model, tables = posed(problem)
    result = revise.repair(model, *tables, effects=False, **problem.options)
    for way in result.ways_out:
        eased = None if "--states FILE" in way.add else followed(problem, way)
        if eased and eased.tolerate < 4:
            assert oracle.solve(eased).status != "impossible"
    return " ".join(flag.split()[0] for way in result.ways_out[:1] for flag in way.add + way.drop)


def test_the_oracle_finds_a_repair_once_the_advice_is_followed():
    kinds = [kind for kind in oracle.KINDS if kind != "always"]  # opening an input changes its rows
    seeds = [765, *range(2 * len(SOME))]  # the first has a root that is fixed
    seen = statuses_of(
        seeds, lambda seed: oracle.random_problem(seed, size=3, kinds=kinds), compare
    )
    assert {"--open", "--allow", "--tolerate"} <= seen


def series(name, *rows):
    return [{"id": name, "time": time, **row} for time, row in rows]


def test_a_root_that_would_have_to_change(tmp_path):
    (tmp_path / "graph.sif").write_text("S 1 T\nR 1 U\n")
    rows = [
        *series("t", (0, {"T": 0}), (1, {"T": 1}), ("stable", {"T": 0})),
        *series("u", (0, {"U": 0}), (1, {"U": 1}), ("stable", {"U": 0})),
    ]
    data = revise.observations(rows, "reach-mp")
    for work in (revise.repair, revise.check):
        result = work(tmp_path / "graph.sif", data)
        assert "is an input: it cannot change along a path" in result.conflict.reason
        assert sorted(result.ways_out[0].add) == ["--open R", "--open S"]
        assert "--open S" in repr(result)
    assert revise.repair(tmp_path / "graph.sif", data, open=["R", "S"]).status == "repaired"


def test_a_blank_in_a_forbidden_path(tmp_path):
    (tmp_path / "graph.sif").write_text("H 1 H\nH 1 T\n")
    path = revise.observations(
        series("go", (0, {"H": 1, "T": 0}), (1, {"H": 1, "T": 1})), "reach-mp"
    )
    never = revise.observations(series("rest", (0, {"T": 0}), (1, {"T": 1})), "not-reach-mp")
    result = revise.repair(tmp_path / "graph.sif", path, never)
    assert "blanks (H in the first row of 'rest')" in result.conflict.reason
    assert result.as_dict()["conflict"]["ways_out"][0]["add"] == ["--states FILE"]
    named = revise.observations(series("rest", (0, {"state": "R"}), (1, {"T": 1})), "not-reach-mp")
    result = revise.repair(
        tmp_path / "graph.sif", path, named, states={"R": {"T": 0}}, edges="most"
    )
    assert (str(result.model.rule("H")), str(result.model.rule("T"))) == ("H", "H")
