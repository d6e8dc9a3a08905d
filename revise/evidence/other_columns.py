"""The columns that name no node: perturbations are used, notes skipped, and the rest unknown."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from revise.errors import InputError
from revise.evidence.conditions import PerturbationColumn
from revise.evidence.grid import some
from revise.evidence.headings import (
    BareName,
    heads_conditions,
    heads_controls,
    heads_labels,
    heads_notes,
    heads_quantities,
    perturbing,
)
from revise.evidence.names import Names
from revise.evidence.perturbations import (
    Clamps,
    clamped_nodes,
    is_nothing,
    is_wild_type,
    looks_like_a_mutant,
    read_treatment,
)
from revise.evidence.spellings import is_known, is_result, is_value
from revise.evidence.table import Table
from revise.support.phrases import counted, excerpt

_MOST_TEXTS_TRIED = 2000
"""Of a column of barcodes or the like. Past it, only texts that look like mutants are tried."""
_MISSPELT = 0.8
"""A heading so like a node's name, by `difflib`, is no label. One slip in five letters passes."""


class OtherColumns(NamedTuple):
    perturbations: list[PerturbationColumn]
    labels: list[int]
    unknown: list[int]


def sort_other_columns(
    table: Table, names: Names, columns: Iterable[int], given: Sequence[PerturbationColumn] = ()
) -> OtherColumns:
    """`given` are the columns of perturbations that the caller has found."""
    found = OtherColumns(list(given), [], [])
    rest = []
    for column in (c for c in columns if c not in table.used_columns):
        if bare := perturbing(table.headings[column]):
            found.perturbations.append(PerturbationColumn(column, bare))
        elif heads_controls(table.headings[column]):  # its clamps are not the row's
            found.unknown.append(column)
        else:
            rest.append(column)
    headed = list(found.perturbations)
    for column in rest:
        heading, is_numeric = table.headings[column], table.holds_only_numbers(column)
        words = [] if is_numeric else list(filter(is_text, table.distinct(column)))
        if clamps := _in_heading(table, column, names):
            found.perturbations.append(PerturbationColumn(column, heading=clamps))
        elif _reads_as_perturbations(table, column, names, words, headed):
            found.perturbations.append(PerturbationColumn(column, "input"))
        else:
            is_label = _holds_labels(table, column, names, words, bool(headed))
            (found.labels if is_label else found.unknown).append(column)
            continue
        if not heads_conditions(heading):
            table.remark(f"the {table.column_word} {excerpt(heading)} is read as a perturbation")
    if found.labels:
        skipped = some([table.headings[column] for column in found.labels])
        count = counted(len(found.labels), table.column_word)
        table.remark(f"skipped {count} of notes or labels: {skipped}")
    return found


def is_text(cell: str) -> bool:
    """Whether the cell is neither a result nor a gap. Numbers are told quickly."""
    return bool(cell.strip("0123456789.,+-eE ")) and not is_value(cell) and not is_result(cell)


def _in_heading(table: Table, column: int, names: Names) -> Clamps:
    """As over the lanes of a blot: `p53 KO` or `MEKi`, with + and - beneath."""
    heading = table.headings[column]
    if re.search(r"[=:%]|[\s_-](on|off)$|^[+-]|[^/][+-]$", heading, re.IGNORECASE):
        return ()  # `ERK on` and `CD4+` may head what was seen
    clamps = _clamps(heading, names, "refused")
    return clamps if clamps and all(map(is_value, table.distinct(column))) else ()


def _reads_as_perturbations(
    table: Table,
    column: int,
    names: Names,
    texts: list[str],
    headed: Sequence[PerturbationColumn],
) -> bool:
    """If only some of its cells do, the others become faults: it is used or refused."""
    heading = table.headings[column]
    is_notes, is_label = heads_notes(heading), heads_labels(heading)
    tried = texts[:_MOST_TEXTS_TRIED] + list(filter(looks_like_a_mutant, texts[_MOST_TEXTS_TRIED:]))
    # Among other labels, an input's name is just one more.
    takes_names = not is_notes and (
        not is_label or all(is_nothing(text) or _clamps(text, names, "input") for text in tried)
    )
    clamping = {t for t in tried if _clamps(t, names, "input" if takes_names else "refused")}
    if not clamping:
        if heads_conditions(heading):
            assigns = any(re.search(r"=|\w%\d", text) for text in tried)
            return assigns or any(names.is_node(t) or looks_like_a_mutant(t) for t in tried)
        return not (is_notes or (is_label and headed)) and any(map(looks_like_a_mutant, texts))
    if _only_repeats(table, column, names, clamping, headed):
        return False
    if is_notes:
        row = next(row for row, text in enumerate(table.column(column)) if text in clamping)
        table.fault(
            row,
            column,
            f"holds {excerpt(table.text(row, column))}, which reads as a perturbation; move it "
            f"to a {table.column_word} headed 'perturbation', or reword it",
        )
    return not is_notes


def _only_repeats(
    table: Table,
    column: int,
    names: Names,
    clamping: set[str],
    headed: Sequence[PerturbationColumn],
) -> bool:
    """Whether those texts say nothing but what their rows' perturbations say."""

    def meaning(text: str, bare: BareName) -> set[tuple[str, bool]]:
        return set(clamped_nodes(_clamps(text, names, bare), names).items())

    cells = [table.column(c) for c in (column, *(each.column for each in headed))]
    return all(
        meaning(text, "input") <= set().union(*map(meaning, others, (c.bare for c in headed)))
        for text, *others in set(zip(*cells, strict=True))
        if text in clamping
    )


def _clamps(text: str, names: Names, bare: BareName) -> Clamps:
    """Nothing, unless the whole text reads as clamps on the model's nodes."""
    try:
        clamps, _ = read_treatment(text, names, bare)
        clamped_nodes(clamps, names, suggest=False)
    except InputError:
        return ()
    return clamps


def _holds_labels(
    table: Table, column: int, names: Names, texts: list[str], has_perturbations: bool
) -> bool:
    heading = table.headings[column]
    if heads_notes(heading) or heads_labels(heading):
        return True
    if heads_conditions(heading) and (texts or not any(table.distinct(column))):
        return True
    if not heading or not texts:
        return False
    cells = [cell for cell in table.distinct(column) if cell]
    if len(texts) * 2 <= len(cells) or any(map(is_known, cells)):
        return False
    # Beside a wild type, the other labels are likely mutants.
    if not has_perturbations and any(map(is_wild_type, texts)):
        return False
    if all(names.is_node(text) or is_nothing(text) for text in texts):
        return False
    return not heads_quantities(heading) and not names.suggestion(heading, closeness=_MISSPELT)
