"""Influence graphs, to and from NetworkX, and from a DataFrame of edges."""

from __future__ import annotations

import shutil
import warnings
from functools import partial
from importlib.util import find_spec
from typing import Any

from revise.core.model import Model
from revise.errors import InputError, ReviseWarning, missing_extra
from revise.formats.graphs.document import GraphDocument
from revise.formats.graphs.edges import EdgeList
from revise.formats.graphs.reading import attributed_edges, frame_edges
from revise.loading import load
from revise.logic import DUAL


def influence_graph(model: object) -> Any:
    """A `networkx.MultiDiGraph` over the node ids, whose edges carry `sign` 1 or -1.

    Signs come from the functions, not from their text. A dual regulator has an edge of each.
    An open node has the edges that it may use. Without NetworkX, `MissingExtraError` is raised.

    >>> list(influence_graph({"a": "!b", "b": "a"}).edges(data="sign"))
    [('a', 'b', 1), ('b', 'a', -1)]
    """
    try:
        from networkx import MultiDiGraph
    except ImportError:
        raise missing_extra("networkx", "plot") from None
    ours, graph = load(model), MultiDiGraph()
    for node in ours.nodes:
        graph.add_node(node, label=ours.label(node))
    for target in ours.nodes:
        for source, effect in (ours.open_nodes.get(target) or ours.rule(target)).signs.items():
            for sign in (1, -1) if effect == DUAL else (effect,):
                graph.add_edge(source, target, sign=sign, label="+" if sign > 0 else "-")
    if not (shutil.which("dot") and find_spec("pydot")):
        # colomoto-jupyter would draw the graph with them at the end of a cell, and fail.
        graph._ipython_display_ = partial(_show_as_text, graph)
    return graph


def _show_as_text(graph: Any) -> None:
    print(f"{graph}. To see it, use revise.draw_influences(model), or install Graphviz and pydot.")


def from_networkx(graph: Any) -> Model:
    """The graph as a SIF file of the same edges would be read."""
    if not graph.is_directed():
        raise InputError("the graph is undirected; give a DiGraph whose edges have a 'sign'")
    if len({str(node) for node in graph} - {""}) != len(graph):
        raise InputError("the graph's nodes must have distinct names, and none may be empty")
    edges = attributed_edges(graph, graph.edges(data=True))
    if any(edge.relation for edge in edges.edges):
        for source, relation, target, _ in edges.edges:
            if target and not relation:
                edges.note("an edge with no 'sign' may have any effect", f"{source} -> {target}")
    return _model(edges)


def from_frame(frame: Any) -> Model:
    return _model(frame_edges(frame))


def _model(edges: EdgeList) -> Model:
    document = GraphDocument(edges)
    for remark in document.remarks():
        warnings.warn(remark, ReviseWarning, stacklevel=3)
    return document.model
