"""Evidence once it is tied to a model's nodes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from revise.core.kinds import KINDS, NAMED_STATE, Kind
from revise.core.model import Model
from revise.core.mutants import mutated, replaced_rules
from revise.core.states import State, Updating

__all__ = [
    "KINDS",
    "Cell",
    "Kind",
    "Observation",
    "Row",
    "State",
    "Unit",
    "by_perturbation",
    "cells_of",
    "count_values",
    "has_weights",
    "in_mutant",
    "is_plain_stable",
    "named_states",
    "renamed",
    "units",
    "without",
]


class Row(NamedTuple):
    """The known values of one table row."""

    values: State
    time: int | None = None
    """The step, in a series; only an order for pairs and waypoints; None for a lone state."""
    line: int | None = None


@dataclass(frozen=True, eq=False)
class Observation:
    """One state, series or forbidden transition. Rows are in time order, and may skip times."""

    kind: str
    id: str
    rows: tuple[Row, ...]
    perturbation: State = field(default_factory=dict)
    """Clamped nodes, which no row contradicts, and those of `core.mutants`."""
    file: str | None = None
    ends_stable: bool = field(default=False, repr=False)
    """Whether the last row of a path must agree with a stable state."""
    named: tuple[Observation | None, ...] = field(default=(), repr=False)
    """For each row, the named state that it is, under the clamps. Empty if no row has a name."""
    weights: tuple[Mapping[str, float], ...] = field(default=(), repr=False)
    """For each row, the cost of overruling its values: infinite if certain, and by default 1."""

    @property
    def asserts(self) -> Kind:
        """What the observation's kind means."""
        return KINDS.get(self.kind) or {NAMED_STATE.name: NAMED_STATE}[self.kind]

    @property
    def updating(self) -> Updating:
        """The updating of a series or path. A single state has none: that is a `ValueError`."""
        if self.asserts.updating is None:
            raise ValueError(f"evidence of the kind '{self.kind}' has no updating")
        return self.asserts.updating

    @property
    def states(self) -> tuple[State, ...]:
        """The known values of each row."""
        return tuple(row.values for row in self.rows)

    @property
    def row_names(self) -> Sequence[Observation | None]:
        """`named`, with an entry for every row."""
        return self.named or [None] * len(self.rows)

    @property
    def row_weights(self) -> Sequence[Mapping[str, float]]:
        """`weights`, with an entry for every row."""
        return self.weights or [{}] * len(self.rows)

    def place(self, row: Row) -> int:
        """Which of its rows this is. Equal rows are told apart."""
        return next(place for place, own in enumerate(self.rows) if own is row)

    def resting(self, nodes: Iterable[str]) -> list[str]:
        """Those of the nodes whose rules must leave them as they are in a path's last state."""
        return [n for n in nodes if n not in self.perturbation] if self.ends_stable else []

    def line(self, time: int | None = None) -> int | None:
        """The line of the file for that time, if it has a row; with no time, the first line."""
        return next((row.line for row in self.rows if time is None or row.time == time), None)

    def timeline(self) -> tuple[State, ...]:
        """A series' known values at every time from its first row to its last."""
        by_time = {row.time or 0: row.values for row in self.rows}
        return tuple(by_time.get(time, {}) for time in range(min(by_time), max(by_time) + 1))


class Cell(NamedTuple):
    """One observed value."""

    observation: Observation
    row: Row
    node: str

    @property
    def value(self) -> bool:
        return self.row.values[self.node]

    @property
    def weight(self) -> float:
        """The cost of overruling it: infinite if it is certain."""
        weights = self.observation.weights
        return weights[self.observation.place(self.row)].get(self.node, 1.0) if weights else 1.0


def named_states(observations: Iterable[Observation]) -> list[Observation]:
    """Those that the rows name, each once."""
    return list({state.id: state for o in observations for state in o.named if state}.values())


def cells_of(observations: Iterable[Observation]) -> Iterator[Cell]:
    """The values that could be overruled."""
    for o, row in _measured_rows(observations):
        cells = (Cell(o, row, node) for node in row.values)
        yield from (cell for cell in cells if cell.weight < math.inf) if o.weights else cells


def count_values(observations: Iterable[Observation]) -> int:
    return sum(len(row.values) for _, row in _measured_rows(observations))


def _measured_rows(observations: Iterable[Observation]) -> Iterator[tuple[Observation, Row]]:
    """A named state counts once, however many rows name it."""
    every = list(observations)
    for o in (*every, *named_states(every)):
        if not o.asserts.negated:
            yield from ((o, row) for row, name in zip(o.rows, o.row_names, strict=True) if not name)


def has_weights(observations: Iterable[Observation]) -> bool:
    return any(o.weights or any(s and s.weights for s in o.named) for o in observations)


def renamed(
    observations: Iterable[Observation], new: Callable[[Observation], Observation]
) -> tuple[Observation, ...]:
    """The observations, with what `new` makes of each named state in its place."""
    return tuple(
        replace(o, named=tuple(state and new(state) for state in o.named)) if o.named else o
        for o in observations
    )


def in_mutant(model: Model, observation: Observation) -> tuple[Model, Observation]:
    """The model that the observation was made on, and the observation with only its clamps."""
    mutant, clamps = mutated(model, observation.perturbation)
    return mutant, observation if mutant is model else replace(observation, perturbation=clamps)


def is_plain_stable(observation: Observation) -> bool:
    """Whether it is a stable state of the model's own rules, as the rows of a long table are."""
    return (
        observation.kind == "stable"
        and not observation.named
        and not replaced_rules(observation.perturbation)
    )


def by_perturbation(observations: Iterable[Observation]) -> list[list[Observation]]:
    groups: dict[frozenset[tuple[str, bool]], list[Observation]] = {}
    for observation in observations:
        groups.setdefault(frozenset(observation.perturbation.items()), []).append(observation)
    return list(groups.values())


Unit = tuple[Observation, ...]


def units(observations: Iterable[Observation]) -> list[Unit]:
    """The smallest parts that mean something alone: `only-stable` rows stand or fall together."""
    every = list(observations)
    pooled = by_perturbation(o for o in every if o.asserts.exhaustive)
    return [(o,) for o in every if not o.asserts.exhaustive] + [tuple(group) for group in pooled]


def without(observations: Iterable[Observation], cells: Iterable[Cell]) -> tuple[Observation, ...]:
    """The observations with some of their values made unknown."""
    dropped: dict[Observation, list[Cell]] = {}
    for cell in cells:
        dropped.setdefault(cell.observation, []).append(cell)

    def blanked(row: Row, cells: list[Cell]) -> Row:
        gone = {cell.node for cell in cells if cell.row is row}
        return row._replace(values={n: v for n, v in row.values.items() if n not in gone})

    return tuple(
        replace(o, rows=tuple(blanked(row, dropped[o]) for row in o.rows)) if o in dropped else o
        for o in observations
    )
