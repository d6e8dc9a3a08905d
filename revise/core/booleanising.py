"""States and evidence between a multi-valued model and its `boolean` one (van Ham).

On admissible states the Boolean model has the same steps under every stepwise updating, one level
at a time, and no step leaves them. Its stable states and minimal trap spaces are those of the
levels. Only a search for *starting* states has to be told what is admissible: see `Model.ladders`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import cast

from revise.core.model import Model
from revise.core.mutants import MutantClamps, Replacement, clamps_of, mutated, replaced_rules
from revise.core.observation import Observation, renamed
from revise.core.states import State
from revise.logic.levels import Span, helpers, step_rule

__all__ = ["over_helpers", "plain", "step_rule", "to_helpers", "to_levels", "with_states"]


def plain(value: object) -> int | str:
    """A node's value as it is shown and stored: a number, a mutant's text, or "*" for None."""
    if isinstance(value, Replacement):
        return str(value)
    return "*" if value is None else str(value) if isinstance(value, str) else int(cast(int, value))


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
    """The evidence as it bears on `model.boolean`, in the same order.

    A perturbation that replaces rules becomes `MutantClamps`.
    """
    mutants: dict[frozenset[tuple[str, bool]], State] = {}

    def translated(each: Observation) -> Observation:
        condition = each.perturbation
        if not replaced_rules(condition):
            if not model.highest:
                return each
            clamps = to_helpers(model, condition)
        else:
            if (key := frozenset(condition.items())) not in mutants:
                mutants[key] = _mutant_clamps(model, condition)
            clamps = mutants[key]
        rows = tuple(row._replace(values=to_helpers(model, row.values)) for row in each.rows)
        weights = tuple(
            {name: weight for node, weight in row.items() for name in model.helpers(node)}
            for row in each.weights
        )
        named = tuple(state and translated(state) for state in each.named)
        return replace(each, rows=rows, perturbation=clamps, named=named, weights=weights)

    return tuple(map(translated, observations))


def with_states(
    model: Model, observations: Iterable[Observation], states: Mapping[str, State]
) -> tuple[Observation, ...]:
    """The evidence once its named states are chosen: their rows have a value for every node."""

    def chosen(state: Observation) -> Observation:
        return replace(state, rows=(state.rows[0]._replace(values=states[state.id]),))

    def filled(each: Observation) -> Observation:
        clamps = to_helpers(model, clamps_of(each.perturbation))
        rows = (
            row._replace(values=to_levels(model, {**to_helpers(model, states[s.id]), **clamps}))
            if s
            else row
            for row, s in zip(each.rows, each.named, strict=True)
        )
        return replace(each, rows=tuple(rows))

    return tuple(filled(each) if each.named else each for each in renamed(observations, chosen))


def _mutant_clamps(model: Model, condition: State) -> MutantClamps:
    mutant, clamps = mutated(model, condition)
    names = (name for node in replaced_rules(condition) for name in model.helpers(node))
    return MutantClamps(to_helpers(model, clamps), {n: mutant.boolean.rule(n) for n in names})
