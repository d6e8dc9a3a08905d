"""Evidence that contradicts itself is refuted without trying every wiring."""

import pytest

import revise
from revise.core.restrictions import Restrictions
from revise.solver.contradiction import contradicts_itself
from revise.support.clock import UNLIMITED
from tests import oracle
from tests.solver.test_against_oracle import posed

RING = {f"x{i}": f"x{(i - 1) % 30}" for i in range(30)}
OFF = dict.fromkeys(RING, 0)
RISE = [{"time": 0, "x3": 0}, {"time": 1, "x3": 1}]


def leaving(node, name="a"):
    return [{"id": name, "time": 0, **OFF}, {"id": name, "time": 5, **OFF, node: 1}]


@pytest.mark.parametrize(
    "evidence",
    [
        {"sync": leaving("x1") + leaving("x2", "b")},
        {"stable": [OFF], "async": leaving("x1")},
        {"stable": [OFF], "reach": leaving("x1")},
        {"trap": [OFF], "reach-sync": leaving("x1")},
        {"not-async": RISE, "reach": RISE},
        {"not-sync": RISE, "reach": RISE},
    ],
    ids=" ".join,
)
def test_impossible_though_edges_may_change(evidence):
    result = revise.repair(RING, *(revise.observations(rows, k) for k, rows in evidence.items()))
    assert result.status == "impossible" and len(result.conflict.observations) == 2
    assert ("contradict themselves" in result.conflict.reason) != (RISE in evidence.values())


@pytest.mark.filterwarnings("ignore:no value is known")
def test_no_problem_with_a_repair_is_called_a_paradox():
    found = 0
    for seed in range(400):
        problem = oracle.random_problem(seed, size=3)
        model, tables = posed(problem)
        checked = revise.check(model, *tables)
        limits = Restrictions(tolerate=problem.tolerate)
        if contradicts_itself(checked.model, checked.observations, limits, UNLIMITED):
            assert oracle.solve(problem).status == "impossible", seed
            found += 1
    assert found > 5
