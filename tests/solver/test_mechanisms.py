"""The parts of the exact search that only save work. No answer is wrong without them.

Work is counted in rounds, which are the same on every machine. Each limit is about halfway
between the count with the mechanism and the count without it.
"""

import random

import revise
from benchmarks.planting import FAULTS, hide, plant, simulate
from revise.arguments import evidence_for
from revise.core.problem import Problem
from revise.core.restrictions import Restrictions
from revise.sat import Sat
from revise.sat.optimiser import Optimiser
from revise.solver.greedy import GreedyRepair
from revise.solver.search import ExactSearch
from revise.support.clock import Clock


def network(rng, size):
    names, rules = [f"n{i}" for i in range(size)], {}
    for name in names[3:]:
        a, b, c = (("!" if rng.random() < 0.3 else "") + r for r in rng.sample(names, 3))
        rules[name] = rng.choice(
            [f"{a} & {b} | {c}", f"({a} | {b}) & {c}", f"{a} & {b}", f"{a} | {b}"]
        )
    return revise.Model.from_rules(rules)


def planted(kind, seed):
    rng = random.Random(seed)
    model = network(rng, 16)
    if "reach" in kind:
        data = simulate(model, kind, 6, rng, steps=12)
    else:
        data = hide(simulate(model, kind, 12, rng, steps=5), 0.5, rng)
    return Problem(plant(model, 4, FAULTS[seed % 3], rng), tuple(data), Restrictions())


def posed(rules, **tables):
    model = revise.load(rules)
    evidence = [revise.observations(rows, kind) for kind, rows in tables.items()]
    return Problem(model, evidence_for(model, evidence), Restrictions())


def rounds(problem, ticks=5000):
    search = ExactSearch(problem, Clock().part(ticks=ticks))
    if search.find_any():
        search.minimise()
    return search.rounds


def test_preferences_keep_the_first_proposals_near_the_model():
    assert rounds(planted("stable", 0)) + rounds(planted("stable", 1)) < 20


def test_a_rule_that_keeps_needing_refinement_gets_its_truth_table():
    assert rounds(planted("reach-sync", 0)) < 30


def test_cores_are_shrunk():
    sat = Sat()
    optimiser = Optimiser(sat, ["cost"])
    cost, ours = optimiser.objectives["cost"], sat.several(2)
    needless, needed = cost.term(), cost.term()
    # The first literal gives a short refutation, and the second suffices by a longer one.
    sat.add([needless, ours[0]])
    for first in (ours[0], -ours[0]):
        for second in (ours[1], -ours[1]):
            sat.add([needed, first, second])
    assert optimiser.propose("cost") and cost.involved() == {needed}


def test_short_paths_are_tried_before_any_counterexample():
    rng = random.Random(29)
    model = network(rng, 12)
    data = tuple(simulate(model, "reach", 8, rng, steps=30))
    search = ExactSearch(Problem(plant(model, 8, "edge", rng), data, Restrictions()), Clock())
    assert search.find_any() and search.rounds < 7


def test_pooled_preferences_take_one_dear_change_for_many_cheap_ones():
    sat = Sat()
    optimiser = Optimiser(sat, ["edges", "nodes"])
    edge, nodes = optimiser.objectives["edges"].term(), optimiser.objectives["nodes"]
    changed = [nodes.term() for _ in range(5)]
    for node in changed:
        sat.add([edge, node])
    assert all(optimiser.propose(None).values(changed))
    optimiser.pool_preferences(["edges", "nodes"])
    assert not any(optimiser.propose(None).values(changed))


def test_a_long_table_is_solved_on_few_of_its_rows(monkeypatch):
    sizes, begin = [], ExactSearch.__init__

    def counting(search, problem, clock):
        sizes.append(len(problem.observations))
        begin(search, problem, clock)

    monkeypatch.setattr(ExactSearch, "__init__", counting)
    rows = [{"a": i % 2, "b": i // 2 % 2, "x": int(i % 4 > 0)} for i in range(1200)]
    result = revise.repair({"x": "a & b"}, revise.observations(rows), effects=False)
    assert result.optimal and 0 < max(sizes) < 100


def test_an_open_node_gets_a_familiar_rule_if_one_fits():
    names = "abcd"
    rows = [{"a": 1, "b": 0, "c": 0, "d": 0, "x": 1}, dict.fromkeys([*names, "x"], 0)]
    edges = [f"{name}:x" for name in names]
    result = revise.repair(
        {"x": "a & b | c & d"}, revise.observations(rows), open="x", fix_edge=edges
    )
    assert result.model.rule("x") == revise.Rule.parse("a | b | c | d")


def test_a_stable_state_that_must_also_not_be_is_refuted_at_once():
    ring = {f"x{i}": f"x{i - 1 if i else 11} | x{i}" for i in range(12)}
    assert rounds(posed(ring, stable=[{"x0": 1}], **{"not-stable": [{"x0": 1}]})) == 0


def test_steps_to_spare_are_counted():
    free = {f"x{i}": f"!x{i}" for i in range(14)}
    rows = [{"time": 0, **dict.fromkeys(free, 0)}, {"time": 13, **dict.fromkeys(free, 1)}]
    assert rounds(posed(free, **{"async": rows}), ticks=60) == 0


def test_the_greedy_repair_is_improved_rule_by_rule():
    costs = []
    for seed in range(4):
        greedy = GreedyRepair(planted("sync", seed), Clock())
        greedy.find()
        rough = greedy.best.cost
        greedy.improve(Clock())
        costs.append((greedy.best.cost, rough))
    assert all(new <= old for new, old in costs) and any(new < old for new, old in costs)
