import math
from itertools import product
from random import Random

import pytest

from revise import Model, Rule, load
from revise.dynamics.attractors import Landscape, decomposition, loops, sampling
from revise.support.clock import Clock, OutOfTime, OutOfWork


def random_model(random, size, widest=4):
    """Any functions at all: dual regulators, self-loops, constants and inputs."""
    nodes = [f"n{i}" for i in range(size)]
    rules = {}
    for node in nodes:
        regulators = random.sample(nodes, random.randint(1, min(size, widest)))
        rows = product((False, True), repeat=len(regulators))
        if random.random() < 0.5:
            terms = [dict(zip(regulators, r, strict=True)) for r in rows if random.random() < 0.5]
        else:
            signs = {regulator: random.random() < 0.7 for regulator in regulators}
            terms = [{r: signs[r] for r in random.choices(regulators, k=2)} for _ in range(2)]
        if random.random() < 0.9:
            rules[node] = Rule.from_terms(terms)
    return Model(tuple(nodes), rules)


def brute_force(model, clamps):
    free = [node for node in model.nodes if node not in clamps]

    def is_trap(space):
        rest = [node for node in free if node not in space]
        rows = product((False, True), repeat=len(rest))
        states = ({**space, **dict(zip(rest, row, strict=True))} for row in rows)
        return all(model.rule(n)(s) == s[n] for s in states for n in free if n in space)

    spaces = (
        {**clamps, **{n: v for n, v in zip(free, row, strict=True) if v is not None}}
        for row in product((False, True, None), repeat=len(free))
    )
    traps = [frozenset(space.items()) for space in spaces if is_trap(space)]
    return {trap for trap in traps if not any(trap < other for other in traps)}


def by_aeon(model):
    import biodivine_aeon as aeon

    alias = {node: f"v{i}" for i, node in enumerate(model.nodes)}
    network = aeon.BooleanNetwork(list(alias.values()))
    for node in model.nodes:
        rule = model.rule(node)
        for name in (*rule.regulators, *rule.idle):
            network.add_regulation(f"{alias[name]} -?? {alias[node]}")
        text = rule.text(alias.get) if rule.regulators else str(rule.constant).lower()
        network.set_update_function(alias[node], text)
    context = aeon.SymbolicSpaceContext(network)
    graph = aeon.AsynchronousGraph(network, context)
    return {
        frozenset((model.nodes[int(v)], x) for v, x in space.items() if x is not None)
        for space in aeon.TrapSpaces.minimal_symbolic(context, graph).spaces()
    }


def assert_has(landscape, clamps, expected):
    found, complete = landscape.attractors(clamps)
    assert complete and len(found) == len(expected) == landscape.count(clamps)
    assert {frozenset(attractor.items()) for attractor in found} == expected
    nodes = landscape.model.nodes
    means = {n: sum(a.get(n, 0.5) for a in found) / len(found) for n in nodes}
    assert landscape.levels(clamps) == (means, len(found), 0)
    assert landscape.levels(clamps, nodes[:1]) == ({nodes[0]: means[nodes[0]]}, len(found), 0)


def give_up(*_):
    raise OutOfWork


@pytest.fixture(params=["branching", "solver", "diagrams"])
def method(request, monkeypatch):
    if request.param == "solver":
        monkeypatch.setattr(decomposition, "by_branching", lambda *_: None)
    if request.param == "diagrams":
        monkeypatch.setattr(decomposition.Decomposition, "counted", give_up)


def test_small_models_against_brute_force(method):
    for seed in range(150):
        random = Random(seed)
        model = random_model(random, random.randint(1, 5))
        landscape = Landscape(model)
        for size in (0, 1, 1):
            clamps = {n: random.random() < 0.5 for n in random.sample(model.nodes, size)}
            assert_has(landscape, clamps, brute_force(model, clamps))


def test_larger_models_against_aeon(method):
    for seed in range(40):
        random = Random(seed)
        model = random_model(random, random.randint(8, 16), random.choice([2, 3, 5]))
        assert_has(Landscape(model), {}, by_aeon(model))


def test_the_guard_cell_model_against_aeon(shared):
    model = load(shared / "lab/aba/model.bnet")
    assert_has(Landscape(model), {}, by_aeon(model))


def test_a_wide_rule_of_free_inputs_is_counted_exactly():
    model = Model.from_rules({"out": " & ".join(f"x{i}" for i in range(60)), "on": "out | on"})
    found = Landscape(model).levels({}, ["out"])
    assert found == ({"out": 1 / (2**61 - 1)}, 2**61 - 1, 0)


def test_parity_of_many_inputs_needs_diagrams():
    rules = {f"p{i}": f"p{i - 1} & !x{i} | !p{i - 1} & x{i}" for i in range(1, 40)}
    rules["all"] = " & ".join(f"x{i}" for i in range(1, 40)) + " & p39"
    assert Landscape(Model.from_rules(rules)).levels({}, ["p39", "all"]) == (
        {"p39": 0.5, "all": 2**-40},
        2**40,
        0,
    )


def test_a_cascade_deeper_than_the_stack():
    model = Model.from_rules({f"x{i}": f"x{i} | x{i - 1}" for i in range(1, 1100)})
    found = Landscape(model, steps=10**8).levels({}, ["x0", "x1099"])
    assert found == ({"x0": 1 / 1101, "x1099": 1100 / 1101}, 1101, 0)


def test_a_listing_says_when_it_is_cut_short():
    landscape = Landscape(Model.from_rules({"a": "a", "b": "b"}))
    assert [landscape.attractors({}, most).complete for most in (3, 4)] == [False, True]
    assert not landscape.attractors({}, budget=Clock(steps=10)).complete


def test_samples_are_weighted_seeded_and_declared():
    model = Model.from_rules({f"x{i}": f"x{i} | x{i - 1}" for i in range(1, 4)})
    exact = Landscape(model).levels({})
    found, again = (Landscape(model, steps=0).levels({}) for _ in range(2))
    assert found == again and found.sampled and 0 < found.error < 0.02
    assert found.values == pytest.approx(exact.values, abs=3 * found.error)


def test_samples_of_a_crowded_loop_claim_no_precision(monkeypatch):
    monkeypatch.setattr(sampling, "_STEPS_FOR_A_LOOP", 0)
    found = Landscape(Model.from_rules({"a": "!b", "b": "!a"}), steps=0).levels({})
    assert found.error == math.inf
    assert found.values["a"] == pytest.approx(1 - found.values["b"]) == pytest.approx(0.5, abs=0.1)


def test_branching_gives_way_to_the_solver(monkeypatch):
    monkeypatch.setattr(loops, "_PATIENCE", 0)
    model = Model.from_rules({f"x{i}": f"x{(i + 1) % 150}" for i in range(150)})
    assert Landscape(model).count({}) == 2


def test_the_clock_stops_it():
    with pytest.raises(OutOfTime):
        Landscape(Model.from_rules({"a": "!a"}), Clock(-1)).levels({})
