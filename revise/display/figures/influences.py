"""The influence graph, with a repair or the blame marked."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, zip_longest
from typing import TYPE_CHECKING, NamedTuple

from revise.core.results import RepairResult
from revise.display.figures import canvas as c
from revise.display.figures.canvas import Canvas, Pen, Point, Swatch
from revise.display.figures.layout import Link, Placement, Route, layered, spread
from revise.display.figures.picture import Picture
from revise.display.subject import Subject
from revise.errors import InputError
from revise.logic import DUAL, NEGATIVE, POSITIVE
from revise.support.phrases import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_SMALL_NODES, _SMALL_EDGES = 30, 80  # taken in at a glance; chosen by eye
_WHOLE_NODES, _WHOLE_EDGES = 80, 200  # still legible on a page; chosen by eye
_MOST_EDGES = 800
_HUBS = 3
_MOST_NEIGHBOURS = 60
_LONGEST_NAME = 32
_WIDEST = 760  # points: about a report's width

_EFFECTS = {POSITIVE: "activates", NEGATIVE: "inhibits", DUAL: "does both"}
_EDGES = {
    "": Pen(c.GREY, width=0.8),
    "added": Pen(c.BLUE, width=2.2),
    "removed": Pen(c.ORANGE, width=1.6, dashes=(4, 3)),
    "reversed": Pen(c.BLUE, width=2.2),
}
_DOUBTFUL = Pen(c.BLUE, width=1.2)
_UNUSED = Pen(c.GREY, width=0.5, dashes=(1.5, 3))
_OPEN = Pen(c.BLUE, c.WHITE, 1.2)
_MARKED = Pen(c.ORANGE, c.PALE_ORANGE, 2.2)
_INPUT = Pen(c.GREY, c.WHITE, 0.9, (2.5, 2))
_PLAIN = Pen(c.GREY, c.PALE, 0.8)


class Edge(NamedTuple):
    source: str
    target: str
    sign: int
    change: str
    used: bool = True
    """False if it leads to an open node whose filled rule does without it."""


def draw_influences(
    source: object, around: str | Iterable[str] = (), *, ax: Axes | None = None
) -> Picture:
    """The influence graph of a model, or of a result with its revised or blamed nodes marked.

    Args:
        source: Anything that `load` takes, a list of such, or what `check`, `repair`, `fit` or
            `ensemble` returned.
        around: Draw only these nodes, their regulators and their targets. For a large model, by
            default the marked nodes or, failing those, the best connected.
        ax: Also draw on these Matplotlib axes.

    Raises:
        InputError: If a node is unknown, or there are too many edges to draw.
        MissingExtraError: Without the extra `plot`.

    Examples:
        >>> import revise
        >>> revise.draw_influences({"x": "a & !b"}, around="x")
        <Picture: Influence graph>
    """
    subject = Subject.of(source)
    nodes, edges, notes = list(subject.before.nodes), edges_of(subject), []
    focus = subject.resolve(around) or ([] if is_small(subject) else list(subject.marked))
    if not focus and (len(nodes) > _WHOLE_NODES or len(edges) > _WHOLE_EDGES):
        ends = Counter([*nodes, *(node for edge in edges for node in edge[:2])])
        focus = [node for node, _ in ends.most_common(_HUBS)]
        notes.append(
            "The whole graph would be unreadable, so this is around its best-connected nodes; "
            "--around (in Python, around=) chooses others."
        )
    if focus:
        nodes, edges, note = _surroundings(subject, focus, edges)
        notes.append(note)
    if len(edges) > _MOST_EDGES:
        raise InputError(
            f"{len(nodes):,} nodes and {len(edges):,} edges are too many to draw; "
            "name a few nodes with --around (in Python, around=[...])"
        )
    revision = "repair" if isinstance(source, RepairResult) else "fit"
    title = f"Influence graph after the {revision}" if subject.changes else "Influence graph"
    if subject.rivals:
        title = f"Influence graph of {len(subject.rivals):,} models"
        notes.append("An edge that only some of the models have is labelled with their share.")
    return Picture(
        title, _graph(subject, nodes, edges, focus), _key(subject, nodes, edges), notes
    ).plot(ax)


def is_small(subject: Subject) -> bool:
    """Whether the whole graph can be taken in at a glance."""
    return len(subject.before.nodes) <= _SMALL_NODES and len(edges_of(subject)) <= _SMALL_EDGES


def edges_of(subject: Subject) -> list[Edge]:
    edges = []
    for target in subject.after.nodes:
        if subject.after.is_input(target) and subject.before.is_input(target):
            continue
        old, new = subject.signs(target)
        if subject.rivals and target in subject.rivals.varying:
            shares = subject.rivals.regulators(target)
            edges += [Edge(s, target, sign, _share(x)) for (s, sign), x in shares.items()]
            unused = old.keys() - {source for source, _ in shares}
            edges += [Edge(s, target, old[s], "", False) for s in old if s in unused]
            continue
        if subject.before.is_open(target):
            edges += [Edge(s, target, new.get(s, old[s]), "", s in new) for s in old]
            continue
        for source, sign in {**old, **new}.items():
            change = "added" if source not in old else "removed" if source not in new else ""
            reversal = "reversed" if old.get(source, 0) * sign < 0 else ""
            edges.append(Edge(source, target, sign, change or reversal))
    return edges


def _share(share: float) -> str:
    """The label of an edge that only some of the models have."""
    return "" if share > 1 - 1e-9 else f"{min(max(share, 0.01), 0.99):.0%}"


def _pen(edge: Edge) -> Pen:
    return _EDGES.get(edge.change, _DOUBTFUL) if edge.used else _UNUSED


def _surroundings(
    subject: Subject, focus: Sequence[str], edges: Sequence[Edge]
) -> tuple[list[str], list[Edge], str]:
    """Changed edges are always kept. The focus nodes take turns to add their other neighbours."""
    touching = [edge for edge in edges if edge.source in focus or edge.target in focus]
    kept = {*focus, *(node for edge in touching if edge.change for node in edge[:2])}
    queues = [
        [e.source for e in touching if e.target == node]
        + [e.target for e in touching if e.source == node]
        for node in focus
    ]
    others = [n for n in dict.fromkeys(chain(*zip_longest(*queues))) if n and n not in kept]
    kept.update(others[:_MOST_NEIGHBOURS])
    names = [subject.before.label(node) for node in focus]
    centre = ", ".join(names) if len(names) <= 4 else f"{len(names)} nodes"
    note = f"The regulators and targets of {centre}: "
    note += f"{len(kept):,} of {counted(len(subject.before.nodes), 'node')}."
    if left_out := len(others[_MOST_NEIGHBOURS:]):
        note += f" Left out for room: {left_out:,} more."
    nodes = [node for node in subject.before.nodes if node in kept]
    return nodes, [edge for edge in touching if kept.issuperset(edge[:2])], note


def _graph(
    subject: Subject, nodes: Sequence[str], edges: Sequence[Edge], focus: Sequence[str]
) -> Canvas:
    names = [c.shortened(subject.before.label(node), _LONGEST_NAME) for node in nodes]
    bold = [node in subject.marked or node in focus for node in nodes]
    regulators = Counter(edge.target for edge in edges)
    sizes = [
        # A node with many regulators needs outline for all their heads.
        (max(46, c.text_width(name, 11, strong) + 18), max(23, min(7 * regulators[node], 300)))
        for node, name, strong in zip(nodes, names, bold, strict=True)
    ]
    number = {node: i for i, node in enumerate(nodes)}
    links = [
        Link(
            number[edge.source],
            number[edge.target],
            (c.text_width(edge.change, 9, True) + 10, 14) if edge.change else None,
        )
        for edge in edges
    ]
    # The margin keeps heads clear of the outlines.
    spaces = [(width + 4, height + 4) for width, height in sizes]
    layout = _arranged(spaces, links)
    canvas = Canvas(*layout.size)
    routes = spread(layout, spaces, links)
    for edge, route in sorted(zip(edges, routes, strict=True), key=lambda e: e[0].change):
        _arrow(canvas, route, edge.sign, _pen(edge))
    for edge, link, route in zip(edges, links, routes, strict=True):
        if link.label:
            at, colour = route.middle(layout.sideways), _pen(edge).stroke
            canvas.box(at, link.label, Pen(colour, c.WHITE, 0.8), 7)
            canvas.text(at, edge.change, 9, colour, align="center", bold=True)
    for i, node in enumerate(nodes):
        canvas.box(layout.centres[i], sizes[i], _outline(subject, node), 7)
        canvas.text(layout.centres[i], names[i], 11, align="center", bold=bold[i])
    return canvas


def _arranged(sizes: Sequence[Point], links: Sequence[Link]) -> Placement:
    """Downwards, unless that is too wide and sideways, where long names stack, is narrower."""
    downwards = layered(sizes, links, "TB", (26, 30), heads=True)
    if downwards.size[0] <= _WIDEST:
        return downwards
    sideways = layered(sizes, links, "LR", (10, 44), heads=True)
    return min(downwards, sideways, key=lambda layout: layout.size[0])


def _outline(subject: Subject, node: str) -> Pen:
    if node in subject.marked:
        return _MARKED
    return (
        _OPEN
        if subject.before.is_open(node)
        else _INPUT
        if subject.after.is_input(node)
        else _PLAIN
    )


def _arrow(canvas: Canvas, route: Route, sign: int, pen: Pen) -> None:
    (x, y), (tip_x, tip_y) = route.controls[-1], route.tip
    length = math.dist((x, y), route.tip) or 1
    wing = (2.6 + 0.9 * pen.width) / length

    def at(along: float, aside: float) -> Point:
        dx, dy = tip_x - x, tip_y - y
        return x + along * dx - aside * wing * dy, y + along * dy + aside * wing * dx

    canvas.curve(route.controls, pen)
    if sign == POSITIVE:
        canvas.polygon([at(0, 1), at(1, 0), at(0, -1)], c.solid(pen.stroke))
    elif sign == NEGATIVE:
        canvas.line([at(0, 0), at(0.7, 0)], pen._replace(dashes=()))
        canvas.line([at(0.7, 1.25), at(0.7, -1.25)], Pen(pen.stroke, width=pen.width + 1.2))
    else:
        diamond = [at(0, 0), at(0.5, 1), at(1, 0), at(0.5, -1)]
        canvas.polygon(diamond, Pen(pen.stroke, c.WHITE, pen.width))


def _key(subject: Subject, nodes: Sequence[str], edges: Sequence[Edge]) -> dict[str, Swatch]:
    def node(pen: Pen) -> Swatch:
        return lambda canvas, at: canvas.box(at, (22, 12), pen, 4)

    def arrow(sign: int, pen: Pen = _EDGES[""]) -> Swatch:
        def draw(canvas: Canvas, at: Point) -> None:
            start, end, tip = ((at[0] + offset, at[1]) for offset in (-12, 4, 12))
            _arrow(canvas, Route([start, start, end, end], tip, None), sign, pen)

        return draw

    outlines = {_outline(subject, each) for each in nodes}
    marked = "in question" if subject.rivals else "revised" if subject.changes else "to blame"
    roles = {marked: _MARKED, "input": _INPUT}
    roles["open" if subject.after.open_nodes else "filled"] = _OPEN
    signs = {edge.sign for edge in edges}
    return {
        **{role: node(pen) for role, pen in roles.items() if pen in outlines},
        **{effect: arrow(sign) for sign, effect in _EFFECTS.items() if sign in signs},
        **({} if all(edge.used for edge in edges) else {"unused": arrow(POSITIVE, _UNUSED)}),
    }
