"""Open nodes as a user meets them, and the sizes that the oracle cannot reach."""

import json
import pickle
import random

import pytest

import revise
from benchmarks import open_nodes as benchmark
from revise.formats import loads


def stable(*rows):
    return revise.observations(list(rows), "stable")


def star(width, arrow="->?", rule=""):
    return loads("".join(f"a{i} {arrow} x\n" for i in range(width)) + rule, "aeon")


def sampled(width, count, function):
    rng = random.Random(0)
    rows = [[rng.randint(0, 1) for _ in range(width)] for _ in range(count)]
    return stable(*({**{f"a{i}": v for i, v in enumerate(r)}, "x": function(r)} for r in rows))


def test_no_revision_makes_an_input_unless_allowed():
    model, data = {"a": "a", "x": "a"}, stable(*({"a": a, "x": x} for a in (0, 1) for x in (0, 1)))
    assert "--allow-new-inputs" in revise.repair(model, data).conflict.restrictions[0]
    assert str(revise.repair(model, data, allow_new_inputs=True).model["x"]) == "x"


def test_self_loops_can_be_forbidden():
    model, data = {"a": "a", "x": "a"}, stable({"a": 1, "x": 0}, {"a": 1, "x": 1})
    assert revise.repair(model, data).repairs[0].changes[0].added == ("x",)
    conflict = revise.repair(model, data, no_self_loops=True).conflict
    assert "--no-self-loops" in conflict.restrictions[0]


def test_a_graph_does_not_explain_just_any_states():
    graph = loads("p -> q\nq -| r\nr -> p\n", "sif")
    assert revise.check(graph, stable({"p": 1, "q": 0, "r": 0})).consistent
    result = revise.check(graph, stable({"p": 1, "q": 0, "r": 0}, {"p": 1, "q": 1, "r": 0}))
    assert (result.status, result.blamed) == ("inconsistent", ("q",))
    assert len(result.conflict.observations) == 2 and "q = ?(p)" in result.conflict.reason


def test_a_known_rule_is_revised_only_if_filling_is_not_enough():
    model = {"x": "a & b", "y": "x & b"}
    result = revise.repair(model, stable({"a": 0, "b": 1, "y": 1}), open="x")
    assert (result.status, result.cost, str(result.model["x"])) == ("repaired", revise.Cost(), "1")
    result = revise.repair(model, stable({"a": 0, "b": 0, "y": 1}), open="x")
    assert [(c.node, c.filled) for c in result.repairs[0].changes] == [("x", True), ("y", False)]
    assert pickle.loads(pickle.dumps(result)).as_dict() == result.as_dict()


def test_an_opened_input_becomes_a_constant():
    assert str(revise.repair({"x": "a"}, stable({"x": 1}), open="a").model["a"]) == "1"
    assert not revise.check({"x": "a"}, stable({"x": 1}, {"x": 0}), open="a").consistent


def test_a_fixed_edge_is_essential_and_a_fixed_open_node_is_refused():
    result = revise.repair(star(2), stable({"x": 1}), fix_edge="a1:x")
    assert str(result.model["x"]) == "a1"
    with pytest.raises(revise.InputError, match="it is open"):
        revise.repair(star(2), stable({"x": 1}), fix="x")


@pytest.mark.parametrize(("width", "monotone"), [(1, 3), (2, 6), (3, 20), (4, 168)])
def test_unconstrained_counts_are_dedekind_numbers(width, monotone):
    result = revise.repair(star(width), stable({"a0": 1}), all=True)
    assert (result.count, result.complete) == (monotone, True)
    assert result.sparsest == (0, width, 2, True)


@pytest.mark.parametrize("limit", ["_MOST_RULES", "_MOST_WORK", "_MOST_DIAGRAM_NODES"])
def test_a_count_cut_short_is_a_lower_bound(limit, monkeypatch):
    monkeypatch.setattr(f"revise.solver.alternatives.counting.{limit}", 3)
    result = revise.repair(star(3), stable({"a0": 1}), all=True)
    assert 0 < result.count < 20 and not result.complete and result.optimal
    assert result.sparsest.models == 2 or not result.sparsest.complete


def test_the_four_regulators_that_matter_are_found_among_thirty():
    data = sampled(30, 200, lambda a: a[0] & a[1] | a[2] & a[3])
    assert revise.repair(star(30), data).model["x"] == revise.Rule.parse("a0 & a1 | a2 & a3")
    assert len(revise.repair(star(30, "->"), data).model["x"].regulators) == 30


def test_a_wide_known_part_needs_no_table():
    others = " | ".join(f"a{i}" for i in range(2, 40))
    model = star(40, rule=f"$x: f(a0, a1) & ({others})\n")
    result = revise.repair(model, sampled(40, 30, lambda a: a[0] | a[1]), all=True)
    assert result.model["x"] == revise.Rule.parse(f"(a0 | a1) & ({others})")
    assert (result.count, result.complete) == (1, True)


@pytest.mark.parametrize("ask", [revise.check, revise.repair])
def test_rules_that_cannot_be_filled_are_input_errors(ask, monkeypatch):
    with pytest.raises(revise.InputError, match="has the signs"):
        ask(loads("a -> x\nb -> x\n$x: !a & f(b)\n", "aeon"), stable({"x": 1}))
    monkeypatch.setattr("revise.solver.filling.table.MOST_BRANCHES", 4)
    with pytest.raises(revise.InputError, match="x is too wide"):
        ask(star(4, rule="$x: a0 & f(a1, a2, a3)\n"), stable({"x": 1}))


@pytest.mark.parametrize("ask", [revise.check, revise.repair])
def test_no_time_gives_no_verdict(ask):
    assert ask(star(2), stable({"x": 1}), time_limit=0).status == "unknown"


def test_the_commands_speak_of_filling_and_write_the_model(command, models, tmp_path):
    problem = models / "switch/network.sif", "--stable", models / "switch/stable.csv"
    status, text, _ = command("repair", *problem, "--all", "-o", tmp_path / "filled.aeon")
    assert (
        status == 0 and text.startswith("Filled 5 open rules using 6 of 11") and "was " not in text
    )
    assert "any number of edges: 299." in text and "like the one shown: 6." in text
    assert command("check", tmp_path / "filled.aeon", *problem[1:])[1].startswith("Consistent: the")
    kinase = json.loads(command("check", *problem, "--json")[1])["filled"][0]
    assert (kinase["old"], kinase["new"]) == ("?(Signal, !Brake)", "Signal & !Brake")
    for name in ("check", "repair"):
        assert command(name, *problem, "--report", tmp_path / "page.html")[0] == 0
        assert "(unused: " in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.parametrize("known", ["partial", "unknown"])
def test_aeon_confirms_the_leukaemia_model_and_the_count(known, shared):
    path = shared / f"lab/t-lgl/TLGL_reduced_{known}_updates.aeon"
    result = revise.repair(path, benchmark.tables(path.parent, "trap")(), all=True)
    assert result.complete and benchmark.aeon_confirms(result)
    if known == "partial":  # AEON's count of the other is slow, and left to the benchmark
        assert benchmark.models_by_aeon(path, benchmark.rows_of(result)) == result.count


def test_the_neural_graph_has_as_many_models_as_bonesis_lists(shared):
    evidence = benchmark.tables(shared / "lab/cns", "trap", "reach-mp", "not-reach-mp")()
    result = revise.repair(shared / "lab/cns/pkn.sif", evidence, all=True)
    assert (result.count, result.complete) == (1120, True)
