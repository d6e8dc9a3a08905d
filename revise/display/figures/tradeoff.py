"""The score against the number of changes."""

from __future__ import annotations

from revise.display.figures import canvas as c
from revise.display.figures.picture import Picture
from revise.local.results import FitResult

_HEIGHT, _LEFT, _WIDEST = 220, 52, 680
_MOST_NAMED = 55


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
    body = c.Canvas(_LEFT + gap * (last - first) + 30, _HEIGHT + 40 + below)

    def at(changes: float, score: float) -> c.Point:
        return _LEFT + 10 + gap * (changes - first), 8 + _HEIGHT * (1 - (score - low) / span)

    for tick in range(5):
        score = low + span * tick / 4
        y = at(0, score)[1]
        body.line([(_LEFT, y), (body.width, y)], c.Pen(c.PALE))
        body.text((_LEFT - 6, y), f"{score / most:.1%}", 9, c.GREY, align="right")
    for changes in range(first, last + 1, 1 + int(18 // gap)):
        body.text((at(changes, 0)[0], _HEIGHT + 22), str(changes), 9, c.GREY, align="center")
    body.line([at(point.changes, point.score) for point in points], c.Pen(c.BLUE, width=1.5))
    for point in points:
        body.box(at(point.changes, point.score), (6, 6), c.solid(c.BLUE), 3)
    for name, point in zip(names, points[1:] if named else (), strict=False):
        place = at(point.changes, 0)[0], _HEIGHT + 34
        body.text(place, name, 9, align="right", upright=True)
    counted = "number of edges" if model.open_nodes else "number of rules changed"
    notes = [
        "The fit's changes were taken back one by one, the least useful first. Each point is named "
        "by the node that it adds. Where the line flattens, a higher --penalty would stop; where "
        "it dips, changes only work together."
    ]
    return Picture(f"Score on the fitted outcomes, by {counted}", body, {}, notes)
