"""Evidence once it is tied to a model's nodes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

State = Mapping[str, bool]
"""Values by node id. A node that is left out is unknown (in a trap space, free)."""


class Kind(NamedTuple):
    """A kind of evidence. `shape` says how a table's rows group into observations."""

    name: str
    shape: Literal["state", "steps", "pair", "waypoints"]
    meaning: str
    measured: bool = True
    """False for rows that say what must not happen: those are never overruled."""


KINDS = {
    kind.name: kind
    for kind in (
        Kind("stable", "state", "some stable state agrees with each row"),
        Kind("sync", "steps", "time series; all nodes update together"),
        Kind("async", "steps", "time series; one node changes per step"),
        Kind("general", "steps", "time series; any set of nodes changes per step"),
        Kind("only-stable", "state", "the rows are stable states, and there are no others"),
        Kind("trap", "state", "some trap space keeps each row's values for good"),
        Kind("reach", "waypoints", "an asynchronous path visits the rows in order"),
        Kind("reach-sync", "waypoints", "a synchronous path visits the rows in order"),
        Kind("not-stable", "state", "no stable state agrees with any row", measured=False),
        Kind("not-async", "pair", "asynchronous transitions that must not occur", measured=False),
        Kind("not-sync", "pair", "synchronous transitions that must not occur", measured=False),
    )
}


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
    """Clamped nodes. No row contradicts them."""
    file: str | None = None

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


def by_perturbation(observations: Iterable[Observation]) -> list[list[Observation]]:
    groups: dict[frozenset[tuple[str, bool]], list[Observation]] = {}
    for observation in observations:
        groups.setdefault(frozenset(observation.perturbation.items()), []).append(observation)
    return list(groups.values())


Unit = tuple[Observation, ...]


def units(observations: Iterable[Observation]) -> list[Unit]:
    """The smallest parts that mean something alone: `only-stable` rows stand or fall together."""
    every = list(observations)
    pooled = by_perturbation(o for o in every if o.kind == "only-stable")
    return [(o,) for o in every if o.kind != "only-stable"] + [tuple(group) for group in pooled]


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
