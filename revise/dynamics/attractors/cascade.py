"""Attractors, taken apart along the flow of regulation.

A trap space is minimal exactly when it is so upstream, and, given that, downstream. So the rules
are percolated, the undecided nodes fall into independent *parts*, and each part branches on the
minimal trap spaces of one loop that nothing undecided regulates.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import NamedTuple

from revise.dynamics.attractors.facts import FREE, OFF, ON, Wiring, decided, places
from revise.dynamics.attractors.loops import LoopSolver, by_branching
from revise.support.clock import Clock

_LARGEST_CACHE = 100_000


class Part(NamedTuple):
    """Connected undecided nodes, and the loop to branch on."""

    nodes: int
    border: int
    """The facts outside that their rules read."""
    loop: int
    order: tuple[int, ...]
    """The places of the loop's nodes, those with the most edges first."""
    loop_border: int
    loop_targets: int


class Tally:
    """The attractors of a part. Each branch has a count, facts, and tallies for the rest."""

    __slots__ = ("branches", "count", "size")

    def __init__(self, size: int, branches: list[tuple[int, int, list[Tally]]]) -> None:
        self.size = size
        self.branches = branches
        self.count = sum(branch[0] for branch in branches)


class Cascade:
    """One model's parts and their attractors, remembered from one condition to the next."""

    def __init__(self, wiring: Wiring) -> None:
        self.wiring = wiring
        self._adjacent = {p: wiring.targets[p] | found for p, found in wiring.regulators.items()}
        self._parts: dict[int, list[Part]] = {}
        self._choices: dict[tuple[int, int], list[int]] = {}
        self._tallies: dict[tuple[int, int], Tally] = {}

    def tidy(self) -> None:
        """Keep the memory bounded."""
        for cache in (self._parts, self._choices, self._tallies):
            if len(cache) > _LARGEST_CACHE:
                cache.clear()

    def parts(self, undecided: int, budget: Clock) -> list[Part]:
        found = self._parts.get(undecided)
        if found is None:
            budget.spend(6 * undecided.bit_count())
            found, left = [], undecided
            while left:
                nodes = self.wiring.reached(1 << left.bit_length() - 1, self._adjacent, left)
                if nodes not in self._parts:
                    self._parts[nodes] = [self._part(nodes)]
                found += self._parts[nodes]
                left ^= nodes
            self._parts[undecided] = found
        return found

    def after(self, part: Part, facts: int, budget: Clock) -> tuple[int, list[Part]]:
        """What follows in a part from facts that settle its loop, and what is left of it."""
        rest = part.nodes ^ part.loop
        if not rest:
            return facts, []
        facts = self.wiring.percolate(facts, rest, part.loop_targets, budget)
        return facts, self.parts(rest & ~decided(facts), budget)

    def choices(self, part: Part, facts: int, budget: Clock) -> Iterator[int]:
        """The minimal trap spaces of the part's loop."""
        if part.loop & self.wiring.inputs:
            yield from (OFF * part.loop, ON * part.loop)
            return
        given = facts & part.loop_border
        key = part.loop, given
        found = self._choices.get(key)
        if found is None:
            found = by_branching(self.wiring, part.loop, part.order, given, budget)
        if found is not None:
            self._choices[key] = found
            yield from found
            return
        found = []
        for choice in LoopSolver(self.wiring, part.loop, given, budget).each():
            found.append(choice)
            yield choice
        self._choices[key] = found

    def tally(self, part: Part, facts: int, budget: Clock) -> Tally:
        """All the attractors of a part, counted without being listed."""
        found = self._tallies.get((part.nodes, facts & part.border))
        if found:
            return found
        # Generators stand in for recursion, which a long cascade would take too deep.
        calls = [self._tally(part, facts & part.border, budget)]
        while calls:
            try:
                calls.append(self._tally(*calls[-1].send(found), budget))  # type: ignore[arg-type]
                found = None
            except StopIteration as done:
                calls.pop()
                found = done.value
        assert found
        return found

    def each(self, parts: list[Part], facts: int, budget: Clock) -> Iterator[int]:
        """The attractors, one at a time."""
        if not parts:
            yield facts
            return
        pending = [(parts, facts, self.choices(parts[0], facts, budget))]
        while pending:
            parts, facts, choices = pending[-1]
            choice = next(choices, None)
            if choice is None:
                pending.pop()
                continue
            budget.spend(5)
            facts, left = self.after(parts[0], facts | choice, budget)
            if parts := left + parts[1:]:
                pending.append((parts, facts, self.choices(parts[0], facts, budget)))
            else:
                yield facts

    def _tally(
        self, part: Part, given: int, budget: Clock
    ) -> Generator[tuple[Part, int], Tally, Tally]:
        branches = []
        for choice in self.choices(part, given, budget):
            facts, left = self.after(part, given | choice, budget)
            budget.spend(10 + 2 * len(left))
            count, below = 1, []
            for each in left:
                border = facts & each.border
                tally = self._tallies.get((each.nodes, border)) or (yield each, border)
                count *= tally.count
                below.append(tally)
            branches.append((count, facts ^ given, below))
        self._tallies[part.nodes, given] = found = Tally(part.nodes.bit_count(), branches)
        return found

    def _part(self, nodes: int) -> Part:
        wiring = self.wiring
        regulators, targets = wiring.regulators, wiring.targets
        if inputs := nodes & wiring.inputs:
            loop = 1 << max(places(inputs), key=lambda p: (targets[p] & nodes).bit_count())
        else:
            loop, above = 0, nodes
            while above:
                start = 1 << above.bit_length() - 1
                above = wiring.reached(start, regulators, above)
                loop = wiring.reached(start, targets, above)
                above ^= loop

        return Part(
            nodes,
            (wiring.around(nodes, regulators) & ~nodes) * FREE,
            loop,
            wiring.by_edges(loop),
            (wiring.around(loop, regulators) & ~loop) * FREE,
            wiring.around(loop, targets),
        )


def shares(tally: Tally) -> Iterator[tuple[int, int]]:
    """Sets of facts, each with how many of the tally's attractors get them from that set."""
    layers: dict[int, dict[Tally, int]] = {tally.size: {tally: 1}}
    while layers:
        for each, ways in layers.pop(max(layers)).items():
            for count, facts, below in each.branches:
                yield ways * count, facts
                for lower in below:
                    layer = layers.setdefault(lower.size, {})
                    layer[lower] = layer.get(lower, 0) + ways * count // lower.count
