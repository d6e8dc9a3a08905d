import itertools
import random
import subprocess
import sys

import biodivine_aeon as aeon
import mpbn
import pytest
from colomoto import minibn
from pyboolnet.file_exchange import bnet2primes
from pyboolnet.trap_spaces import compute_steady_states, compute_trap_spaces

import revise
from revise import InputError, Rule

RULES = {"a": "b & !c | d", "b": "a & !c | !a & d", "c": "c", "d": "1", "e": "0", "f": "a | g"}
BNET = "".join(f"{node}, {rule}\n" for node, rule in {**RULES, "g": "g"}.items())
CONVERTERS = [revise.to_minibn, revise.to_pyboolnet, revise.to_aeon]


def functions(model):
    return {node: model.rule(node) for node in model.nodes}


def unordered(primes):
    return {n: [{frozenset(t.items()) for t in side} for side in p] for n, p in primes.items()}


@pytest.mark.parametrize(
    "read",
    [minibn.BooleanNetwork, mpbn.MPBooleanNetwork, bnet2primes, aeon.BooleanNetwork.from_bnet],
)
def test_another_tools_reading_of_a_file_is_taken_over(read):
    model = revise.load(read(BNET))
    assert functions(model) == functions(revise.load(RULES))
    assert set(model.inputs) == {"c", "g"}


@pytest.mark.parametrize("convert", CONVERTERS)
def test_round_trip(convert, models):
    for model in (revise.load(RULES), revise.load(models / "cell-cycle/model.bnet")):
        assert functions(revise.load(convert(model))) == functions(model)


def test_minibn_computes_the_same_successors():
    model = revise.load(RULES)
    network = revise.to_minibn(model)
    assert sorted(network.inputs()) == ["c", "g"]
    assert functions(revise.load(minibn.BooleanNetwork(network.source()))) == functions(model)
    for values in itertools.product((0, 1), repeat=len(model.nodes)):
        state = dict(zip(model.nodes, values, strict=True))
        assert network(state) == {node: model.rule(node)(state) for node in model.nodes}


def test_primes_are_those_that_pyboolnet_computes_even_with_dual_regulators():
    chance, names = random.Random(1), list("abcde")
    rules = {
        f"n{i}": Rule.from_terms(
            {name: chance.random() < 0.5 for name in chance.sample(names, 3)} for _ in range(5)
        ).text()
        for i in range(30)
    } | {name: name for name in names}
    text = "".join(f"{node}, {rule}\n" for node, rule in rules.items())
    assert unordered(revise.to_pyboolnet(rules)) == unordered(bnet2primes(text))


def test_too_many_primes_are_refused():
    rule = " | ".join(f"a{i} & b{i}" for i in range(30))
    with pytest.raises(InputError, match="the rule of x has more than"):
        revise.to_pyboolnet({"x": rule})


def aeon_fixed_points(model):
    graph = aeon.AsynchronousGraph(revise.to_aeon(model))
    return [vertex.to_named_dict() for vertex in aeon.FixedPoints.symbolic_vertices(graph)]


@pytest.mark.parametrize(
    ("kind", "compute"),
    [
        ("only-stable", lambda m: compute_steady_states(revise.to_pyboolnet(m))),
        ("only-stable", lambda m: list(mpbn.MPBooleanNetwork(revise.to_minibn(m)).fixedpoints())),
        ("only-stable", aeon_fixed_points),
        ("trap", lambda m: compute_trap_spaces(revise.to_pyboolnet(m), "min")),
        ("trap", lambda m: list(mpbn.MPBooleanNetwork(revise.to_minibn(m)).attractors())),
    ],
)
def test_what_the_tools_return_is_evidence(kind, compute, models):
    from colomoto_jupyter import tabulate

    model = revise.load(models / "cell-cycle/model.bnet")
    states = compute(model)
    for table in (states, tabulate(states, sort=False)):
        data = revise.observations(table, kind=kind)
        assert revise.check(model, data).consistent
        assert not revise.check(model.with_rules({"Rb": "CycD"}), data).consistent


@pytest.mark.parametrize("convert", CONVERTERS)
def test_repair_takes_another_tools_model(convert):
    data = revise.observations([{"a": 1, "b": 1, "c": 0}], kind="stable")
    result = revise.repair(convert({"a": "b & c"}), data)
    assert result.model.rule("a") == Rule.parse("b | c")


@pytest.mark.parametrize("convert", CONVERTERS)
def test_names_that_a_tool_cannot_spell_change_with_a_warning(convert):
    with pytest.warns(revise.ReviseWarning, match="other identifiers"):
        model = revise.load(convert({"S_1": '"p53 active" & !p53_active'}))
    assert len(model.nodes) == 3
    assert model.rule("S_1").signs["p53_active"] == -1


def test_an_aeon_variable_without_arrows_is_kept():
    network = aeon.BooleanNetwork(["lone", "a", "b"], ["a -| b"], None, [None, None, "!a"])
    assert revise.load(network).inputs == ("lone", "a")
    assert revise.load(aeon.BooleanNetwork(["lone"])).nodes == ("lone",)


def test_influence_graph_takes_signs_from_the_function():
    graph = revise.influence_graph({"a": "b | !b & !c", "b": "a & !c | !a & c"})
    assert sorted(graph.edges(data="sign")) == [
        ("a", "b", -1),
        ("a", "b", 1),
        ("b", "a", 1),
        ("c", "a", -1),
        ("c", "b", -1),
        ("c", "b", 1),
        ("c", "c", 1),
    ]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (None, "type NoneType"),
        ([1], "type list"),
        ({}, "no nodes"),
        ({1: "a"}, "name must be text"),
        ({"a": "b &"}, "rule of a: the formula ends too soon"),
        ({"a": -1}, "rule of a: expected a formula"),
        ({"a": [[], [{"b": 2}]]}, "pyboolnet primes"),
        (minibn.MultiValuedNetwork("a:21 <- b\n"), "the limit is 20"),
    ],
    ids=str,
)
def test_what_is_no_model_is_refused(source, cause):
    with pytest.raises(InputError, match=cause):
        revise.load(source)


@pytest.mark.parametrize(
    ("module", "function", "extra"),
    [
        ("colomoto.minibn", revise.to_minibn, "colomoto"),
        ("networkx", revise.influence_graph, "plot"),
    ],
)
def test_a_missing_package_is_named(module, function, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(revise.MissingExtraError, match=rf"pip install \"\.\[{extra}\]"):
        function({"a": "b"})


def test_no_optional_package_is_imported_unasked():
    script = (
        "import sys, revise; revise.to_pyboolnet(revise.load({'a': 'b'})); revise.report; "
        "print(*{name.split('.')[0] for name in sys.modules})"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    optional = "IPython colomoto colomoto_jupyter ginsim matplotlib networkx pandas pyboolnet"
    assert "revise" in loaded
    assert not set(loaded) & set(optional.split())
