"""What a model predicts for the measured nodes, in words."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from revise.core.booleanising import plain
from revise.core.model import Model
from revise.core.results import CheckResult
from revise.display.forecast import Forecast, forecasts
from revise.display.words import place_words
from revise.support.phrases import counted, listed

_MOST_NODES = 8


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
        moving = f"{listed(free, _MOST_NODES)} oscillate{'s' * (len(free) == 1)}" * bool(free)
        return "; ".join(filter(None, [listed(fixed, _MOST_NODES), moving]))

    measured = forecast.row.values
    differing = forecast.differing
    agreeing = [node for node in forecast.values if node not in differing]
    return Comparison(
        place_words(model, forecast.observation, forecast.row.time),
        _basis(forecast),
        values(differing, forecast.values),
        values(differing, measured),
        counted(len(agreeing), "value") if agreeing[_MOST_NODES:] else values(agreeing, measured),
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
