"""MIDAS: treatments (`TR:`), the times of measurement (`DA:`), and the values (`DV:`)."""

from __future__ import annotations

import re
from typing import NamedTuple

from revise.core.model import Model
from revise.core.observation import State
from revise.evidence.columns import is_unnamed
from revise.evidence.conditions import Conditions, PerturbationColumn, is_source
from revise.evidence.grid import some
from revise.evidence.names import Names
from revise.evidence.other_columns import sort_other_columns
from revise.evidence.outcomes.headers import MIDAS_HEADING
from revise.evidence.outcomes.readings import Reading, Readings, read_moments
from revise.evidence.outcomes.selection import rows_of_cell_line
from revise.evidence.perturbations import level_for
from revise.evidence.spellings import folded, is_value, read_number, read_value
from revise.evidence.table import Table
from revise.support.phrases import counted, excerpt

_CLASSED = re.compile(
    r"(?:(.*):)?\s*(cell[ _.-]?(?:line|type)s?|inhibitors?|stimul(?:i|us)|cytokines?)",
    re.IGNORECASE | re.DOTALL,
)
_PHOSPHO = re.compile(r"(?i:p[-_ ]|phospho[-_ ]?)(.+)", re.DOTALL)
_NO_TREATMENT = re.compile(r"no[ _-]?(cyto|inhib|lig)", re.IGNORECASE)


class _Cue(NamedTuple):
    """A stimulus or an inhibitor."""

    name: str
    nodes: list[str]
    inhibits: bool
    applied: list[bool]
    """For each row."""


def read_midas(table: Table, names: Names, cell_line: str | None, ignore_unknown: bool) -> Readings:
    columns, perturbations = _columns(table, names, ignore_unknown)
    headed = [each.column for each in perturbations if each.heading]
    table.read_signs(columns["DV"].values(), [*columns["TR"].values(), *headed])
    others = Conditions(table, names, perturbations)
    rows = _rows_of(table, columns["cell line"], cell_line)
    read_outs = _read_outs(table, columns, names)
    treatments = [
        _treatment(table, name, column, names, rows) for name, column in columns["TR"].items()
    ]
    moments = {
        timed: read_moments(table, timed, gaps=True) for timed in {timed for *_, timed in read_outs}
    }
    readings, conditions = [], {}
    for row in _without_strangers(table, rows, treatments):
        condition = {**others.of(row), **_condition(treatments, row, names.model)}
        conditions[row] = condition = {**condition, **others.written(row)}
        name = table.numbered(row)
        for node, column, timed in read_outs:
            if (value := _number(table, row, column, "a number or blank")) is not None:
                time = moments[timed][row]
                if time is None and timed is not None and is_value(table.text(row, timed)):
                    table.reject(row, timed, "a time")
                readings.append(Reading(name, condition, node, value, row, column, time=time))
    return Readings(readings, lambda row: _control(conditions[row], treatments, names.model))


def _control(condition: State, treatments: list[_Cue], model: Model) -> State:
    """The same stimuli with no inhibitor or, for a row that has none, no stimulus either."""
    stimuli = {node for each in treatments if not each.inhibits for node in each.nodes}
    control = {n: v for n, v in condition.items() if n in stimuli and (v or is_source(model, n))}
    if control != condition:
        return control
    return {node: level_for(model, node, False) for node in control if is_source(model, node)}


def _columns(
    table: Table, names: Names, ignore_unknown: bool
) -> tuple[dict[str, dict[str, int]], list[PerturbationColumn]]:
    """By prefix, the column of each name; and any plain columns of perturbations."""
    others = []
    columns: dict[str, dict[str, int]] = {key: {} for key in ("TR", "DA", "DV", "cell line")}
    for column, heading in enumerate(table.headings):
        if not (found := MIDAS_HEADING.fullmatch(heading)):
            if not is_unnamed(heading) or (column and any(table.column(column))):
                others.append(column)
            continue
        prefix, name = found[1].upper(), found[2]
        classed = _CLASSED.fullmatch(name)
        if prefix in ("TR", "ID") and classed and classed[2].lower().startswith("cell"):
            prefix, name = "cell line", (classed[1] or "").strip()
        elif prefix == "ID" or _NO_TREATMENT.fullmatch(classed[1] or "" if classed else name):
            continue
        if columns[prefix].setdefault(name, column) != column:
            cause = f"the column {excerpt(heading)} is repeated; keep one of them"
            table.report(table.error(cause, column=column))
    perturbations, _, unknown = sort_other_columns(table, names, others)
    for column in unknown:
        heading = excerpt(table.headings[column])
        table.remark(f"skipped the unknown column {heading}")
        if not ignore_unknown:
            cause = f"the column {heading} starts with none of TR:, DA:, DV: and ID: "
            table.report(table.error(f"{cause}(--ignore-unknown skips it)", column=column))
    if not columns["DV"]:
        raise table.error("the MIDAS table has no DV: column, so nothing is observed")
    return columns, perturbations


def _rows_of(table: Table, columns: dict[str, int], wanted: str | None) -> list[int]:
    """A cell line has a column of 0 and 1; or one column, `TR:CellLine`, names them all."""
    lines: dict[str, list[int]] = {}
    every = list(range(len(table.rows)))
    for name, column in columns.items():
        for row in every:
            if not name:
                lines.setdefault(table.text(row, column), []).append(row)
            elif _number(table, row, column, "0, 1 or blank"):
                lines.setdefault(name, []).append(row)
    return rows_of_cell_line(table, lines, wanted) if lines else every


def _read_outs(
    table: Table, columns: dict[str, dict[str, int]], names: Names
) -> list[tuple[str, int, int | None]]:
    """Each measured node, with the column of its values and that of its times."""
    times = {folded(_unprefixed(name)): column for name, column in columns["DA"].items()}
    times |= {folded(name): column for name, column in columns["DA"].items()}
    read_outs: list[tuple[str, int, int | None]] = []
    strangers = []
    for name, column in columns["DV"].items():
        keys = (folded(name), folded(_unprefixed(name)), "all")
        timed = columns["DA"].get(name, next((times[key] for key in keys if key in times), None))
        if timed is None and times:
            cause = f"{excerpt(table.headings[column])} has no DA: column for its times"
            table.report(table.error(cause, column=column))
        is_node = names.is_node(name)
        nodes = _nodes(table, name if is_node else _unprefixed(name), column, names)
        for node in nodes:
            if any(node == other for other, _, _ in read_outs):
                table.remark(f"several read-outs mean {node}, and each of them counts")
            read_outs.append((node, column, timed))
        if not nodes:
            strangers.append(name)
    if not read_outs:
        cause = f"none of the read-outs {some(strangers)} is a node of the model"
        raise table.error(f"{cause}; match the names with --rename")
    if strangers:
        table.remark(
            f"skipped {counted(len(strangers), 'read-out')} that the model lacks: "
            f"{some(strangers)} (--rename matches names)"
        )
    return read_outs


def _unprefixed(name: str) -> str:
    """An antibody against the phosphorylated protein, `p-ERK`, measures the node ERK."""
    return found[1] if (found := _PHOSPHO.fullmatch(name)) else name


def _nodes(table: Table, name: str, column: int, names: Names) -> list[str]:
    """`A/B` is the node of that name, or `A_B`; failing those, each of A and B that is a node."""
    if node := table.node(name, names, None, column):
        return [node]
    parts = (table.node(part.strip(), names, None, column) for part in name.split("/"))
    nodes = list(dict.fromkeys(filter(None, parts)))
    if nodes:
        table.remark(f"{excerpt(name)} is taken to mean {' and '.join(nodes)}")
    return nodes


def _treatment(table: Table, name: str, column: int, names: Names, rows: list[int]) -> _Cue:
    classed = _CLASSED.fullmatch(name)
    name = target = classed[1].strip() if classed and classed[1] else name
    is_marked = name.endswith(("i", "I")) and not names.is_node(name)
    inhibits = classed[2].lower().startswith("inhib") if classed and classed[1] else is_marked
    if inhibits and is_marked:
        target = name[:-1] if names.is_node(name[:-1]) else name[:-1].rstrip("_- ")
    doses = [_number(table, row, column, "0, 1 or blank") or 0 for row in range(len(table.rows))]
    nodes = _nodes(table, target, column, names)
    given = [row for row in rows if doses[row]]
    for row in given if nodes else ():
        if doses[row] < 0:
            table.reject(row, column, "0, 1 or blank")
        elif doses[row] != doses[given[0]]:
            cause = f"and {table.cell(given[0], column)} hold different doses, but a treatment "
            table.fault(row, column, f"{cause}is applied or not; keep the rows of one dose")
    return _Cue(name, nodes, inhibits, list(map(bool, doses)))


def _without_strangers(table: Table, rows: list[int], treatments: list[_Cue]) -> list[int]:
    """Kept, a row whose treatment the model cannot apply would pass for an untreated one."""
    strangers = [t for t in treatments if not t.nodes and any(t.applied[row] for row in rows)]
    kept = [row for row in rows if not any(t.applied[row] for t in strangers)]
    if strangers:
        lacking = f"with a treatment that the model lacks: {some([t.name for t in strangers])}"
        if not kept:
            raise table.error(f"every row is one {lacking}; match the names with --rename")
        skipped = counted(len(rows) - len(kept), "row")
        table.remark(f"skipped {skipped} {lacking} (--rename matches names)")
    return kept


def _condition(treatments: list[_Cue], row: int, model: Model) -> State:
    """A stimulus that is not added is absent, unless the cells can make it themselves."""
    condition: dict[str, bool] = {}
    for stimulus in (t for t in treatments if not t.inhibits):
        for node in stimulus.nodes:
            if stimulus.applied[row] or is_source(model, node):
                condition[node] = stimulus.applied[row] or condition.get(node, False)
    for inhibitor in (t for t in treatments if t.inhibits and t.applied[row]):
        condition.update(dict.fromkeys(inhibitor.nodes, False))
    return {node: level_for(model, node, on) for node, on in condition.items()}


def _number(table: Table, row: int, column: int, expected: str) -> float | None:
    cell = table.text(row, column)
    if (number := read_number(cell)) is not None:
        return number
    if not is_value(cell):
        table.reject(row, column, expected)
        return None
    return None if (value := read_value(cell)) is None else float(value)
