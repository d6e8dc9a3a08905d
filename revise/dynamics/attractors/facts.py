"""Subspaces as integers, and what the rules make of them.

Each node has two bits, the *facts* "can be 0" and "can be 1". A node with both is free, and one
with neither is undecided. A set of nodes is an integer with the first bit of each.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

from revise.core.model import Model
from revise.logic.diagrams import Nodes
from revise.support.clock import Clock

OFF, ON, FREE = 1, 2, 3

_KEEPING: Nodes = ((1, 0, 0), (1, 1, 1), (0, 0, 1))
"""The diagram of an input."""
_LARGEST_TABLE = 20_000  # entries for one rule; it bounds the memory


class _Implied(dict[int, int]):
    """By its regulators' facts, those that a node has however the undecided ones turn out."""

    __slots__ = ("place", "root", "tests")

    def __init__(self, tests: list[tuple[int, int, int]], root: int, place: int) -> None:
        self.tests = tests
        self.root = root
        self.place = place

    def __missing__(self, facts: int) -> int:
        if len(self) > _LARGEST_TABLE:
            self.clear()
        self[facts] = found = self.work_out(facts) << self.place
        return found

    def work_out(self, facts: int) -> int:
        return self.evaluate(facts, hopeful=False)

    def evaluate(self, facts: int, hopeful: bool) -> int:
        values = [OFF, ON]
        for source, low, high in self.tests:
            known = facts >> source & FREE
            if known == OFF:
                values.append(values[low])
            elif known == ON:
                values.append(values[high])
            elif known or hopeful:
                values.append(values[low] | values[high])
            else:
                values.append(values[low] & values[high])
        return values[self.root]


class _Settled(_Implied):
    """The same, but no facts unless the undecided regulators could add none."""

    __slots__ = ()

    def work_out(self, facts: int) -> int:
        least = self.evaluate(facts, hopeful=False)
        return least if least and least == self.evaluate(facts, hopeful=True) else 0


@lru_cache(maxsize=4096)
def _tables(diagram: Nodes, sources: tuple[int, ...], place: int) -> tuple[_Implied, _Settled]:
    """Cached, because the variants of a model have most rules in common."""
    tests = [(sources[variable], low, high) for variable, low, high in diagram[2:]]
    return _Implied(tests, len(diagram) - 1, place), _Settled(tests, len(diagram) - 1, place)


def places(nodes: int) -> Iterator[int]:
    """The positions of an integer's bits, highest first."""
    while nodes:
        place = nodes.bit_length() - 1
        nodes ^= 1 << place
        yield place


def decided(facts: int) -> int:
    """To be masked with a set of nodes: those that have a fact."""
    return facts | facts >> 1


class PackedNetwork:
    """A model's rules and edges, by the place of each node's first bit."""

    def __init__(self, model: Model) -> None:
        self.place = {node: 2 * rank for rank, node in enumerate(reversed(model.nodes))}
        self.everything = self.group(model.nodes)
        self.inputs = self.group(model.inputs)
        self.regulators = dict.fromkeys(self.place.values(), 0)
        self.targets = dict.fromkeys(self.place.values(), 0)
        self.diagrams: dict[int, tuple[Nodes, tuple[int, ...]]] = {}
        for node, place in self.place.items():
            diagram = _KEEPING
            names: tuple[str, ...] = (node,)
            if node in model.rules or model.is_open(node):
                rule = model.rule(node)
                diagram, names = rule.nodes, rule.regulators
            sources = tuple(map(self.place.__getitem__, names))
            self.diagrams[place] = diagram, sources
            for source in sources:
                self.regulators[place] |= 1 << source
                self.targets[source] |= 1 << place
        # The two inner loops find all they need of a node in one look-up, by its bit's length.
        self._implying: dict[int, tuple[int, int, _Implied, int]] = {}
        self._settling: dict[int, tuple[int, int, _Implied, int]] = {}
        for place, (diagram, sources) in self.diagrams.items():
            implied, settled = _tables(diagram, sources, place)
            bit, read = 1 << place, self.regulators[place] * FREE
            self._implying[place + 1] = bit, read, implied, self.targets[place]
            self._settling[place + 1] = bit, read, settled, self.targets[place]
        self.effort = 1 + sum(len(d) for d, _ in self.diagrams.values()) // (
            50 * len(self.place) + 1
        )
        """The steps that one look at a rule is charged: more, if the diagrams are large."""

    def group(self, nodes: Iterable[str]) -> int:
        return sum(1 << self.place[node] for node in set(nodes))

    def facts(self, values: Mapping[str, bool]) -> int:
        return sum((ON if value else OFF) << self.place[node] for node, value in values.items())

    def around(self, nodes: int, edges: Mapping[int, int]) -> int:
        """The `regulators` or `targets` of some nodes."""
        found = 0
        while nodes:
            place = nodes.bit_length() - 1
            nodes ^= 1 << place
            found |= edges[place]
        return found

    def reached(self, nodes: int, edges: Mapping[int, int], within: int) -> int:
        """The nodes, and all that paths inside `within` lead to."""
        fresh = nodes
        while fresh := self.around(fresh, edges) & within & ~nodes:
            nodes |= fresh
        return nodes

    def by_edges(self, loop: int) -> tuple[int, ...]:
        """The places of a loop's nodes, first those that decide most if they are branched on."""

        def edges(place: int) -> tuple[int, int]:
            outward, inward = self.targets[place] & loop, self.regulators[place] & loop
            return outward.bit_count() * inward.bit_count(), outward >> place & 1

        return tuple(sorted(places(loop), key=edges, reverse=True))

    def percolate(self, facts: int, undecided: int, news: int, budget: Clock) -> int:
        """Settle each undecided node that the rest leave no choice, starting with `news`."""
        settling, steps = self._settling, 1
        news &= undecided
        while news:
            bit, read, table, targets = settling[news.bit_length()]
            news ^= bit
            steps += 1
            if found := table[facts & read]:
                facts |= found
                undecided ^= bit
                news |= targets & undecided
        budget.spend(steps * self.effort)
        return facts

    def close(self, facts: int, nodes: int, news: int, barred: int, budget: Clock) -> int | None:
        """Give `nodes` every fact that follows, starting with `news`; None if one is barred."""
        implying, steps = self._implying, 1
        news &= nodes
        while news:
            bit, read, table, targets = implying[news.bit_length()]
            news ^= bit
            steps += 1
            if (found := table[facts & read]) and (more := facts | found) != facts:
                if found & barred:
                    budget.spend(steps * self.effort)
                    return None
                facts = more
                news |= targets & nodes
        budget.spend(steps * self.effort)
        return facts
