"""The whole network as SVG that fits any page. Each node is a link to its panel."""

from __future__ import annotations

import hashlib
import math
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from revise.display.figures.canvas import Point, shortened
from revise.display.figures.influences import Edge, edges_of
from revise.display.figures.layout import (
    Link,
    Placement,
    Route,
    layered,
    rerouted,
    scattered,
    spread,
)
from revise.display.web.html import Html, joined, note, tag
from revise.display.web.nodes import NodeFacts, panels
from revise.errors import MissingExtraError, ReviseWarning
from revise.logic import DUAL, NEGATIVE, POSITIVE
from revise.support.clock import within_command
from revise.support.phrases import counted

_MOST_NODES = 1000
_MOST_ROUTED = 120, 300  # nodes and edges; beyond, layers and curves take many seconds
_FRAME = 1040, 680  # the room on a desktop, in pixels
_LEAST_SCALE = 0.7  # at which 12-pixel names in layers can still be read; chosen by eye
_SECONDS_PER_NODE = 0.002  # to lay out and write, on graphs of 100 to 1,000 nodes
_ROUTING_SECONDS = 1e-4  # for each node and edge; twice what random graphs of that size took
_LONGEST_NAME = 30
_HEIGHT, _MARGIN, _HEAD = 24, 14, 8
_FAINTEST_SUPPORT = 0.1
_SIGNS = {POSITIVE: ("→", "activates"), NEGATIVE: ("⊣", "inhibits"), DUAL: ("◆", "does both")}


def network(facts: NodeFacts) -> Html:
    """With a key, and the panels. A result may have taken hours, so its page is never lost here."""
    try:
        return _network(facts)
    except MissingExtraError as error:
        return note(f"The network is left out: {error}")
    except KeyboardInterrupt:
        within_command().interrupt()
        return note("The network is left out: drawing was interrupted.")
    except Exception as error:
        warnings.warn(f"the network is left out: {error}", ReviseWarning, stacklevel=1)
        return note(f"The network is left out: {error}")


def _network(facts: NodeFacts) -> Html:
    nodes, edges = _shown(facts)
    if within_command().left < _SECONDS_PER_NODE * len(nodes):
        return note("The network is left out: there was no time to draw it.")
    model, number = facts.subject.before, {node: i for i, node in enumerate(nodes)}
    names = [shortened(model.label(node), _LONGEST_NAME) for node in nodes]
    sizes = [(_width(name) + 30, float(_HEIGHT)) for name in names]
    layout, is_routed = _arranged(sizes, [Link(number[e.source], number[e.target]) for e in edges])
    shown = panels(facts, nodes)
    # A notebook holds many networks, whose links must not cross.
    prefix = "revise-" + hashlib.sha256("".join(shown).encode(errors="replace")).hexdigest()[:8]
    arrows = [
        _arrow(edge, route, number)
        for edge, route in sorted(zip(edges, layout.routes, strict=True), key=lambda e: e[0].change)
    ]
    boxes = [
        _box(facts, node, names[i], layout.centres[i], sizes[i], f"{prefix}-{i}")
        for i, node in enumerate(nodes)
    ]
    width, height = (round(side + 2 * _MARGIN) for side in layout.size)
    drawing = tag(
        "svg",
        *arrows,
        *boxes,
        viewBox=f"{-_MARGIN} {-_MARGIN} {width} {height}",
        style=f"max-height:min({max(round(1.3 * height), 160)}px,78vh)",
        role="group",
        aria_label=f"The network: {counted(len(nodes), 'node')}, {counted(len(edges), 'edge')}",
    )
    sections = (
        tag("section", panel, look="revise-panel", id=f"{prefix}-{i}", tabindex=-1)
        for i, panel in enumerate(shown)
    )
    content = [_key(facts, nodes, edges), tag("div", drawing, *sections, look="revise-frame")]
    if not is_routed:
        content.append(note("An edge may pass behind a node. Click a node to see its own."))
    if len(nodes) < len(model.nodes):
        content.append(note(f"{len(nodes):,} of {len(model.nodes):,} nodes, nearest the marked."))
    return tag("div", *content, look="revise-network")


def _shown(facts: NodeFacts) -> tuple[list[str], list[Edge]]:
    """Of too many nodes, the marked ones and those nearest to them."""
    subject = facts.subject
    nodes, edges = list(subject.before.nodes), edges_of(subject)
    if len(nodes) > _MOST_NODES:
        beside: dict[str, list[str]] = {node: [] for node in nodes}
        for source, target, *_ in edges:
            beside[source].append(target)
            beside[target].append(source)
        order = list(subject.marked or sorted(facts.measured) or nodes[:1])
        met = set(order)
        for node in order:
            order += [other for other in dict.fromkeys(beside[node]) if other not in met]
            met.update(beside[node])
        kept = set(list(dict.fromkeys([*order, *nodes]))[:_MOST_NODES])
        nodes = [node for node in nodes if node in kept]
        edges = [edge for edge in edges if edge.source in kept and edge.target in kept]
    return nodes, edges


def _width(name: str) -> float:
    """Generous for common fonts at 12 pixels, since the reader's is not known."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw" for letter in name)
    return 7 * len(name) + 1.5 * sum(map(str.isupper, name)) + 5 * wide


def _arranged(sizes: Sequence[Point], links: Sequence[Link]) -> tuple[Placement, bool]:
    """In layers if the names stay legible, or else over a grid; and whether links avoid boxes."""

    def scale(layout: Placement) -> float:
        return min(room / side for room, side in zip(_FRAME, layout.size, strict=True))

    aspect = _FRAME[0] / _FRAME[1]
    if len(sizes) > _MOST_ROUTED[0] or len(links) > _MOST_ROUTED[1]:
        return scattered(sizes, links, aspect, _HEAD), False
    best = layered(sizes, links, "TB", (14, 26), heads=True)
    if scale(best) < 1:
        best = max(best, layered(sizes, links, "LR", (8, 30), heads=True), key=scale)
    if scale(best) < _LEAST_SCALE:
        best = scattered(sizes, links, aspect, _HEAD)
        if within_command().left < _ROUTING_SECONDS * len(sizes) * len(links):
            return best, False
        best = rerouted(best, sizes, links)
    return best._replace(routes=spread(best, sizes, links)), True


def _arrow(edge: Edge, route: Route, number: dict[str, int]) -> Html:
    start, *controls = route.controls
    (x, y), (tip_x, tip_y) = route.controls[-1], route.tip
    dx, dy = tip_x - x, tip_y - y

    def at(along: float, aside: float) -> str:
        wing = aside * 3.6 / (math.hypot(dx, dy) or 1)
        return f"{x + along * dx - wing * dy:.0f},{y + along * dy + wing * dx:.0f}"

    line = f"M{_points([start])}{'C' if controls[1:] else 'L'}{_points(controls)}"
    if edge.sign == POSITIVE:
        head = f"M{at(0, 1)} {at(1, 0)} {at(0, -1)}z"
    elif edge.sign == NEGATIVE:
        line, head = (
            f"{line}L{at(0.7, 0)}",
            f"M{at(0.5, 1.5)} {at(0.8, 1.5)} {at(0.8, -1.5)} {at(0.5, -1.5)}z",
        )
    else:
        head = f"M{at(0, 0)} {at(0.5, 1)} {at(1, 0)} {at(0.5, -1)}z"
    look = f"revise-edge {edge.change if edge.used else 'unused'}".strip()
    ends = f"{number[edge.source]} {number[edge.target]}"
    return tag("g", tag("path", d=line), tag("path", d=head), look=look, data_ends=ends)


def _points(points: Sequence[Point]) -> str:
    return " ".join(f"{x:.0f},{y:.0f}" for x, y in points)


def _box(facts: NodeFacts, node: str, name: str, centre: Point, size: Point, target: str) -> Html:
    half, roles = round(size[0] / 2), facts.roles(node)
    parts = [tag("title", facts.caption(node))]
    shape: dict[str, Any] = {"x": -half, "y": -_HEIGHT // 2, "width": 2 * half, "height": _HEIGHT}
    if (support := facts.support.get(node, 0)) >= _FAINTEST_SUPPORT:
        shape["style"] = f"fill:{_shade(support)}"
    parts.append(tag("rect", rx=7, **shape))
    parts.append(tag("text", name, y=4))
    if "measured" in roles:
        parts.append(tag("circle", cx=half - 8, r=4))
    if "perturbed" in roles:
        parts.append(tag("path", d=f"M{-half + 4},-4h9l-4.5,9z"))
    look = " ".join(["revise-node", *(role.replace(" ", "-") for role in roles)])
    place = f"translate({_points([centre])})"
    return tag("a", tag("g", *parts, look=look, transform=place), href=f"#{target}")


def _shade(support: float) -> str:
    """From near white to an orange on which dark text stays legible."""
    return f"hsl(32,100%,{97 - 42 * support:.0f}%)"


def _key(facts: NodeFacts, nodes: Sequence[str], edges: Sequence[Edge]) -> Html:
    def entries() -> Iterator[tuple[Html, str]]:
        roles = {role for node in nodes for role in facts.roles(node)}
        for role in ("revised", "to blame", "filled", "open", "input", "measured", "perturbed"):
            if role in roles:
                yield tag("i", look=role.replace(" ", "-")), role
        if any(support >= _FAINTEST_SUPPORT for support in facts.support.values()):
            ramp = f"background:linear-gradient(90deg,{_shade(0)},{_shade(1)})"
            yield tag("i", look="ramp", style=ramp), facts.meaning.format("none to all")
        signs = {edge.sign for edge in edges}
        for sign, (mark, meaning) in _SIGNS.items():
            if sign in signs:
                yield tag("b", mark), meaning
        changes = {edge.change if edge.used else "unused" for edge in edges}
        for change in ("added", "removed", "reversed", "unused"):
            if change in changes:
                yield tag("i", look=f"line {change}"), f"edge {change}"

    return tag("p", *(tag("span", joined(entry)) for entry in entries()), look="revise-key")
