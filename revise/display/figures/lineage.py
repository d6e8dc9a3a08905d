"""The observed states as a lineage, with the paths that are required and forbidden."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from revise.core.model import Model
from revise.core.observation import Observation, State
from revise.core.results import CheckResult, RepairResult
from revise.display.figures import canvas as c
from revise.display.figures.canvas import Canvas, Pen, Point
from revise.display.figures.layout import Link, Route, layered
from revise.display.figures.marks import marked_observations
from revise.display.figures.picture import Picture
from revise.display.paths import how_near
from revise.display.subject import Subject
from revise.display.words import state_words
from revise.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_MOST_PATHS = 30
_MOST_NAMES = 10
_LONGEST_NAME = 24
_TEXT_WIDTH = 130
_SIZE, _LINE, _PADDING = 9, 12, 7
_UPDATINGS = {"async": "asynchronous", "sync": "synchronous", "mp": "most-permissive"}
# By outcome: the sign on the label, the colour, and the width of the line.
_LOOKS = {
    "holds": ("✓", c.GREY, 1.2),
    "now holds": ("✓ mended:", c.BLUE, 2.2),
    "fails": ("✗", c.ORANGE, 2.2),
    "not decided": ("?", c.FAINT, 1.2),
}


class _Place(NamedTuple):
    """Rows that say the same, under the same perturbation, are one place."""

    values: frozenset[tuple[str, bool]]
    clamps: frozenset[tuple[str, bool]]
    name: str = ""


class _Arrow(NamedTuple):
    source: _Place
    target: _Place
    forbidden: bool
    outcome: str
    label: list[str]


def has_lineage(observations: Sequence[Observation]) -> bool:
    """Whether any of the evidence requires or forbids a path."""
    return any(map(_is_path, observations))


def draw_lineage(result: CheckResult | RepairResult, *, ax: Axes | None = None) -> Picture:
    """The observed states, joined by the paths that are required or forbidden, and which hold.

    A series is drawn as holding as far as the model can follow it. Of more than 30 paths, those
    that fail or were mended are drawn first.

    Args:
        result: What `check` or `repair` returned.
        ax: Also draw on these Matplotlib axes.

    Raises:
        InputError: If `result` is no result, or its evidence has no path.
        MissingExtraError: Without the extra `plot`.

    Examples:
        >>> import revise
        >>> rows = [{"time": 0, "a": 1, "x": 0}, {"time": 1, "x": 1}]
        >>> result = revise.check({"x": "a"}, revise.observations(rows, "reach-mp"))
        >>> draw_lineage(result)
        <Picture: Lineage>
    """
    if not isinstance(result, CheckResult | RepairResult):
        raise InputError(
            f"cannot draw the lineage of a {type(result).__name__}; "
            "pass the result of revise.check or revise.repair"
        )
    if not has_lineage(result.observations):
        raise InputError("a lineage needs a path of two rows, as for --reach or --not-reach")
    model = Subject.of(result).after
    paths = [each for each in marked_observations(result) if _is_path(each.observation)]
    chosen = sorted(paths, key=lambda each: each.outcome == "holds")[:_MOST_PATHS]
    shown = [each for each in paths if any(each is other for other in chosen)]
    updatings = {each.observation.updating for each in shown}
    arrows = [
        arrow
        for each in shown
        for arrow in _arrows(model, each.observation, each.outcome, len(updatings) > 1)
    ]
    notes = [f"Paths are {_UPDATINGS[u]}." for u in updatings if len(updatings) == 1]
    if len(shown) < len(paths):
        notes.append(f"{len(shown)} of {len(paths):,} paths are shown.")
    return Picture("Lineage", _graph(model, arrows), _key(arrows), notes).plot(ax)


def _is_path(observation: Observation) -> bool:
    return observation.asserts.property == "reach" and len(observation.rows) > 1


def _arrows(model: Model, observation: Observation, outcome: str, mixed: bool) -> list[_Arrow]:
    clamps, forbidden = observation.perturbation, observation.asserts.negated
    held = frozenset(clamps.items())
    places = [
        _Place(frozenset(row.items() - held), held, s.id if s else "")
        for row, s in zip(observation.states, observation.row_names, strict=True)
    ]
    outcomes = [outcome or "not decided"] * (len(places) - 1)
    is_partial = outcome == "fails" and outcomes[1:] and not observation.named
    if is_partial and (rows := how_near(model, observation).reached):
        legs = min(rows, len(outcomes)) - 1
        outcomes = ["holds"] * legs + ["fails"] + ["not decided"] * (len(outcomes) - legs - 1)
    arrows = []
    for number, (leg, verdict) in enumerate(zip(pairwise(places), outcomes, strict=True), start=2):
        label = [f"{_LOOKS[verdict][0]} {c.shortened(observation.id, _LONGEST_NAME + 6)}"]
        if mixed:
            label.append(_UPDATINGS[observation.updating])
        if observation.ends_stable and number == len(places):
            label.append("to a stable state")
        arrows.append(_Arrow(*leg, forbidden, verdict, label))
    return arrows


def _graph(model: Model, arrows: Sequence[_Arrow]) -> Canvas:
    places = list(dict.fromkeys(place for arrow in arrows for place in arrow[:2]))
    seen = frozenset().union(*(place.values for place in places))
    telling = {node for node, values in Counter(node for node, _ in seen).items() if values > 1}
    boxes = [_described(model, place, telling) for place in places]
    sizes = [_size([text for text, _ in lines], _PADDING) for lines in boxes]
    links = [
        Link(
            places.index(arrow.source),
            places.index(arrow.target),
            _size(arrow.label, 3),
            weight=1 if arrow.forbidden else 4,
        )
        for arrow in arrows
    ]
    layout = layered(sizes, links, "LR", (16, 24), heads=True)
    canvas = Canvas(*layout.size)
    for arrow, route in zip(arrows, layout.routes, strict=True):
        _draw_arrow(canvas, route, arrow.forbidden, arrow.outcome)
        colour = c.INK if arrow.outcome in ("holds", "not decided") else _LOOKS[arrow.outcome][1]
        assert route.label
        _write(canvas, route.label, [(text, colour) for text in arrow.label])
    for lines, centre, size in zip(boxes, layout.centres, sizes, strict=True):
        canvas.box(centre, size, Pen(c.GREY, c.PALE), radius=6)
        _write(canvas, centre, lines)
    return canvas


def _described(model: Model, place: _Place, telling: set[str]) -> list[tuple[str, str]]:
    """Lines and their colours. Nodes that tell the places apart are named first."""

    def lines(title: str, nodes: list[str], colour: str) -> list[tuple[str, str]]:
        names = [
            c.shortened(model.label(node), _LONGEST_NAME)
            + (f"={values[node]}" if node in model.highest and values[node] > 0 else "")
            for node in nodes[:_MOST_NAMES]
        ]
        if len(nodes) > _MOST_NAMES:
            names.append(f"+{len(nodes) - _MOST_NAMES} more")
        words = [title, *(f"{name}," for name in names[:-1]), *names[-1:]]
        return [(line, colour) for line in c.wrapped(words, _TEXT_WIDTH, _SIZE) if names]

    values: State = dict(place.values)
    known = sorted((n for n in model.nodes if n in values), key=lambda node: node not in telling)
    on, off = ([node for node in known if bool(values[node]) == value] for value in (True, False))
    found = [(c.shortened(place.name, _LONGEST_NAME), c.BLUE)] if place.name else []
    found += lines("on:", on, c.INK)
    if off and len(values) + len(place.clamps) == len(model.nodes):
        found.append(("the rest off" if on else "all off", c.GREY))
    else:
        found += lines("off:", off, c.GREY)
    clamps = state_words(model, dict(sorted(place.clamps)))
    held = c.wrapped(f"with {clamps}".split(), _TEXT_WIDTH, _SIZE) if clamps else []
    return (found or [("any state", c.GREY)]) + [(line, c.BLUE) for line in held]


def _size(lines: Sequence[str], padding: float) -> Point:
    width = max(c.text_width(line, _SIZE) for line in lines)
    return width + 2 * padding, _LINE * len(lines) + 2 * padding


def _write(canvas: Canvas, centre: Point, lines: Sequence[tuple[str, str]]) -> None:
    for number, (text, colour) in enumerate(lines):
        down = (number - (len(lines) - 1) / 2) * _LINE
        canvas.text((centre[0], centre[1] + down), text, _SIZE, colour, align="center")


def _draw_arrow(canvas: Canvas, route: Route, forbidden: bool, outcome: str) -> None:
    """A required path is solid and has a point. A forbidden one is dashed and ends in a bar."""
    _, colour, width = _LOOKS[outcome]
    canvas.curve(route.controls, Pen(colour, width=width, dashes=(4, 3) if forbidden else ()))
    (x, y), (tip_x, tip_y) = route.controls[-1], route.tip
    scale = (5.5 if forbidden else 3.5) / (math.hypot(tip_x - x, tip_y - y) or 1)
    across, down = (y - tip_y) * scale, (tip_x - x) * scale
    sides = [(x + across, y + down), (x - across, y - down)]
    if forbidden:
        canvas.line(sides, Pen(colour, width=width + 0.8))
    else:
        canvas.polygon([*sides, route.tip], c.solid(colour))


def _key(arrows: Sequence[_Arrow]) -> dict[str, c.Swatch]:
    def swatch(forbidden: bool, outcome: str, canvas: Canvas, at: Point) -> None:
        controls = [(at[0] + across, at[1]) for across in (-12, -6, 0, 5)]
        _draw_arrow(canvas, Route(controls, (at[0] + 12, at[1]), None), forbidden, outcome)

    used = {(arrow.forbidden, arrow.outcome) for arrow in arrows}
    return {
        f"{'forbidden' if forbidden else 'required'}: {outcome}": partial(
            swatch, forbidden, outcome
        )
        for forbidden in (False, True)
        for outcome in _LOOKS
        if (forbidden, outcome) in used
    }
