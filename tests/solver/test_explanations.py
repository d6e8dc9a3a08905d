"""Blame is smallest and conflicts are minimal, by exhaustive search."""

from dataclasses import replace
from itertools import combinations, product

import pytest

import revise
from tests import oracle
from tests.test_against_oracle import posed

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


def test_blame_is_a_smallest_set():
    seen = 0
    for seed in range(150):
        model, tables = posed(oracle.random_problem(seed, kinds=["stable", "sync"]))
        result = revise.check(model, *tables)
        subsets = (s for k in range(len(model.nodes) + 1) for s in combinations(model.nodes, k))
        enough = [
            s for s in subsets if all(explained_without(model, o, s) for o in result.observations)
        ]

        def weight(nodes, model=model):
            return sum(not model.is_revisable(node) for node in nodes), len(nodes)

        assert result.blamed in enough and weight(result.blamed) == min(map(weight, enough))
        for each in result.contradictions:
            assert model.rule(each.node)(each.regulators) == each.found != each.expected
        seen += len(result.blamed) > 1
    assert seen > 10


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
