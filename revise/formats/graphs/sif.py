"""The lines of the simple interaction format (SIF)."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from revise.errors import InputError
from revise.formats.graphs.columns import EdgeRow, add_bare_rows, sign_column
from revise.formats.graphs.edges import MAX_EDGES, EdgeList
from revise.formats.graphs.relations import TWO_WAY, is_plain_sign, number, sign_of
from revise.support.phrases import excerpt

_TIGHT_ARROW = re.compile(r"(\S+?)(<-[>|]?|\|-[>|]?|--?[>|?])(\S+)")
_REFERENCE = re.compile(r"(?i)(?:pmid|pubmed|doi|https?)[:\d].*|10\.\d{4,}/.+|\d+(?:[;,|] ?\d+)+")


def add_lines(edges: EdgeList, text: str, header_line: int | None = None) -> None:
    """Lines of `source relation target...`, `source target` or a single node.

    In a whole file, the relation may stand first or last instead.
    """
    rows = [row for row in _rows(text) if (row.line or 0) > (header_line or 0)]
    if (signs := sign_column(rows)) in (0, 2):
        add_bare_rows(edges, [_aligned(row, signs) for row in rows], signs)
        return
    numbered_nodes = any(row.cell(0).isdigit() for row in rows)
    for row in rows:
        source, *rest = filter(None, row.cells)
        relation, targets = (rest[0], rest[1:]) if len(rest) > 1 else ("", rest)
        if row.cells[1:2] == [""] and len(rest) > 1:  # the relation's cell is blank
            relation, targets = "", rest
        _check_order(row, relation, [source, *targets[:1]], numbered_nodes)
        for place, target in enumerate(targets or [""]):
            if place and _is_annotation(target, numbered_nodes):
                edges.note("a weight or reference after the target is skipped", target)
                break
            edges.add(source, relation, target, row.line)


def _rows(text: str) -> Iterator[EdgeRow]:
    for line_number, line in enumerate(text.rstrip("\x1a").splitlines(), start=1):
        if line_number > MAX_EDGES:
            raise InputError(f"the file passes the limit of {MAX_EDGES:,} lines")
        # As in Cytoscape, names may hold spaces if the line is split by tabs.
        line = line.strip()
        fields = [field.strip().strip('"') for field in line.split("\t" if "\t" in line else None)]
        end = next((i for i, field in enumerate(fields) if field.startswith("#")), len(fields))
        fields = fields[:end]
        if len(fields) == 1 and (arrow := _TIGHT_ARROW.fullmatch(fields[0])):
            fields = list(arrow.groups())
        if '""' in line.split() or (len(fields) == 1 and re.search("[,;]", fields[0])):
            cause = "expected 'source relation target', split by tabs or spaces"
            raise InputError(f"{cause}, found {excerpt(line)}", line=line_number)
        if any(fields):
            yield EdgeRow(fields, line_number)


def _aligned(row: EdgeRow, signs: int) -> EdgeRow:
    """The row with its sign, or a blank, where the other rows have theirs."""
    if any(is_plain_sign(row.cell(c)) and not row.cell(c).isdigit() for c in {0, 1, 2} - {signs}):
        order = "sign source target" if signs == 0 else "source target sign"
        cause = f"expected '{order}', as on most lines, found {excerpt(' '.join(row.cells))}"
        raise InputError(cause, line=row.line)
    return EdgeRow(["", *row.cells], row.line) if signs == 0 and len(row.cells) < 3 else row


def _check_order(row: EdgeRow, relation: str, ends: Sequence[str], numbered_nodes: bool) -> None:
    """A cut or reordered line would otherwise give a node called `1` or `->`."""
    is_known = bool(relation) and (relation in TWO_WAY or sign_of(relation) is not None)
    signs = [end for end in ends if is_plain_sign(end) and not (numbered_nodes and end.isdigit())]
    if any(not is_known or not re.search(r"\w", sign) for sign in signs):
        found = excerpt(" ".join(row.cells))
        raise InputError(f"expected 'source relation target', found {found}", line=row.line)


def _is_annotation(field: str, numbered_nodes: bool) -> bool:
    if numbered_nodes and field.isdigit():
        return False
    return number(field) is not None or bool(_REFERENCE.fullmatch(field))
