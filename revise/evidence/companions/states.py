"""Named states: the table that defines them, and the rows of evidence that refer to them."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace

from revise.core.kinds import NAMED_STATE
from revise.core.model import Model
from revise.core.mutants import clamps_of
from revise.core.observation import Observation, renamed
from revise.errors import InputError, ReviseWarning
from revise.evidence.columns import find_evidence_columns
from revise.evidence.grid import some
from revise.evidence.grouping import group_rows
from revise.evidence.names import Names
from revise.evidence.table import Table
from revise.support.phrases import excerpt


def read_states(
    table: Table, names: Names, ignore_unknown: bool, threshold: float | None
) -> dict[str, Observation]:
    """One partly known state to an id."""
    with table.reading():
        columns = find_evidence_columns(table, names, NAMED_STATE, ignore_unknown, False)
        if columns.id is None:
            raise table.error(f"the states need names: add a {table.column_word} headed 'id'")
        for column in (each.column for each in columns.perturbations):
            cause = "a named state has no perturbation; give that in the rows that name the state"
            table.report(table.error(cause, column=column))
        if columns.time is not None:
            table.report(table.error("a named state has no time", column=columns.time))
        first: dict[str, int] = {}
        for row, name in enumerate(table.column(columns.id)):
            if not name:
                table.fault(row, columns.id, "is blank, but each state needs a name")
            elif first.setdefault(name, row) != row:
                cause = f"repeats {excerpt(name)} of {table.cell(first[name], columns.id)}; "
                table.fault(row, columns.id, f"{cause}a name is one state", kind="repeated name")
        table.stop_if_faulty()
        found = group_rows(table, columns, names, NAMED_STATE, (), threshold, {})
    return {state.id: state for state in found}


def with_shared_values(
    model: Model, observations: Sequence[Observation], defined: Mapping[str, Observation]
) -> tuple[Observation, ...]:
    """A value beside a name belongs to the state, and so to every row that names it."""
    states: dict[str, Observation] = {}
    origins: dict[tuple[str, str], str] = {}
    for each in observations:
        for row, weights, named in zip(each.rows, each.row_weights, each.row_names, strict=True):
            if named is None:
                continue
            state = states.setdefault(named.id, named)
            known, costs = dict(state.rows[0].values), dict(state.row_weights[0])
            for node, value in row.values.items():
                if node in clamps_of(each.perturbation):
                    continue
                if known.setdefault(node, value) != value:
                    origin = origins.get((named.id, node)) or _place(named, named.line())
                    cause = f"{model.label(node)} is {value:d} here, but {known[node]:d} in the "
                    cause += f"state {excerpt(named.id)}, by {origin}; a name is one state"
                    raise InputError(cause, each.file, row.line)
                if node not in state.rows[0].values:
                    origins[named.id, node] = _place(each, row.line)
                    costs.update({node: weights[node]} if node in weights else {})
            rows = (state.rows[0]._replace(values=known),)
            states[named.id] = replace(state, rows=rows, weights=(costs,) if costs else ())
    if unused := [name for name in defined if name not in states]:
        note = f"no row of the evidence names {some(unused)}, so --states is ignored there; "
        warnings.warn(f"{note}a column headed 'state' names them", ReviseWarning, stacklevel=5)
    return tuple(map(_filled_in, renamed(observations, lambda state: states[state.id])))


def _filled_in(observation: Observation) -> Observation:
    if not observation.named:
        return observation
    rows = (
        row._replace(values=_under(named.rows[0].values, clamps_of(observation.perturbation)))
        if named
        else row
        for row, named in zip(observation.rows, observation.named, strict=True)
    )
    return replace(observation, rows=tuple(rows))


def _under(values: Mapping[str, bool], perturbation: Mapping[str, object]) -> dict[str, bool]:
    return {node: value for node, value in values.items() if node not in perturbation}


def _place(observation: Observation, line: int | None) -> str:
    where = [observation.file, f"line {line}" if line else None]
    return ", ".join(filter(None, where)) or excerpt(observation.id)
