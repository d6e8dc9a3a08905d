"""The guess that needs no model, against which every score is to be read."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence

from revise.checker.scoring import Scorecard
from revise.core.outcomes import DIRECTIONS, Outcome, best_level

_Seen = dict[str | float, float]
"""The weight of each value that was observed."""
_LEVELS = {"up": (1.0, 0.0), "down": (0.0, 1.0), "same": (0.5, 0.5)}


def baseline(
    outcomes: Sequence[Outcome], seen: Sequence[Outcome], inputs: Sequence[str], controls: bool
) -> Scorecard:
    """Each outcome, as guessed from the other conditions of those `seen`.

    The guess is the best single level for its read-out among those with the same inputs or,
    failing that, among all. For a relative outcome it is the commonest direction.

    >>> rows = [Outcome("", {"a": a, "b": b}, "x", float(a)) for a in (0, 1) for b in (0, 1)]
    >>> baseline(rows, rows, ["a"], False).mse, round(baseline(rows, rows, [], False).mse, 3)
    (0.0, 0.444)
    """
    known, pools = set(inputs), defaultdict[Hashable, _Seen](dict)
    for outcome in seen:
        for key in _keys(outcome, known):
            pools[key][outcome.observed] = pools[key].get(outcome.observed, 0) + outcome.weight
    guesses: dict[Hashable, tuple[float, float | None]] = {}
    for outcome in outcomes:
        own, *wider = _keys(outcome, known)
        if own not in guesses:
            others = (_less(pools[key], pools[own]) for key in wider)
            guesses[own] = _guess(next(filter(None, others), {}), outcome)
    pairs = [guesses[_keys(outcome, known)[0]] for outcome in outcomes]
    references = [reference for _, reference in pairs]
    is_relative = any(reference is not None for reference in references)
    levels = [level for level, _ in pairs]
    return Scorecard.of(
        outcomes, levels, inputs, controls, control_levels=references if is_relative else ()
    )


def _keys(outcome: Outcome, inputs: Collection[str]) -> list[Hashable]:
    """Its read-out under its condition, under its inputs, and under any."""
    kind = outcome.node, outcome.control is None, isinstance(outcome.observed, str)
    clamps = frozenset(outcome.condition.items())
    given = frozenset(clamp for clamp in clamps if clamp[0] in inputs)
    return [(kind, "condition", clamps), (kind, "inputs", given), kind]


def _less(pool: _Seen, own: _Seen) -> _Seen:
    rest = ((value, weight - own.get(value, 0)) for value, weight in pool.items())
    return {value: weight for value, weight in rest if weight > 1e-9 * pool[value]}


def _guess(pool: _Seen, outcome: Outcome) -> tuple[float, float | None]:
    if outcome.control is not None:
        return _LEVELS[max(reversed(DIRECTIONS), key=lambda each: pool.get(each, 0))]
    return best_level(pool), None
