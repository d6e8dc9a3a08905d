"""Parts as the kernel's arrays, and its networks as truth tables again."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from itertools import accumulate, pairwise
from math import comb

import numpy as np

from revise.local.kernel.arrays import (
    MOST_SLOTS,
    ROWS,
    SHORT_LITERALS,
    SLOTS,
    WIDTH,
    Array,
    Costs,
    Space,
)
from revise.local.kernel.lanes import WORDS
from revise.local.layout.parts import Offer, RulePart, TruthTable
from revise.local.layout.thresholds import Thresholds
from revise.local.task import Prices
from revise.support.graphs import component_ranks, cycle_breakers, neighbours_first

_ROOM_TO_GROW = 5
"""Each slot doubles a table, and no fit of a published job has needed more."""


class PartLayout:
    """The parts that bear on some nodes, numbered."""

    def __init__(
        self,
        parts: Mapping[str, RulePart],
        watched: Collection[str],
        inputs: Collection[str],
        acyclic: bool = False,
    ):
        possible = {
            name: [*(o.source for o in part.offers), *part.override] for name, part in parts.items()
        }
        self._upstream = set(neighbours_first(possible, watched))
        nodes = [name for name, part in parts.items() if part.node == name]
        # Feedback elsewhere matters too: it decides how many attractors share a watched value.
        if not acyclic and len(self._upstream) < len(parts):
            loops = [name for name in cycle_breakers(possible, set(nodes)) if name not in inputs]
            self._upstream.update(neighbours_first(possible, loops))
        inputs = {name for name in inputs if not parts[name].override}
        actual = {name: part.sources(part.first) for name, part in parts.items()}
        looping = [name for name in cycle_breakers(actual, set(nodes)) if name not in inputs]
        kept = self._upstream.union(neighbours_first(actual, looping))
        goals = [*(name for name in nodes if name in watched), *(n for n in parts if n in kept)]
        self.parts = [parts[name] for name in neighbours_first(actual, goals)]
        self.places = {part.name: place for place, part in enumerate(self.parts)}
        self.inputs = [name for name in nodes if name in inputs and name in kept]
        looping.sort(key=component_ranks(actual).__getitem__)  # upstream ones first
        pivots = [*self.inputs, *looping, *(p.name for p in self.parts if p.name == p.node)]
        self.pivots = whole(self.places[name] for name in dict.fromkeys(pivots))
        self._most_slots = [self._room(part) for part in self.parts]
        # One slot more than the most, for a move to work in.
        widths = (
            most + 1 if most else len(part.first.slots)
            for part, most in zip(self.parts, self._most_slots, strict=True)
        )
        self._starts = [0, *accumulate(ROWS + _words(width) for width in widths)]
        self._offer_starts = [0, *accumulate(len(part.offers) for part in self.parts)]

    def _room(self, part: RulePart) -> int:
        if not (part.mutable and part.name in self._upstream):
            return 0
        return min(MOST_SLOTS, len(part.offers), len(part.first.slots) + _ROOM_TO_GROW)

    def has_room(self, name: str, table: TruthTable) -> bool:
        """Whether the part may change, and to a function of so many slots."""
        room = self._most_slots[self.places[name]] if name in self.places else 0
        return room >= max(1, len(table.slots))

    @cached_property
    def first(self) -> Array:
        """The network that the search starts from."""
        network = np.zeros(self._starts[-1], np.int64)
        for place, part in enumerate(self.parts):
            self._write(network, place, part.first)
        return network

    def network(self, tables: Mapping[str, TruthTable]) -> Array:
        """The first functions, but for those given."""
        network = self.first.copy()
        self.put(network, tables)
        return network

    def put(self, network: Array, tables: Mapping[str, TruthTable]) -> None:
        for name, table in tables.items():
            self._write(network, self.places[name], table)

    def _write(self, network: Array, place: int, table: TruthTable) -> None:
        function, width, rows = network[self._starts[place] :], len(table.slots), table.rows
        for repeated in range(width, 6):
            rows |= rows << (1 << repeated)
        function[WIDTH] = width
        function[SLOTS : SLOTS + width] = [self._offer_starts[place] + s for s in table.slots]
        words = _words(width)
        function[ROWS : ROWS + words] = np.frombuffer(rows.to_bytes(8 * words, "little"), "<i8")

    def tables(self, network: Array) -> dict[str, TruthTable]:
        """Those that differ from the first."""
        found, cells = {}, network.tolist()
        suspects = np.logical_or.reduceat(network != self.first, self._starts[:-1])
        for place in np.flatnonzero(suspects).tolist():
            start, part, base = self._starts[place], self.parts[place], self._offer_starts[place]
            width = cells[start + WIDTH]
            words = network[start + ROWS : start + ROWS + _words(width)].astype("<i8")
            table = TruthTable(
                tuple(offer - base for offer in cells[start + SLOTS : start + SLOTS + width]),
                int.from_bytes(words.tobytes(), "little") & (1 << (1 << width)) - 1,
            )
            if table != part.first:
                found[part.name] = table
        return found

    def costs(self, prices: Prices, thresholds: Thresholds) -> Costs:
        parts = self.parts
        edges = [
            (part, thresholds.owner(part), thresholds.edge(part, offer))
            for part in parts
            for offer in part.offers
        ]
        firsts: dict[tuple[str, str, int], int] = {}
        return Costs(
            edges=whole(
                firsts.setdefault((node if part.mutable else "", edge.source, edge.sign), place)
                for place, (part, node, edge) in enumerate(edges)
            ),
            edge_prices=real(
                edge.edges * _edge_price(part, edge, prices) for part, _, edge in edges
            ),
            changes=real(0 if part.is_open else prices.rule for part in parts),
            repeats=real(prices.open_edge / 2 if p.is_open else prices.literal for p in parts),
            drifts=real(0 if part.is_open else prices.drift for part in parts),
        )

    def space(self, acyclic: bool, thresholds: Thresholds) -> Space:
        parts = self.parts
        offers = [(part, offer) for part in parts for offer in part.offers]
        bits: dict[str, dict[str, int]] = {}
        for part in parts:
            own = bits.setdefault(thresholds.owner(part), {})
            for name in sorted(part.required):
                own.setdefault(name, 1 << len(own))

        def mask(part: RulePart, names: Iterable[str]) -> int:
            return sum(bits[thresholds.owner(part)].get(name, 0) for name in names)

        room = [
            _most_literals(part, most or len(part.first.slots))
            for part, most in zip(parts, self._most_slots, strict=True)
            for _ in range(2)
        ]
        turns = [
            place
            for place, part in enumerate(parts)
            for _ in range(_turns(part) if self._most_slots[place] else 0)
        ]
        rings: dict[str, list[int]] = {}
        for place in (place for place, most in enumerate(self._most_slots) if most):
            rings.setdefault(thresholds.owner(parts[place]), []).append(place)
        siblings = {a: b for ring in rings.values() for a, b in pairwise([*ring, ring[0]])}
        return Space(
            parts=len(parts),
            first=self.first,
            starts=whole(self._starts),
            most_slots=whole(self._most_slots),
            offer_starts=whole(self._offer_starts),
            sources=whole(self.places.get(offer.source, 0) for _, offer in offers),
            signs=whole(offer.sign for _, offer in offers),
            serves=whole(mask(part, offer.brings) for part, offer in offers),
            required=whole(mask(part, part.required) for part in parts),
            necessary=whole(mask(part, part.necessary) for part in parts),
            may_be_constant=whole(part.may_be_constant for part in parts),
            may_be_input=whole(part.may_be_input for part in parts),
            is_open=whole(part.is_open for part in parts),
            siblings=whole(siblings.get(place, place) for place in range(len(parts))),
            overrides=whole(self.places.get(n, -1) for p in parts for n in p.override or ("", "")),
            turn_count=len(turns),
            turns=whole(turns),
            term_starts=whole([0, *accumulate(room)]),
            acyclic=acyclic,
        )


def whole(numbers: Iterable[int]) -> Array:
    return np.fromiter(numbers, np.int64)


def real(numbers: Iterable[float]) -> Array:
    return np.fromiter(numbers, np.float64)


def aligned(vectors: int) -> Array:
    """Room for lanes, such that no vector straddles two cache lines."""
    room = np.empty((vectors + 1) * WORDS, np.int64)
    start = -room.ctypes.data // 8 % WORDS
    return room[start : start + vectors * WORDS]


def _words(width: int) -> int:
    return 1 << max(0, width - 6)


def _edge_price(part: RulePart, offer: Offer, prices: Prices) -> float:
    if part.is_open:
        return prices.open_edge
    return prices.candidate if offer.is_candidate and prices.candidate is not None else prices.edge


def _turns(part: RulePart) -> int:
    """A part with more to choose from is tried more often."""
    if len(part.offers) == 1 and not part.may_be_constant and len(part.first.slots) == 1:
        return 0
    return min(len(part.offers), len(part.first.slots) + 4, 8)


def _most_literals(part: RulePart, width: int) -> int:
    """Monotone terms are an antichain; with a dual slot, any row may be a term."""
    dual = any(offer.sign == 0 for offer in part.offers)
    return SHORT_LITERALS + (width + 1) * (1 << width if dual else comb(width, width // 2))
