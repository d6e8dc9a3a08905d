"""Parts as the kernel's arrays, and its tables as functions again."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from itertools import accumulate
from math import comb

import numpy as np

from revise.local.kernel.arrays import MOST_SLOTS, Array, Space, Tables
from revise.local.layout.ordering import loop_breakers, readers_of, sources_first
from revise.local.layout.parts import Function, Offer, Part
from revise.local.task import Prices
from revise.logic import Rule

_ROOM_TO_GROW = 5


class Layout:
    """The parts that bear on some nodes, numbered."""

    def __init__(
        self, parts: Mapping[str, Part], watched: Collection[str], inputs: Collection[str]
    ):
        possible = {name: [offer.source for offer in part.offers] for name, part in parts.items()}
        self._upstream = set(sources_first(possible, watched))
        actual = {name: part.sources(part.first) for name, part in parts.items()}
        readers = readers_of(actual)
        nodes = [name for name, part in parts.items() if part.node == name]
        # Feedback elsewhere matters too: it decides how many attractors share a watched value.
        looping = [name for name in loop_breakers(actual, set(nodes)) if name not in inputs]
        kept = self._upstream.union(sources_first(actual, looping))
        goals = [*(name for name in nodes if name in watched), *(n for n in parts if n in kept)]
        self.parts = [parts[name] for name in sources_first(actual, goals)]
        self.places = {part.name: place for place, part in enumerate(self.parts)}
        self.inputs = [name for name in nodes if name in inputs and name in kept]
        looping.sort(key=lambda name: -len(sources_first(readers, [name])))  # upstream ones first
        pivots = [*self.inputs, *looping, *(p.name for p in self.parts if p.name == p.node)]
        self.pivots = whole(self.places[name] for name in dict.fromkeys(pivots))
        self._most_slots = [self._room(part) for part in self.parts]
        # One slot more than the most, for a move to work in.
        sizes = (
            2 << most if most else len(part.first.rows)
            for part, most in zip(self.parts, self._most_slots, strict=True)
        )
        self._row_starts = [0, *accumulate(sizes)]
        self._offer_starts = [0, *accumulate(len(part.offers) for part in self.parts)]

    def _room(self, part: Part) -> int:
        if not (part.mutable and part.name in self._upstream):
            return 0
        return min(MOST_SLOTS, len(part.offers), len(part.first.slots) + _ROOM_TO_GROW)

    def fits(self, node: str, rule: Rule) -> bool:
        """Whether the node may change, and has room for the rule."""
        room = self._most_slots[self.places[node]] if node in self.places else 0
        return room >= max(1, len(rule.regulators))

    def tables(self, functions: Mapping[str, Function] | None = None) -> Tables:
        """The first functions, but for those given."""
        size = len(self.parts)
        tables = Tables(
            np.zeros(size, np.int64),
            np.zeros((size, MOST_SLOTS + 1), np.int64),
            np.zeros(self._row_starts[-1], np.int8),
        )
        for part in self.parts:
            self.put(tables, part.name, (functions or {}).get(part.name, part.first))
        return tables

    def put(self, tables: Tables, name: str, function: Function) -> None:
        place, (slots, rows) = self.places[name], function
        start = self._row_starts[place]
        tables.widths[place] = len(slots)
        tables.slots[place, : len(slots)] = [self._offer_starts[place] + slot for slot in slots]
        tables.rows[start : start + len(rows)] = list(rows)

    def functions(self, tables: Tables) -> dict[str, Function]:
        """Those that differ from the first."""
        found = {}
        for place, (part, width) in enumerate(zip(self.parts, tables.widths.tolist(), strict=True)):
            if self._most_slots[place]:
                start = self._row_starts[place]
                slots = tuple((tables.slots[place, :width] - self._offer_starts[place]).tolist())
                function = Function(slots, tables.rows[start : start + (1 << width)].tobytes())
                if function != part.first:
                    found[part.name] = function
        return found

    def space(self, prices: Prices, acyclic: bool) -> Space:
        parts = self.parts
        offers = [(part, offer) for part in parts for offer in part.offers]
        bits = {
            part.name: {n: 1 << i for i, n in enumerate(sorted(part.required))} for part in parts
        }

        def mask(part: Part, names: Iterable[str]) -> int:
            return sum(bits[part.name].get(name, 0) for name in names)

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
        return Space(
            first=self.tables(),
            row_starts=whole(self._row_starts),
            most_slots=whole(self._most_slots),
            offer_starts=whole(self._offer_starts),
            sources=whole(self.places.get(offer.source, 0) for _, offer in offers),
            signs=whole(offer.sign for _, offer in offers),
            offer_costs=real(
                offer.edges * _edge_price(part, offer, prices) for part, offer in offers
            ),
            serves=whole(mask(part, offer.brings) for part, offer in offers),
            required=whole(mask(part, part.required) for part in parts),
            necessary=whole(mask(part, part.necessary) for part in parts),
            may_be_constant=np.array([part.may_be_constant for part in parts], np.bool_),
            may_be_input=np.array([part.may_be_input for part in parts], np.bool_),
            change_costs=real(0 if part.is_open else prices.rule for part in parts),
            shape_costs=real(prices.open_edge / 2 if p.is_open else prices.literal for p in parts),
            drift_costs=real(0 if part.is_open else prices.drift for part in parts),
            turns=whole(turns),
            term_starts=whole([0, *accumulate(room)]),
            acyclic=acyclic,
        )


def whole(numbers: Iterable[int]) -> Array:
    return np.fromiter(numbers, np.int64)


def real(numbers: Iterable[float]) -> Array:
    return np.fromiter(numbers, np.float64)


def _edge_price(part: Part, offer: Offer, prices: Prices) -> float:
    if part.is_open:
        return prices.open_edge
    return prices.candidate if offer.is_candidate and prices.candidate is not None else prices.edge


def _turns(part: Part) -> int:
    """A part with more to choose from is tried more often."""
    if len(part.offers) == 1 and not part.may_be_constant and len(part.first.slots) == 1:
        return 0
    return min(len(part.offers), len(part.first.slots) + 4, 8)


def _most_literals(part: Part, width: int) -> int:
    """Monotone terms are an antichain; with a dual slot, any row may be a term."""
    dual = any(offer.sign == 0 for offer in part.offers)
    return 1 + width * (1 << width if dual else comb(width, width // 2))
