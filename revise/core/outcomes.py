"""What an experiment showed of one node, and how well a predicted level agrees with it."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import combinations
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

MAX_WEIGHT = 1e12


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
    untreated: State | None = None
    """The values that are no treatment, where they are not those of inputs at 0."""

    def agreement(self, level: float) -> float:
        """1 for a level that matches, and less the further off it is."""
        if not isinstance(self.observed, str):
            return 1 - (level - self.observed) ** 2
        low, high = BANDS[self.observed]
        if level < low:
            return level / low
        return (1 - level) / (1 - high) if level > high else 1.0


class Replicates(NamedTuple):
    """The outcomes of one node under one treatment. Each is a control of the others."""

    places: list[int]
    controls: list[int]
    """The other groups on that node whose clamps are all among this one's, by their places."""


def control_groups(outcomes: Sequence[Outcome], inputs: Collection[str]) -> list[Replicates]:
    """Which outcomes are controls of which, in space that does not grow with replicates squared.

    Inputs that are set to 0 do not count as clamps: they are the absence of a treatment.

    >>> rows = [Outcome("", clamps, "x", "ON") for clamps in ({"i": False}, {"a": True}, {})]
    >>> control_groups(rows, ["i"])
    [Replicates(places=[0, 2], controls=[]), Replicates(places=[1], controls=[0])]
    """
    groups: list[Replicates] = []
    by_node: dict[str, dict[frozenset[tuple[str, bool]], int]] = {}
    for place, outcome in enumerate(outcomes):
        untreated = outcome.untreated or {}
        treatment = frozenset(
            (node, level)
            for node, level in outcome.condition.items()
            if level != untreated.get(node, 0 if node in inputs else None)
        )
        group = by_node.setdefault(outcome.node, {}).setdefault(treatment, len(groups))
        if group == len(groups):
            groups.append(Replicates([], []))
        groups[group].places.append(place)
    for known in by_node.values():
        for treatment, group in known.items():
            if 1 << len(treatment) < len(known):
                sizes = range(len(treatment))
                milder = [frozenset(part) for n in sizes for part in combinations(treatment, n)]
            else:
                milder = [other for other in known if other < treatment]
            groups[group].controls.extend(sorted(known[t] for t in milder if t in known))
    return groups


def control_places(outcomes: Sequence[Outcome], inputs: Collection[str]) -> list[list[int]]:
    """For each outcome, the places of all its controls."""
    groups = control_groups(outcomes, inputs)
    controls: list[list[int]] = [[] for _ in outcomes]
    for group in groups:
        every = sorted([*group.places, *(p for g in group.controls for p in groups[g].places)])
        for place in group.places:
            controls[place] = [other for other in every if other != place]
    return controls
