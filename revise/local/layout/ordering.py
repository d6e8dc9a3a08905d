"""Orders of the parts that make the kernel's work small."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence

Graph = Mapping[str, Sequence[str]]
"""By node: the nodes that it reads."""


def sources_first(graph: Graph, goals: Iterable[str]) -> list[str]:
    """The goals and their ancestors, each after its sources as far as feedback lets it be."""
    order, seen = [], set()
    stack = [("", iter(goals))]
    while stack:
        source = next((source for source in stack[-1][1] if source not in seen), None)
        if source is None:
            order.append(stack.pop()[0])
        else:
            seen.add(source)
            stack.append((source, iter(graph[source])))
    return order[:-1]


def readers_of(graph: Graph) -> dict[str, list[str]]:
    readers: dict[str, list[str]] = {node: [] for node in graph}
    for node, sources in graph.items():
        for source in sources:
            readers[source].append(node)
    return readers


def loop_breakers(graph: Graph, eligible: Collection[str]) -> list[str]:
    """A few nodes that between them lie on every feedback loop, chosen greedily."""
    sources = {node: set(found) for node, found in graph.items()}
    readers = {node: set(found) for node, found in readers_of(graph).items()}
    breakers: list[str] = []
    doomed = list(graph)
    while True:
        while doomed:
            node = doomed.pop()
            if node in sources and not (sources[node] and readers[node]):
                for source in (neighbours := sources.pop(node)):
                    readers[source].discard(node)
                for reader in readers[node]:
                    sources[reader].discard(node)
                doomed += [*neighbours, *readers.pop(node)]
        if not sources:
            return breakers
        node = max(
            (node for node in sources if node in eligible),
            key=lambda n: (n in sources[n], len(sources[n]) * len(readers[n])),
        )
        breakers.append(node)
        doomed += sources[node]
        for source in sources[node]:
            readers[source].discard(node)
        sources[node] = set()
        doomed.append(node)
