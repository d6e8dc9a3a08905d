"""Exact evidence, as far as the kernel can hold a walk to it. The checker judges the rest."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from revise.core.booleanising import to_helpers
from revise.core.model import Model
from revise.core.mutants import is_level
from revise.core.observation import Observation
from revise.core.outcomes import Outcome
from revise.core.results import Verdict
from revise.core.states import STEPWISE, State

_ENFORCED = {("stable", False), ("stable", True), ("trap", False), ("always", False)}
"""By property, and whether it is negated. Any other kind is left to the checker."""


class TrapDemand(NamedTuple):
    """That some trap space has the values `held`, and the rules give the values `given` there."""

    held: State
    given: State
    stable: bool = False
    wanted: bool = True


def is_covered(model: Model, observation: Observation) -> bool:
    """Whether its `demands` and `musts` say all that the observation does."""
    kind = observation.asserts
    if not _is_clamped(observation):
        return False
    if kind.updating is None:
        return (kind.property, kind.negated) in _ENFORCED and not kind.exhaustive
    return kind.updating == "sync" and _is_whole_series(model, observation)


def demands(model: Model, observations: Iterable[Observation]) -> Iterator[TrapDemand]:
    """What every model that explains the observations must do."""
    for observation in filter(_is_clamped, observations):
        kind, clamps = observation.asserts, observation.perturbation
        if kind.property in ("stable", "trap") and (kind.property, kind.negated) in _ENFORCED:
            yield _resting(
                observation.states[0], clamps, kind.property == "stable", not kind.negated
            )
        elif _is_whole_series(model, observation):
            yield from _steps(observation, observation.states)
        elif observation.ends_stable:
            yield _resting(observation.states[-1], clamps, stable=True)


def musts(model: Model, observations: Iterable[Observation]) -> Iterator[Outcome]:
    """Levels that must be exactly 0 or 1, as outcomes of negative weight."""
    for observation in filter(_is_clamped, observations):
        if observation.asserts.property == "always" and not observation.asserts.negated:
            for node, value in to_helpers(model, observation.states[0]).items():
                yield Outcome("", observation.perturbation, node, "ON" if value else "OFF", -1.0)


def pins(verdicts: Iterable[Verdict]) -> Iterator[TrapDemand]:
    """The very paths by which one model explains its series. Other models need not take them."""
    for observation, holds, states in verdicts:
        kind = observation.asserts
        if holds and _is_clamped(observation) and kind.updating in STEPWISE and not kind.negated:
            yield from _steps(observation, states)
            if observation.ends_stable:
                yield _resting(states[-1], observation.perturbation, stable=True)


def _is_clamped(observation: Observation) -> bool:
    """Whether its mutant, if it has one, is only clamps."""
    return all(map(is_level, observation.perturbation.values()))


def _is_whole_series(model: Model, observation: Observation) -> bool:
    kind = observation.asserts
    return (
        kind.property == "steps"
        and not kind.negated
        and all(
            len({**row, **observation.perturbation}) == len(model.nodes)
            for row in observation.timeline()
        )
    )


def _resting(row: State, clamps: State, stable: bool, wanted: bool = True) -> TrapDemand:
    given = {node: value for node, value in row.items() if node not in clamps}
    return TrapDemand({**row, **clamps}, given, stable, wanted)


def _steps(observation: Observation, states: Sequence[State]) -> Iterator[TrapDemand]:
    clamps = observation.perturbation
    for now, then in pairwise({**state, **clamps} for state in states):
        everyone = observation.updating == "sync" or now == then
        given = {n: on for n, on in then.items() if n not in clamps and (everyone or on != now[n])}
        yield TrapDemand(now, given)
