"""One outcome to a row: boolmore's table, or `id, weight, perturbation, node, value`."""

from __future__ import annotations

from functools import partial

from revise.evidence.columns import is_unnamed
from revise.evidence.conditions import Conditions, PerturbationColumn
from revise.evidence.grid import some
from revise.evidence.grouping import read_weight
from revise.evidence.names import Names
from revise.evidence.other_columns import sort_other_columns
from revise.evidence.outcomes.headers import long_roles
from revise.evidence.outcomes.readings import (
    Reading,
    Readings,
    find_control_column,
    read_moments,
    read_observed,
)
from revise.evidence.table import Table
from revise.support.phrases import counted, excerpt


def read_long(table: Table, names: Names, ignore_unknown: bool) -> Readings:
    roles, inputs, perturbations = _columns(table, names, ignore_unknown)
    headed = [each.column for each in perturbations if each.heading]
    table.read_signs([roles["value"], *inputs.values()], headed)
    conditions = Conditions(table, names, perturbations, inputs)
    moments = read_moments(table, roles.get("time"))
    readings, strangers = [], []
    for row, name in enumerate(table.ids(roles.get("id"))):
        if (node := _node(table, row, roles["node"], names, ignore_unknown)) is None:
            strangers.append(table.text(row, roles["node"]))
            continue
        condition, column = conditions.of(row), roles["value"]
        weight = read_weight(table, row, roles.get("weight"))
        time = moments[row]
        if (value := read_observed(table, row, column, node in names.model.highest)) is not None:
            readings.append(Reading(name, condition, node, value, row, column, weight, time))
    if strangers:
        distinct = some(list(dict.fromkeys(strangers)))
        table.remark(f"skipped {counted(len(strangers), 'row')} on unknown nodes: {distinct}")
    control = roles.get("control")
    return Readings(readings, partial(conditions.control, column=control), control)


def _columns(
    table: Table, names: Names, ignore_unknown: bool
) -> tuple[dict[str, int], dict[str, int], list[PerturbationColumn]]:
    """The column of each role, that of each input, and those of perturbations."""
    roles: dict[str, int] = {}
    inputs: dict[str, int] = {}
    others, control = [], find_control_column(table, names)
    headed = long_roles(table.headings)
    for column, heading in enumerate(table.headings):
        first = column
        role = "control" if column == control else headed[column]
        if role and role != "perturbation":
            first = roles.setdefault(role, column)
        elif (node := table.node(heading, names, None, column)) and names.model.is_input(node):
            first = inputs.setdefault(node, column)
        elif not (column == 0 and is_unnamed(heading)) and any(table.column(column)):
            others.append(column)
        if first != column:
            cause = f"the columns {excerpt(table.headings[first])} and {excerpt(heading)} "
            table.report(table.error(f"{cause}mean the same; keep one of them", column=column))
    perturbations, _, unknown = sort_other_columns(table, names, others)
    if unknown:
        skipped = some([table.headings[column] for column in unknown])
        table.remark(f"skipped {counted(len(unknown), 'unknown column')}: {skipped}")
    for column in () if ignore_unknown else unknown:
        cause = f"the column {excerpt(table.headings[column])} is none of id, weight, "
        cause += "perturbation, node and value, nor an input (--ignore-unknown skips it)"
        table.report(table.error(cause, column=column))
    if "id" not in roles and is_unnamed(table.headings[0]):
        roles["id"] = 0
    return roles, inputs, perturbations


def _node(table: Table, row: int, column: int, names: Names, ignore_unknown: bool) -> str | None:
    name = table.text(row, column)
    node = table.node(name, names, row, column)
    if node is None and not (name and ignore_unknown):
        hint = f"{names.suggestion(name)} (--ignore-unknown skips such rows)" if name else ""
        if name == "globaloutput":
            hint = " but a sum over several (--ignore-unknown skips such rows)"
        table.reject(row, column, f"a node of the model{hint}")
    return node
