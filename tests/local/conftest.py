import pytest

from revise.core.constraints import Constraints
from revise.core.restrictions import Restrictions
from revise.local.task import Prices, Task


@pytest.fixture
def task_for():
    def make(model, outcomes=(), observations=(), controls=False, allow="known", **shapes):
        constraints = Constraints(Restrictions(allow), **shapes)
        prices = Prices(0.1, 0.1, 0.01, 0.01, 0.1)
        return Task(model, tuple(outcomes), controls, tuple(observations), constraints, prices)

    return make
