"""GraphML, as Cytoscape, yEd, igraph and NetworkX write it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator

from revise.formats.graphs.columns import EdgeRow, add_rows
from revise.formats.graphs.edges import EdgeList
from revise.formats.xml.markup import Element, Markup

_NAME_KEYS = ("name", "label", "shared name", "symbol", "genesymbol", "nodelabel")
_SERIAL = re.compile(r"n?\d+(?:::n\d+)*")


def add_graphml(edges: EdgeList, content: bytes, file: str | None) -> None:
    markup = Markup(content, file, with_text=("data", "default", "NodeLabel"))
    graphs = markup.root.all("graph")
    if markup.root.name != "graphml" or len(graphs) != 1:
        raise markup.error("expected a GraphML file that holds one graph", markup.root)
    keys = {markup.required(key, "id"): key for key in markup.root.all("key")}
    nodes, links = {}, []
    for graph in _nested(graphs[0]):
        if hyperedge := graph.first("hyperedge"):
            raise markup.error("hyperedges are not read", hyperedge)
        nodes.update({markup.required(node, "id"): node for node in graph.all("node")})
        links += [(edge, graph.get("edgedefault") != "undirected") for edge in graph.all("edge")]
    names = _names(edges, {id: _data(node, keys) for id, node in nodes.items()})
    for id, node in nodes.items():
        if not node.first("graph"):  # a group only gathers other nodes
            edges.add(names[id], line=markup.line(node))
    records = []
    for edge, directed in links:
        ends = [markup.required(edge, end) for end in ("source", "target")]
        if strangers := [end for end in ends if end not in names]:
            raise markup.error(f"the edge joins '{strangers[0]}', which is not a node", edge)
        data = {"directed": edge.get("directed") or str(directed), **_data(edge, keys)}
        records.append(([names[end] for end in ends], data, markup.line(edge)))
    headings = list(dict.fromkeys(name for _, data, _ in records for name in data))
    if not any(data.get("arrowhead") == "-|" for _, data, _ in records):
        headings = [name for name in headings if name != "arrowhead"]  # yEd's default says nothing
    rows = [
        EdgeRow([*ends, *(data.get(name, "") for name in headings)], line)
        for ends, data, line in records
    ]
    add_rows(edges, ["source", "target", *headings], rows, 0, 1)


def _nested(graph: Element) -> Iterator[Element]:
    pending = [graph]
    while pending:
        yield (graph := pending.pop())
        pending += graph.all("node", "graph")


def _data(element: Element, keys: dict[str, Element]) -> dict[str, str]:
    """The element's values by attribute name, with what yEd draws as `nodelabel` or `arrowhead`."""
    values = {
        key.get("attr.name") or id: default.text.strip()
        for id, key in keys.items()
        if key.get("for") in (element.name, "all", None) and (default := key.first("default"))
    }
    for data in element.all("data"):
        id = data.get("key") or ""
        if not data.children:
            values[(keys[id].get("attr.name") if id in keys else None) or id] = data.text.strip()
        for shape in data.children:
            if label := shape.first("NodeLabel"):
                values["nodelabel"] = " ".join(label.text.split())
            if arrows := shape.first("Arrows"):
                values["arrowhead"] = "-|" if arrows.get("target") == "t_shape" else "->"
    return values


def _names(edges: EdgeList, data: dict[str, dict[str, str]]) -> dict[str, str]:
    """What to call each node: its id, or its label where the ids are serial numbers."""
    if not all(map(_SERIAL.fullmatch, data)):
        return {id: id for id in data}
    names = {}
    for id, values in data.items():
        lowered = {key.lower(): value for key, value in values.items()}
        names[id] = next(filter(None, map(lowered.get, _NAME_KEYS)), id)
    for name, count in Counter(names.values()).items():
        if count > 1:
            edges.note("nodes with the same label are read as one", name)
    return names
