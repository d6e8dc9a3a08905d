import json
import pickle
import random
from contextlib import suppress
from itertools import product

import pytest
from biodivine_aeon import AsynchronousGraph, BooleanNetwork

import revise
from revise.cli import main
from revise.core.open_rules import OpenRule
from revise.errors import InputError, ReviseWarning
from revise.formats import FORMATS, dumps, loads
from revise.formats.graphs.candidates import read_candidates
from revise.loading import load_whole, require_rules
from revise.logic import Rule

GRAPH = "a 1 x\nb -1 and1\na -1 and1\nand1 1 x\nx inhibits y z\nalone\n"
SKETCH = "# a sketch\na -| x\nb -> x\nc -?? x\nx ->? y\na -| y\n$x: !a & f(b, c)\n"
ROWS = [dict(zip("abc", row, strict=True)) for row in product((False, True), repeat=3)]


def table(function):
    return tuple(bool(function(row)) for row in ROWS)


@pytest.fixture(scope="module")
def every_rule():
    tables = product((False, True), repeat=8)
    return [Rule.from_terms(r for r, on in zip(ROWS, t, strict=True) if on) for t in tables]


@pytest.mark.parametrize("seed", range(25))
def test_gates_admit_the_monotone_functions_of_their_units(seed, every_rule):
    chance = random.Random(seed)
    alone = {n: chance.choice((1, -1, 0)) for n in chance.sample("abc", chance.randint(0, 2))}
    gates = tuple(
        tuple((n, chance.random() < 0.5) for n in chance.sample("abc", chance.randint(2, 3)))
        for _ in range(chance.randint(0, 2))
    )
    choice = OpenRule(alone, gates=gates)
    units = [table(lambda row, u=u: all(row[n] == on for n, on in u)) for u in choice.units]
    closure, size = {(False,) * 8, (True,) * 8, *units}, 0
    while size != len(closure):
        size = len(closure)
        closure |= {tuple(map(f, p, q)) for p in closure for q in closure for f in (min, max)}
    assert {table(rule) for rule in every_rule if choice.admits(rule)} == closure


@pytest.mark.parametrize("seed", range(24))
def test_a_sketch_admits_what_aeon_does(seed, every_rule):
    chance = random.Random(seed)
    formula = ["!a & f(b, c)", "f(a) | g(b, !c)", "f(a, b) ^ g(b, c)", "a & f(c) | g(b, c)", None][
        seed % 5
    ]
    text = "".join(f"{n} {chance.choice(['->?', '-|?', '-??', '-?'])} x\n" for n in "abc")
    text += f"$x: {formula}\n" if formula else ""
    choice = loads(text, "aeon").open_nodes["x"]
    network = BooleanNetwork.from_aeon(text + "$a: true\n$b: true\n$c: true\n")
    theirs = set()
    with suppress(RuntimeError):  # AEON's answer when no function fits
        for colour in AsynchronousGraph(network).mk_unit_colors():
            function = colour.instantiate(network).get_update_function("x")
            theirs.add(Rule.parse(str(function.to_and_or_normal_form())))
    assert {rule for rule in every_rule if choice.admits(rule)} == theirs


def test_a_graph_opens_its_regulated_nodes():
    model = loads(GRAPH, "sif")
    assert model.nodes == ("a", "x", "b", "y", "z", "alone")
    assert model.inputs == ("a", "b", "alone") and model.from_graph
    assert model.open_nodes["x"] == OpenRule({"a": 1}, gates=((("b", False), ("a", False)),))
    assert model.open_nodes["x"].signs == {"a": 0, "b": -1}
    assert pickle.loads(pickle.dumps(model)).open_nodes == model.open_nodes
    assert (
        loads(
            dumps(revise.Model(model.nodes, {}, open_nodes=model.open_nodes), "sif"), "sif"
        ).open_nodes
        == model.open_nodes
    )


@pytest.mark.parametrize(
    ("text", "cause", "line"),
    [
        ("a 1 b\nb 1", "expected 'source relation target'", 2),
        ("a,b", "split by tabs or spaces", 1),
        ("a 1 b\na 1 and1", "has no target", 2),
        ("and1 1 b", "has no inputs", 1),
        ("a 1 and1\nand1 -1 b", "must activate", 2),
        ("a ? and1\nand1 1 b", "has no sign", 1),
    ],
)
def test_bad_graphs_are_refused(kit, text, cause, line):
    error = kit.refusal(text, "sif")
    assert cause in error.cause and error.line == line


def test_unknown_functions_that_cannot_be_filled_one_by_one_are_refused(kit):
    assert "two places" in kit.refusal("$a: f(b)\n$b: f(a)", "aeon").cause
    assert "must be nodes" in kit.refusal("$a: f(g(b))", "aeon").cause
    assert "second rule" in kit.refusal("$a: f(b)\n$a: b", "aeon").cause


def test_a_completed_sketch_is_edited_and_aeon_accepts_it(kit):
    text = kit.edited(SKETCH, "aeon", x="!a & b", y="!a")
    assert text.startswith("# a sketch\na -| x\nb -> x\na -| y\n") and "f(" not in text
    AsynchronousGraph(BooleanNetwork.from_aeon(text))
    half = dumps(loads(SKETCH, "aeon").with_rules({"y": "x & !a"}), "aeon")
    assert list(loads(half, "aeon").open_nodes) == ["x"]


def test_an_open_model_saves_only_where_it_stays_open(kit):
    model = loads(SKETCH, "aeon").with_open(["a"])
    written = dumps(model, "aeon")
    AsynchronousGraph(BooleanNetwork.from_aeon(written.decode()))
    again = loads(written, "aeon").open_nodes
    assert again["y"] == model.open_nodes["y"] and again["x"].signs == {"a": -1, "b": 1, "c": 0}
    assert again["a"].admits(Rule.parse("1")) and not again["x"].admits(Rule.parse("b"))
    with pytest.raises(InputError, match=r"open nodes.*\(a, x, y\); only .aeon or .sif"):
        dumps(model, "bnet")


@pytest.mark.parametrize("format", FORMATS)
def test_a_completed_graph_saves_in_any_format(kit, format):
    model = loads(GRAPH, "sif").with_rules({"x": "a", "y": "!x", "z": "0"})
    assert not model.open_nodes
    assert kit.functions(loads(dumps(model, format), format)) == kit.functions(model)


def test_any_node_can_be_opened():
    model = revise.load({"a": "b & !c", "b": "1"}, open=["a", "b", "c"])
    assert repr(model) == "a, ?(b, !c)\nb, ?()\nc, ?()" and not model.inputs
    assert model.open_nodes["a"].previous == Rule.parse("b & !c")


def test_work_on_a_whole_model_names_the_open_nodes():
    with pytest.raises(InputError, match=r"open nodes.*\(x, y, z\)"):
        load_whole(loads(GRAPH, "sif"))
    with pytest.warns(ReviseWarning, match="no function is read as an input: a"):
        model = load_whole(loads("b -> a", "aeon"))
    assert model.inputs == ("b", "a")
    with pytest.raises(InputError, match="has no rules"):
        require_rules(model)


def test_a_networkx_graph_is_read_as_a_sif_file_is():
    networkx = pytest.importorskip("networkx")
    graph = networkx.MultiDiGraph([("a", "b", {"sign": 1}), ("a", "b", {"sign": -1})])
    graph.add_edge("b", "c", sign="-")
    model = revise.load(graph)
    assert model.open_nodes == {"b": OpenRule({"a": 0}), "c": OpenRule({"b": -1})}
    with pytest.raises(InputError, match="undirected"):
        revise.load(graph.to_undirected())


def test_candidate_edges_pass_through_gates(tmp_path):
    (tmp_path / "g.sif").write_text("a 1 and1\nb -1 and1\nand1 1 x\n")
    edges = read_candidates(tmp_path / "g.sif", revise.load({"x": "a", "b": "b"}))
    assert edges == {("a", "x"): {1}, ("b", "x"): {-1}}


def test_info_shows_open_nodes_and_rules(tmp_path, capsys):
    path = tmp_path / "m.aeon"
    path.write_text(SKETCH + "y -> z\n$z: y\n")
    assert main(["info", str(path), "--rules", "--json"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert record["rules"] == {"x": "!a & f(b, c)", "y": "?(x, !a)", "z": "y"}
    assert record["open"]["y"]["essential"] == ["a"]
    assert main(["info", str(path), "--open", "z"]) == 0
    assert "3 open nodes" in capsys.readouterr().out


def test_the_published_graphs_and_sketches_load(shared):
    paths = [*shared.glob("lab/**/*.sif"), *shared.glob("lab/t-lgl/*.aeon")]
    assert paths
    for path in paths:
        model = revise.load(path)
        assert model.open_nodes and not model.rules and "and1" not in model
        if (true := path.with_name("true.bnet")).exists():
            known = revise.load(true)
            for node, choice in model.open_nodes.items():
                assert choice.admits(known.rule(node)), (path, node)
