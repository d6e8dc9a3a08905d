"""One module per kind of evidence, behind `Encoder`."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module

from revise.core.mutants import rules_beside
from revise.core.observation import Observation
from revise.solver.encoders.base import Encoder
from revise.solver.encoding import Encoding

__all__ = ["CLASSES", "Encoder", "encode", "encoder_of"]

# What must happen comes first, since what must not happen refers to its transitions.
CLASSES = {
    "stable": "stable.Stable",
    "sync": "series.Series",
    "async": "series.Series",
    "general": "series.Series",
    "trap": "stable.Trap",
    "reach": "reach.Reach",
    "reach-sync": "reach_sync.ReachSync",
    "reach-mp": "reach_mp.ReachMp",
    "always": "always.Always",
    "only-stable": "stable.OnlyStable",
    "not-stable": "stable.NotStable",
    "not-async": "series.NotTransition",
    "not-sync": "series.NotTransition",
    "not-reach": "not_reach.NotReach",
    "not-reach-mp": "not_reach.NotReach",
}


def encoder_of(kind: str) -> type[Encoder]:
    """The class that encodes a kind of evidence, imported on use."""
    module, name = CLASSES[kind].split(".")
    found: type[Encoder] = getattr(import_module(f"{__name__}.{module}"), name)
    return found


def encode(encoding: Encoding, observations: Sequence[Observation]) -> list[Encoder]:
    """Add what the observations demand. A kind with no class is a `KeyError`, never skipped."""
    by_kind: dict[str, dict[frozenset[object], list[Observation]]] = {kind: {} for kind in CLASSES}
    for observation in observations:
        mutant = frozenset(rules_beside(observation.perturbation).items())
        by_kind[observation.kind].setdefault(mutant, []).append(observation)
    return [
        encoder_of(kind)(encoding, chosen)
        for kind, by_mutant in by_kind.items()
        for chosen in by_mutant.values()
    ]
