"""Influence graphs, to and from NetworkX."""

from __future__ import annotations

import shutil
import warnings
from collections.abc import Mapping
from functools import partial
from importlib.util import find_spec
from typing import Any

from revise.core.model import Model
from revise.errors import InputError, ReviseWarning, missing_extra
from revise.formats.text.sif import Graph
from revise.loading import load
from revise.logic import DUAL
from revise.support.sif import Link

_SIGN_KEYS = ("sign", "interaction", "effect", "relation")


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
    links = [Link(str(node)) for node in graph]
    links += [Link(str(a), _relation(data), str(b)) for a, b, data in graph.edges(data=True)]
    document = Graph(links)
    for link in links:
        if link.target and not link.relation:
            document.note("an edge with no 'sign' may have any effect", " -> ".join(link[:3:2]))
    for remark in document.remarks():
        warnings.warn(remark, ReviseWarning, stacklevel=2)
    return document.model


def _relation(attributes: Mapping[str, object]) -> str:
    return next((str(attributes[key]) for key in _SIGN_KEYS if key in attributes), "")
