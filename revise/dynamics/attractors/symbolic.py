"""All the attractors of a component at once, as decision diagrams.

The variables are the choices that branching would make: one for each input, and one for each depth
of a loop's search. Each fact is a function of them, and each valid assignment is one attractor.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from random import Random

from biodivine_aeon import Bdd

from revise.dynamics.attractors.facts import FREE, PackedNetwork, places
from revise.logic.diagrams import space
from revise.support.clock import Clock, OutOfWork

_LARGEST_DIAGRAM = 40_000  # nodes; past it, another order of variables is tried
_ORDERS = 8  # tried in turn, as the order decides how large diagrams grow
_MOST_VARIABLES = 4096  # two for each choice
_DEEPEST = 16  # choices in one loop; each may double the diagrams


def count_symbolically(
    network: PackedNetwork, nodes: int, given: int, read: Sequence[int], budget: Clock
) -> tuple[int, list[float]]:
    """The number of attractors, and the levels at the places in `read`. May raise `OutOfWork`."""
    for attempt in range(_ORDERS):
        with suppress(InterruptedError):
            found = _SymbolicCount(
                network, nodes, given, budget, Random(attempt) if attempt else None
            )
            return found.count, [found.level(place) for place in read]
    raise OutOfWork


class _SymbolicCount:
    """Raises `InterruptedError` if the diagrams grow too large."""

    def __init__(
        self, network: PackedNetwork, nodes: int, given: int, budget: Clock, random: Random | None
    ) -> None:
        self._network, self._budget = network, budget
        self._space = here = space(_MOST_VARIABLES)
        self._valid = here.true
        self._choices = 0
        border = network.around(nodes, network.regulators) & ~nodes
        self._facts = {
            bit: here.true if given >> bit & 1 else here.false for bit in places(border * FREE)
        }
        for loop in _upstream_first(network, nodes, budget, random):
            place = loop.bit_length() - 1
            if loop & network.inputs:
                choice = self._choice()
                self._facts[place], self._facts[place + 1] = choice.l_not(), choice
            elif network.regulators[place] & loop:
                self._solve(loop)
            else:
                self._facts[place], self._facts[place + 1] = self._implied(place, 0)
        self.count = self._size(self._valid)

    def level(self, place: int) -> float:
        off, on = self._facts[place], self._facts[place + 1]
        ons = self._among_valid(on)
        offs = self.count - ons if off == on.l_not() else self._among_valid(off)
        return (self.count + ons - offs) / (2 * self.count)

    def _among_valid(self, function: Bdd) -> int:
        # This diagram is counted and dropped, so it may be larger than those that are built on.
        return self._size(self._valid.l_and(function, 10 * _LARGEST_DIAGRAM))

    def _solve(self, loop: int) -> None:
        facts, false = self._facts, self._space.false
        facts.update(dict.fromkeys(places(loop * FREE), false))
        order, first, news = self._network.by_edges(loop), self._choices, loop
        barred = dict.fromkeys(order, false)
        while True:
            self._close(loop, news)
            for place, where in barred.items():
                if not where.is_false():
                    self._valid = self._and(self._valid, self._and(where, facts[place]).l_not())
            # Each assignment branches on its own first undecided node, if it has one.
            waiting, picked = self._space.true, {}
            for place in order:
                known = self._or(facts[place], facts[place + 1])
                where = self._and(waiting, known.l_not())
                if not self._and(where, self._valid).is_false():
                    picked[place], waiting = where, self._and(waiting, known)
            if not picked:
                break
            if self._choices - first == _DEEPEST:
                raise OutOfWork
            choice = self._choice()
            self._valid = self._and(self._valid, self._and(waiting, choice).l_not())
            for place, where in picked.items():
                on = self._and(where, choice)
                facts[place] = self._or(facts[place], self._and(where, choice.l_not()))
                facts[place + 1] = self._or(facts[place + 1], on)
                barred[place] = self._or(barred[place], on)
            news = self._network.around(sum(1 << place for place in picked), self._network.targets)
        self._keep_minimal(order, range(first, self._choices))

    def _close(self, loop: int, news: int) -> None:
        news &= loop
        while news:
            for place in places(news):
                news ^= 1 << place
                for bit, implied in enumerate(self._implied(place, loop), place):
                    more = self._or(self._facts[bit], implied)
                    if more != self._facts[bit]:
                        self._facts[bit] = more
                        news |= self._network.targets[place] & loop

    def _keep_minimal(self, loop: Sequence[int], choices: range) -> None:
        """Drop the leaves that contain another, whose choices are the twins of theirs."""
        facts, variables = self._facts, self._space.variables
        twins = [(variables[2 * i], variables[2 * i + 1]) for i in choices]
        loose, differ = self._space.false, self._space.false
        for place in loop:
            loose = self._or(loose, self._and(facts[place], facts[place + 1]))
        for i in choices:
            differ = self._or(
                differ, self._space.literal(2 * i).l_xor(self._space.literal(2 * i + 1))
            )
        larger = self._and(
            self._and(self._and(self._valid, loose), differ), self._valid.rename(twins)
        )
        for bit in (place + i for place in loop for i in (0, 1)):
            if larger.is_false():
                return
            larger = self._and(larger, self._or(facts[bit], facts[bit].rename(twins).l_not()))
        self._valid = self._and(self._valid, larger.r_exists([t for _, t in twins]).l_not())

    def _implied(self, place: int, undecided: int) -> tuple[Bdd, Bdd]:
        """Where the node can be 0, and 1, however the `undecided` regulators turn out."""
        diagram, sources = self._network.diagrams[place]
        found = []
        for ends in ((self._space.true, self._space.false), (self._space.false, self._space.true)):
            can = list(ends)
            for variable, low, high in diagram[2:]:
                source = sources[variable]
                either = self._or(
                    self._and(self._facts[source], can[low]),
                    self._and(self._facts[source + 1], can[high]),
                )
                if undecided >> source & 1:
                    either = self._or(either, self._and(can[low], can[high]))
                can.append(either)
            found.append(can[len(diagram) - 1])
        return found[0], found[1]

    def _choice(self) -> Bdd:
        """A new variable. The one after it is its twin."""
        if 2 * self._choices >= _MOST_VARIABLES:
            raise OutOfWork
        self._choices += 1
        return self._space.literal(2 * self._choices - 2)

    def _size(self, function: Bdd) -> int:
        self._budget.spend(5 + function.node_count() // 2)
        return function.cardinality() >> _MOST_VARIABLES - self._choices

    def _and(self, left: Bdd, right: Bdd) -> Bdd:
        if left.is_true() or right.is_false():
            return right
        return left if right.is_true() or left.is_false() else self._apply(Bdd.l_and, left, right)

    def _or(self, left: Bdd, right: Bdd) -> Bdd:
        if left.is_false() or right.is_true():
            return right
        return left if right.is_false() or left.is_true() else self._apply(Bdd.l_or, left, right)

    def _apply(self, operation: Callable[[Bdd, Bdd, int], Bdd], left: Bdd, right: Bdd) -> Bdd:
        found = operation(left, right, _LARGEST_DIAGRAM)
        self._budget.spend(5 + (left.node_count() + right.node_count() + found.node_count()) // 6)
        return found


def _upstream_first(
    network: PackedNetwork, nodes: int, budget: Clock, random: Random | None
) -> Iterator[int]:
    """The strongly connected sets, depth first, so that inputs that act together stay together."""

    def some_order(group: int) -> list[int]:
        found = list(places(group))
        return random.sample(found, len(found)) if random else found

    left, pending = nodes, some_order(nodes)
    while pending:
        start = 1 << pending[-1]
        if not start & left:
            pending.pop()
            continue
        above = network.reached(start, network.regulators, left)
        loop = network.reached(start, network.targets, above)
        budget.spend(above.bit_count())
        if before := network.around(loop, network.regulators) & left & ~loop:
            pending += reversed(some_order(before))
        else:
            left ^= loop
            yield loop
