"""Observations, from the tables that people have to the rows that a model must explain.

A source (`delimited`, `xlsx`, `xls`, `modrev`, `objects`) gives a `Grid` of text. What the grid
means depends on the model's names, so the rest waits for `bind`: `layout` finds the header,
`columns` says what each column is, and `grouping` makes the observations.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from revise.core.model import Model
from revise.core.observation import KINDS, Observation
from revise.errors import InputError, ReviseWarning, suggestion
from revise.evidence.columns import find_columns
from revise.evidence.grid import Grid
from revise.evidence.grouping import group_rows
from revise.evidence.layout import find_table
from revise.evidence.names import Names
from revise.evidence.perturbations import Clamps, read_perturbation
from revise.evidence.readers.sources import read_grids
from revise.evidence.writing import write_table

__all__ = ["Observations", "bind", "observations", "write_table"]


@dataclass(frozen=True, eq=False, repr=False)
class Observations:
    """A table of one kind of evidence, made by `observations`. It can be used with any model."""

    kind: str
    _sheets: tuple[Grid, ...]
    _perturbation: Clamps
    _ignore_unknown: bool

    def __repr__(self) -> str:
        file = self._sheets[0].file
        return f"<Observations: {self.kind}{f', from {file}' if file else ''}>"


def observations(
    source: object,
    kind: str = "stable",
    *,
    perturbation: str | Mapping[str, object] | None = None,
    ignore_unknown: bool = False,
) -> Observations:
    """Read a table of evidence.

    `source` is a CSV, TSV, Excel or ModRev file, a DataFrame, a state as a dict, or a list of
    states. `kind` is the name of an evidence flag, such as "stable" or "not-async".
    `perturbation` ("RB KO" or {"RB": 0}) applies to every row. `ignore_unknown` skips the
    columns that name no node. Columns and cells are checked when the table meets a model.
    """
    name = str(kind).lower().lstrip("-").replace("_", "-")
    if name not in KINDS:
        hint = suggestion(name, KINDS) or f"; use one of {', '.join(KINDS)}"
        raise InputError(f"unknown kind of evidence {kind!r}{hint}")
    clamps = read_perturbation(perturbation)
    return Observations(name, read_grids(source, KINDS[name]), clamps, ignore_unknown)


def bind(
    model: Model, tables: Iterable[Observations | Observation], *, ignore_unknown: bool = False
) -> tuple[Observation, ...]:
    """Tie tables to the model's nodes. Whatever is passed over is a `ReviseWarning`."""
    names = Names(model)
    bound: list[Observation] = []
    for given in tables:
        if isinstance(given, Observation):
            bound.append(given)
            continue
        kind, table = KINDS[given.kind], find_table(given._sheets, names)
        columns = find_columns(table, names, kind, ignore_unknown or given._ignore_unknown)
        bound += group_rows(table, columns, names, kind, given._perturbation)
        for remark in table.remarks:
            warnings.warn(remark, ReviseWarning, stacklevel=2)
    return tuple(bound)
