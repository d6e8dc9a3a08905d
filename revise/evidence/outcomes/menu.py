"""What a lab can do: a table of outcomes whose values are blank or absent, with their costs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from revise.core.model import Model
from revise.core.observation import KINDS
from revise.core.outcomes import MAX_WEIGHT
from revise.core.states import State
from revise.errors import InputError
from revise.evidence.columns import is_unnamed
from revise.evidence.conditions import Conditions
from revise.evidence.headings import heads_conditions, heads_costs, perturbing
from revise.evidence.layout import find_headed
from revise.evidence.names import Names
from revise.evidence.other_columns import sort_other_columns
from revise.evidence.outcomes.headers import find_midas, long_roles
from revise.evidence.outcomes.midas import read_midas
from revise.evidence.outcomes.readings import find_control_column, read_observed
from revise.evidence.outcomes.selection import select_cell_line
from revise.evidence.readers.sources import read_grids
from revise.evidence.renaming import Renaming, read_renaming
from revise.evidence.spellings import read_number
from revise.evidence.table import Table
from revise.support.phrases import excerpt


class Assay(NamedTuple):
    """One condition that can be set up, and what can be measured under it."""

    clamps: State
    readouts: tuple[str, ...]
    control: State | None = None
    """The clamps to compare with, if only a change can be measured."""
    cost: float = 1.0
    ids: tuple[str, ...] = ()
    """Of the menu's rows."""


def read_menu(
    source: object,
    model: Model,
    usual: Sequence[str],
    *,
    rename: Renaming | None = None,
    cell_line: str | None = None,
    ignore_unknown: bool = False,
) -> list[Assay]:
    """One offer for each condition, at the cost of its rows. Rows that name no node read `usual`.

    >>> model = Model.from_rules({"ERK": "MEK", "MEK": "EGF"})
    >>> read_menu([{"perturbation": "MEK KO", "cost": 3}], model, ["ERK"])
    [Assay(clamps={'MEK': False}, readouts=('ERK',), control=None, cost=3.0, ids=('row 1',))]
    """
    names, sheets = Names(model, read_renaming(rename)), read_grids(source, KINDS["stable"])

    def is_header(cells: list[str]) -> bool:
        is_long = "node" in long_roles(cells)
        return is_long or any(perturbing(c) or heads_costs(c) or names.is_node(c) for c in cells)

    midas = find_midas(sheets, names)
    table = midas or find_headed(sheets, names, is_header)
    table = table or find_headed(sheets, names, lambda cells: any(map(heads_conditions, cells)))
    if table is None:
        cause = "found no menu: it needs a column headed 'perturbation', or one for each input"
        raise InputError(cause, sheets[0].file, sheets[0].lines[0])
    with table.reading():
        if not table.rows:
            table.stop_if_faulty()
            raise table.error("the menu has a header but no rows")
        select_cell_line(table, names, cell_line, may_pool=ignore_unknown)
        costs = _costs(table, names)
        if midas:
            rows = _of_midas(table, names, cell_line, ignore_unknown)
        else:
            rows = _of_plain_table(table, names, usual, ignore_unknown)
        return _by_condition([(costs[row], offer) for row, offer in rows])


def _costs(table: Table, names: Names) -> list[float | None]:
    costs: list[float | None] = [None] * len(table.rows)
    headed = [c for c, h in enumerate(table.headings) if heads_costs(h) and not names.is_node(h)]
    if len(headed) > 1:
        table.report(table.error("there are two columns of costs; keep one", column=headed[1]))
    table.used_columns.update(headed)
    for row, cell in enumerate(table.column(headed[0]) if headed else ()):
        costs[row] = cost = read_number(cell) if cell else None
        if cell and (cost is None or not 0 <= cost <= MAX_WEIGHT):
            table.reject(row, headed[0], f"a cost (a number from 0 to {MAX_WEIGHT:.0e})")
    return costs


def _of_midas(
    table: Table, names: Names, cell_line: str | None, ignore_unknown: bool
) -> list[tuple[int, Assay]]:
    measured = [heading[:2].upper() in ("DA", "DV") for heading in table.headings]
    table.rows = [
        ["1" if is_measured else cell for cell, is_measured in zip(row, measured, strict=False)]
        for row in table.rows
    ]
    rows: dict[int, Assay] = {}
    for cell in read_midas(table, names, cell_line, ignore_unknown).cells:
        offer = rows.get(cell.row) or Assay(cell.condition, (), ids=(cell.id,))
        rows[cell.row] = offer._replace(readouts=(*offer.readouts, cell.node))
    return list(rows.items())


def _of_plain_table(
    table: Table, names: Names, usual: Sequence[str], ignore_unknown: bool
) -> list[tuple[int, Assay]]:
    roles: dict[str, int] = {}
    nodes: dict[str, int] = {}
    control, others = find_control_column(table, names), []
    for column, role in enumerate(long_roles(table.headings)):
        heading, first = table.headings[column], column
        if column == control or column in table.used_columns:
            continue
        if role != "id" and (node := table.node(heading, names, None, column)):
            first = nodes.setdefault(node, column)
        elif role and role != "perturbation":
            first = roles.setdefault(role, column)
        elif column == 0 and (is_unnamed(heading) or heading.lower() in ("name", "experiment")):
            roles.setdefault("label", column)
        elif heading or any(table.column(column)):
            others.append(column)
        if first != column:
            cause = f"the column {excerpt(heading)} is repeated; keep one of them"
            table.report(table.error(cause, column=column))
    perturbations, _, unknown = sort_other_columns(table, names, others)
    for column in unknown:
        heading = table.headings[column]
        table.remark(f"skipped the unknown column {excerpt(heading)}")
        if not ignore_unknown:
            hint = names.suggestion(heading, "perturbation", "node", "cost", taken=nodes)
            cause = f"the column {excerpt(heading)} is not a node of the model{hint}"
            table.report(table.error(f"{cause} (--ignore-unknown skips it)", column=column))
    inputs = {node: column for node, column in nodes.items() if names.model.is_input(node)}
    measured = {node: column for node, column in nodes.items() if node not in inputs}
    table.read_signs(inputs.values(), [each.column for each in perturbations if each.heading])
    conditions = Conditions(table, names, perturbations, inputs)
    values = [*measured.values(), *([roles["value"]] if "value" in roles else [])]
    rows = []
    for row, name in enumerate(table.ids(roles.get("id", roles.get("label")))):
        if any(read_observed(table, row, column, False) is not None for column in values):
            table.remark("a menu says what can be done, so the values in it are not used")
        readouts = tuple(measured or usual)
        if "node" in roles and table.text(row, roles["node"]):
            readouts = _listed_nodes(table, row, roles["node"], names, ignore_unknown)
        compared = None
        if control is not None and table.text(row, control):
            compared = conditions.control(row, control)
        rows.append((row, Assay(conditions.of(row), readouts, compared, ids=(name,))))
    return [(row, offer) for row, offer in rows if offer.readouts]


def _listed_nodes(
    table: Table, row: int, column: int, names: Names, ignore_unknown: bool
) -> tuple[str, ...]:
    text, nodes = table.text(row, column), []
    for name in [text] if names.is_node(text) else filter(None, re.split(r"\s*[,;]\s*", text)):
        if node := table.node(name, names, row, column):
            nodes.append(node)
        elif ignore_unknown:
            table.remark(f"skipped the unknown read-out {excerpt(name)}")
        else:
            cause = f"names {excerpt(name)}, which is not a node of the model"
            table.fault(row, column, f"{cause}{names.suggestion(name)}")
    return tuple(nodes)


def _by_condition(rows: list[tuple[float | None, Assay]]) -> list[Assay]:
    """Of a condition's rows, one that reads nothing new is left out; the cheapest come first.

    Only stated costs add up. Else a long table would charge a condition for each of its
    read-outs, where a wide one with the same meaning does not.
    """
    groups: dict[object, list[tuple[float | None, Assay]]] = {}
    for cost, row in rows:
        control = None if row.control is None else frozenset(row.control.items())
        groups.setdefault((frozenset(row.clamps.items()), control), []).append((cost, row))
    offers = []
    for group in groups.values():
        readouts: dict[str, None] = {}
        ids: dict[str, None] = {}
        stated = []
        for cost, row in sorted(group, key=lambda pair: 1.0 if pair[0] is None else pair[0]):
            if not readouts.keys() >= set(row.readouts):
                readouts.update(dict.fromkeys(row.readouts))
                ids.update(dict.fromkeys(row.ids))
                if cost is not None:
                    stated.append(cost)
        total = sum(stated) if stated else 1.0
        offers.append(group[0][1]._replace(readouts=tuple(readouts), cost=total, ids=tuple(ids)))
    return offers
