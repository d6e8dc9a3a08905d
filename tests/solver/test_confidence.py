"""Weights and confidences. The oracle solves the problem once for each set of values overruled."""

import math
import random
from dataclasses import replace
from itertools import combinations

import pytest

import revise
from tests import oracle
from tests.seeds import statuses_of
from tests.solver.test_against_oracle import SOME, posed

pytestmark = pytest.mark.filterwarnings("ignore::revise.ReviseWarning")
KINDS = ["stable", "stable", "trap", "sync", "async", "reach", "only-stable", "not-stable"]


def weighted_problem(seed):
    """With a confidence for each value, of which some are flipped. Tables have ids of their own."""
    problem, rng = oracle.random_problem(seed, size=3, kinds=KINDS), random.Random(seed)
    kind, rows = problem.evidence[0]
    rows = [
        {"id": f"r{i}", **row} for i, row in enumerate(rows[: 4 if "time" not in rows[0] else None])
    ]
    rows = [row for row in rows if row["id"] in (rows[0]["id"], "r1", "r2", "r3")]
    cells = [(i, n) for i, row in enumerate(rows) for n in problem.nodes if n in row]
    cells = [] if kind.startswith("not") else cells
    for i, node in rng.sample(cells, min(len(cells), 2)):
        if node not in rows[i].get("perturbation", ""):
            rows[i][node] ^= 1
    forbidden = [table for table in problem.evidence[1:] if table[0] == "not-stable"]
    problem = replace(problem, evidence=[(kind, rows), *forbidden], tolerate=rng.choice([1, 2]))
    return problem, {cell: rng.choice([0.125, 0.25, 0.75, 1, None]) for cell in cells}


def least_by_brute_force(problem, confidence):
    (kind, rows), *others = problem.evidence
    doubtful, found = [cell for cell, sure in confidence.items() if sure != 1], []
    for size in range(problem.tolerate + 1):
        for cells in combinations(doubtful, size):
            left = [
                {k: v for k, v in row.items() if (i, k) not in cells} for i, row in enumerate(rows)
            ]
            answer = oracle.solve(replace(problem, evidence=[(kind, left), *others], tolerate=0))
            if answer.cost:
                weight = sum(confidence[cell] or 1 for cell in cells)
                found.append((tuple(answer.cost.values()), weight, size))
    return min(found, default=None)


def compare(pair):
    problem, confidence = pair
    rows = problem.evidence[0][1]
    if not confidence or any(row.get("time") == "stable" for row in rows):
        return None
    table = [
        {key: row[key] for key in ("id", "time") if key in row}
        | {node: confidence.get((i, node)) for node in problem.nodes}
        for i, row in enumerate(rows)
    ]
    model, tables = posed(problem)
    expected = least_by_brute_force(problem, confidence)
    result = revise.repair(model, *tables, confidence=table, **problem.options)
    checked = revise.check(model, *tables, confidence=table, tolerate=problem.tolerate)
    assert checked.consistent == (result.status == "consistent") and repr(result) and repr(checked)
    if expected is None:
        assert result.status == "impossible"
        return result.status
    for each in (result, checked) if checked.consistent else (result,):
        weight = sum(cell.weight for cell in each.overruled)
        assert each.optimal and (weight, len(each.overruled)) == expected[1:]
    assert result.cost.ranked(result.order) == expected[0]
    estimate = revise.repair(
        model, *tables, confidence=table, **{**problem.options, "tolerate": "auto"}
    )
    assert all(cell.weight < math.inf for cell in estimate.overruled)
    return result.status


def test_the_least_total_is_overruled():
    assert {"consistent", "repaired"} <= statuses_of(SOME, weighted_problem, compare)


MODEL = {"x": "a", "y": "a"}
ROW = [{"id": "cell", "a": 1, "x": 0, "y": 0}]


@pytest.mark.parametrize(("tolerate", "nodes"), [(1, ["a"]), (2, ["x", "y"]), ("auto", ["x", "y"])])
def test_two_doubtful_values_go_before_one_trusted_if_two_may(tolerate, nodes):
    sure = [{"id": "cell", "a": 0.9, "x": 0.1, "y": 0.2}]
    result = revise.check(MODEL, revise.observations(ROW), confidence=sure, tolerate=tolerate)
    assert sorted(cell.node for cell in result.overruled) == nodes


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_a_column_of_weights(layout):
    rows = [{"id": "s", "time": t, "x": t, "a": 0, "weight": w} for t, w in enumerate([50, 0.5])]
    if layout == "long":
        rows = [
            {
                "id": "s",
                "perturbation": "",
                "time": r["time"],
                "node": n,
                "value": r[n],
                "weight": r["weight"],
            }
            for r in rows
            for n in "ax"
        ]
    result = revise.check({"x": "a"}, revise.observations(rows, "sync"), tolerate=1)
    assert [(cell.row.time, cell.weight) for cell in result.overruled] == [(1, 0.5)]
    assert result.as_dict()["overruled_weight"] == 0.5


def test_certain_values_make_auto_change_the_rule():
    rows = [{"a": 1, "b": 0, "x": 1}] + [{"a": 1, "b": 1, "x": 1}] * 9
    data, sure = revise.observations(rows), [dict.fromkeys("abx", 1)] + [dict.fromkeys("abx")] * 9
    assert revise.repair({"x": "a & b"}, data, tolerate="auto").status == "consistent"
    result = revise.repair({"x": "a & b"}, data, tolerate="auto", confidence=sure)
    assert str(result.model.rule("x")) == "a | b" and not result.overruled
    assert "the less likely the more it weighs" in " ".join(repr(result).split())


def test_auto_overrules_the_least_where_every_rule_is_open():
    rows = [{"id": "p", "a": 0, "x": 1}, {"id": "q", "a": 1, "x": 0}]
    sure = [{"id": "q", "a": 1, "x": 0.3}, {"id": "p", "a": 1, "x": 0.6}]
    for work in (revise.check, revise.repair):
        data = revise.observations(rows)
        result = work({"x": "a"}, data, open="x", confidence=sure, tolerate="auto")
        assert result.optimal and [cell.weight for cell in result.overruled] == [0.3]


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"confidence": [{"id": "cell", "a": 0.5}]}, "unless `check` or `repair` is given"),
        ({"confidence": [{"id": "cell", "z": 0.5}], "tolerate": 1}, "have no value of their own"),
    ],
)
def test_what_is_ignored_draws_a_warning(options, warning):
    with pytest.warns(revise.ReviseWarning, match=warning):
        revise.check(MODEL | {"z": "a"}, revise.observations(ROW), **options)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("id,a,x\ncell,1.5,0\n", 2, "from 0 to 1"),
        ("id,a,x\ncell,high,0\n", 2, "from 0 to 1"),
        ("id,a,x\ncell,1,-0.1\n", 2, "from 0 to 1"),
        ("id,a,x\ncall,1,0\n", 2, "not an id in the data"),
        ("id,a,x\ncell,1,0\ncell,1,0\n", 2, "2 rows here"),
        ("id,a,q\ncell,1,0\n", 1, "not a node"),
        ("a,x\n1,0\n1,0\n", 1, "no ids and 2 rows"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(tmp_path, text, line, cause):
    (tmp_path / "sure.csv").write_text(text)
    with pytest.raises(revise.InputError, match=cause) as caught:
        revise.check(MODEL, revise.observations(ROW), confidence=tmp_path / "sure.csv", tolerate=1)
    assert caught.value.file.endswith("sure.csv") and caught.value.line == line
