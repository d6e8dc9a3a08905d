"""Attractors, which here are the minimal trap spaces, and the levels of nodes over them."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

from revise.core.booleanising import to_helpers, to_levels
from revise.core.model import Model
from revise.core.mutants import clamps_of, mutated, replaced_rules
from revise.core.states import State
from revise.dynamics.attractors.decomposition import Component, Decomposition, shares
from revise.dynamics.attractors.facts import FREE, OFF, ON, PackedNetwork, decided
from revise.errors import ReviseError
from revise.logic import Rule
from revise.support.clock import UNLIMITED, Clock, OutOfWork

__all__ = ["STEPS", "Landscape", "Levels", "Listing"]

STEPS = 4_000_000
"""The work that each exact method gets for a component, before its attractors are sampled."""
SAMPLES = 2000  # a standard error of about 0.01, if the weights are even
_MOST_MUTANTS = 64  # whose work is kept; it bounds the memory
_HALVES = {0: 0, OFF: 0, FREE: 1, ON: 2}
_LEAST_SAMPLING_STEPS = 10_000_000  # sampling is the last resort, so it gets more


class Levels(NamedTuple):
    """The mean of each node over the attractors of one condition."""

    values: dict[str, float]
    attractors: int | None
    """How many there are; None if they were sampled."""
    error: float = 0.0
    """If sampled, the largest standard error of a level; infinite if no figure can be given."""

    @property
    def sampled(self) -> bool:
        return self.attractors is None


class Listing(NamedTuple):
    """Attractors, each as the values of the nodes that it fixes."""

    attractors: list[dict[str, bool]]
    complete: bool


class Landscape:
    """The attractors of one model, under any condition. Conditions share their work.

    Nodes are given by id. `steps` is the work allowed for one condition, `seed` serves when that
    is not enough, and `clock` may raise `OutOfTime`. A multi-valued node's mean is divided by its
    highest level, and an attractor in which it ranges over some of its levels gives their `Span`.

    >>> landscape = Landscape(Model.from_rules({"a": "!b", "b": "!a", "c": "a & !c"}))
    >>> landscape.levels({})
    Levels(values={'a': 0.5, 'b': 0.5, 'c': 0.25}, attractors=2, error=0.0)
    >>> landscape.attractors({"b": False}).attractors
    [{'a': True, 'b': False}]
    """

    def __init__(
        self, model: Model, clock: Clock = UNLIMITED, *, seed: int = 0, steps: int = STEPS
    ) -> None:
        self.model = model
        self._clock = clock
        self._seed = seed
        self._steps = steps
        self._network = PackedNetwork(model.boolean)
        self._decomposition = Decomposition(self._network)
        self._needed: dict[int, int] = {}
        self._mutants: dict[frozenset[tuple[str, Rule]], Landscape] = {}

    def _mutant(self, condition: State) -> Landscape | None:
        """The landscape under the rules that the condition replaces, if it replaces any."""
        if not (key := frozenset(replaced_rules(condition).items())):
            return None
        if key not in self._mutants:
            if len(self._mutants) == _MOST_MUTANTS:
                del self._mutants[next(iter(self._mutants))]
            model, _ = mutated(self.model, condition)
            self._mutants[key] = Landscape(model, self._clock, seed=self._seed, steps=self._steps)
        return self._mutants[key]

    def levels(self, condition: State, read: Collection[str] | None = None) -> Levels:
        """The levels of the nodes in `read`, by default all, under the clamps of `condition`.

        Raises `ReviseError` if not even one attractor can be found with reasonable work.
        """
        if mutant := self._mutant(condition):
            return mutant.levels(clamps_of(condition), read)
        model = self.model
        read = model.nodes if read is None else read
        if not model.highest:
            return self._levels(condition, read)
        ladders = {node: model.helpers(node) for node in read}
        found = self._levels(to_helpers(model, condition), list(chain(*ladders.values())))
        means = {n: sum(map(found.values.__getitem__, h)) / len(h) for n, h in ladders.items()}
        return found._replace(values=means)

    def _levels(self, condition: State, read: Collection[str]) -> Levels:
        place = self._network.place
        facts, components = self._start(condition, self._network.group(read))
        values = {node: _HALVES[facts >> place[node] & FREE] / 2 for node in read}
        count, errors = 1, list[float]()
        for component in components:
            inside = [node for node in read if component.nodes >> place[node] & 1]
            # Once the answer is an estimate anyway, further hard components get less.
            steps = self._steps // 8 if errors else self._steps
            number = self._exactly(component, facts, inside, values, steps)
            if number is None:
                errors.append(self._sample(component, facts, inside, values) if inside else 0.0)
            else:
                count *= number
        return Levels(values, None, max(errors)) if errors else Levels(values, count)

    def count(self, condition: State) -> int | None:
        """How many attractors there are, or None if counting them takes too much work."""
        return self.levels(condition, ()).attractors

    def attractors(
        self,
        condition: State,
        most: int | None = None,
        budget: Clock | None = None,
        progress: Callable[[int], None] | None = None,
    ) -> Listing:
        """The attractors, up to `most` of them and as far as the work allows."""
        budget = budget or self._clock.part(steps=self._steps)
        found: list[dict[str, bool]] = []
        try:
            each = self.packed(condition, budget)
            for attractor in islice(each, most):
                found.append(self.unpacked(attractor))
                budget.spend(len(self.model.nodes))
                if progress:
                    progress(len(found))
            return Listing(found, next(each, None) is None)
        except OutOfWork:
            return Listing(found, False)

    def packed(self, condition: State, budget: Clock) -> Iterator[int]:
        """The attractors as integers, which compare between models with the same list of nodes."""
        if mutant := self._mutant(condition):
            return mutant.packed(clamps_of(condition), budget)
        facts, components = self._start(to_helpers(self.model, condition), self._network.everything)
        return self._decomposition.each(components, facts, budget)

    def _start(self, condition: State, read: int) -> tuple[int, list[Component]]:
        self._clock.tick()
        self._decomposition.tidy()
        network = self._network
        if read not in self._needed:
            # Other nodes neither act on those that are read nor change the number of attractors.
            wanted = read | self._above_loops
            self._needed[read] = network.reached(wanted, network.regulators, network.everything)
        facts = network.facts(condition)
        undecided = self._needed[read] & ~decided(facts)
        facts = network.percolate(facts, undecided, undecided, UNLIMITED)
        return facts, self._decomposition.components(undecided & ~decided(facts), UNLIMITED)

    @cached_property
    def _above_loops(self) -> int:
        network, left, before = self._network, self._network.everything, 0
        while left != before:
            before, left = left, left & network.around(left, network.regulators)
        return left

    def _exactly(
        self,
        component: Component,
        facts: int,
        nodes: list[str],
        values: dict[str, float],
        steps: int,
    ) -> int | None:
        """Put levels into `values` and return the number of attractors, if the work allows.

        Branching suits most components, and diagrams those with many inputs. What branching finds
        in its first short turn serves in its second.
        """
        for share in (steps // 30, None, steps):
            budget = self._clock.part(steps=steps if share is None else share)
            with suppress(OutOfWork):
                if share is None:
                    from revise.dynamics.attractors.symbolic import count_symbolically

                    read = [self._network.place[node] for node in nodes]
                    count, levels = count_symbolically(
                        self._network, component.nodes, facts, read, budget
                    )
                    values.update(zip(nodes, levels, strict=True))
                    return count
                counted = self._decomposition.counted(component, facts, budget)
                if nodes:
                    values.update(self._means(shares(counted), counted.count, nodes))
                return counted.count
        return None

    def unpacked(self, facts: int) -> dict[str, bool]:
        """The values that an attractor from `packed` fixes."""
        nodes = self.model.boolean.nodes
        bits = f"{facts:0{2 * len(nodes)}b}"  # the nodes in order: "can be 1", then "can be 0"
        pairs = zip(nodes, bits[::2], bits[1::2], strict=False)
        return to_levels(self.model, {node: on > off for node, on, off in pairs if on != off})

    def _means(
        self, weighted: Iterable[tuple[int, int]], total: int, nodes: list[str]
    ) -> dict[str, float]:
        mask = self._network.group(nodes) * FREE
        merged: dict[int, int] = {}
        for weight, facts in weighted:
            merged[facts & mask] = merged.get(facts & mask, 0) + weight
        means = {}
        for node in nodes:
            self._clock.tick()
            place = self._network.place[node]
            halves = sum([w * _HALVES[facts >> place & FREE] for facts, w in merged.items()])
            means[node] = halves / (2 * total)
        return means

    def _sample(
        self, component: Component, facts: int, nodes: list[str], values: dict[str, float]
    ) -> float:
        """Put estimates into `values`, and return the largest standard error."""
        from revise.dynamics.attractors.sampling import AttractorSampler

        budget = self._clock.part(steps=max(self._steps, _LEAST_SAMPLING_STEPS))
        sampler = AttractorSampler(self._decomposition, self._seed, budget)
        drawn = []
        with suppress(OutOfWork):
            for _ in range(SAMPLES):
                drawn.append(sampler.draw(component, facts))
        if not drawn:
            raise ReviseError(
                f"no attractor was found in reasonable time: the feedback among "
                f"{component.nodes.bit_count()} nodes is too intricate; "
                "clamping some of them may help"
            )
        total = sum(weight for weight, _ in drawn)
        values.update(self._means(drawn, total, nodes))
        # A level lies between 0 and 1, so its variance is at most 1/4.
        effective = total * total / sum(weight * weight for weight, _ in drawn)
        return 0.5 / math.sqrt(effective) if sampler.even else math.inf
