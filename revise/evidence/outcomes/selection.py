"""Which readings count, and on what scale."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, NamedTuple

from revise.errors import InputError
from revise.evidence.spellings import read_number
from revise.evidence.table import Table
from revise.support.phrases import counted, listed

if TYPE_CHECKING:
    from revise.evidence.outcomes.readings import Reading

_HALF_RISE = 0.5
"""The relative rise that is scaled to 1/2."""
_NOISE = 0.05
"""Of a read-out's highest value. Below it, a baseline would make noise look like a rise."""


class Selection(NamedTuple):
    time: float | None = None
    cell_line: str | None = None
    scale: bool = False

    @classmethod
    def of(cls, time: object, cell_line: object, scale: object) -> Selection:
        line = None if cell_line is None else str(cell_line)
        return cls(optional_number("time", time), line, bool(scale))


def optional_number(name: str, given: object) -> float | None:
    number = None if given is None else read_number(str(given))
    if given is not None and number is None:
        raise InputError(f"{name} must be a number, not {given!r}")
    return number


def at_one_time(table: Table, readings: list[Reading], selection: Selection) -> list[Reading]:
    readings = at_every_time(table, readings, selection)
    times = sorted({reading.time for reading in readings if reading.time is not None})
    if not times:
        return readings
    known = listed((f"{time:g}" for time in times), 10)
    time = selection.time
    if time is None:
        later = [time for time in times if time > 0] or times[-1:]
        time = later[0]
        if len(later) > 1:
            table.remark(f"of the times {known}, {time:g} is used; --time picks another")
    elif time not in times:
        raise table.error(f"nothing was measured at time {time:g}; the times are {known}")
    return [reading for reading in readings if reading.time == time]


def at_every_time(table: Table, readings: list[Reading], selection: Selection) -> list[Reading]:
    if not readings:
        raise table.error("no cell is usable: the table has no known value of any node")
    is_numeric = any(isinstance(reading.value, float) for reading in readings)
    return _scaled(table, readings) if selection.scale and is_numeric else readings


def check_range(table: Table, readings: list[Reading]) -> None:
    for reading in readings:
        if abs(float(reading.value)) > 1:
            raise table.error(
                f"{table.cell(reading.row, reading.column)} holds {reading.value:g}, but levels "
                "lie between 0 and 1; if these are raw intensities, --scale turns their change "
                "since time 0 into such levels",
                reading.row,
                reading.column,
            )
    if negative := sum(float(reading.value) < 0 for reading in readings):
        table.remark(
            f"{counted(negative, 'negative value')} used unchanged, though no level is below 0"
        )


def _scaled(table: Table, readings: list[Reading]) -> list[Reading]:
    """The relative rise r since time 0 becomes r^2 / (r^2 + 1/4); a fall becomes 0."""
    at_start: dict[tuple[str, Hashable], list[float]] = {}
    highest: dict[str, float] = {}
    for reading in readings:
        if isinstance(reading.value, str):
            raise table.refusal(reading.row, reading.column, "a number, as --scale needs")
        highest[reading.node] = max(highest.get(reading.node, 0.0), abs(reading.value))
        if reading.time == 0:
            for group in _baselines(reading):
                at_start.setdefault((reading.node, group), []).append(reading.value)
    means = {key: sum(v / len(values) for v in values) for key, values in at_start.items()}

    def scaled(reading: Reading) -> float:
        keys = ((reading.node, group) for group in _baselines(reading))
        baseline = next((means[key] for key in keys if key in means), None)
        if baseline is None:
            raise table.error(
                f"--scale needs values at time 0, and {reading.node} has none; add them, "
                "or bring the values between 0 and 1 yourself",
                reading.row,
                reading.column,
            )
        top = highest[reading.node] or 1.0
        rise = float(reading.value) / top - baseline / top
        rise = max(0.0, rise) / max(abs(baseline) / top, _NOISE)
        return (rise / math.hypot(rise, _HALF_RISE)) ** 2

    return [reading._replace(value=scaled(reading)) for reading in readings]


def _baselines(reading: Reading) -> tuple[Hashable, ...]:
    """Whose time 0 to compare with, best first: the same condition's, or any."""
    return frozenset(reading.condition.items()), None
