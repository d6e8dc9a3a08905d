"""Some repair, soon and with no proof, for when the exact search has none yet."""

from __future__ import annotations

import math
from random import Random
from time import monotonic

from revise.core.constraints import Constraints
from revise.core.cost import Change
from revise.core.problem import Problem
from revise.local.schedule import Annealing, Budget, Effort
from revise.local.site import Site
from revise.local.task import Prices, Task
from revise.logic.spelling import spelled

_PRICES = Prices(rule=0.1, edge=0.3, open_edge=0.01, literal=0.01, drift=0.05)
_WALKERS = 2


def first_repair(problem: Problem, seconds: float) -> tuple[Change, ...] | None:
    """Changes that the checker has accepted, or None. The model has no open node."""
    model = problem.model
    task = Task(model, (), False, problem.observations, Constraints(problem.restrictions), _PRICES)
    site = Site(task)
    vet = None if site.is_exact else site.admits
    annealing = Annealing(site.terrains, site.spot({}), site.heat, Random(0), Effort(), vet)
    annealing.run(Budget(monotonic() + seconds, math.inf), None, _WALKERS, lambda _: None)
    if not (annealing.best and site.admits(annealing.best)):
        return None
    rules = site.rules(annealing.best).items()
    changes = (Change.between(node, model.rule(node), rule) for node, rule in rules)
    return tuple(c._replace(new=spelled(c.new, c.old, c.flipped)) for c in changes)
