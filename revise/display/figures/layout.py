"""Layered graph layout, by the Graphviz library that comes inside pygraphviz.

Only sizes are handed over, never text, so users' names cannot affect it.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import comb
from operator import mul
from typing import NamedTuple

from revise.display.figures.canvas import Point
from revise.errors import missing_extra

_CROWD = 300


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


class Layout(NamedTuple):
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
) -> Layout:
    """Place boxes so that links run in `direction`: "TB", "BT" or "LR".

    `gaps` are the spaces within a layer and between layers.
    """
    require_graphviz()
    from pygraphviz import AGraph

    graph = AGraph(
        directed=True, strict=False, rankdir=direction, nodesep=gaps[0] / 72, ranksep=gaps[1] / 72
    )
    if len(links) > _CROWD:  # polishing would take minutes
        graph.graph_attr.update(nslimit=1, mclimit=0.3)
    graph.node_attr.update(shape="box", fixedsize="true", label="")
    graph.edge_attr.update(dir="forward" if heads else "none", arrowsize=0.8)
    for number, (width, height) in enumerate(sizes):
        graph.add_node(number, width=width / 72, height=height / 72)
    for key, link in enumerate(links):
        label = {"label": _blank(link.label)} if link.label else {}
        graph.add_edge(*link[:2], str(key), minlen=link.layers, weight=link.weight, **label)
    graph.layout("dot")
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
    centres = [point(graph.get_node(number).attr["pos"]) for number in range(len(sizes))]
    return Layout((right - left, top - bottom), centres, routes, direction == "LR")


def _blank(size: Point) -> str:
    shape = f'FIXEDSIZE="TRUE" WIDTH="{size[0]:.0f}" HEIGHT="{size[1]:.0f}"'
    return f'<<TABLE BORDER="0" CELLSPACING="0" {shape}><TR><TD></TD></TR></TABLE>>'
