"""What a model predicts for the measured nodes, where it fails an observation."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from revise.core.booleanising import over_helpers, plain, to_levels
from revise.core.model import Model
from revise.core.observation import Observation, Row, State, in_mutant
from revise.core.results import CheckResult
from revise.core.states import Updating
from revise.display.words import place_words
from revise.dynamics.attractors import Landscape
from revise.dynamics.network import Network, Symbols, read
from revise.dynamics.paths import find_path
from revise.dynamics.updating import require_step
from revise.sat import Sat, signed
from revise.sat.optimiser import Optimiser
from revise.support.clock import Clock, within_command
from revise.support.phrases import counted, listed

_SECONDS = 3  # for a hint beside the verdict, so no longer than a reader would wait
_SECONDS_WHEN_LATE = 0.3  # the search used up its time
_MOST_ATTRACTORS = 64  # compared with the row; beyond that, the nearest of those found
_STEPS = 200_000  # a bound on work, so that the same run gives the same words
_MOST_NAMED = 8


class Forecast(NamedTuple):
    """The model's side of one row. None for a value means that the node oscillates.

    By `basis`, the values are those of: the nearest "attractor" under the row's inputs and clamps;
    the nearest "stable state", if attractors are many; the nearest "step" after the earlier rows;
    or the nodes that are "stuck" from the first row on.
    """

    observation: Observation
    row: Row
    basis: str
    values: Mapping[str, bool | None]
    attractors: int | None = None
    """How many there are under the row's condition, if they were all listed."""
    stable: bool = True

    @property
    def differing(self) -> list[str]:
        return [node for node, value in self.values.items() if value != self.row.values[node]]


_Method = Callable[[Network, Observation], Forecast | None]


def forecasts(result: CheckResult, most: int) -> list[Forecast]:
    """For the first failing observations, as far as a few seconds go. A counterexample has none."""
    found: list[Forecast] = []
    failing = [v.observation for v in result.verdicts if not v.holds and not v.states]
    failing = [each for each in failing if not each.named]  # their values were chosen, not measured
    if result.status != "inconsistent" or result.model.open_nodes:
        return found
    model = result.model
    clock = within_command(_SECONDS if result.optimal else _SECONDS_WHEN_LATE)
    methods = _methods(model, clock)
    with clock.stoppable():
        for observation in clock.over(failing[:most]):
            mutant, plain = in_mutant(model, observation)
            network, by_shape = methods if mutant is model else _methods(mutant, clock)
            method = None if plain.asserts.negated else by_shape.get(plain.asserts.shape)
            if method and (forecast := _in_levels(mutant, network, plain, method)):
                found.append(forecast._replace(observation=observation))
    return found


def _methods(model: Model, clock: Clock) -> tuple[Network, dict[str, _Method]]:
    at_rest = partial(_at_rest, Landscape(model.boolean, clock, steps=_STEPS))
    return Network(model.boolean, clock), {"state": at_rest, "steps": _misstep, "waypoints": _stuck}


def _in_levels(
    model: Model, network: Network, observation: Observation, method: _Method
) -> Forecast | None:
    """The method's forecast on the model's Boolean network, told of the model's own nodes."""
    if not model.highest:
        return method(network, observation)
    first = observation.rows[0].values
    inputs = {node: first[node] for node in model.highest if node in first and model.is_input(node)}
    held = replace(observation, perturbation={**inputs, **observation.perturbation})
    (bound,) = over_helpers(model, [held if observation.asserts.shape == "state" else observation])
    if not (found := method(network, bound)):
        return None
    row = next(row for row, b in zip(observation.rows, bound.rows, strict=True) if b is found.row)
    levels = to_levels(model, {name: on for name, on in found.values.items() if on is not None})
    told = (node for node in row.values if found.values.keys() & model.helpers(node))
    return found._replace(observation=observation, row=row, values={n: levels.get(n) for n in told})


def _at_rest(landscape: Landscape, network: Network, observation: Observation) -> Forecast | None:
    row = observation.rows[0]
    given = {node: on for node, on in row.values.items() if landscape.model.is_input(node)}
    given.update(observation.perturbation)
    measured = {node: on for node, on in row.values.items() if node not in given}
    attractors, complete = landscape.attractors(given, _MOST_ATTRACTORS)
    if not complete:
        sat = Sat(network.clock)
        state = network.symbols(sat, given)
        require_step(sat, "sync", state, state, _targets(sat, network, state, given))
        if (values := _nearest(sat, state, measured)) is not None:
            return Forecast(observation, row, "stable state", values)
    if not attractors:
        return None
    best = max(attractors, key=lambda each: (len(each.items() & measured.items()), len(each)))
    predicted = {node: best.get(node) for node in measured}
    count, stable = len(attractors) if complete else None, len(best) == len(network.nodes)
    return Forecast(observation, row, "attractor", predicted, count, stable)


def _misstep(network: Network, observation: Observation) -> Forecast | None:
    """For the first row of a series that no path through the earlier ones can meet."""
    updating, clamps = observation.updating, observation.perturbation
    rows = [{**row, **clamps} for row in observation.timeline()]
    if not (stretch := _failing_stretch(network, updating, rows, clamps)):
        return None
    sat = Sat(network.clock)
    now, *later = (network.symbols(sat, row) for row in (*rows[stretch[0] : stretch[1]], clamps))
    for then in later:
        require_step(sat, updating, now, then, _targets(sat, network, now, clamps))
        now = then
    time = (observation.rows[0].time or 0) + stretch[1]
    row = next(row for row in observation.rows if row.time == time)
    measured = {node: on for node, on in row.values.items() if node not in clamps}
    # Where the model has a choice, what it does whatever it chooses is the plainer answer.
    choices = {} if updating == "sync" else measured
    forced = {
        node: not on for node, on in choices.items() if not sat.solve([signed(now[node], on)])
    }
    values = forced or _nearest(sat, now, measured)
    return Forecast(observation, row, "step", values) if values else None


def _failing_stretch(
    network: Network, updating: Updating, rows: Sequence[State], clamps: State
) -> tuple[int, int] | None:
    """The last complete row before the first one that cannot be met, and that one."""

    def fails(first: int, last: int) -> bool:
        part = tuple(rows[first : last + 1])
        if all(len(row) == len(network.nodes) for row in part):
            return not network.are_paths(updating, [(part, clamps)])[0]
        return find_path(network, updating, part, clamps) is None

    # Nothing before a complete row bears on what follows it.
    cuts = {0, len(rows) - 1, *(t for t, row in enumerate(rows) if len(row) == len(network.nodes))}
    for first, last in network.clock.over(pairwise(sorted(cuts))):
        if fails(first, last):
            return first, bisect_left(range(last), True, lo=first + 1, key=partial(fails, first))
    return None


def _targets(sat: Sat, network: Network, state: Symbols, clamps: State) -> dict[str, int]:
    return {node: network.target(sat, node, state) for node in network.nodes if node not in clamps}


def _stuck(network: Network, observation: Observation) -> Forecast | None:
    """The first waypoint that needs a change in a node which can never move."""
    kept = {**observation.rows[0].values, **observation.perturbation}
    while moving := [
        node
        for node, on in network.clock.over(kept.items())
        if node not in observation.perturbation and network.rules[node].outcomes(kept) != {on}
    ]:
        for node in moving:
            del kept[node]
    for row in observation.rows[1:]:
        if values := {n: kept[n] for n, on in row.values.items() if kept.get(n, on) != on}:
            return Forecast(observation, row, "stuck", values)
    return None


def _nearest(sat: Sat, state: Symbols, measured: State) -> State | None:
    """The measured nodes' values in a solution that agrees with as many as can be."""
    optimiser = Optimiser(sat, ["differences"])
    for node, on in measured.items():
        sat.add([signed(state[node], on), optimiser.objectives["differences"].term()])
    solution = optimiser.propose("differences")
    return read({node: state[node] for node in measured}, solution) if solution else None


class Comparison(NamedTuple):
    """One failing row. The last three are empty if there is nothing to say."""

    place: str
    basis: str
    predicted: str
    measured: str
    agreeing: str


def comparisons(result: CheckResult, most: int) -> tuple[list[Comparison], int]:
    """For the first failing observations; and how many others have no counterexample to show."""
    found = [_comparison(result.model, forecast) for forecast in forecasts(result, most)]
    return found, sum(not v.holds and not v.states for v in result.verdicts) - len(found)


def _comparison(model: Model, forecast: Forecast) -> Comparison:
    def values(nodes: list[str], state: Mapping[str, bool | None]) -> str:
        free = [model.label(node) for node in nodes if state[node] is None]
        fixed = [f"{model.label(n)}={plain(on)}" for n in nodes if (on := state[n]) is not None]
        verb = "oscillates" if len(free) == 1 else "oscillate"
        moving = f"{listed(free, _MOST_NAMED)} {verb}" if free else ""
        return "; ".join(filter(None, [listed(fixed, _MOST_NAMED), moving]))

    measured = forecast.row.values
    differing = forecast.differing
    agreeing = [node for node in forecast.values if node not in differing]
    return Comparison(
        place_words(model, forecast.observation, forecast.row.time),
        _basis(forecast),
        values(differing, forecast.values),
        values(differing, measured),
        counted(len(agreeing), "value") if agreeing[_MOST_NAMED:] else values(agreeing, measured),
    )


def _basis(forecast: Forecast) -> str:
    if forecast.basis == "step":
        return "the first row that it cannot follow"
    if forecast.basis == "stuck":
        return "from the first row on, these never change"
    if forecast.basis == "stable state":
        return "in the nearest of its many stable states"
    if not forecast.differing and not forecast.stable:
        return "it keeps these values, but other nodes oscillate; --trap accepts that"
    nature = "a stable state" if forecast.stable else "an oscillation"
    if forecast.attractors == 1:
        return f"in its only attractor here, {nature}"
    among = f"its {forecast.attractors} attractors" if forecast.attractors else "those found"
    return f"in the nearest of {among} here, {nature}"
