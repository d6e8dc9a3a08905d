"""A union of boxes of repairs: counted, factored and listed without multiplying it out."""

from __future__ import annotations

import heapq
import sys
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, overload

from biodivine_aeon import Bdd

from revise.core.cost import Change, Fill
from revise.core.model import Model
from revise.core.results import Choice, Repair
from revise.logic import Rule
from revise.logic.diagrams import space
from revise.logic.spelling import brevity
from revise.solver.alternatives.boxes import RepairBox
from revise.solver.search import CandidateRepair

_MOST_OPTIONS = 1000
_OUTWEIGHS_ANY_LENGTH = 1 << 40


class TooTangled(Exception):
    """The union of the boxes needs a larger diagram than was allowed."""


class RepairSet:
    """Each node's changes are numbered from 1, shortest first; 0 leaves the node as it is."""

    def __init__(
        self,
        model: Model,
        boxes: Sequence[RepairBox],
        most_nodes: int | None = None,
        keeps_edges: bool = False,
    ) -> None:
        self._open = model.open_nodes
        self._written: dict[tuple[str, int], Fill] = {}
        found: dict[str, dict[Rule, Change]] = {}
        for box in boxes:
            for change in (change for options in box.options for change in options):
                found.setdefault(change.node, {}).setdefault(change.new, change)
        keys = {
            node: {rule: _brevity(c, keeps_edges) for rule, c in found[node].items()}
            for node in found
        }
        self._lengths = {node: [0, *sorted(k for k, _ in keys[node].values())] for node in keys}
        self._changes = {
            node: [found[node][rule] for rule in sorted(found[node], key=keys[node].__getitem__)]
            for node in model.nodes
            if node in found
        }
        numbers = {
            (change.node, change.new): number
            for changes in self._changes.values()
            for number, change in enumerate(changes, start=1)
        }
        self._boxes = [
            (
                {o[0].node: sorted({numbers[c.node, c.new] for c in o}) for o in box.options},
                box.certificate,
            )
            for box in boxes
        ]
        self._bits: dict[str, range] = {}
        width = 0
        for node, changes in self._changes.items():
            self._bits[node] = range(width, width := width + len(changes).bit_length())
        self._space = space(width)
        self._all = self._space.false
        self._allowed: dict[tuple[str, tuple[int, ...]], Bdd] = {}
        try:
            for options, _ in self._boxes:
                self._all = self._all.l_or(self._diagram(options), most_nodes)
        except InterruptedError:
            raise TooTangled from None
        self.count = self._all.cardinality()

    def __iter__(self) -> Iterator[CandidateRepair]:
        """The repairs, those with the fewest open edges and then the shortest formulas first."""
        nodes = list(self._changes)
        for numbers, box in self._shortest_first(nodes):
            yield CandidateRepair(self._picked(nodes, numbers), self._boxes[box][1])

    def choices(self) -> tuple[Choice, ...]:
        """The finest split of the nodes into groups whose options combine freely."""
        groups: list[list[str]] = []
        seen: list[str] = []
        order, (first, _) = list(self._changes), self._boxes[0]
        free = [n for n in order if all(box.get(n) == first.get(n) for box, _ in self._boxes)]
        for node in (node for node in order if node not in free):
            seen.append(node)
            whole = self._count(seen)
            apart = [
                group
                for group in groups
                if self._count(group) * self._count([n for n in seen if n not in group]) == whole
            ]
            groups = [*apart, [n for n in seen if not any(n in group for group in apart)]]
        groups += [[node] for node in free]
        return tuple(
            Choice(
                tuple(group),
                tuple(
                    self._picked(group, numbers)
                    for numbers, _ in islice(self._shortest_first(group), _MOST_OPTIONS)
                ),
                self._count(group),
            )
            for group in sorted(groups, key=lambda group: order.index(group[0]))
        )

    def shared(self) -> tuple[Change, ...]:
        return tuple(c[0] for node, c in self._changes.items() if self._count([node]) == 1)

    def representative(self, nodes: Sequence[str], option: Sequence[Change]) -> CandidateRepair:
        """A whole repair that takes one option of a choice."""
        numbers = {change.node: self._changes[change.node].index(change) + 1 for change in option}
        options, certificate = next(
            box
            for box in self._boxes
            if all(numbers.get(n, 0) in box[0].get(n, [0]) for n in nodes)
        )
        every = list(self._changes)
        return CandidateRepair(
            self._picked(every, [numbers.get(n) or options.get(n, [0])[0] for n in every]),
            certificate,
        )

    def _picked(self, nodes: Sequence[str], numbers: Sequence[int]) -> tuple[Change, ...]:
        return tuple(self._change(n, k) for n, k in zip(nodes, numbers, strict=True) if k)

    def _change(self, node: str, number: int) -> Change:
        change = self._changes[node][number - 1]
        if isinstance(change, Fill) and (node, number) not in self._written:
            self._written[node, number] = change.written_out(self._open[node])
        return self._written.get((node, number), change)

    def _shortest_first(self, nodes: Sequence[str]) -> Iterator[tuple[tuple[int, ...], int]]:
        """The distinct numberings of these nodes, each with a box that has it."""
        lengths = [self._lengths[node] for node in nodes]
        lists = [[options.get(node, [0]) for node in nodes] for options, _ in self._boxes]
        heap: list[tuple[int, list[bool], tuple[int, ...], int, tuple[int, ...], int]] = []

        def push(box: int, places: tuple[int, ...], first_movable: int) -> None:
            numbers = tuple(each[place] for each, place in zip(lists[box], places, strict=True))
            length = sum(each[number] for each, number in zip(lengths, numbers, strict=True))
            untouched = [not number for number in numbers]
            heapq.heappush(heap, (length, untouched, numbers, box, places, first_movable))

        for box in range(len(lists)):
            push(box, (0,) * len(nodes), 0)
        previous = None
        while heap:
            _, _, numbers, box, places, first_movable = heapq.heappop(heap)
            if numbers != previous:
                yield numbers, box
            previous = numbers
            for i in range(first_movable, len(nodes)):
                if places[i] + 1 < len(lists[box][i]):
                    push(box, (*places[:i], places[i] + 1, *places[i + 1 :]), i)

    def _diagram(self, options: dict[str, list[int]]) -> Bdd:
        here, box = self._space, self._space.true
        for node, bits in reversed(self._bits.items()):
            key = node, tuple(options.get(node, [0]))
            if key not in self._allowed:
                allowed = here.false
                for number in key[1]:
                    allowed = allowed.l_or(
                        here.cube((b, bool(number >> i & 1)) for i, b in enumerate(bits))
                    )
                self._allowed[key] = allowed
            box = box.l_and(self._allowed[key])
        return box

    def _count(self, nodes: Sequence[str]) -> int:
        others = [bit for node, bits in self._bits.items() if node not in nodes for bit in bits]
        return self._space.forget(self._all, others).cardinality() >> len(others)


def _brevity(change: Change, keeps_edges: bool) -> tuple[int, Any]:
    rule = change.new
    if not change.filled:
        return brevity(rule)
    # An open node may have thousands of rules, too many to write out the terms of each.
    edges = -len(rule.regulators) if keeps_edges else len(rule.regulators)
    length = edges * _OUTWEIGHS_ANY_LENGTH + len(rule.nodes)
    length += change.node in rule.regulators  # holding itself is the emptier explanation
    return length, (rule.regulators, rule.nodes)


class ConfirmedRepairs(Sequence[Repair]):
    """Draws and confirms repairs as they are read."""

    def __init__(
        self,
        candidates: Iterator[CandidateRepair],
        count: int,
        confirmed: Callable[[CandidateRepair], Repair],
    ) -> None:
        self._candidates, self._count, self._confirmed = candidates, count, confirmed
        self._drawn: list[CandidateRepair] = []
        self._first = confirmed(self._candidate(0))

    def __len__(self) -> int:
        return min(self._count, sys.maxsize)

    @overload
    def __getitem__(self, index: int) -> Repair: ...
    @overload
    def __getitem__(self, index: slice) -> list[Repair]: ...
    def __getitem__(self, index: int | slice) -> Repair | list[Repair]:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        place = range(len(self))[index]
        return self._confirmed(self._candidate(place)) if place else self._first

    def __repr__(self) -> str:
        return f"<{self._count} least {'repair' if self._count == 1 else 'repairs'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (list(self),)

    def _candidate(self, place: int) -> CandidateRepair:
        self._drawn += islice(self._candidates, max(0, place + 1 - len(self._drawn)))
        return self._drawn[place]
