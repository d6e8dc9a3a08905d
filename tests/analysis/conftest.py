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
        problem = oracle.random_problem(seed, size=4, kinds=kinds, tolerate=0)
        tables = [revise.observations(rows, kind) for kind, rows in problem.evidence]
        model = revise.Model.from_rules(problem.rules)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", revise.ReviseWarning)  # a row may be all unknown
            evidence = bind(model, tables)
        result = seed % 2 == 0 and revise.repair(model, evidence, allow="signs")
        if result and result.status == "repaired":
            model = result.model
            problem = oracle.Problem({n: str(model.rule(n)) for n in model.nodes}, problem.evidence)
        return problem, model, evidence

    return pose


@pytest.fixture
def cycle(models):
    return models / "cell-cycle"
