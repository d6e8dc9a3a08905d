"""A long table of stable rows, tried against a model all at once, one bit to a row."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import repeat

from revise.core.model import Model
from revise.core.observation import Observation
from revise.core.states import State
from revise.dynamics.network import Network, Witness
from revise.support.clock import Clock

_MOST_CUBES = 64  # a rule with more goes by its diagram; not tuned
_UNKNOWN = 2
_DIGITS = {value: bytes(b"01"[byte == value] for byte in range(256)) for value in (False, True)}
_BYTES = bytes(byte == ord("1") for byte in range(256))

_Literal = tuple[str, bool]
_Columns = dict[_Literal, int]
"""The rows in which a node has a value. A row in which it has both is lost."""


class StableTable:
    """Unit propagation and one guess for each unknown settle most rows; a solver does the rest."""

    def __init__(self, nodes: Sequence[str], rows: Sequence[Observation], clock: Clock) -> None:
        self.rows, self._nodes = rows, nodes
        self._all = (1 << len(rows)) - 1
        self._known = self._columns([o.rows[0].values for o in rows], clock)
        self._free = dict.fromkeys(nodes, self._all)
        if any(o.perturbation for o in rows):
            for literal, clamped in self._columns([o.perturbation for o in rows], clock).items():
                self._known[literal] |= clamped
                self._free[literal[0]] &= ~clamped

    def attempt(self, model: Model, clock: Clock) -> Attempt:
        propagator = _Propagator(model, self._free, self._all, clock)
        columns = dict(self._known)
        failing = lost = propagator.spread(columns, self._nodes)
        for node in sorted(self._nodes, key=model.is_input, reverse=True):
            if unknown := self._all & ~(lost | columns[node, False] | columns[node, True]):
                guessed = {**columns, (node, False): columns[node, False] | unknown}
                wrong = propagator.spread(guessed, [node]) & unknown
                if wrong:
                    guessed = {x: rows & ~wrong | columns[x] & wrong for x, rows in guessed.items()}
                    guessed[node, True] |= wrong
                    lost |= propagator.spread(guessed, [node])
                columns = guessed
        return Attempt(self, Network(model, clock), columns, failing, lost & ~failing)

    def _columns(self, states: Sequence[State], clock: Clock) -> _Columns:
        nodes, last_first = self._nodes, clock.over(reversed(states))
        table = b"".join([bytes(map(state.get, nodes, repeat(_UNKNOWN))) for state in last_first])
        return {
            (node, value): int(table[place :: len(nodes)].translate(digits), 2)
            for place, node in enumerate(nodes)
            for value, digits in _DIGITS.items()
        }


class Attempt:
    """How one model fares on the table."""

    def __init__(
        self, table: StableTable, network: Network, columns: _Columns, failing: int, unsure: int
    ) -> None:
        self._rows, self._network, self._columns = table.rows, network, columns
        self._failing, self._unsure = failing, unsure
        self._solved: dict[int, State] = {}

    @property
    def sure_failures(self) -> int:
        """At least so many rows fail."""
        return self._failing.bit_count()

    def failures(self, most: int) -> Iterator[Observation]:
        """Failing rows: first `most` from all over the table, and then the others."""
        sure = self._places(self._failing)
        stride = max(len(sure) // most, 1)
        for start in range(stride):
            yield from (self._rows[place] for place in sure[start::stride])
        for place in self._places(self._unsure):
            row = self._rows[place]
            if state := next(self._network.stable_states(row.states[0], row.perturbation), None):
                self._solved[place] = state
            else:
                yield row

    def witnesses(self) -> list[Witness]:
        """For the checker to try, once `failures` has been read to the end."""
        nodes, width = self._network.nodes, len(self._network.nodes)
        table = bytearray(width * len(self._rows))
        for place, node in enumerate(nodes):
            table[place::width] = self._bytes(self._columns[node, True])
        packed = [bytes(table[start : start + width]) for start in range(0, len(table), width)]
        shared = {row: (dict(zip(nodes, map(bool, row), strict=True)),) for row in set(packed)}
        return [
            (self._solved[place],) if place in self._solved else shared[row]
            for place, row in enumerate(packed)
        ]

    def _bytes(self, rows: int) -> bytes:
        return format(rows, f"0{len(self._rows)}b")[::-1].encode().translate(_BYTES)

    def _places(self, rows: int) -> list[int]:
        return [place for place, bit in enumerate(self._bytes(rows)) if bit] if rows else []


class _Propagator:
    def __init__(self, model: Model, free: dict[str, int], every: int, clock: Clock) -> None:
        self._free, self._all, self._clock = free, every, clock
        self._rules = {n: model.rule(n) for n in model.nodes if not model.is_input(n)}
        self._users: dict[str, list[str]] = {node: [] for node in model.nodes}
        self._nogoods: dict[str, list[list[_Literal]]] = {}
        for node, rule in self._rules.items():
            for name in {node, *rule.regulators}:
                self._users[name].append(node)
            covers = {value: rule.cubes(value, _MOST_CUBES) for value in (False, True)}
            if None not in covers.values():
                self._nogoods[node] = [
                    list({(node, not value), *((rule.regulators[i], on) for i, on in cube)})
                    for value, cubes in covers.items()
                    for cube in cubes or ()
                ]

    def spread(self, columns: _Columns, news: Sequence[str]) -> int:
        """Add to the columns what follows from the news of some nodes. Returns the rows lost."""
        pending = dict.fromkeys(user for name in news for user in self._users[name])
        while pending:
            self._clock.tick()
            node = next(iter(pending))
            del pending[node]
            implied = self._by_nogoods if node in self._nogoods else self._by_diagram
            for (name, value), rows in implied(node, columns):
                if (more := columns[name, value] | rows) != columns[name, value]:
                    columns[name, value] = more
                    pending.update(dict.fromkeys(self._users[name]))
        lost = 0
        for name in self._users:
            lost |= columns[name, False] & columns[name, True]
        return lost

    def _by_nogoods(self, node: str, columns: _Columns) -> Iterator[tuple[_Literal, int]]:
        """Where all but one value of a forbidden combination hold, that one does not."""
        for nogood in self._nogoods[node]:
            before = [self._free[node]]
            for literal in nogood[:-1]:
                before.append(before[-1] & columns[literal])
            after = self._all
            for (name, value), earlier in zip(nogood[::-1], before[::-1], strict=True):
                yield (name, not value), earlier & after
                after &= columns[name, value]

    def _by_diagram(self, node: str, columns: _Columns) -> Iterator[tuple[_Literal, int]]:
        rule = self._rules[node]
        for value in (False, True):
            sure = [0, self._all] if value else [self._all, 0]
            for variable, low, high in rule.nodes[2:]:
                off, on = (columns[rule.regulators[variable], v] for v in (False, True))
                sure.append(sure[low] & (off | sure[high]) | sure[high] & on)
            yield (node, value), sure[len(rule.nodes) - 1] & self._free[node]
