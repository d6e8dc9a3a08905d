"""No repair reaches a user except through `confirm`, whichever search found it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from revise.checker import verify
from revise.core.booleanising import with_states
from revise.core.cost import Change, Cost, total
from revise.core.observation import Cell, State, named_states, without
from revise.core.problem import Problem, revised
from revise.core.results import Repair
from revise.dynamics.network import Witness


def confirm(
    problem: Problem,
    changes: Sequence[Change],
    overruled: Sequence[Cell] = (),
    hints: Sequence[Witness] | None = None,
    cost: Cost | None = None,
    states: Mapping[str, State] | None = None,
) -> Repair:
    """Have the checker judge the changes, and hold them to the restrictions and to any `cost`.

    `hints` are witnesses to try first, one per observation, and `states` the choice of the named
    states. Failing is the search's fault and not the user's, so it is an `AssertionError`.
    """
    model, limits = revised(problem.model, changes), problem.restrictions
    if model.open_nodes:
        raise AssertionError("a repair left a node open; this is a fault in bn-revise")
    given, believed = problem.observations, without(problem.observations, overruled)
    if states:
        given, believed = (with_states(model, each, states) for each in (given, believed))
    verdicts = verify(model, believed, hints)
    if not (
        all(verdict.holds for verdict in verdicts)
        and all(limits.allows(problem.model, change) for change in changes)
        and len(overruled) <= limits.tolerate
        and all(cell.weight < math.inf for cell in overruled)
        and all(
            states and state.states[0].items() <= states[state.id].items()
            for state in without(named_states(problem.observations), overruled)
        )
        and cost in (None, total(change.cost for change in changes))
    ):
        raise AssertionError("a repair failed its confirmation; this is a fault in bn-revise")
    verdicts = tuple(v._replace(observation=o) for v, o in zip(verdicts, given, strict=True))
    return Repair(tuple(changes), model, tuple(overruled), verdicts)
