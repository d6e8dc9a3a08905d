"""Spreads the ends of edges around each box: Graphviz lets their heads land on one another."""

from __future__ import annotations

from collections.abc import Sequence

from revise.display.figures.canvas import Point
from revise.display.figures.layout import Layout, Link, Route

_HEAD_ROOM, _TAIL_ROOM = 12, 5


def spread(layout: Layout, sizes: Sequence[Point], links: Sequence[Link]) -> list[Route]:
    routes = list(layout.routes)
    ends: list[list[tuple[int, bool]]] = [[] for _ in sizes]
    for number, link in enumerate(links):
        ends[link.source].append((number, False))
        ends[link.target].append((number, True))
    for centre, size, own in zip(layout.centres, sizes, ends, strict=True):
        points = [routes[i].tip if head else routes[i].controls[0] for i, head in own]
        before = [_along(centre, size, point) for point in points]
        room = [_HEAD_ROOM if head else _TAIL_ROOM for _, head in own]
        after = _apart(before, room, 2 * sum(size))
        for (number, head), old, new in zip(own, before, after, strict=True):
            (x, y), (to_x, to_y) = _around(size, old), _around(size, new)
            routes[number] = _moved(routes[number], head, (to_x - x, to_y - y))
    return routes


def _along(centre: Point, size: Point, point: Point) -> float:
    """How far round the box a point of its outline is, clockwise from the top left corner."""
    width, height = size
    x, y = point[0] - centre[0] + width / 2, point[1] - centre[1] + height / 2
    sides = (
        (abs(y), x),
        (abs(x - width), width + y),
        (abs(y - height), 2 * width + height - x),
        (abs(x), 2 * (width + height) - y),
    )
    return min(sides)[1]


def _around(size: Point, along: float) -> Point:
    """The converse of `_along`, from the top left corner."""
    width, height = size
    half, along = divmod(along % (2 * (width + height)), width + height)
    x, y = min(along, width), max(0, along - width)
    return (width - x, height - y) if half else (x, y)


def _apart(places: Sequence[float], room: Sequence[float], length: float) -> list[float]:
    """Places on a loop, in the same order, after crowded neighbours have pushed each other."""
    order, moved = sorted(range(len(places)), key=places.__getitem__), list(places)
    squeeze = min(1, 0.6 * length / (sum(room) or 1))
    for _ in range(40):
        for first, second in zip(order, [*order[1:], *order[:1]], strict=True):
            gap = moved[second] - moved[first] + length * (second == order[0])
            push = max(0, squeeze * (room[first] + room[second]) / 2 - gap) / 2
            moved[first] -= push
            moved[second] += push
    return moved


def _moved(route: Route, head: bool, by: Point) -> Route:
    def shifted(point: Point) -> Point:
        return point[0] + by[0], point[1] + by[1]

    controls = route.controls
    if head:
        return Route(
            [*controls[:-2], *map(shifted, controls[-2:])], shifted(route.tip), route.label
        )
    return route._replace(controls=[*map(shifted, controls[:2]), *controls[2:]])
