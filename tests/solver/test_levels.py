"""Repairs of multi-valued models, and all the work around the search, as a user meets them."""

import json
import random
import re
from dataclasses import replace

import pytest

import revise
from revise.arguments import evidence_for, restrictions_for
from revise.core.problem import Problem, revised
from revise.solver.greedy import GreedyRepair
from revise.support.clock import Clock
from tests import oracle_levels as oracle
from tests.solver.test_levels_against_oracle import evidence_of, model_of, options_of, tables_of

pytestmark = pytest.mark.filterwarnings("ignore::revise.ReviseWarning")

HELPER = re.compile(r"(p53|damage)(#|_b)\d|\x00")
TRUE = {"x": "2 if a>=2 & !b; 1 if a>=1", "y": "x>=2", "z": "x>=1 & b", "w": "x>=1"}
FAULTY = {**TRUE, "x": "2 if a>=1 & !b; 1 if a>=1", "a": "2 if a>=2; 1 if a>=1"}


def rows(count, noise=0.0):
    """Stable states of `TRUE`."""
    chance, found = random.Random(0), []
    for _ in range(count):
        a, b = chance.randint(0, 2), chance.randint(0, 1)
        x = 2 if a == 2 and not b else min(a, 1)
        row = {"a": a, "b": b, "x": x, "y": int(x == 2), "z": int(x and b), "w": min(x, 1)}
        for node in ("x", "y", "z", "w"):
            if chance.random() < noise:
                row[node] = (row[node] + 1) % (3 if node == "x" else 2)
        found.append(row)
    return found


def test_a_reversed_sign_reads_the_levels_from_the_top():
    data = revise.observations([{"y": 0, "x": 1}, {"y": 1, "x": 0}, {"y": 2, "x": 0}])
    result = revise.repair({"x": "y>=2"}, data)
    assert (result.cost, str(result.model["x"])) == ((0, 1, 1, 0), "y=0")


def test_a_regulator_with_levels_is_one_edge_and_a_level_is_one_value():
    model = {"x": "2 if a", "y": "2 if y>=2; 1 if y>=1"}
    data = revise.observations([{"a": 1, "y": level, "x": level} for level in range(3)])
    result = revise.repair(model, data, no_self_loops=True)
    assert (result.cost, result.repairs[0].changes[0].added) == ((1, 0, 1, 3), ("y",))
    excused = revise.repair(model, data, tolerate=2)
    assert (excused.status, len(excused.overruled)) == ("consistent", 2)


def test_a_conflict_says_that_a_node_cannot_jump():
    series = revise.observations([{"time": 0, "x": 0}, {"time": 1, "x": 2}], "sync")
    result = revise.repair({"x": "2 if a"}, series)
    assert result.status == "impossible" and "one level at a time" in result.conflict.reason


@pytest.mark.parametrize("wrong", [0, 2])
def test_a_long_table(wrong):
    table = rows(1100)
    for row in table[:wrong]:
        row["x"] = (row["x"] + 2) % 3
    result = revise.repair(FAULTY, revise.observations(table), tolerate=wrong)
    assert result.optimal and result.model["x"] == revise.load(TRUE)["x"]
    assert [cell.node for cell in result.overruled] == ["x"] * wrong


def test_the_tradeoff():
    data = revise.observations([{"a": 1, "b": 0, "x": 1, "y": 0}] * 2)
    table = revise.repair(FAULTY, data, tradeoff=True, allow="functions").tradeoff
    assert [(row.tolerate, row.cost.nodes) for row in table] == [(0, 1), (1, 1), (2, 0)]


def test_a_fault_is_told_from_noise():
    data = revise.observations(rows(90, noise=0.03))
    result = revise.repair(FAULTY, data, tolerate="auto")
    assert [(c.node, c.new) for c in result.repairs[0].changes] == [("x", revise.load(TRUE)["x"])]
    assert revise.repair(TRUE, data, tolerate="auto").status == "consistent"
    checked = revise.check(FAULTY, data, tolerate="auto")
    assert checked.blamed == ("x",)
    assert {(c.node, c.expected, c.found) for c in checked.contradictions} == {("x", 1, 2)}


def test_first_answers_and_estimates_against_the_oracle():
    found = 0
    for seed in range(25):
        problem = oracle.random_problem(seed)
        model, options = model_of(problem), options_of(problem)
        tables, order = list(map(evidence_of, problem.claims)), options.pop("order")
        limits = restrictions_for(model, **options)
        first = GreedyRepair(Problem(model, evidence_for(model, tables), limits, order), Clock())
        first.find()
        if first.best:
            rules = tables_of(revised(model, first.best.changes), problem.tops)
            assert oracle.overruled(problem, rules) is not None
            assert oracle.cost(problem, rules) == first.best.cost.ranked(order)
            found += bool(first.best.changes)
        estimate = revise.repair(model, *tables, order=order, **options | {"tolerate": "auto"})
        if estimate.cost is not None:
            rules, lenient = tables_of(estimate.model, problem.tops), replace(problem, tolerate=9)
            assert oracle.cost(problem, rules) == estimate.cost.ranked(order)
            assert oracle.overruled(lenient, rules) <= len(estimate.overruled)
    assert found > 4


@pytest.mark.parametrize("extension", ["ginml", "zginml", "sbml"])
def test_only_the_revised_rule_is_written(models, tmp_path, command, extension):
    old, new = tmp_path / f"old.{extension}", tmp_path / f"new.{extension}"
    revise.load(models / "dose/model.ginml").save(old)
    data = "--stable", models / "dose/stable.csv"
    assert command("repair", old, *data, "-o", new).status == 0
    before, after = revise.load(old), revise.load(new)
    assert [node for node in before if before[node] != after[node]] == ["p53"]
    assert after.highest == before.highest and command("check", new, *data).status == 0


@pytest.mark.parametrize(
    "flags", ["--all --steps-shown", "--tradeoff", "--tolerate 1", "--tolerate auto", "--fix p53"]
)
def test_no_output_names_a_helper(models, tmp_path, command, flags):
    words = "repair", models / "dose/model.ginml", "--stable", models / "dose/stable.csv"
    text = command(*words, *flags.split(), "--report", page := tmp_path / "report.html")
    record = command(*words, *flags.split(), "--json")
    assert json.loads(record.out)["format"] == 1 and text.status == record.status < 2
    assert not HELPER.search(text.out + text.err + record.out + page.read_text())


def test_a_batch(models, tmp_path, command):
    jobs, dose = tmp_path / "jobs.csv", models / "dose"
    jobs.write_text(f"id,model,stable\none,{dose / 'model.ginml'},{dose / 'stable.csv'}\n")
    for _ in ("run", "resumed"):
        assert command("batch", jobs, "--out-dir", tmp_path / "out").status == 0
    (written,) = (tmp_path / "out").rglob("*.ginml")
    assert "ARF" in revise.load(written)["p53"].regulators


@pytest.mark.parametrize(("second", "count"), [("v", 8), ("u", 6)])
def test_nodes_are_counted_apart_only_if_they_share_no_unknown_level(second, count):
    """An unknown level decides which regulator is on, and so which row of a rule must change."""
    model = {"p": "u>=2", "q": "u<2", "r": f"{second}>=1", "s": f"{second}<1"}
    model |= {"i": "w>=2", "j": "w<2"}
    fixed = list(model)
    model |= {"x": "2 if p & q; 1 if p | q", "y": "2 if r & s; 1 if r | s"}
    model |= {"z": "2 if i & j; 1 if i | j"}
    data = revise.observations([{"x": 2, "y": 2, "z": 2}])
    result = revise.repair(model, data, all=True, allow="functions", fix=fixed)
    assert result.complete and len(list(result.repairs)) == count
