"""Tables with an edge in each row: which columns hold the source, the target and the sign."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from revise.errors import InputError
from revise.formats.graphs.edges import EdgeList
from revise.formats.graphs.relations import TWO_WAY, is_plain_sign, number, sign_of
from revise.support.phrases import excerpt, listed

# Headings, in letters and digits alone. The earlier is preferred: beside "from" or "tf", a
# column "source" names a database.
_SOURCES = """sourcegenesymbol sourcesymbol sourcename sourcegene sourcenode regulator regulators
    regulatorgene regulatorname tf tfname transcriptionfactor from fromnode upstream entitya node1
    nodea gene1 genea protein1 proteina interactora source src sourceid"""
_TARGETS = """targetgenesymbol targetsymbol targetname targetgene targetnode target targets to
    tonode downstream regulated regulatedgene entityb node2 nodeb gene2 geneb protein2 proteinb
    interactorb tgt dst targetid"""
_SIGNS = """sign mor modeofregulation effect polarity regulation interaction interactiontype
    sharedinteraction relation relationship relationtype edgetype edge action mode subtype type"""
_SIGN_PAIRS = (
    ("isstimulation", "isinhibition"),
    ("consensusstimulation", "consensusinhibition"),
    ("isactivation", "isinhibition"),
    ("stimulation", "inhibition"),
    ("activation", "inhibition"),
)
_FLAGS = {
    **dict.fromkeys(("1", "1.0", "true", "yes", "t", "y", "x"), True),
    **dict.fromkeys(("0", "0.0", "false", "no", "f", "n", "", "na"), False),
}
_CYTOSCAPE_NAME = re.compile(r"(.+?) \(([^()]*)\) (.+)")


class EdgeRow(NamedTuple):
    cells: Sequence[str]
    line: int | None = None

    def cell(self, column: int) -> str:
        return self.cells[column].strip() if column < len(self.cells) else ""


def is_header(cells: Sequence[str]) -> bool:
    """Whether the cells head a table of edges."""
    keys = [_key(cell) for cell in cells]
    return _ends(keys) is not None or {"sharedname", "interaction"} <= set(keys)


def add_table(edges: EdgeList, headings: Sequence[str], rows: Sequence[EdgeRow]) -> None:
    """Add the rows under headings that `is_header` accepts."""
    if rows and all(len(row.cells) == len(headings) + 1 and row.cells[-1] for row in rows):
        numbered = all(row.cell(0).isdigit() for row in rows)  # R gives row names no heading
        headings = ["", *headings] if numbered else headings
    keys = [_key(heading) for heading in headings]
    rows = [row for row in rows if list(row.cells) != list(headings)]
    if (ends := _ends(keys)) is None:
        rows = [_with_cytoscape_ends(row, keys.index("sharedname")) for row in rows]
        headings, ends = ["source", "target", *headings], (0, 1)
    add_rows(edges, headings, rows, *ends)


def sign_column(rows: Sequence[EdgeRow]) -> int | None:
    """Which of the first three columns holds the signs, where no header says. None if none does."""
    full = [row for row in rows if row.cell(2)]

    def signs_in(column: int) -> int:
        cells = [row.cell(column) for row in full]
        plain = sum(map(is_plain_sign, cells))
        others = [row.cell(other) for row in full for other in {0, 1, 2} - {column}]
        if any(number(cell) is None for cell in others[:2]):  # the nodes are not numbered
            plain += sum(number(c) is not None and not is_plain_sign(c) for c in cells)
        return plain

    counts = {column: signs_in(column) for column in (1, 2, 0)}
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] * 2 > len(full) else None


def add_bare_rows(edges: EdgeList, rows: Sequence[EdgeRow], signs: int) -> None:
    """Add rows that have no header. The source comes before the target."""
    source, target = (column for column in range(3) if column != signs)
    headings = [f"column {column + 1}" for column in range(max(len(row.cells) for row in rows))]
    first = rows[0].cell(signs)
    if sign_of(first) is None and first not in TWO_WAY and len(rows) > 1:
        if _key(rows[0].cell(source)) in _TARGETS.split():
            raise InputError("no column is headed 'source'", line=rows[0].line)
        edges.note("the first row is taken for a header", f"sources under {rows[0].cell(source)}")
        rows = rows[1:]
    if signs == 1 or any(is_plain_sign(row.cell(signs)) for row in rows):
        headings[signs] = "sign"
    add_rows(edges, headings, rows, source, target)


def add_rows(
    edges: EdgeList, headings: Sequence[str], rows: Sequence[EdgeRow], source: int, target: int
) -> None:
    for row in rows:
        if not row.cell(source) and (row.cell(target) or any(map(is_plain_sign, row.cells))):
            raise InputError(f"the edge has no source, in '{headings[source]}'", line=row.line)
    columns = {
        column: [row.cell(column) for row in rows]
        for column in range(len(headings))
        if column not in (source, target)
    }
    relations = _relations(edges, headings, columns, rows)
    undirected = _undirected(headings, columns) or [False] * len(rows)
    if rows and all(undirected):
        raise InputError("the graph is undirected; each edge needs a source and a target")
    for row, relation, both_ways in zip(rows, relations, undirected, strict=True):
        first, second = row.cell(source), row.cell(target)
        if first and not second and sign_of(relation):
            raise InputError(f"the edge has no target, in '{headings[target]}'", line=row.line)
        if first and not second:
            edges.note("a row with no target gives a node alone", first)
        if first:
            edges.add(first, relation if second else "", second, row.line)
        if both_ways and second:
            edges.add(second, relation, first, row.line)
            edges.note("an undirected edge is read as one each way", f"{first} - {second}")


def _key(heading: str) -> str:
    return re.sub(r"\(.*\)|[\W_]", "", heading.lower())


def _ends(keys: list[str]) -> tuple[int, int] | None:
    source, target = (
        next((keys.index(word) for word in words.split() if word in keys), None)
        for words in (_SOURCES, _TARGETS)
    )
    return None if source is None or target is None else (source, target)


def _with_cytoscape_ends(row: EdgeRow, column: int) -> EdgeRow:
    """Cytoscape's edge table names an edge `A (activates) B`, and has no column for either end."""
    if not (name := _CYTOSCAPE_NAME.fullmatch(row.cell(column))):
        cause = f"expected a name such as 'A (activates) B', found {excerpt(row.cell(column))}"
        raise InputError(cause, line=row.line)
    return EdgeRow([name[1], name[3], *row.cells], row.line)


def _relations(
    edges: EdgeList, headings: Sequence[str], columns: dict[int, list[str]], rows: Sequence[EdgeRow]
) -> list[str]:
    """Each row's sign: from a pair of flags, or else from the column that best holds signs."""
    by_key = {_key(headings[column]): column for column in reversed(columns)}
    for pair in _SIGN_PAIRS:
        if all(key in by_key for key in pair):
            up, down = ([_flag(row, by_key[key], headings) for row in rows] for key in pair)
            return [str(a - b) for a, b in zip(up, down, strict=True)]
    named = [by_key[key] for key in _SIGNS.split() if key in by_key]
    distinct = {column: set(cells) - {""} for column, cells in columns.items()}
    for column in named:
        if any(sign_of(cell) or cell in TWO_WAY for cell in distinct[column]):
            return _decoded(edges, headings[column], columns[column])
    worded = [column for column in columns if _holds_sign_words(columns[column])]
    signed = [column for column in columns if _holds_signed_numbers(distinct[column])]
    if found := worded or signed:
        if len(found) > 1:
            others = listed(headings[column] for column in found[1:])
            chosen = f"{headings[found[0]]} (not {others})"
            edges.note("several columns could hold the signs, and the first is used", chosen)
        return columns[found[0]]
    if named:
        return columns[named[0]]
    if rows:
        advice = "head one 'sign' if it does"
        edges.note("no column seems to hold signs, so each edge may have any effect", advice)
    return [""] * len(rows)


def _holds_sign_words(cells: list[str]) -> bool:
    """A dash alone may only mark an empty cell, and a note may begin with "activates"."""
    filled = [cell for cell in cells if cell]
    signs = {c for c in set(filled) if number(c) is None and is_plain_sign(c) and len(c) < 50}
    return bool(signs - {"-", "?"}) and sum(cell in signs for cell in filled) * 2 > len(filled)


def _holds_signed_numbers(cells: set[str]) -> bool:
    """Numbers that are all positive are weights or references."""
    return any((number(c) or 0) < 0 for c in cells) and all(sign_of(c) is not None for c in cells)


def _decoded(edges: EdgeList, heading: str, cells: list[str]) -> list[str]:
    codes = set(cells)
    if "2" in codes and codes <= {"1", "2"} and _key(heading) == "type":
        edges.note("as in RACIPE, 1 is read as activation and 2 as inhibition", heading)
        return ["-1" if cell == "2" else cell for cell in cells]
    if codes == {"0", "1"}:
        edges.note("0 is read as no sign; write -1 for inhibition", heading)
    elif len(codes) > 1 and all((number(code) or 0) > 0 for code in codes):
        edges.note("every number is positive, so every edge activates", heading)
    return cells


def _flag(row: EdgeRow, column: int, headings: Sequence[str]) -> bool:
    if (flag := _FLAGS.get(row.cell(column).lower())) is None:
        cause = f"'{headings[column]}' holds {excerpt(row.cell(column))}, which is not 0 or 1"
        raise InputError(cause, line=row.line)
    return flag


def _undirected(headings: Sequence[str], columns: dict[int, list[str]]) -> list[bool] | None:
    for column, cells in columns.items():
        key = _key(headings[column])
        if key in ("isdirected", "directed"):
            return [cell.lower() in ("0", "false") for cell in cells]
        if key == "type" and "Undirected" in cells:  # Gephi
            return [cell == "Undirected" for cell in cells]
    return None
