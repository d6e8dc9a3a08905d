"""What an experiment showed of one node, and how well a predicted level agrees with it."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from revise.core.observation import State

BANDS = {
    "OFF": (0.0, 0.0),
    "OFF/Some": (0.0, 0.5),
    "Some": (0.25, 0.75),
    "Some/ON": (0.5, 1.0),
    "ON": (1.0, 1.0),
}
"""For each grade, the levels that agree with it in full."""


class Outcome(NamedTuple):
    """One node under one condition. Nodes are given by id."""

    id: str
    condition: State
    """The clamps, those of inputs included."""
    node: str
    observed: str | float
    """A key of `BANDS` in a graded table, and a number in a numeric one."""
    weight: float = 1.0
    file: str | None = None
    line: int | None = None

    def agreement(self, level: float) -> float:
        """1 for a level that matches, and less the further off it is."""
        if not isinstance(self.observed, str):
            return 1 - (level - self.observed) ** 2
        low, high = BANDS[self.observed]
        if level < low:
            return level / low
        return (1 - level) / (1 - high) if level > high else 1.0


def control_places(outcomes: Sequence[Outcome], inputs: Collection[str]) -> list[list[int]]:
    """For each outcome, the others on its node whose clamps are all among its own.

    Inputs that are set to 0 do not count as clamps: they are the absence of a treatment.
    """
    groups: dict[str, dict[frozenset[tuple[str, bool]], list[int]]] = {}
    for place, outcome in enumerate(outcomes):
        treatment = frozenset(
            (n, on) for n, on in outcome.condition.items() if on or n not in inputs
        )
        groups.setdefault(outcome.node, {}).setdefault(treatment, []).append(place)
    controls: list[list[int]] = [[] for _ in outcomes]
    for by_treatment in groups.values():
        for treatment, places in by_treatment.items():
            milder = sorted(p for t, found in by_treatment.items() if t <= treatment for p in found)
            for place in places:
                controls[place] = [other for other in milder if other != place]
    return controls
