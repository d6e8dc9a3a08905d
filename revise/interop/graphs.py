"""The influence graph, for NetworkX."""

from __future__ import annotations

from typing import Any

from revise.errors import missing_extra
from revise.loading import load
from revise.logic import DUAL


def influence_graph(model: object) -> Any:
    """A `networkx.MultiDiGraph` over the node ids, whose edges carry `sign` 1 or -1.

    Signs come from the functions, not from their text. A dual regulator has an edge of each.
    """
    try:
        from networkx import MultiDiGraph
    except ImportError:
        raise missing_extra("networkx", "plot") from None
    ours, graph = load(model), MultiDiGraph()
    for node in ours.nodes:
        graph.add_node(node, label=ours.label(node))
    for target in ours.nodes:
        for source, effect in ours.rule(target).signs.items():
            for sign in (1, -1) if effect == DUAL else (effect,):
                graph.add_edge(source, target, sign=sign, label="+" if sign > 0 else "-")
    return graph
