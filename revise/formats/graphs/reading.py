"""The one reader of signed graphs, for models and for candidate edges."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

from revise.errors import InputError
from revise.formats.graphs.columns import (
    EdgeRow,
    add_bare_rows,
    add_rows,
    add_table,
    is_header,
)
from revise.formats.graphs.delimited import MAX_TITLE_ROWS, bare_rows, headed_rows
from revise.formats.graphs.edges import EdgeList
from revise.formats.graphs.sif import add_lines
from revise.support.files import decoded_text, gunzipped

_SIF_HEADER = re.compile(r"(?i)\W*(?:source|from|node.?1)\S*\s+(?:interaction|relation)\S*\s+\S+")
_NO_HEADER = "no row heads columns of edges, such as source, target and sign"


def read_edges(content: bytes, file: str | None, *, is_sif: bool = False) -> EdgeList:
    """From SIF, a table of any kind, or GraphML. They are told apart by content.

    Where both are possible, `is_sif` says that further fields are more targets, not more columns.
    """
    edges, content = EdgeList(), gunzipped(content, file)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        _add_workbook(edges, content, file)
        return edges
    text = decoded_text(content, file)
    if text.lstrip().startswith("<"):
        from revise.formats.graphs.graphml import add_graphml

        add_graphml(edges, content, file)
    elif rows := headed_rows(text):
        header = rows[0]
        if is_sif and _SIF_HEADER.fullmatch(" ".join(header.cells)):
            add_lines(edges, text, header.line)  # a line may have several targets
        else:
            add_table(edges, header.cells, rows[1:])
    elif not (is_sif and re.search(r"\S[ \t]+\S", text)) and (bare := bare_rows(text)):
        add_bare_rows(edges, *bare)
    else:
        add_lines(edges, text)
    return edges


def frame_edges(frame: Any) -> EdgeList:
    """From a pandas DataFrame."""
    headings, edges = [str(name) for name in frame.columns], EdgeList()
    if not is_header(headings):
        raise InputError("the DataFrame needs columns of edges, such as source, target and sign")
    cells = frame.astype(object).where(frame.notna(), "")
    add_table(edges, headings, [EdgeRow(list(map(str, row))) for row in cells.to_numpy()])
    return edges


def attributed_edges(
    nodes: Iterable[object], links: Iterable[tuple[object, object, Mapping[str, object]]]
) -> EdgeList:
    """From nodes, and edges with their attributes, as NetworkX gives them."""
    edges, links = EdgeList(), list(links)
    for node in nodes:
        edges.add(str(node))
    names = list(dict.fromkeys(name for _, _, data in links for name in data))
    rows = [
        EdgeRow([str(source), str(target), *(str(data.get(name, "")) for name in names)])
        for source, target, data in links
    ]
    add_rows(edges, ["source", "target", *map(str, names)], rows, 0, 1)
    return edges


def _add_workbook(edges: EdgeList, content: bytes, file: str | None) -> None:
    if content.startswith(b"PK"):
        from revise.evidence.readers.xlsx import read_xlsx as read
    else:
        from revise.evidence.readers.xls import read_xls as read
    used = []
    for title, grid in read(content, file).items():
        rows = [EdgeRow(*row) for row in zip(grid.rows, grid.lines, strict=True)]
        tops = (n for n, row in enumerate(rows[:MAX_TITLE_ROWS]) if is_header(row.cells))
        if (top := next(tops, None)) is not None:
            add_table(edges, rows[top].cells, rows[top + 1 :])
            used.append(title)
    if not used:
        raise InputError(_NO_HEADER)
    for title in used if len(used) > 1 else ():
        edges.note("the edges of several sheets are read together", title)
