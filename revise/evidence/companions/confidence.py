"""How sure each observed value is: a table in the shape of the data, with numbers from 0 to 1."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from revise.core.observation import KINDS, Observation, named_states, renamed
from revise.evidence.columns import Columns, find_columns
from revise.evidence.grid import some
from revise.evidence.names import Names
from revise.evidence.spellings import composed, is_value, read_number, read_value
from revise.evidence.table import Table
from revise.evidence.times import read_times
from revise.support.phrases import counted, excerpt

_Place = tuple[Observation, int]
"""A row of the data."""


def with_confidence(
    observations: Sequence[Observation], table: Table, names: Names, ignore_unknown: bool
) -> tuple[Observation, ...]:
    """The observations, each value weighing what the table says. At 1 the weight is infinite."""
    measured = [o for o in (*observations, *named_states(observations)) if not o.asserts.negated]
    timed = any(len(o.rows) > 1 for o in measured) and _has_times(table, names)
    weights: dict[Observation, list[dict[str, float]]] = {}
    with table.reading():
        columns = find_columns(table, names, KINDS["reach" if timed else "stable"], ignore_unknown)
        idle = []
        for row, (observation, place) in _rows_meant(table, columns, measured).items():
            own = weights.setdefault(observation, list(map(dict, observation.row_weights)))[place]
            for node, column in columns.nodes.items():
                if (confidence := _confidence(table, row, column)) is None:
                    continue
                if node in observation.rows[place].values and not observation.row_names[place]:
                    own[node] = math.inf if confidence == 1 else confidence
                else:
                    idle.append(table.cell(row, column))
        if idle:
            table.remark(
                f"ignored {counted(len(idle), 'confidence')} where the data have no value of their "
                f"own, as in {idle[0]}"
            )
    weighed = {o: replace(o, weights=tuple(rows)) for o, rows in weights.items()}
    return renamed(
        [weighed.get(o, o) for o in observations], lambda state: weighed.get(state, state)
    )


def _has_times(table: Table, names: Names) -> bool:
    """Whether a column beside the ids could hold them."""
    return sum(not names.is_node(heading) for heading in table.headings) > 1 or any(
        heading.lower() in ("time", "step") for heading in table.headings
    )


def _confidence(table: Table, row: int, column: int) -> float | None:
    cell = table.text(row, column)
    if (number := read_number(cell)) is not None and 0 <= number <= 1:
        return number
    if not (is_value(cell) and read_value(cell) is None):
        table.reject(row, column, "a confidence (a number from 0 to 1, or blank)")
    return None


def _rows_meant(
    table: Table, columns: Columns, measured: Sequence[Observation]
) -> dict[int, _Place]:
    """Rows go by their ids, and within a series by the order of their times."""
    if columns.id is None:
        return _by_position(table, measured)
    by_id: dict[str, list[Observation]] = {}
    for observation in measured:
        by_id.setdefault(observation.id, []).append(observation)
    groups: dict[str, list[int]] = {}
    name = ""
    for row, cell in enumerate(table.column(columns.id)):
        name = composed(cell) or (table.numbered(row) if columns.time is None else name)
        groups.setdefault(name, []).append(row)
    times = [] if columns.time is None else read_times(table, columns.time, KINDS["reach"])
    table.stop_if_faulty()
    meant: dict[int, _Place] = {}
    for name, rows in groups.items():
        found = by_id.get(name, [])
        found = [o for o in found if not all(o.row_names)] or found
        places = [(o, place) for o in found for place in range(len(o.rows))]
        if not found:
            cause = f"holds {excerpt(name)}, which is not an id in the data ({some(list(by_id))})"
            table.fault(rows[0], columns.id, cause, kind="unknown id")
        elif len(files := dict.fromkeys(o.file or o.kind for o in found)) > 1:
            cause = (
                f"holds {excerpt(name)}, which is an id in {' and '.join(files)}; tell them apart"
            )
            table.fault(rows[0], columns.id, cause, kind="ambiguous id")
        elif len(rows) != len(places):
            cause = f"{excerpt(name)} has {counted(len(rows), table.row_word)} here, "
            table.report(table.error(f"{cause}but {len(places):,} in the data", rows[0]))
        else:
            ordered = sorted(rows, key=times.__getitem__) if times else rows
            meant.update(zip(ordered, places, strict=True))
    return meant


def _by_position(table: Table, measured: Sequence[Observation]) -> dict[int, _Place]:
    places = [(o, place) for o in measured for place in range(len(o.rows))]
    if len({(o.file, o.kind) for o in measured}) > 1:
        raise table.error("there are several tables of data, so this one needs their ids")
    if len(places) != len(table.rows):
        rows = counted(len(table.rows), table.row_word)
        raise table.error(f"the table has no ids and {rows}, but the data have {len(places):,}")
    places.sort(key=lambda place: place[0].rows[place[1]].line or 0)
    return dict(enumerate(places))
