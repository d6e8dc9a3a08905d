"""A row for each condition and a column for each node, as in the tables of evidence."""

from __future__ import annotations

from functools import partial

from revise.core.observation import KINDS
from revise.evidence.columns import find_columns
from revise.evidence.conditions import Conditions
from revise.evidence.grouping import read_weight, remark_on_mutant_ids
from revise.evidence.names import Names
from revise.evidence.outcomes.headers import WEIGHT_HEADINGS
from revise.evidence.outcomes.readings import (
    Reading,
    Readings,
    find_control_column,
    read_moments,
    read_observed,
)
from revise.evidence.table import Table


def read_wide(table: Table, names: Names, ignore_unknown: bool) -> Readings:
    weights = [
        column
        for column, heading in enumerate(table.headings)
        if heading.lower() in WEIGHT_HEADINGS and not names.is_node(heading)
    ][:1]
    control = find_control_column(table, names)
    reserved = weights if control is None else [*weights, control]
    columns = find_columns(table, names, KINDS["stable"], ignore_unknown, reserved)
    inputs = {node: c for node, c in columns.nodes.items() if names.model.is_input(node)}
    measured = {node: c for node, c in columns.nodes.items() if node not in inputs}
    if not measured:
        table.stop_if_faulty()
        raise table.error("only inputs are named, and they are the condition: nothing is observed")
    conditions = Conditions(table, names, columns.perturbations, inputs)
    timed = columns.time if columns.time is not None and any(table.column(columns.time)) else None
    ids, moments = table.ids(columns.id), read_moments(table, timed)
    if not columns.perturbations:
        remark_on_mutant_ids(table, ids, names)
    readings = []
    for row, name in enumerate(ids):
        condition, time = conditions.of(row), moments[row]
        weight = read_weight(table, row, weights[0] if weights else None)
        for node, column in measured.items():
            value = read_observed(table, row, column, node in names.model.highest)
            if value is not None:
                readings.append(Reading(name, condition, node, value, row, column, weight, time))
    return Readings(readings, partial(conditions.control, column=control), control)
