"""What an experiment showed of one node, and how well a predicted level agrees with it."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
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

MISS = 0.75
"""An outcome is missed at this agreement or less: that of a number that is off by a half."""
NEAR = 0.25
"""A model bears out a numeric prediction if its own is within this."""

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


def grade(level: float) -> str:
    """The grade that an experiment would give to a level.

    >>> [grade(level) for level in (0, 0.1, 0.25, 0.9, 1)]
    ['OFF', 'OFF/Some', 'Some', 'Some/ON', 'ON']
    """
    if 0.25 <= level <= 0.75:
        return "Some"
    return "OFF" if level <= 0 else "ON" if level >= 1 else "OFF/Some" if level < 0.5 else "Some/ON"


def best_level(seen: Mapping[str | float, float]) -> float:
    """The one level that agrees best with these grades, or numbers, each with its weight.

    >>> best_level({"ON": 2, "OFF": 1}), best_level({0.2: 1, 0.6: 1}), best_level({})
    (1.0, 0.4, 0.5)
    """
    if seen and not any(isinstance(value, str) for value in seen):
        return math.fsum(float(v) * weight for v, weight in seen.items()) / math.fsum(seen.values())

    def earned(level: float) -> float:
        each = (w * Outcome("", {}, "", value).agreement(level) for value, w in seen.items())
        return round(math.fsum(each) / (math.fsum(seen.values()) or 1), 9)

    # Agreement is linear between the ends of the bands. A tie goes to the level that hedges.
    return max((0.5, 0.25, 0.75, 0.0, 1.0), key=earned)


def consensus(shares: Mapping[float, float]) -> tuple[float, float]:
    """The graded prediction of several models, from the share of them at each level.

    It is the level of best expected agreement, should any one of them be right; and its support,
    which is the share under which it would agree in full.

    >>> consensus({0.0: 0.1, 1.0: 0.9}), consensus({0.5: 1.0})
    ((1.0, 0.9), (0.5, 1.0))
    """
    grades: dict[str | float, float] = {}
    for level, share in shares.items():
        grades[grade(level)] = grades.get(grade(level), 0.0) + share
    level = next(iter(shares)) if len(shares) == 1 else best_level(grades)
    agreeing = (
        s for name, s in grades.items() if BANDS[str(name)][0] <= level <= BANDS[str(name)][1]
    )
    return level, min(1.0, math.fsum(agreeing))


def joint_prediction(
    outcome: Outcome, shares: Mapping[tuple[float, float], float]
) -> tuple[float, float | None, float]:
    """What several models predict of an outcome: the level, its control's, and the support.

    `shares` has the share of the models with each level and control level. A number gets their
    mean, a grade their `consensus`, and a direction the means of the commonest one.

    >>> joint_prediction(Outcome("", {}, "x", "up", control={}), {(1, 0): 0.75, (0, 0): 0.25})
    (1.0, 0.0, 0.75)
    """
    if outcome.control is not None:
        by_direction = (
            {pair: s for pair, s in shares.items() if direction(pair[0] - pair[1]) == each}
            for each in DIRECTIONS
        )
        agreeing = max(by_direction, key=lambda found: round(math.fsum(found.values()), 9))
        support = math.fsum(agreeing.values())
        level, control = (
            math.fsum(p[i] * s for p, s in agreeing.items()) / support for i in (0, 1)
        )
        return level, control, min(1.0, support)
    levels: dict[float, float] = {}
    for (level, _), share in shares.items():
        levels[level] = levels.get(level, 0.0) + share
    if isinstance(outcome.observed, str):
        level, support = consensus(levels)
        return level, None, support
    mean = math.fsum(level * share for level, share in levels.items())
    return mean, None, min(1.0, math.fsum(s for x, s in levels.items() if abs(x - mean) <= NEAR))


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
