"""The minimal trap spaces of one strongly connected set of nodes, its regulators being settled."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from revise.dynamics.attractors.facts import FREE, OFF, ON, PackedNetwork, decided, places
from revise.sat import FALSE, TRUE, Sat
from revise.support.clock import Clock

if TYPE_CHECKING:
    from random import Random

# Branching gives way to the solver after this many steps for each node, and for each stable state.
_PATIENCE = 150
_CONFLICTS = 500  # in one call of the solver, between looks at the clock


def by_branching(
    network: PackedNetwork, loop: int, order: Sequence[int], given: int, budget: Clock
) -> list[int] | None:
    """The facts of `loop` in each minimal trap space, or None if this way is too slow.

    A trap space is a closed set of facts with one for every node. So an undecided node either can
    be 0, or can be 1 and not 0; the least closed sets at the leaves include every minimal one.
    """
    stable: list[int] = []
    loose: list[int] = []
    allowance = _PATIENCE * network.effort * len(order)
    give_up = budget.spent + allowance + 100
    pending = [(given, loop, 0, 0)]
    while pending:
        start, news, barred, at = pending.pop()
        facts = network.close(start, loop, news, barred, budget)
        if budget.spent > give_up:
            return None
        if facts is None:
            continue
        free = facts & facts >> 1 & loop
        if free and (stable or loose):
            budget.spend((len(stable) + len(loose)) // 2)
            if any(other | facts == facts for found in (stable, loose) for other in found):
                continue
        undecided = loop & ~decided(facts)
        if undecided:
            while not undecided >> order[at] & 1:
                at += 1
            place = order[at]
            news = network.targets[place]
            pending.append((facts | ON << place, news, barred | OFF << place, at))
            pending.append((facts | OFF << place, news, barred, at))
            continue
        loose = [other for other in loose if other | facts != other]
        (loose if free else stable).append(facts)
        if not free:
            give_up += allowance // 10
    return [facts ^ given for facts in (*stable, *loose)]


class LoopSolver:
    """The same spaces, one at a time, by SAT."""

    def __init__(self, network: PackedNetwork, loop: int, given: int, budget: Clock) -> None:
        self._budget = budget
        self._sat = sat = Sat(budget)
        self._lacks = {bit: sat.new() for bit in places(loop * FREE)}

        def lacks(bit: int) -> int:
            return self._lacks.get(bit) or (FALSE if given >> bit & 1 else TRUE)

        for place in places(loop):
            diagram, sources = network.diagrams[place]
            budget.spend(10 * len(diagram))
            sat.add([-lacks(place), -lacks(place + 1)])
            # Where in the diagram the subspace's states may lead. The ends are the node's facts.
            visited = [-lacks(place), -lacks(place + 1), *sat.several(len(diagram) - 3), TRUE]
            for here, (variable, low, high) in zip(visited[2:], diagram[2:], strict=True):
                sat.add([-here, lacks(sources[variable]), visited[low]])
                sat.add([-here, lacks(sources[variable] + 1), visited[high]])
        self._loop = loop

    def each(self) -> Iterator[int]:
        """Every minimal trap space. This uses the solver up."""
        while self._solve([]):
            facts = self._shrunk()
            yield facts
            # Minimal trap spaces are disjoint: any other fixes some node the opposite way.
            fixed = facts & ~((facts & facts >> 1 & self._loop) * FREE)
            if not fixed:
                return
            self._sat.add([self._lacks[bit] for bit in places(fixed)])

    def any(self, random: Random, budget: Clock) -> int:
        """One minimal trap space, found by fixing nodes at random."""
        self._budget = budget
        wishes = [self._lacks[place + random.getrandbits(1)] for place in places(self._loop)]
        random.shuffle(wishes)
        while not self._solve(wishes):
            core = set(self._sat.core())
            wishes.remove(next(wish for wish in reversed(wishes) if wish in core))
        return self._shrunk()

    def _shrunk(self) -> int:
        while True:
            solution = self._sat.solution()
            facts = sum(1 << bit for bit, lacks in self._lacks.items() if not solution[lacks])
            free = facts & facts >> 1 & self._loop
            if not free:
                return facts
            smaller = self._sat.new()
            self._sat.add([-smaller, *(self._lacks[bit] for bit in places(free * FREE))])
            kept = [lacks for bit, lacks in self._lacks.items() if not facts >> bit & 1]
            if not self._solve([smaller, *kept]):
                self._sat.add([-smaller])
                return facts

    def _solve(self, assumptions: Sequence[int]) -> bool:
        self._budget.spend(50 + 2 * len(self._lacks))
        while (answer := self._sat.attempt(assumptions, _CONFLICTS)) is None:
            self._budget.spend(100 * _CONFLICTS)
        return answer
