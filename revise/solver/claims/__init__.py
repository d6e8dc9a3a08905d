"""One module per kind of evidence, behind `Claims`."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module

from revise.core.observation import Observation
from revise.solver.claims.base import Claims
from revise.solver.encoding import Encoding

__all__ = ["Claims", "encode"]

# What must happen comes first, since what must not happen refers to its transitions.
_CLASSES = {
    "stable": "stable.Stable",
    "sync": "series.Series",
    "async": "series.Series",
    "general": "series.Series",
    "trap": "trap.Trap",
    "reach": "reach.Reach",
    "reach-sync": "reach_sync.ReachSync",
    "only-stable": "stable.OnlyStable",
    "not-stable": "stable.NotStable",
    "not-async": "series.NotTransition",
    "not-sync": "series.NotTransition",
}


def encode(encoding: Encoding, observations: Sequence[Observation]) -> list[Claims]:
    claims = []
    for kind, path in _CLASSES.items():
        if chosen := [observation for observation in observations if observation.kind == kind]:
            module, name = path.split(".")
            claims.append(getattr(import_module(f"{__name__}.{module}"), name)(encoding, chosen))
    return claims
