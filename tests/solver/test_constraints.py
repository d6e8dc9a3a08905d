"""`repair --constraints`."""

import json
import random
from dataclasses import replace
from itertools import combinations

import pytest

import revise
from tests import oracle
from tests.seeds import statuses_of
from tests.solver.test_against_oracle import SOME, compare

pytestmark = pytest.mark.filterwarnings("ignore::revise.ReviseWarning")


def shaped_problem(seed):
    """With every constraint, of those drawn, that the model's own rules meet."""
    rng, size = random.Random(seed), 3 + seed % 2
    problem = oracle.random_problem(seed, size=size, kinds=["stable", "sync", "trap", "reach"])
    for node, table in zip(problem.nodes, problem.tables(), strict=True):
        signs = oracle.signs_of(table, size)
        signed = [n for n, sign in zip(problem.nodes, signs, strict=True) if abs(sign) == 1]
        drawn = [("necessary", source) for source in signed]
        drawn += [("groups", pair) for pair in combinations(signed, 2)] * 2
        for field, entry in rng.sample(drawn, len(drawn) // 2):
            more = replace(problem, **{field: (*getattr(problem, field), (entry, node))})
            if oracle.is_shaped(more, node, table):
                problem = more
    return problem


def test_least_repairs_against_the_oracle():
    assert {"repaired", "impossible"} <= statuses_of(SOME, shaped_problem, compare)


MODEL = {"x": "a & b | c", "y": "c"}


def test_a_group_is_not_split_and_the_conflict_says_so():
    data = revise.observations([{"a": 1, "b": 0, "c": 0, "x": 1, "y": 0}])
    asked = {"group": {"x": [["a", "b"]]}, "edge_pool": [["y", "x", "0"]]}
    assert revise.repair(MODEL, data).cost.edges == 0
    assert "y" in revise.repair(MODEL, data, constraints=asked, allow="known").model.rule("x").signs
    stuck = revise.repair(MODEL, data, constraints=asked, allow="functions")
    assert stuck.status == "impossible" and "grouped" in " ".join(stuck.conflict.restrictions)


def test_the_file_is_read_by_the_command(command, tmp_path):
    (tmp_path / "m.bnet").write_text("x, a & b\n")
    (tmp_path / "d.csv").write_text("a,b,x\n1,0,1\n")
    (tmp_path / "c.json").write_text(json.dumps({"fixed": ["x"], "possible_constant": ["x"]}))
    words = ["repair", tmp_path / "m.bnet", "--stable", tmp_path / "d.csv"]
    run = command(*words, "--constraints", tmp_path / "c.json")
    assert "the rule of x is fixed" in run.out


def test_what_cannot_be_honoured_is_told():
    data = revise.observations([{"x": 1}])
    with pytest.raises(revise.InputError, match="x breaks its own constraints"):
        revise.repair(MODEL, data, constraints={"necessary": {"x": ["a"]}})
    with pytest.warns(revise.ReviseWarning, match="'possible_constant' is ignored"):
        revise.repair(MODEL, data, constraints={"possible_constant": ["x"]})
