"""Graph layout, by the Graphviz library that comes inside pygraphviz.

Only sizes are handed over, never text, so users' names cannot affect it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from math import comb
from operator import mul
from typing import Any, NamedTuple

from revise.display.figures.canvas import Point
from revise.errors import missing_extra

_CROWD = 300  # links, from which Graphviz gets less time to polish
_GAPS = 40, 44  # between scattered boxes, across and down; chosen by eye
_ROUNDS = 12  # of the springs; the grid would lose what more of them gain
_CLEARANCE = 5  # between a link and a box that it passes; chosen by eye
_HEAD_ROOM, _TAIL_ROOM = 12, 5


class Link(NamedTuple):
    source: int
    target: int
    label: Point | None = None
    """The size of a space to keep free beside it."""
    layers: int = 1
    weight: int = 1


class Route(NamedTuple):
    controls: list[Point]
    tip: Point
    """Where it meets its target. If it has a head, the curve stops short to leave room."""
    label: Point | None

    def middle(self, sideways: bool) -> Point:
        """The point of the curve that is level with the space kept for its label."""
        assert self.label
        axis, level, samples = int(not sideways), self.label[not sideways], []
        for first in range(0, len(self.controls) - 1, 3):
            segment = self.controls[first : first + 4]
            for t in (step / 32 for step in range(33)):
                weights = [comb(3, i) * t**i * (1 - t) ** (3 - i) for i in range(4)]
                x, y = (sum(map(mul, weights, values)) for values in zip(*segment, strict=True))
                samples.append((x, y))
        return min(samples, key=lambda point: abs(point[axis] - level))


class Placement(NamedTuple):
    size: Point
    centres: list[Point]
    routes: list[Route]
    sideways: bool


def require_graphviz() -> None:
    try:
        import pygraphviz  # noqa: F401
    except ImportError:
        raise missing_extra("pygraphviz", "plot") from None


def layered(
    sizes: Sequence[Point], links: Sequence[Link], direction: str, gaps: Point, *, heads: bool
) -> Placement:
    """Place boxes so that links run in `direction`: "TB", "BT" or "LR".

    `gaps` are the spaces within a layer and between layers.
    """
    graph = _graph_of(sizes, links, heads)
    graph.graph_attr.update(rankdir=direction, nodesep=gaps[0] / 72, ranksep=gaps[1] / 72)
    if len(links) > _CROWD:  # polishing would take minutes
        graph.graph_attr.update(nslimit=1, mclimit=0.3)
    graph.layout("dot")
    return _placement(graph, links, heads, direction == "LR")


def _graph_of(sizes: Sequence[Point], links: Sequence[Link], heads: bool) -> Any:
    require_graphviz()
    from pygraphviz import AGraph

    graph = AGraph(directed=True, strict=False)
    graph.node_attr.update(shape="box", fixedsize="true", label="")
    graph.edge_attr.update(dir="forward" if heads else "none", arrowsize=0.8)
    for number, (width, height) in enumerate(sizes):
        graph.add_node(number, width=width / 72, height=height / 72)
    for key, link in enumerate(links):
        label = {"label": _blank(link.label)} if link.label else {}
        graph.add_edge(*link[:2], str(key), minlen=link.layers, weight=link.weight, **label)
    return graph


def _placement(graph: Any, links: Sequence[Link], heads: bool, sideways: bool) -> Placement:
    left, bottom, right, top = map(float, graph.graph_attr["bb"].split(","))

    def point(text: str) -> Point:
        x, y = map(float, text.split(",")[-2:])
        return x - left, top - y

    routes = []
    for key, link in enumerate(links):
        placed = graph.get_edge(*link[:2], str(key)).attr
        points = [point(text) for text in placed["pos"].split()]
        controls, tip = (points[1:], points[0]) if heads else (points, points[-1])
        routes.append(Route(controls, tip, point(placed["lp"]) if link.label else None))
    centres = [point(graph.get_node(number).attr["pos"]) for number in range(len(graph))]
    return Placement((right - left, top - bottom), centres, routes, sideways)


def scattered(
    sizes: Sequence[Point], links: Sequence[Link], aspect: float, head: float
) -> Placement:
    """Place linked boxes near each other, on a grid of that shape. Links are straight.

    Graphviz's springs give the order, but leave boxes overlapping. `head` is the room for a head.
    """
    require_graphviz()
    from pygraphviz import AGraph

    graph = AGraph(overlap="true", start=1, splines="none", mode="sgd", maxiter=_ROUNDS)
    graph.node_attr.update(shape="point", label="")
    graph.add_nodes_from(range(len(sizes)))
    graph.add_edges_from(link[:2] for link in links if link.source != link.target)
    graph.layout("neato")  # the bundled sfdp prints an error, for want of a library
    places = [
        tuple(map(float, graph.get_node(i).attr["pos"].split(","))) for i in range(len(sizes))
    ]
    # Rows of equal length, filled from the top, keep both orders and waste no room.
    widths = [width + _GAPS[0] for width, _ in sizes]
    pitch = max(height for _, height in sizes) + _GAPS[1]
    length = max(*widths, math.sqrt(sum(widths) * pitch * aspect))
    rows: list[list[int]] = [[]]
    for i in sorted(range(len(sizes)), key=lambda i: places[i][1]):
        if sum(widths[each] for each in rows[-1]) + widths[i] > length:
            rows.append([])
        rows[-1].append(i)
    centres: list[Point] = [(0, 0)] * len(sizes)
    for number, row in enumerate(rows):
        spare, x = (length - sum(widths[i] for i in row)) / len(row), 0.0
        for column, i in enumerate(sorted(row, key=lambda i: places[i][0])):
            # Staggered, so that a link along a row does not run through the boxes between.
            y = pitch * (number + 0.5) + _GAPS[1] * (0.3 if column % 2 else -0.3)
            centres[i], x = (x + (widths[i] + spare) / 2, y), x + widths[i] + spare
    routes = [_straight(centres, sizes, link, head) for link in links]
    return Placement((length, pitch * len(rows)), centres, routes, False)


def rerouted(layout: Placement, sizes: Sequence[Point], links: Sequence[Link]) -> Placement:
    """The same boxes, with links that go around them: one behind a box seems to start there."""
    graph = _graph_of(sizes, links, heads=True)
    graph.graph_attr.update(splines="true", esep=f"+{_CLEARANCE}")
    for number, (x, y) in enumerate(layout.centres):
        graph.get_node(number).attr["pos"] = f"{x},{-y}"
    graph.layout("nop")
    return _placement(graph, links, heads=True, sideways=False)


def _straight(centres: Sequence[Point], sizes: Sequence[Point], link: Link, head: float) -> Route:
    (x, y), (to_x, to_y) = centres[link.source], centres[link.target]
    if link.source == link.target:
        top = y - sizes[link.source][1] / 2
        loop = [(x - 7, top), (x - 16, top - 20), (x + 14, top - 20), (x + 9, top - head)]
        return Route(loop, (x + 7, top), None)
    length = math.hypot(to_x - x, to_y - y)
    dx, dy = (to_x - x) / length, (to_y - y) / length
    start, inside = (
        min(width / 2 / (abs(dx) or 1e-9), height / 2 / (abs(dy) or 1e-9))
        for width, height in (sizes[link.source], sizes[link.target])
    )

    def at(along: float) -> Point:
        """A little to one side, which parts the two links of a mutual pair."""
        return x + along * dx - 3 * dy, y + along * dy + 3 * dx

    return Route([at(start), at(length - inside - head - 1)], at(length - inside - 1), None)


def _blank(size: Point) -> str:
    shape = f'FIXEDSIZE="TRUE" WIDTH="{size[0]:.0f}" HEIGHT="{size[1]:.0f}"'
    return f'<<TABLE BORDER="0" CELLSPACING="0" {shape}><TR><TD></TD></TR></TABLE>>'


def spread(layout: Placement, sizes: Sequence[Point], links: Sequence[Link]) -> list[Route]:
    """The routes with their ends spread around each box: Graphviz lets their heads collide."""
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
            gap = moved[second] - moved[first] + (length if second == order[0] else 0)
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
