"""What a prediction's words and pictures share: its screens, and the effects that matter."""

from __future__ import annotations

import math
from typing import NamedTuple

from revise.display.conditions import condition_words
from revise.display.states import runs_words
from revise.screens.conditions import Condition
from revise.screens.prediction import Prediction
from revise.support.phrases import counted

_SAME = 1e-9  # levels that differ by less are equal but for rounding
_MOST_NOISE = 0.25  # a larger difference is shown, however uncertain the samples


class Screen(NamedTuple):
    """The places of one background, and of the treatments on it."""

    untreated: int
    treated: range


def condition_name(result: Prediction, condition: Condition, background: bool = True) -> str:
    added = " + ".join(each.name for each in condition.treatments)
    base = condition_words(result.model, condition.background)
    return f"{base}: {added}" if added and background and condition.background else added or base


def screens(result: Prediction) -> list[Screen]:
    starts = [i for i, each in enumerate(result.conditions) if not each.treatments]
    ends = [*starts[1:], len(result.conditions)]
    found = [Screen(a, range(a + 1, b)) for a, b in zip(starts, ends, strict=False)]
    return found if any(each.treated for each in found) else []


def changes(result: Prediction, place: int, against: int) -> dict[int, float]:
    """How the nodes that are read differ from another condition, leaving out those clamped."""
    new, old = result.results[place].levels, result.results[against].levels
    clamps, noise = result.conditions[place].clamps, _noise(result, place, against)
    return {
        i: new[i] - old[i]
        for i, node in enumerate(result.read)
        if abs(new[i] - old[i]) > noise and node not in clamps
    }


def _noise(result: Prediction, *places: int) -> float:
    """The difference of levels that means nothing: three standard errors, if they were sampled."""
    error = math.hypot(*(result.results[place].error for place in places))
    return max(_SAME, min(3 * error, _MOST_NOISE))


def strongest(result: Prediction, screen: Screen) -> list[int]:
    """The treatments that matter, by their effect; a mixture only if it differs from its parts."""
    conditions, effects = result.conditions, {}
    alone = {
        conditions[place].treatments[0].name: place
        for place in screen.treated
        if len(conditions[place].treatments) == 1
    }
    for place in screen.treated:
        if result.weights:
            effect = abs(result.readout(place) - result.readout(screen.untreated))
        else:
            effect = sum(map(abs, changes(result, place, screen.untreated).values()))
        parts = [alone[each.name] for each in conditions[place].treatments]
        if effect > _noise(result, place, screen.untreated) and (
            len(parts) == 1 or all(changes(result, place, p) for p in parts)
        ):
            effects[place] = round(effect, 9)
    return sorted(effects, key=lambda place: -effects[place])


def sampling_words(result: Prediction) -> str:
    if result.start:
        words = f"Estimated from {runs_words(result.model, result.start)}, for each condition"
        error = max((pool.error for pool in result.results), default=0)
        return f"~ {words}" + (f" (standard error up to {error:.3f})." if error else ".")
    errors = [pool.error for pool in result.results if pool.sampled]
    if not errors:
        return ""
    words = f"~ Estimated: the attractors of {counted(len(errors), 'condition')} were too many to "
    words += "count, and were sampled"
    if math.isinf(max(errors)):
        return f"{words}, some of them unevenly, so the error is unknown."
    return f"{words} (standard error up to {max(errors):.3f}). Clamping inputs may make it exact."


def readout_words(result: Prediction) -> str:
    terms = (
        f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight):g} '}"
        + result.model.label(node)
        for node, weight in result.weights.items()
    )
    return " ".join(terms).removeprefix("+ ")
