"""Blame is smallest and conflicts are minimal, by exhaustive search."""

from dataclasses import replace
from itertools import combinations, product

import pytest

import revise
from tests import oracle
from tests.solver.test_against_oracle import posed

pytestmark = pytest.mark.filterwarnings("ignore:no value is known")


def explained_without(model, observation, ignored):
    """Whether some synchronous path fits, when the rules of some nodes do not apply."""
    states = [
        dict(zip(model.nodes, bits, strict=True))
        for bits in product((0, 1), repeat=len(model.nodes))
    ]
    bound = [n for n in model.nodes if n not in ignored and n not in observation.perturbation]
    rows = [{**row, **observation.perturbation} for row in observation.timeline()]
    layers = [[s for s in states if row.items() <= s.items()] for row in rows]

    def steps(state, following):
        return all(model.rule(node)(state) == following[node] for node in bound)

    if observation.kind == "stable":
        return any(steps(state, state) for state in layers[0])
    current = layers[0]
    for layer in layers[1:]:
        current = [following for following in layer if any(steps(s, following) for s in current)]
    return bool(current)


def weight(model, nodes):
    return sum(not model.is_revisable(node) for node in nodes), len(nodes)


def test_blame_is_a_smallest_set():
    seen = 0
    for seed in range(150):
        model, tables = posed(oracle.random_problem(seed, kinds=["stable", "sync"]))
        result = revise.check(model, *tables)
        subsets = (s for k in range(len(model.nodes) + 1) for s in combinations(model.nodes, k))
        enough = [
            s for s in subsets if all(explained_without(model, o, s) for o in result.observations)
        ]
        assert result.blamed in enough
        assert weight(model, result.blamed) == min(weight(model, nodes) for nodes in enough)
        for each in result.contradictions:
            assert model.rule(each.node)(each.regulators) == each.found != each.expected
        seen += len(result.blamed) > 1
    assert seen > 10


def holds_without(model, observation, ignored):
    """The same for reachability and what must not happen: the ignored rules give what suits."""
    nodes, clamps, kind = model.nodes, observation.perturbation, observation.kind
    states = [dict(zip(nodes, bits, strict=True)) for bits in product((0, 1), repeat=len(nodes))]
    rows = [{**row.values, **clamps} for row in observation.rows]
    layers = [[s for s in states if row.items() <= s.items()] for row in rows]

    def ways(state):
        """The successors of the state, for each choice of the ignored rules' values."""
        for bits in product((0, 1), repeat=len(ignored)):
            target = {n: model.rule(n)(state) for n in nodes}
            target |= dict(zip(ignored, bits, strict=True)) | clamps
            moves = [{**state, n: target[n]} for n in nodes if target[n] != state[n]]
            yield moves if moves and kind in ("reach", "not-async") else [target]

    if kind == "not-stable":
        return all(any(way != [s] for way in ways(s)) for s in layers[0])
    if kind.startswith("not-"):
        return all(any(all(t not in layers[1] for t in way) for way in ways(s)) for s in layers[0])
    reached = layers[0]
    for layer in layers[1:]:
        for state in reached:
            for way in ways(state):
                reached += [t for t in way if t not in reached]
        reached = [state for state in reached if state in layer]
    if observation.ends_stable:
        return any([state] in ways(state) for state in reached)
    return bool(reached)


@pytest.mark.parametrize("kind", ["reach", "reach-sync", "not-stable", "not-sync", "not-async"])
def test_blame_covers_every_counterexample(kind):
    proved = 0
    for seed in range(120):
        model, tables = posed(oracle.random_problem(seed, kinds=[kind]))
        result = revise.check(model, *tables)
        if result.consistent or result.unexplainable or not result.optimal:
            continue
        subsets = (s for k in range(len(model.nodes) + 1) for s in combinations(model.nodes, k))
        enough = [
            s for s in subsets if all(holds_without(model, o, s) for o in result.observations)
        ]
        assert result.blamed in enough, seed
        assert weight(model, result.blamed) == min(weight(model, s) for s in enough), seed
        proved += 1
    assert proved > 15


def test_blame_that_may_fall_short_is_not_called_smallest():
    chain = {f"x{i + 1}": f"x{i}" for i in range(20)} | {"x0": "!x0 & x20"}
    rows = [{"time": t, **dict.fromkeys(chain, t)} for t in (0, 1)]
    result = revise.check(chain, revise.observations(rows, "reach-sync"))
    assert result.status == "inconsistent" and not result.optimal
    assert "not proved a smallest set" in repr(result)


def test_each_part_of_a_conflict_is_needed():
    seen = 0
    for seed in range(150):
        problem = oracle.random_problem(
            seed, size=3, kinds=["stable", "async", "not-stable", "trap"]
        )
        problem = replace(problem, tolerate=0, candidates=None, fix_edge=())
        model, tables = posed(problem)
        conflict = revise.repair(model, *tables, **problem.options).conflict
        if conflict is None:
            continue
        seen += 1
        fix = [
            node for node in problem.fix if f"the rule of {node} is fixed" in conflict.restrictions
        ]
        allow = problem.allow if len(conflict.restrictions) > len(fix) else "edges"

        def impossible(observations=conflict.observations, fix=fix, allow=allow, model=model):
            return (
                observations
                and revise.repair(model, observations, fix=fix, allow=allow).status == "impossible"
            )

        assert conflict.minimal and impossible()
        for left_out in conflict.observations:
            assert not impossible([o for o in conflict.observations if o is not left_out])
        assert not any(impossible(fix=[n for n in fix if n != freed]) for freed in fix)
        assert allow == "edges" or not impossible(allow="edges")
    assert seen > 10
