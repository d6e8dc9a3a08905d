"""What a revision changes at the nodes that its user cares about."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, cast

from revise.checker.effects import Effects, Shift, conditions_of
from revise.core.model import Model
from revise.core.observation import Observation
from revise.core.outcomes import Outcome
from revise.core.states import State
from revise.dynamics.attractors import Landscape
from revise.support.clock import Clock

_MOST_CONDITIONS = 300
_STEPS = 300_000  # for a condition: about 0.1 s

_Condition = tuple[State, Observation | Outcome | None]


class ReadoutChange(NamedTuple):
    """A node's level, from 0 to 1, is its mean over the attractors. At 0 it is never on."""

    condition: State
    source: Observation | Outcome | None
    """The first of the data that has this condition."""
    node: str
    before: float
    after: float


class Readouts(NamedTuple):
    nodes: tuple[str, ...]
    changes: tuple[ReadoutChange, ...]
    conditions: int
    """How many were compared."""
    complete: bool
    """Whether those were all that it set out to compare."""


def measured_nodes(model: Model, data: Iterable[Observation | Outcome]) -> list[str]:
    """Those that have values in the data, but for inputs."""
    seen: set[str] = set()
    for each in data:
        if isinstance(each, Outcome):
            seen.add(each.node)
        else:
            seen.update(*each.states)
    return [node for node in model.nodes if node in seen and not model.is_input(node)]


def readout_changes(
    old: Model,
    new: Model,
    data: Iterable[Observation | Outcome],
    effects: Effects,
    read: Sequence[str],
    clock: Clock,
    elsewhere: bool = True,
) -> Readouts:
    """Where a node gains or loses the ability to be on, or off. Whatever is listed is certain.

    It looks at untreated cells, the data's conditions and, if `elsewhere` or the data have none,
    the other settings of the inputs in which attractors change.
    """
    before, after = (Landscape(model, clock, steps=_STEPS) for model in (old, new))
    changes, compared, complete = list[ReadoutChange](), 0, False
    with clock.stoppable():
        measured = conditions_of(clock.over(data), set(old.inputs))
        shifts = effects.shifts if elsewhere or not measured else ()
        conditions = list(islice(_conditions(old, measured, shifts), _MOST_CONDITIONS + 1))
        for condition, source in conditions[:_MOST_CONDITIONS]:
            was, now = before.levels(condition, read), after.levels(condition, read)
            if not (was.sampled or now.sampled):
                compared += 1
                found = (
                    ReadoutChange(condition, source, n, was.values[n], now.values[n]) for n in read
                )
                changes += (each for each in found if _matters(old, each))
        complete = compared == len(conditions) and (effects.complete or not shifts)
    return Readouts(tuple(read), tuple(changes), compared, complete)


def _matters(model: Model, change: ReadoutChange) -> bool:
    """A Boolean node that could be either, and still can, has only changed in how often."""
    levels = {change.before, change.after}
    return len(levels) > 1 and (change.node in model.highest or bool(levels & {0, 1}))


def _conditions(
    model: Model, measured: Sequence[_Condition], shifts: Sequence[Shift]
) -> Iterator[_Condition]:
    inputs = model.inputs
    untreated = cast(State, {node: 0 if node in model.highest else False for node in inputs})
    changed = (
        ({**{node: each[node] for node in inputs if node in each}, **shift.condition}, shift.source)
        for shift in shifts
        for each in (*shift.lost, *shift.gained)
    )
    seen = set()
    for group in ([(untreated, None)], measured, changed):
        for condition, source in group:
            if (key := frozenset(condition.items())) not in seen:
                seen.add(key)
                yield condition, source
