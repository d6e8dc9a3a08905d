"""A change as a path of smallest steps between neighbouring functions."""

from __future__ import annotations

from typing import NamedTuple

from revise.core.cost import Change
from revise.logic import Rule
from revise.logic.hasse import steps
from revise.logic.spelling import spelled

_MOST_STEPS = 8

EXPLANATION = (
    "A step is a smallest change of logic that keeps every regulator and its sign. A parent is on "
    "in more situations, and a child in fewer. Rule 1 adds or drops one way of turning on. Rule 2 "
    "makes one such way easier or harder. Both change one situation. Rule 3 changes two at once, "
    "since either alone would leave a regulator with no effect."
)


class ShownStep(NamedTuple):
    name: str
    rule: Rule


def rule_steps(change: Change) -> list[ShownStep] | None:
    """The steps after any reversal. None if they are too many, or the regulators differ."""
    if change.added or change.removed or change.distance > 2 * _MOST_STEPS:
        return None
    rule = change.reference
    if (path := steps(rule, change.new, _MOST_STEPS)) is None:
        return None
    shown = []
    for step in path:
        rule = change.new if step is path[-1] else spelled(step.function, rule, ())
        name = f"{step.direction} by Rule {step.number}" if step.number else step.direction
        shown.append(ShownStep(name, rule))
    return shown
