"""`revise.simulate`."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from revise.analysis.stable import Perturbation, clamps_for
from revise.arguments import whole_number
from revise.core.booleanising import to_helpers
from revise.core.model import Model
from revise.core.mutants import mutated, ranges_in
from revise.core.results import Result
from revise.core.states import State
from revise.dynamics.attractors import Landscape
from revise.errors import InputError, keeps_warnings
from revise.evidence.perturbations import level_for
from revise.loading import load_whole
from revise.predicting import chosen_nodes
from revise.screens.starts import GivenState, read_start

DEFAULT_STEPS = 1000
MAX_VALUES = 10_000_000  # steps times nodes: every state is held in memory
UPDATES = ("sync", "async")


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(Result):
    """A sequence of states, each from node id to its level: 0 or 1, if it is Boolean."""

    _VIEW = "simulate"

    model: Model
    perturbation: State
    read: tuple[str, ...]
    update: str
    seed: int
    states: tuple[State, ...]
    end: str
    """"stable"; "cycle" if the last state repeats one; "attractor" if it lies in an oscillating
    one; or else "unfinished"."""
    oscillating: tuple[str, ...] = ()
    """The nodes that change in that cycle or attractor."""
    period: int | None = None
    assumed: tuple[str, ...] = ()
    """The nodes that start at 0 because no value was given."""

    def __len__(self) -> int:
        return len(self.states)

    def __getitem__(self, time: int) -> dict[str, int]:
        return {node: int(self.states[time][node]) for node in self.read}

    def __iter__(self) -> Iterator[dict[str, int]]:
        return map(self.__getitem__, range(len(self)))


@keeps_warnings
def simulate(
    model: object,
    from_: GivenState,
    *,
    update: str = "sync",
    perturbation: Perturbation = None,
    steps: int = DEFAULT_STEPS,
    read: str | Iterable[str] = (),
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
) -> Simulation:
    """One path of the model, until it is stable, repeats synchronously, or has taken `steps`.

    Args:
        model: Anything that `load` takes.
        from_: The first state: a dict, text such as "CycD=1, Rb=0" or "CycD, E2F", a digit for
            each node, a table whose first row is taken, or the name of a stored state. Other nodes
            start at 0, constants at their value.
        update: "sync" changes every willing node at once, "async" one of them, at random.
        perturbation: Nodes to clamp, as "RB KO, E2F CA" or {"RB": 0}.
        steps: The most to take.
        read: The nodes to show; by default all.
        seed: For the choices of "async".
        progress: Is called with the steps taken, and `steps`.

    Raises:
        InputError: For an unknown or open node, or a state that cannot be read.

    Examples:
        >>> path = simulate({"a": "1", "b": "a", "c": "b"}, "b=0")
        >>> list(path)[-1], len(path), path.end
        ({'a': 1, 'b': 1, 'c': 1}, 3, 'stable')
    """
    network = load_whole(model)
    if update not in UPDATES:
        raise InputError(f"update takes sync or async, not {update!r}")
    steps, seed = whole_number("steps", steps), whole_number("seed", seed)
    if steps * len(network.nodes) > MAX_VALUES:
        raise InputError(f"this model is limited to {MAX_VALUES // len(network.nodes):,} steps")
    nodes = tuple(chosen_nodes(network, read)) or network.nodes
    given, clamps = _first_values(network, from_)
    clamps |= clamps_for(network, perturbation)
    mutant, held = mutated(network, clamps)
    ranges = ranges_in(held)
    given |= {node: level for node, level in held.items() if node not in ranges}
    rules = {n: mutant.rule(n) for n in network.nodes if n not in held or n in ranges}
    assumed = tuple(n for n, rule in rules.items() if n not in given and rule.regulators)
    state = {
        n: given[n] if n in given else rules[n].constant or _off(network, n) for n in network.nodes
    }

    def within_range(node: str, level: int) -> int:
        return min(max(level, ranges[node][0]), ranges[node][-1]) if node in ranges else level

    def target(node: str) -> int:
        return within_range(node, rules[node](state))

    state |= {node: level_for(network, node, within_range(node, state[node])) for node in ranges}
    states, seen, choices = [state], {bytes(state.values()): 0}, random.Random(seed)
    end, period, oscillating = "stable", None, list[str]()
    while willing := [node for node in rules if target(node) != state[node]]:
        if len(states) > steps:
            oscillating = _attractor_around(mutant, state, held)
            end = "attractor" if oscillating else "unfinished"
            break
        moving = willing if update == "sync" else [choices.choice(willing)]
        state = state | {node: _moved(mutant, node, state) for node in moving}
        first = seen.setdefault(bytes(state.values()), len(states))
        states.append(state)
        if update == "sync" and first < len(states) - 1:
            end, period, cycle = "cycle", len(states) - 1 - first, states[first:]
            oscillating = [n for n in rules if any(each[n] != state[n] for each in cycle)]
            break
        if progress:
            progress(len(states) - 1, steps)
    return Simulation(
        network,
        clamps,
        nodes,
        update,
        seed,
        tuple(states),
        end,
        tuple(oscillating),
        period,
        assumed,
    )


def _off(model: Model, node: str) -> bool:
    return level_for(model, node, 0)


def _moved(model: Model, node: str, state: State) -> bool:
    """A node that is willing to change, after one step toward its target."""
    if node not in model.highest:
        return not state[node]
    return level_for(
        model, node, state[node] + (1 if model.rule(node)(state) > state[node] else -1)
    )


def _first_values(model: Model, given: GivenState) -> tuple[dict[str, bool], dict[str, bool]]:
    """The values that are certain, and the perturbation that a table's row may have."""
    start, clamps = read_start(model, given)
    values: dict[str, bool] = {}
    for nodes, weights in start.odds:
        rows = [row for row, weight in weights.items() if weight]
        if len(rows) == 1:
            values |= {n: level_for(model, n, x) for n, x in zip(nodes, rows[0], strict=True)}
    return values, dict(clamps)


def _attractor_around(model: Model, state: State, clamps: State) -> list[str]:
    """The free nodes of the attractor that holds the state; none if no attractor does."""
    fixed, held, rule = (
        dict(to_helpers(model, state)),
        to_helpers(model, clamps),
        model.boolean.rule,
    )
    while loose := [n for n in fixed if n not in held and rule(n).outcomes(fixed) != {fixed[n]}]:
        for node in loose:
            del fixed[node]
    if Landscape(model.boolean).attractors(fixed, 1).attractors != [fixed]:
        return []
    return [node for node in model.nodes if not fixed.keys() >= set(model.helpers(node))]
