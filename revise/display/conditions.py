"""Conditions, states and levels in words."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence

from revise.core.booleanising import plain
from revise.core.cost import Change
from revise.core.model import Model
from revise.core.mutants import Replacement, is_level
from revise.core.states import State
from revise.logic.levels import Rows, Span, conditions_of, ranges_of
from revise.logic.levels.text import term_words

_MOST_NAMED_INPUTS = 2
SHARE_NOTE = "Here the level of a multi-valued node is divided by its highest."


def condition_words(
    model: Model, condition: State, unsaid: Collection[str] = (), by_name: bool = True
) -> str:
    """Such as "ABA=1, ROS KO", which a table's `perturbation` column reads back.

    Inputs that are in `unsaid` are left out where they are 0.
    """
    name, stored = _stored_part(model, condition) if by_name else ("", {})
    shown = {n: on for n, on in condition.items() if on != 0 or n not in unsaid}
    shown = {n: on for n, on in shown.items() if n not in stored}
    inputs = [n for n, on in shown.items() if model.is_input(n) and is_level(on)]
    words = [f"{model.label(n)}={int(shown[n])}" for n in inputs]
    words += [clamp_text(model, n, on) for n, on in shown.items() if n not in inputs]
    words += [name] if name else []
    return ", ".join(words) or ("untreated" if condition else "unperturbed")


def _stored_part(model: Model, condition: Mapping[str, object]) -> tuple[str, State]:
    """The stored mutant that gave the condition a rule: its name is much shorter than that."""
    for value in condition.values():
        if isinstance(value, Replacement) and value.stored_as and "," not in value.stored_as:
            stored = model.stored.perturbations.get(value.stored_as)
            if stored and stored.items() <= condition.items():
                return value.stored_as, stored
    return "", {}


def usual_inputs(model: Model, conditions: Sequence[State]) -> list[str]:
    """The inputs that every condition sets."""
    return [node for node in model.inputs if all(node in each for each in conditions)]


def unsaid_inputs(model: Model, conditions: Sequence[State]) -> list[str]:
    """The inputs whose zeros would only lengthen the name of each condition."""
    usual = usual_inputs(model, conditions)
    return usual if len(usual) > _MOST_NAMED_INPUTS else []


def condition_record(model: Model, condition: State) -> dict[str, int | str]:
    return {model.label(node): plain(on) for node, on in condition.items()}


def under(model: Model, condition: State) -> str:
    """To follow a noun: such as " under ROS KO", or nothing."""
    return f" under {condition_words(model, condition)}" if condition else ""


def active_words(model: Model, state: State, nodes: Iterable[str] | None = None) -> list[str]:
    """The nodes that are on, a multi-valued one with its level."""
    return [
        model.label(node) + (f"={plain(state[node])}" if node in model.highest else "")
        for node in (state if nodes is None else nodes)
        if state.get(node)
    ]


def clamp_text(model: Model, node: str, level: bool) -> str:
    """Such as "Rb KO" or "p53=1"."""
    if isinstance(level, Replacement):
        return f"{model.label(node)} {level}"
    if node in model.highest:
        return f"{model.label(node)}={plain(level)}"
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
