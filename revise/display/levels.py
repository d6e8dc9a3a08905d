"""How the views speak of a node that may have more than two levels."""

from __future__ import annotations

from collections.abc import Iterable

from revise.core.booleanising import plain
from revise.core.cost import Change
from revise.core.model import Model
from revise.core.states import State
from revise.logic.levels import Rows, Span, conditions_of, ranges_of
from revise.logic.levels.text import term_words

SHARE_NOTE = "Here the level of a multi-valued node is divided by its highest."


def active_words(model: Model, state: State, nodes: Iterable[str] | None = None) -> list[str]:
    """The nodes that are on, a multi-valued one with its level."""
    return [
        model.label(node) + f"={plain(state[node])}" * (node in model.highest)
        for node in (state if nodes is None else nodes)
        if state.get(node)
    ]


def clamp_text(model: Model, node: str, level: bool) -> str:
    """Such as "Rb KO" or "p53=1"."""
    if node in model.highest:
        return f"{model.label(node)}={int(level)}"
    return f"{model.label(node)} {'CA' if level else 'KO'}"


def step_words(model: Model, now: State, then: State) -> str:
    """Such as "Rb- p53+": each moves by one level."""
    moved = (node for node in then if then[node] != now[node])
    return " ".join(f"{model.label(n)}{'+' if then[n] > now[n] else '-'}" for n in moved)


def oscillating(state: State, nodes: Iterable[str]) -> list[str]:
    """Those of the nodes that an attractor does not keep at one level."""
    return [node for node in nodes if isinstance(state.get(node, Span()), Span)]


def share(model: Model, node: str, value: object) -> float:
    """A value from 0 to 1, to shade by. A span counts as its middle."""
    if value is None:
        return 0.5
    levels = value.levels if isinstance(value, Span) else [int(plain(value))]
    return (levels[0] + levels[-1]) / 2 / model.highest.get(node, 1)


def level_situations(model: Model, change: Change, up: bool, most: int) -> list[str]:
    """Where the new rule's target is higher, or lower, than the old one's."""
    ranges = ranges_of(change.old) | ranges_of(change.new)
    rows = Rows(ranges)
    moved = rows.space.false
    for pair in zip(conditions_of(change.old), conditions_of(change.new), strict=True):
        old, new = (condition.diagram(rows.names) for condition in pair)
        moved = moved.l_or(new.l_and_not(old) if up else old.l_and_not(new))
    room = moved.l_or(rows.admissible.l_not())
    cubes = rows.space.cover(moved.l_and(rows.admissible), room, 50 * most)
    found = [
        term_words({rows.names[i]: on for i, on in cube}, ranges, model.label)
        for cube in sorted(cubes or (), key=len)
    ]
    if cubes is None or found[most:]:
        found[most:] = [f"... and in other situations ({rows.count(moved):,} rows in all)"]
    return found
