"""A multi-valued model as a Boolean one (van Ham), and states and evidence between the two.

On admissible states the Boolean model has the same steps under every stepwise updating, one level
at a time, and no step leaves them. Its stable states and minimal trap spaces are those of the
levels. Only a search for *starting* states has to be told what is admissible: see `Model.ladders`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import cast

from revise.core.model import Model
from revise.core.observation import Observation
from revise.core.states import State
from revise.logic import Rule
from revise.logic.diagrams import space
from revise.logic.levels import conditions_of, helpers


class Span(str):
    """The levels that a node ranges over in a trap space, if not all of its own: "1..2"."""

    __slots__ = ()

    @property
    def levels(self) -> range:
        low, high = map(int, self.split(".."))
        return range(low, high + 1)


def plain(value: object) -> int | str:
    """A node's value as it is shown and stored: a number, a span's text, or "*" for None."""
    return "*" if value is None else str(value) if isinstance(value, str) else int(cast(int, value))


def booleanised(model: Model) -> Model:
    """The model over helpers. Use `Model.boolean`, which keeps it."""
    rules: dict[str, Rule] = {}
    for node in model.nodes:
        if node in model.highest:
            ladder = model.helpers(node)
            for k, condition in enumerate(conditions_of(model.rule(node))):
                rules[ladder[k]] = step_rule(condition, ladder, k)
        elif node in model.rules:
            (rules[node],) = conditions_of(model.rules[node])
    return Model(
        tuple(name for node in model.nodes for name in model.helpers(node)),
        rules,
        ladders=tuple(model.helpers(node) for node in model.nodes if node in model.highest),
    )


def step_rule(condition: Rule, ladder: tuple[str, ...], k: int) -> Rule:
    """The rule of `ladder[k]`: its condition and the helper below, or else the helper above.

    The condition matters only when the node is at one of the two levels beside the threshold, so
    it is read there. That keeps a node that regulates itself exact on subspaces too.
    """
    names = tuple(dict.fromkeys([*condition.regulators, *ladder]))
    here, function = space(len(names)), condition.diagram(names)
    places = [names.index(name) for name in ladder]
    for other, place in enumerate(places):
        if other != k:
            function = here.restrict(function, place, other < k)
    if k:
        function = function.l_and(here.literal(places[k - 1]))
    if k + 1 < len(ladder):
        function = function.l_or(here.literal(places[k + 1]))
    return Rule.from_diagram(names, function)


def to_helpers(model: Model, levels: Mapping[str, object]) -> State:
    """A state, trap space or set of clamps over the nodes, as one over `model.boolean`."""
    if not model.highest:
        return cast(State, levels)
    state = {}
    for node, level in levels.items():
        span = level.levels if isinstance(level, Span) else [cast(int, level)]
        for k, name in enumerate(model.helpers(node), start=1):
            if not span[0] < k <= span[-1]:
                state[name] = k <= span[0]
    return state


def to_levels(model: Model, state: State) -> dict[str, bool]:
    """The reverse of `to_helpers`. A node is left out if nothing is known of it.

    A multi-valued node's value is its level, an `int`, or else a `Span`.
    """
    if not model.highest:
        return cast(dict[str, bool], state)
    levels: dict[str, object] = {}
    for node in model.nodes:
        if highest := model.highest.get(node):
            known = [state.get(name) for name in helpers(node, highest)]
            low = max((k for k, on in enumerate(known, start=1) if on), default=0)
            high = min(
                (k for k, on in enumerate(known) if on is not None and not on), default=highest
            )
            if low > high:
                raise AssertionError("a state is not admissible; this is a fault in bn-revise")
            if high - low < highest:
                levels[node] = low if low == high else Span(f"{low}..{high}")
        elif node in state:
            levels[node] = state[node]
    return cast(dict[str, bool], levels)


def over_helpers(model: Model, observations: Iterable[Observation]) -> tuple[Observation, ...]:
    """The evidence as it bears on `model.boolean`, in the same order."""
    if not model.highest:
        return tuple(observations)
    return tuple(
        replace(
            each,
            rows=tuple(row._replace(values=to_helpers(model, row.values)) for row in each.rows),
            perturbation=to_helpers(model, each.perturbation),
        )
        for each in observations
    )
