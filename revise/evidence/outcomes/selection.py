"""Which readings count, and on what scale."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, NamedTuple

from revise.errors import InputError
from revise.evidence.grid import some
from revise.evidence.headings import heads_cell_lines
from revise.evidence.names import Names
from revise.evidence.spellings import folded, read_number
from revise.evidence.table import Table
from revise.support.phrases import counted, excerpt, listed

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
        if isinstance(cell_line, list | tuple | set):
            raise InputError("one model describes one cell line; give each its own call")
        line = None if cell_line is None else str(cell_line)
        return cls(optional_number("time", time), line, bool(scale))


def optional_number(name: str, given: object) -> float | None:
    number = None if given is None else read_number(str(given))
    if given is not None and number is None:
        raise InputError(f"{name} must be a number, not {given!r}")
    return number


def rows_of_cell_line(table: Table, lines: dict[str, list[int]], wanted: str | None) -> list[int]:
    """`lines` has the rows of each. If there are several, one must be `wanted`."""
    if wanted is None:
        if len(lines) > 1:
            cause = f"the table has several cell lines, {some(list(lines))}"
            raise table.error(f"{cause}; choose one with --cell-line")
        return list(range(len(table.rows)))
    for name in sorted(lines, key=lambda name: name != wanted):
        if folded(name) == folded(wanted):
            return lines[name]
    raise table.error(f"the table has no cell line {excerpt(wanted)}; it has {some(list(lines))}")


def select_cell_line(table: Table, names: Names, wanted: str | None, may_pool: bool) -> None:
    """Keep the `wanted` rows of a table with a column of cell lines. A blank repeats the last."""
    for column, heading in enumerate(table.headings):
        if heads_cell_lines(heading) and not names.is_node(heading) and (wanted or not may_pool):
            lines: dict[str, list[int]] = {}
            spellings: dict[str, str] = {}
            name = ""
            for row, cell in enumerate(table.column(column)):
                name = cell or name
                lines.setdefault(spellings.setdefault(folded(name), name), []).append(row)
            try:
                table.keep_rows(rows_of_cell_line(table, lines, wanted))
            except InputError as error:
                table.report(error)
            if wanted:
                table.used_columns.add(column)


def at_one_time(table: Table, readings: list[Reading], selection: Selection) -> list[Reading]:
    """By default, each read-out is taken at the table's first time after 0, or else at its own."""
    readings = at_every_time(table, readings, selection)
    own: dict[str, set[float]] = {}
    for reading in readings:
        if reading.time is not None:
            own.setdefault(reading.node, set()).add(reading.time)
    if not own:
        return readings
    times = sorted(set().union(*own.values()))
    known = listed((f"{time:g}" for time in times), 10)
    if selection.time is None:
        chosen = _first_times(table, own, known)
    elif selection.time in times:
        chosen = dict.fromkeys(own, selection.time)
    else:
        table.stop_if_faulty()
        raise table.error(f"nothing was measured at time {selection.time:g}; the times are {known}")
    kept = [r for r in readings if r.time is not None and r.time == chosen.get(r.node)]
    _remark_on_left_out(table, readings, kept)
    return kept


def _first_times(table: Table, own: dict[str, set[float]], known: str) -> dict[str, float]:
    later = {node: [time for time in sorted(times) if time > 0] for node, times in own.items()}
    if not any(later.values()):
        return dict.fromkeys(own, max(map(max, own.values())))
    chosen = {node: times[0] for node, times in later.items() if times}
    first = min(chosen.values())
    late = [f"{node} at {time:g}" for node, time in chosen.items() if time != first]
    if late or any(len(times) > 1 for times in later.values()):
        but = f", but for read-outs first measured later: {listed(late)}" if late else ""
        table.remark(f"of the times {known}, {first:g} is used{but}; --time picks another")
    return chosen


def _remark_on_left_out(table: Table, readings: list[Reading], kept: list[Reading]) -> None:
    nodes = {reading.node for reading in kept}
    if lost := [reading.node for reading in readings if reading.node not in nodes]:
        table.remark(f"left out read-outs that were measured only at other times: {listed(lost)}")
    conditions = {frozenset(reading.condition.items()) for reading in kept}
    others = {frozenset(r.condition.items()): r.id for r in readings if r.time and r.node in nodes}
    if lost := [name for condition, name in others.items() if condition not in conditions]:
        table.remark(f"left out conditions that were measured only at other times: {listed(lost)}")


def at_every_time(table: Table, readings: list[Reading], selection: Selection) -> list[Reading]:
    if not readings:
        table.stop_if_faulty()
        raise table.error("no cell is usable: the table has no known value of any node")
    is_numeric = any(isinstance(reading.value, float) for reading in readings)
    return _scaled(table, readings) if selection.scale and is_numeric else readings


def check_range(table: Table, readings: list[Reading]) -> None:
    for reading in readings:
        if abs(float(reading.value)) > 1:
            cause = f"holds {reading.value:g}, but levels lie between 0 and 1; --scale turns "
            cause += (
                "raw intensities into levels, and --threshold X signed numbers into up and down"
            )
            table.fault(reading.row, reading.column, cause, kind="out of range")
    if negative := sum(float(reading.value) < 0 for reading in readings):
        table.remark(
            f"{counted(negative, 'negative value')} used unchanged, though no level is below 0; "
            "if they are changes, --threshold X turns them into up, down and same"
        )


def _scaled(table: Table, readings: list[Reading]) -> list[Reading]:
    """The relative rise r since time 0 becomes r^2 / (r^2 + 1/4); a fall becomes 0."""
    at_start: dict[tuple[str, Hashable], list[float]] = {}
    highest: dict[str, float] = {}
    for reading in readings:
        if isinstance(reading.value, str):
            table.reject(reading.row, reading.column, "a number, as --scale needs")
            continue
        highest[reading.node] = max(highest.get(reading.node, 0.0), abs(reading.value))
        if reading.time == 0:
            for group in _baselines(reading):
                at_start.setdefault((reading.node, group), []).append(reading.value)
    table.stop_if_faulty()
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
