"""Directed graphs, each given as a mapping from a node to its neighbours."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def reversed_graph(graph: Mapping[Node, Iterable[Node]]) -> dict[Node, list[Node]]:
    """Every edge turned round: from each node's regulators, its targets.

    >>> reversed_graph({"a": ["b"], "c": ["a", "b"]})
    {'a': ['c'], 'c': [], 'b': ['a', 'c']}
    """
    reverse: dict[Node, list[Node]] = {node: [] for node in graph}
    for node, neighbours in graph.items():
        for neighbour in neighbours:
            reverse.setdefault(neighbour, []).append(node)
    return reverse


def reachable(starts: Iterable[Node], neighbours: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """The starts and all that paths lead to from them, nearest first.

    >>> reachable([3], lambda n: [n * 2 % 5])
    [3, 1, 2, 4]
    """
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for node in found:
        for neighbour in neighbours(node):
            if neighbour not in seen:
                seen.add(neighbour)
                found.append(neighbour)
    return found


def node_on_cycle(graph: Mapping[Node, Iterable[Node]]) -> Node | None:
    """Some node on a cycle, if there is one.

    >>> node_on_cycle({"a": ["b"], "b": ["b"]}), node_on_cycle({"a": ["b"]})
    ('b', None)
    """
    from graphlib import CycleError, TopologicalSorter

    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        cycle: list[Node] = error.args[1]
        return cycle[0]
    return None
