"""Observed beside predicted, by condition and read-out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from revise.checker.scoring import Scorecard
from revise.core.model import Model
from revise.core.outcomes import BANDS, Outcome, direction
from revise.display.blocks import figure
from revise.display.conditions import condition_words, usual_inputs
from revise.display.figures import heat
from revise.display.figures.heat import Line, Tile
from revise.display.figures.picture import Picture
from revise.display.scores import (
    is_miss,
    miss_words,
    outcome_condition,
    predicted_words,
    score_words,
    unsaid_in,
)

_DENSE = 0.35  # the share of cells filled from which a grid reads better than a list; by eye
_MOST_READOUTS = 40
_SHADES = {"up": 1, "same": 0.5, "down": 0} | {
    grade: sum(band) / 2 for grade, band in BANDS.items()
}

_Position = tuple[str, str, str]
"""An outcome's heading, line and column."""


def draw_scores(model: Model, card: Scorecard, before: Scorecard | None = None) -> Picture:
    """Each outcome as what was observed, what `before` predicted if given, and what `card` does.

    A dense table is a grid of conditions by read-outs. A sparse one is listed by read-out.
    """
    outcomes = card.outcomes
    positions = _positions(model, outcomes)
    columns = list(dict.fromkeys(column for _, _, column in positions))
    groups: dict[str, dict[tuple[str, int], dict[str, Tile]]] = {}
    repeats: Counter[_Position] = Counter()
    for i, (heading, name, column) in enumerate(positions):
        repeats[positions[i]] += 1
        seen = outcomes[i].observed
        levels = [_shade(each, i) for each in (before, card) if each]
        observed = _SHADES[seen] if isinstance(seen, str) else seen
        line = groups.setdefault(heading, {}).setdefault((name, repeats[positions[i]]), {})
        line[column] = Tile(
            (observed, *levels), is_miss(card, i), meaning=_meaning(i, card, before)
        )
    every = [(heading, key) for heading, group in groups.items() for key in group]
    worst = sorted(every, key=lambda at: -sum(x.flagged for x in groups[at[0]][at[1]].values()))
    kept, lines = set(worst[: heat.MOST_LINES]), []
    for heading, group in groups.items():
        shown = [
            Line(key[0], [cells.get(column) for column in columns])
            for key, cells in group.items()
            if (heading, key) in kept
        ]
        lines += ([Line(heading)] if heading and shown else []) + shown
    order = "observed, predicted before, predicted now" if before else "observed, then predicted"
    notes = [f"Score {score_words(card)}.", f"From left to right in each group: {order}."]
    if card.control_levels:
        notes[-1] += " Against a control, up is shaded as 1, same as 0.5 and down as 0."
    if any(outcome.observed in BANDS for outcome in outcomes):
        notes[-1] += " A grade is shaded as the middle of its band."
    if unsaid_in(model, outcomes):
        notes[-1] += " Inputs that are not named are 0."
    if len(kept) < len(every):
        notes.append(f"{len(kept)} of {len(every):,} lines are shown: those with most misses.")
    key = {f"level {x:g}": heat.swatch(heat.level_colour(x)) for x in (0, 0.5, 1)}
    key[miss_words(card)] = heat.flag
    return Picture("Observed and predicted", heat.heat_map(columns, lines), key, notes)


def _meaning(place: int, card: Scorecard, before: Scorecard | None) -> str:
    seen = card.outcomes[place].observed
    parts = [f"observed {seen if isinstance(seen, str) else figure(seen)}"]
    if before:
        parts.append(f"predicted before {predicted_words(before, place)}")
    parts.append(f"predicted {'now ' if before else ''}{predicted_words(card, place)}")
    return ", ".join(parts) + ("; missed" if is_miss(card, place) else "")


def _shade(card: Scorecard, place: int) -> float:
    level, control = card.levels[place], card.control_level(place)
    return level if control is None else _SHADES[direction(level - control)]


def _positions(model: Model, outcomes: Sequence[Outcome]) -> list[_Position]:
    conditions = [dict(sorted(outcome.condition.items())) for outcome in outcomes]
    unsaid = unsaid_in(model, outcomes)
    pairs = zip(outcomes, conditions, strict=True)
    names = [outcome_condition(model, o._replace(condition=each), unsaid) for o, each in pairs]
    nodes = [model.label(outcome.node) for outcome in outcomes]
    cells = len(set(names)) * len(set(nodes))
    if len(set(nodes)) <= _MOST_READOUTS and len(outcomes) >= _DENSE * cells:
        return [("", name, node) for name, node in zip(names, nodes, strict=True)]
    if any(outcome.control is not None for outcome in outcomes):
        return [(node, name, "") for name, node in zip(names, nodes, strict=True)]
    across = [] if unsaid else usual_inputs(model, conditions)
    return [
        (
            node,
            condition_words(model, {n: v for n, v in each.items() if n not in across}, unsaid),
            condition_words(model, {n: each[n] for n in across}) if across else "",
        )
        for node, each in zip(nodes, conditions, strict=True)
    ]
