"""The score against the number of changes."""

from __future__ import annotations

from itertools import pairwise

from revise.display.figures import canvas as c
from revise.display.figures.picture import Picture
from revise.local.results import FitResult
from revise.local.trade import stopping_places

_HEIGHT, _LEFT, _WIDEST = 220, 52, 680
_MOST_NAMED = 55
_STOP, _PART_WAY = c.solid(c.BLUE), c.Pen(c.GREY, c.WHITE)


def draw_trade(result: FitResult) -> Picture:
    points, model, most = result.tradeoff, result.original, result.max_score
    if not points:
        notes = ["There was no time to measure it."]
        return Picture(
            "Score against the number of changes: unmeasured", c.Canvas(_WIDEST, 1), {}, notes
        )
    first, last = points[0].changes, points[-1].changes
    gap = min(40, _WIDEST / max(1, last - first))
    low, high = (pick(point.score for point in points) for pick in (min, max))
    span = max(high - low, most / 100)
    named = len(points) <= _MOST_NAMED
    names = [c.shortened(model.label(point.node or ""), 22) for point in points]
    below = max(c.text_width(name, 9) for name in names) if named else 0
    body = c.Canvas(_LEFT + gap * (last - first) + 30, _HEIGHT + 44 + below)

    def at(changes: float, score: float) -> c.Point:
        return _LEFT + 10 + gap * (changes - first), 8 + _HEIGHT * (1 - (score - low) / span)

    for tick in range(5):
        score = low + span * tick / 4
        y = at(0, score)[1]
        body.line([(_LEFT, y), (body.width, y)], c.Pen(c.PALE))
        body.text((_LEFT - 6, y), f"{score / most:.1%}", 9, c.GREY, align="right")
    for changes in range(first, last + 1, 1 + int(18 // gap)):
        body.text((at(changes, 0)[0], _HEIGHT + 22), str(changes), 9, c.GREY, align="center")
    stops, places = stopping_places(points), [at(each.changes, each.score) for each in points]
    body.line([places[i] for i in stops], c.Pen(c.BLUE, width=1.5))
    for i, place in enumerate(places):
        body.box(place, (6, 6), _STOP if i in stops else _PART_WAY, 3)
    for start, end in pairwise(stops if named else ()):
        if end - start > 1:
            left, right, y = places[start + 1][0] - 5, places[end][0] + 5, _HEIGHT + 32
            body.line([(left, y + 4), (left, y), (right, y), (right, y + 4)], c.Pen(c.GREY))
    for name, point in zip(names, points[1:] if named else (), strict=False):
        place = at(point.changes, 0)[0], _HEIGHT + 38
        body.text(place, name, 9, align="right", upright=True)
    counted = "number of edges" if model.open_nodes else "number of rules changed"
    notes = [
        "The fit's changes were taken back one by one, the least useful first. Each point is named "
        "by the node that it adds. A higher --penalty tends to drop the flattest steps of the line "
        "first, from the right."
    ]
    key = {"a place to stop": _dot(_STOP)}
    if len(stops) < len(points):
        key["part of a step"] = _dot(_PART_WAY)
        notes.append("The changes within one step earn most together, so it keeps all or none.")
    return Picture(f"Score on the fitted outcomes, by {counted}", body, key, notes)


def _dot(pen: c.Pen) -> c.Swatch:
    return lambda canvas, at: canvas.box(at, (6, 6), pen, 3)
