import warnings

import pytest

import revise
from revise.evidence import bind
from tests import oracle


@pytest.fixture
def posed():
    """A seeded random problem, with its model and evidence. Even seeds are repaired first."""

    def pose(seed):
        kinds = oracle.KINDS if seed % 3 else [oracle.KINDS[seed // 3 % len(oracle.KINDS)]]
        free = {"fix": (), "fix_edge": (), "allow": "signs", "tolerate": 0}
        problem = oracle.random_problem(seed, size=4, kinds=kinds, **free)
        if seed % 2 == 0 and (repairs := oracle.solve(problem).repairs):
            changes = problem.show(min(repairs, key=sorted))
            problem = oracle.Problem({**problem.rules, **changes}, problem.evidence)
        model = revise.Model.from_rules(problem.rules)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", revise.ReviseWarning)  # a row may be all unknown
            tables = [revise.observations(rows, kind) for kind, rows in problem.evidence]
            return problem, model, bind(model, tables)

    return pose


@pytest.fixture
def cycle(models):
    return models / "cell-cycle"
