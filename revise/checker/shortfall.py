"""How near a model comes to a required path that it does not have."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from revise.checker.reach import path_of
from revise.core.booleanising import over_helpers
from revise.core.model import Model
from revise.core.observation import Observation, in_mutant
from revise.dynamics.network import Network
from revise.support.clock import Clock


class Shortfall(NamedTuple):
    """Either part is None if there was no time to tell."""

    permissive: bool | None
    """Whether a most-permissive path exists. That is not asked of a multi-valued model."""
    reached: int | None
    """How many of the rows some path visits. If all, the last is never a stable state."""


def shortfall(model: Model, observation: Observation, clock: Clock) -> Shortfall:
    """The observation must ask for a path, and the model must fail it."""
    model, observation = in_mutant(model, observation)
    (observation,) = over_helpers(model, [observation])
    network, rows = Network(model.boolean, clock), observation.rows
    permissive = reached = None
    with clock.stoppable():
        if not model.highest:
            permissive = observation.updating != "mp" and bool(path_of(network, observation, "mp"))
        counts = range(2, len(rows) + observation.ends_stable)
        beginnings = (replace(observation, rows=rows[:n], ends_stable=False) for n in counts)
        failing = (len(part.rows) for part in beginnings if not path_of(network, part))
        reached = next(failing, counts.stop) - 1
    return Shortfall(permissive, reached)
