"""Decides whether one given model explains the evidence.

It knows nothing of the search for repairs, and shares no encoding of the evidence with it.
Whatever finds a witness, the witness is accepted only after the rules are evaluated on it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from importlib import import_module

from revise.core.booleanising import over_helpers, to_helpers, to_levels
from revise.core.model import Model
from revise.core.mutants import replaced_rules
from revise.core.observation import Observation, in_mutant, named_states
from revise.core.results import Verdict
from revise.dynamics.network import Network, Witness
from revise.errors import InputError
from revise.support.clock import UNLIMITED, Clock

__all__ = ["VERIFIERS", "verify"]

_Verifier = Callable[[Network, Sequence[Observation], Sequence[Witness]], list[Verdict]]
VERIFIERS = {
    "stable": "stable.verify",
    "only-stable": "stable.verify_only",
    "sync": "series.verify",
    "async": "series.verify",
    "general": "series.verify",
    "trap": "trap.verify",
    "always": "trap.verify_always",
    "reach": "reach.verify",
    "reach-sync": "reach.verify",
    "reach-mp": "reach.verify",
    "not-stable": "forbidden.verify_states",
    "not-async": "forbidden.verify_transitions",
    "not-sync": "forbidden.verify_transitions",
    "not-reach": "forbidden.verify_paths",
    "not-reach-mp": "forbidden.verify_paths",
}


def verify(
    model: Model,
    observations: Sequence[Observation],
    hints: Sequence[Witness] | None = None,
    clock: Clock = UNLIMITED,
) -> tuple[Verdict, ...]:
    """One verdict per observation.

    `hints` are witnesses to try first, such as the states of verdicts on a similar model.
    They change how long this takes, never whether an observation holds.
    """
    if any(len(state.states[0]) < len(model.nodes) for state in named_states(observations)):
        raise InputError("only `check` and `repair` can choose the blanks of named states")
    if any(replaced_rules(o.perturbation) for o in observations if o.perturbation):
        return _verify_mutants(model, observations, hints, clock)
    if model.highest:
        return _verify_levels(model, observations, hints, clock)
    network = Network(model, clock)
    verdicts: dict[int, Verdict] = {}
    for kind in dict.fromkeys(observation.kind for observation in observations):
        places = [i for i, observation in enumerate(observations) if observation.kind == kind]
        found = _verifier(kind)(
            network, [observations[i] for i in places], [hints[i] if hints else () for i in places]
        )
        verdicts.update(zip(places, found, strict=True))
    return tuple(verdicts[i] for i in range(len(observations)))


def _verifier(kind: str) -> _Verifier:
    """Imported on use: a run has few kinds of evidence."""
    module, name = VERIFIERS[kind].split(".")
    found: _Verifier = getattr(import_module(f"{__name__}.{module}"), name)
    return found


def _verify_mutants(
    model: Model, observations: Sequence[Observation], hints: Sequence[Witness] | None, clock: Clock
) -> tuple[Verdict, ...]:
    """Each observation is judged on the model with its mutant's rules."""
    groups: dict[frozenset[object], list[int]] = {}
    for place, each in enumerate(observations):
        groups.setdefault(frozenset(replaced_rules(each.perturbation).items()), []).append(place)
    verdicts = {}
    for places in groups.values():
        mutants, plain = zip(*(in_mutant(model, observations[i]) for i in places), strict=True)
        found = verify(mutants[0], plain, hints and [hints[i] for i in places], clock)
        for place, verdict in zip(places, found, strict=True):
            verdicts[place] = verdict._replace(observation=observations[place])
    return tuple(verdicts[place] for place in range(len(observations)))


def _verify_levels(
    model: Model, observations: Sequence[Observation], hints: Sequence[Witness] | None, clock: Clock
) -> tuple[Verdict, ...]:
    bits = hints and [tuple(to_helpers(model, state) for state in hint) for hint in hints]
    verdicts = verify(model.boolean, over_helpers(model, observations), bits, clock)
    return tuple(
        Verdict(observation, holds, tuple(to_levels(model, state) for state in states))
        for observation, (_, holds, states) in zip(observations, verdicts, strict=True)
    )
