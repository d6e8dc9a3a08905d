"""Layered graph layout, by the Graphviz library that comes inside pygraphviz.

Only sizes are handed over, never text, so users' names cannot affect it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from revise.display.canvas import Point
from revise.errors import missing_extra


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


class Layout(NamedTuple):
    size: Point
    centres: list[Point]
    routes: list[Route]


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
    graph.graph_attr.update(nslimit=20)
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
    return Layout((right - left, top - bottom), centres, routes)


def _blank(size: Point) -> str:
    shape = f'FIXEDSIZE="TRUE" WIDTH="{size[0]:.0f}" HEIGHT="{size[1]:.0f}"'
    return f'<<TABLE BORDER="0" CELLSPACING="0" {shape}><TR><TD></TD></TR></TABLE>>'
