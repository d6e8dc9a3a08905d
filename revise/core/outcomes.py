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

DIRECTIONS = ("up", "down", "same")
MARGIN = 0.01
"""A level is up or down if it is further than this from its control's."""

MAX_WEIGHT = 1e12


class Outcome(NamedTuple):
    """One node under one condition. Nodes are given by id."""

    id: str
    condition: State
    """The clamps, those of inputs included."""
    node: str
    observed: str | float
    """A key of `BANDS`, a number, or with a `control` one of `DIRECTIONS`."""
    weight: float = 1.0
    file: str | None = None
    line: int | None = None
    untreated: State | None = None
    """The values that are no treatment, where they are not those of inputs at 0."""
    control: State | None = None
    """For a relative outcome, all the clamps under which the level is to be compared."""

    def agreement(self, level: float, control_level: float | None = None) -> float:
        """1 for a level that matches, and less the further off it is. A direction earns 1 or 0."""
        if self.control is not None:
            if control_level is None:
                raise ValueError("a relative outcome needs the level under its control")
            return float(direction(level - control_level) == self.observed)
        if not isinstance(self.observed, str):
            return 1 - (level - self.observed) ** 2
        low, high = BANDS[self.observed]
        if level < low:
            return level / low
        return (1 - level) / (1 - high) if level > high else 1.0


def direction(change: float, margin: float = MARGIN) -> str:
    """Which of `DIRECTIONS` a change is.

    >>> direction(0.25), direction(0.51 - 0.5), direction(-3, margin=2)
    ('up', 'same', 'down')
    """
    if abs(change) <= margin * (1 + 1e-9):  # rounding must not tip a change of just the margin
        return "same"
    return "up" if change > 0 else "down"


class Replicates(NamedTuple):
    """The outcomes of one node under one treatment. Each is a control of the others."""

    places: list[int]
    controls: list[int]
    """The other groups on that node whose clamps are all among this one's, by their places."""


def control_groups(outcomes: Sequence[Outcome], inputs: Collection[str]) -> list[Replicates]:
    """Which outcomes are controls of which, in space that does not grow with replicates squared.

    Inputs that are set to 0 do not count as clamps: they are the absence of a treatment.
    A relative outcome has a control of its own, so it stands alone.

    >>> rows = [Outcome("", clamps, "x", "ON") for clamps in ({"i": False}, {"a": True}, {})]
    >>> control_groups(rows, ["i"])
    [Replicates(places=[0, 2], controls=[]), Replicates(places=[1], controls=[0])]
    """
    groups: list[Replicates] = []
    by_node: dict[str, dict[frozenset[tuple[str, bool]], int]] = {}
    for place, outcome in enumerate(outcomes):
        if outcome.control is not None:
            groups.append(Replicates([place], []))
            continue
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
