"""`reach`, `reach-sync` and `reach-mp`, decided exactly, however long the path."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from revise.checker.witnesses import settle
from revise.core.booleanising import over_helpers
from revise.core.model import Model
from revise.core.observation import Observation, in_mutant
from revise.core.results import Verdict
from revise.core.states import STEPWISE, Updating, agrees
from revise.dynamics.network import Network, Witness
from revise.support.clock import Clock


def verify(
    network: Network, observations: Sequence[Observation], hints: Sequence[Witness]
) -> list[Verdict]:
    updating = observations[0].updating

    def accept(tried: Sequence[tuple[Observation, Witness]]) -> list[bool]:
        paths = _are_paths(network, updating, tried)
        return [
            is_path and _visits(path, o) and _ends_well(network, path, o)
            for (o, path), is_path in zip(tried, paths, strict=True)
        ]

    return settle(observations, hints, accept, lambda observation: path_of(network, observation))


def path_of(
    network: Network, observation: Observation, updating: Updating | None = None
) -> Witness | None:
    """A path through the rows, by default under the observation's own updating.

    A most-permissive path has one state for each row. Any other has one for each step.
    """
    from revise.dynamics.reach import asynchronous, permissive_paths, synchronous

    find = {
        "async": asynchronous.find_path,
        "sync": synchronous.find_path,
        "mp": permissive_paths.find_path,
    }[updating or observation.updating]
    resting = observation.resting(network.nodes)
    return find(network, observation.states, observation.perturbation, resting)


def _are_paths(
    network: Network, updating: Updating, tried: Sequence[tuple[Observation, Witness]]
) -> list[bool]:
    from revise.dynamics.reach.permissive_paths import is_path

    if updating in STEPWISE:
        return network.are_paths(updating, [(path, o.perturbation) for o, path in tried])
    return [is_path(network, path, o.perturbation) for o, path in tried]


def _visits(path: Witness, observation: Observation) -> bool:
    at = 0
    for row in observation.rows:
        while at < len(path) and not agrees(path[at], row.values):
            at += 1
    return at < len(path)


def _ends_well(network: Network, path: Witness, observation: Observation) -> bool:
    return not observation.ends_stable or (
        agrees(path[-1], observation.rows[-1].values)
        and network.rests(path[-1], observation.resting(network.nodes))
    )


class Shortfall(NamedTuple):
    """How near a model comes to a path that it lacks. A part is None if there was no time."""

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
