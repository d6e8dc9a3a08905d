"""Verdicts from witnesses."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from revise.core.observation import Observation
from revise.core.results import Verdict
from revise.dynamics.network import Witness


def settle(
    observations: Sequence[Observation],
    hints: Sequence[Witness],
    accept: Callable[[Sequence[tuple[Observation, Witness]]], list[bool]],
    find: Callable[[Observation], Witness | None],
) -> list[Verdict]:
    """Verdicts for evidence that holds when a witness exists: try the hint, or else find one."""
    tried = list(zip(observations, hints, strict=True))
    witnesses = [
        hint if fits else find(observation)
        for (observation, hint), fits in zip(tried, accept(tried), strict=True)
    ]
    fresh = [(o, w) for (o, hint), w in zip(tried, witnesses, strict=True) if w and w is not hint]
    if fresh and not all(accept(fresh)):
        raise AssertionError("the checker found a witness that the rules do not bear out")
    return [
        Verdict(o, w is not None, w or ()) for o, w in zip(observations, witnesses, strict=True)
    ]


def negated(observation: Observation, counterexample: Witness | None) -> Verdict:
    """The verdict for evidence that fails when its positive form has a witness."""
    return Verdict(observation, counterexample is None, counterexample or ())
