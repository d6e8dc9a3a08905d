from dataclasses import replace

import pytest

import revise
from revise.solver.search import ExactSearch
from revise.support.clock import OutOfTime
from tests import oracle
from tests.solver.test_against_oracle import posed

pytestmark = pytest.mark.filterwarnings("ignore:no value is known")

MODEL = {"x": "a & b", "y": "a | b"}
ROWS = [{"x": 1, "a": 1, "b": 0, "y": 1}, {"x": 0, "a": 0, "b": 1, "y": 0}]


@pytest.mark.parametrize(("ticks", "seeds"), [(2000, range(45)), (10, range(45, 60))])
def test_each_row_is_the_least_cost_at_its_tolerance(monkeypatch, ticks, seeds):
    monkeypatch.setattr("revise.solver.tradeoff._FIRST_TICKS", ticks)
    for seed in seeds:
        problem = oracle.random_problem(seed, size=3)
        model, tables = posed(problem)
        rows = revise.repair(model, *tables, tradeoff=True, **problem.options).tradeoff
        assert [row.tolerate for row in rows] == list(range(len(rows)))
        assert rows[-1].status == "consistent" or len(rows) == (problem.tolerate or 10) + 1
        for row in rows[:3]:
            truth = oracle.solve(replace(problem, tolerate=row.tolerate))
            assert (row.status, row.cost and row.cost._asdict()) == (truth.status, truth.cost)
            assert not row.cost or len(row.overruled) == truth.overruled


@pytest.mark.parametrize(
    ("stop", "strictest"), [(OutOfTime, "repaired"), (KeyboardInterrupt, "unknown")]
)
def test_a_stopped_row_spares_those_already_found(monkeypatch, stop, strictest):
    find_any = ExactSearch.find_any

    def stopping(search):
        if search.problem.restrictions.tolerate == 1:
            raise stop
        return find_any(search)

    monkeypatch.setattr(ExactSearch, "find_any", stopping)
    result = revise.repair(MODEL, revise.observations(ROWS), tradeoff=True)
    assert [row.status for row in result.tradeoff] == [strictest, strictest, "consistent"]
    assert not result.tradeoff[1].optimal
    assert result.status == strictest and "Cost against values overruled" in repr(result)


def test_a_huge_tolerance_makes_no_more_rows():
    result = revise.repair(MODEL, revise.observations(ROWS), tradeoff=True, tolerate=10**9)
    assert [row.cost.nodes for row in result.tradeoff] == [2, 1, 0]


def test_the_overruled_values_are_named():
    result = revise.repair(MODEL, revise.observations(ROWS), tradeoff=True)
    for view in (repr(result), result._repr_html_()):
        assert "x=1 in" in view and "y=0 in" in view


def test_a_hard_row_does_not_hold_up_the_easy_ones(monkeypatch):
    find_any, finished = ExactSearch.find_any, []

    def laborious(search):
        tolerate = search.problem.restrictions.tolerate
        for _ in range(20_000 * (tolerate == 1)):
            search.sat.clock.tick()
        finished.append(tolerate)
        return find_any(search)

    monkeypatch.setattr(ExactSearch, "find_any", laborious)
    rows = revise.repair(MODEL, revise.observations(ROWS), tradeoff=True).tradeoff
    assert finished[-1] == 1 and [(row.cost.nodes, row.optimal) for row in rows][1] == (1, True)


def test_rows_that_are_cut_short_undo_changes_of_a_stricter_one(monkeypatch):
    find_any = ExactSearch.find_any

    def strict_only(search):
        if search.problem.restrictions.tolerate:
            raise OutOfTime
        return find_any(search)

    monkeypatch.setattr(ExactSearch, "find_any", strict_only)
    monkeypatch.setattr("revise.solver.tradeoff._TradeoffRows.guess", lambda *_: None)
    model = {f"x{i}": f"a{i} & b{i}" for i in range(4)}
    # x3 is contradicted twice, so its change is the last to go.
    rows = [{f"a{i}": 1, f"b{i}": 0, f"x{i}": 1} for i in (0, 1, 2, 3, 3)]
    found = revise.repair(model, revise.observations(rows), tradeoff=True).tradeoff
    assert [(row.cost.nodes, len(row.overruled)) for row in found[:4]] == [
        (4, 0),
        (3, 1),
        (2, 2),
        (1, 3),
    ]
    assert found[3].nodes == ("x3",)
    assert [row.optimal for row in found[:4]] == [True, False, False, False]
    asked = revise.repair(model, revise.observations(rows), tradeoff=True, tolerate=2)
    assert (asked.cost, asked.optimal) == (asked.tradeoff[2].cost, False)
    assert asked.cost.nodes < 4


def test_rows_that_are_cut_short_never_beat_the_truth(monkeypatch):
    find_any, eased = ExactSearch.find_any, 0

    def strict_only(search, *rounds):
        limits = search.problem.restrictions
        if limits.tolerate and not limits.fixed_nodes:
            raise OutOfTime
        return find_any(search, *rounds)

    monkeypatch.setattr(ExactSearch, "find_any", strict_only)
    for seed in range(60):
        problem = replace(oracle.random_problem(seed, size=3), tolerate=0)
        model, tables = posed(problem)
        result = revise.repair(model, *tables, tradeoff=True, **problem.options)
        for row in result.tradeoff[1:3]:
            if row.cost and not row.optimal:
                truth = oracle.solve(replace(problem, tolerate=row.tolerate))
                least = revise.Cost(**truth.cost).ranked(result.order)
                assert least <= row.cost.ranked(result.order)
                assert len(row.overruled) <= row.tolerate
                eased += bool(row.overruled and row.nodes)
    assert eased


def test_the_table_fits_a_terminal():
    model = {f"a_long_name_{i}": f"a{i} & b{i}" for i in range(8)}
    rows = [{f"a{i}": 1, f"b{i}": 0, f"a_long_name_{i}": 1} for i in range(8)]
    text = repr(revise.repair(model, revise.observations(rows), tradeoff=True, tolerate=1))
    table = text[text.index("Cost against") :].split("\n\n")[0]
    assert "and 3 more" in " ".join(table.split())
    assert max(map(len, table.splitlines())) <= 100
