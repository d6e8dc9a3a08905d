"""Attractors, taken apart along the flow of regulation.

A trap space is minimal exactly when it is so upstream, and, given that, downstream. So the rules
are percolated, the undecided nodes fall into connected components, and each branches on the minimal
trap spaces of one loop that nothing undecided regulates.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import NamedTuple

from revise.dynamics.attractors.facts import FREE, OFF, ON, PackedNetwork, decided, places
from revise.dynamics.attractors.loops import LoopSolver, by_branching
from revise.support.clock import Clock

_LARGEST_CACHE = 100_000  # entries; it bounds the memory of a long screen


class Component(NamedTuple):
    """Connected undecided nodes, and the loop to branch on."""

    nodes: int
    border: int
    """The facts outside that their rules read."""
    loop: int
    order: tuple[int, ...]
    """The places of the loop's nodes, those with the most edges first."""
    loop_border: int
    loop_targets: int


class AttractorCount:
    """The attractors of a component. Each branch has a count, facts, and counts for the rest."""

    __slots__ = ("branches", "count", "size")

    def __init__(self, size: int, branches: list[tuple[int, int, list[AttractorCount]]]) -> None:
        self.size = size
        self.branches = branches
        self.count = sum(branch[0] for branch in branches)


class Decomposition:
    """One model's components and their attractors, remembered from one condition to the next."""

    def __init__(self, network: PackedNetwork) -> None:
        self.network = network
        self._adjacent = {p: network.targets[p] | found for p, found in network.regulators.items()}
        self._components: dict[int, list[Component]] = {}
        self._choices: dict[tuple[int, int], list[int]] = {}
        self._counts: dict[tuple[int, int], AttractorCount] = {}

    def tidy(self) -> None:
        """Keep the memory bounded."""
        for cache in (self._components, self._choices, self._counts):
            if len(cache) > _LARGEST_CACHE:
                cache.clear()

    def components(self, undecided: int, budget: Clock) -> list[Component]:
        found = self._components.get(undecided)
        if found is None:
            budget.spend(6 * undecided.bit_count())
            found, left = [], undecided
            while left:
                nodes = self.network.reached(1 << left.bit_length() - 1, self._adjacent, left)
                if nodes not in self._components:
                    self._components[nodes] = [self._component(nodes)]
                found += self._components[nodes]
                left ^= nodes
            self._components[undecided] = found
        return found

    def after(self, component: Component, facts: int, budget: Clock) -> tuple[int, list[Component]]:
        """What follows in a component from facts that settle its loop, and what is left of it."""
        rest = component.nodes ^ component.loop
        if not rest:
            return facts, []
        facts = self.network.percolate(facts, rest, component.loop_targets, budget)
        return facts, self.components(rest & ~decided(facts), budget)

    def choices(self, component: Component, facts: int, budget: Clock) -> Iterator[int]:
        """The minimal trap spaces of the component's loop."""
        if component.loop & self.network.inputs:
            yield from (OFF * component.loop, ON * component.loop)
            return
        given = facts & component.loop_border
        key = component.loop, given
        found = self._choices.get(key)
        if found is None:
            found = by_branching(self.network, component.loop, component.order, given, budget)
        if found is not None:
            self._choices[key] = found
            yield from found
            return
        found = []
        for choice in LoopSolver(self.network, component.loop, given, budget).each():
            found.append(choice)
            yield choice
        self._choices[key] = found

    def counted(self, component: Component, facts: int, budget: Clock) -> AttractorCount:
        """All the attractors of a component, counted without being listed."""
        found = self._counts.get((component.nodes, facts & component.border))
        if found:
            return found
        # Generators stand in for recursion, which a long cascade would take too deep.
        calls = [self._counted(component, facts & component.border, budget)]
        while calls:
            try:
                calls.append(self._counted(*calls[-1].send(found), budget))  # type: ignore[arg-type]
                found = None
            except StopIteration as done:
                calls.pop()
                found = done.value
        assert found
        return found

    def each(self, components: list[Component], facts: int, budget: Clock) -> Iterator[int]:
        """The attractors, one at a time."""
        if not components:
            yield facts
            return
        pending = [(components, facts, self.choices(components[0], facts, budget))]
        while pending:
            components, facts, choices = pending[-1]
            choice = next(choices, None)
            if choice is None:
                pending.pop()
                continue
            budget.spend(5)
            facts, left = self.after(components[0], facts | choice, budget)
            if components := left + components[1:]:
                pending.append((components, facts, self.choices(components[0], facts, budget)))
            else:
                yield facts

    def _counted(
        self, component: Component, given: int, budget: Clock
    ) -> Generator[tuple[Component, int], AttractorCount, AttractorCount]:
        branches = []
        for choice in self.choices(component, given, budget):
            facts, left = self.after(component, given | choice, budget)
            budget.spend(10 + 2 * len(left))
            count, below = 1, []
            for each in left:
                border = facts & each.border
                counted = self._counts.get((each.nodes, border)) or (yield each, border)
                count *= counted.count
                below.append(counted)
            branches.append((count, facts ^ given, below))
        self._counts[component.nodes, given] = found = AttractorCount(
            component.nodes.bit_count(), branches
        )
        return found

    def _component(self, nodes: int) -> Component:
        network = self.network
        regulators, targets = network.regulators, network.targets
        if inputs := nodes & network.inputs:
            loop = 1 << max(places(inputs), key=lambda p: (targets[p] & nodes).bit_count())
        else:
            loop, above = 0, nodes
            while above:
                start = 1 << above.bit_length() - 1
                above = network.reached(start, regulators, above)
                loop = network.reached(start, targets, above)
                above ^= loop

        return Component(
            nodes,
            (network.around(nodes, regulators) & ~nodes) * FREE,
            loop,
            network.by_edges(loop),
            (network.around(loop, regulators) & ~loop) * FREE,
            network.around(loop, targets),
        )


def shares(counted: AttractorCount) -> Iterator[tuple[int, int]]:
    """Sets of facts, each with how many of the counted's attractors get them from that set."""
    layers: dict[int, dict[AttractorCount, int]] = {counted.size: {counted: 1}}
    while layers:
        for each, ways in layers.pop(max(layers)).items():
            for count, facts, below in each.branches:
                yield ways * count, facts
                for lower in below:
                    layer = layers.setdefault(lower.size, {})
                    layer[lower] = layer.get(lower, 0) + ways * count // lower.count
