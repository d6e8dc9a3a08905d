"""Directed graphs, each given as a mapping from a node to its neighbours."""

from __future__ import annotations

from collections.abc import Callable, Container, Hashable, Iterable, Mapping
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


def neighbours_first(graph: Mapping[Node, Iterable[Node]], starts: Iterable[Node]) -> list[Node]:
    """As `reachable`, but each node after its neighbours, as far as cycles let it be.

    >>> neighbours_first({"a": ["b", "c"], "b": ["c"], "c": []}, ["a"])
    ['c', 'b', 'a']
    """
    order, seen = [], set()
    for start in starts:
        path = [] if start in seen else [(start, iter(graph[start]))]
        seen.add(start)
        while path:
            for neighbour in path[-1][1]:
                if neighbour not in seen:
                    seen.add(neighbour)
                    path.append((neighbour, iter(graph[neighbour])))
                    break
            else:
                order.append(path.pop()[0])
    return order


def component_ranks(graph: Mapping[Node, Iterable[Node]]) -> dict[Node, int]:
    """A number for each node's strongly connected component. No neighbour's is higher.

    >>> component_ranks({"a": ["b"], "b": ["a", "c"], "c": []})
    {'c': 0, 'a': 1, 'b': 1}
    """
    ranks: dict[Node, int] = {}
    for node in reversed(neighbours_first(reversed_graph(graph), graph)):
        if node not in ranks:
            members = reachable([node], lambda n: (m for m in graph[n] if m not in ranks))
            ranks.update(dict.fromkeys(members, len(ranks)))
    return ranks


def cycle_breakers(graph: Mapping[Node, Iterable[Node]], eligible: Container[Node]) -> list[Node]:
    """A few eligible nodes that between them lie on every cycle, chosen greedily.

    >>> cycle_breakers({"a": ["b"], "b": ["a", "c"], "c": ["b"]}, "abc")
    ['b']
    """
    # Dictionaries, as the order of a set of names differs from run to run.
    heads = {node: dict.fromkeys(found) for node, found in graph.items()}
    tails = {node: dict.fromkeys(found) for node, found in reversed_graph(graph).items()}
    breakers: list[Node] = []
    suspects = list(graph)

    def remove(node: Node) -> None:
        for ours, theirs in ((heads, tails), (tails, heads)):
            for other in ours.pop(node):
                if other != node:
                    del theirs[other][node]
                    suspects.append(other)

    while True:
        while suspects:
            node = suspects.pop()
            if node in heads and not (heads[node] and tails[node]):
                remove(node)
        if not heads:
            return breakers
        choices = (node for node in heads if node in eligible)
        breakers.append(max(choices, key=lambda n: (n in heads[n], len(heads[n]) * len(tails[n]))))
        remove(breakers[-1])
