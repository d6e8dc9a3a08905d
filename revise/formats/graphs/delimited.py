"""Edge tables in CSV, TSV and their relatives."""

from __future__ import annotations

import csv
import io
import re
from itertools import islice

from revise.errors import InputError
from revise.formats.graphs.columns import EdgeRow, is_header, sign_column
from revise.formats.graphs.edges import MAX_EDGES
from revise.formats.graphs.relations import number

MAX_TITLE_ROWS = 30
"""How far down a header is looked for."""
MAX_CELLS = 10_000_000

_SEPARATORS = "\t,;| "
_SAMPLE = 65_536
_RULES_HEADER = re.compile(r"(?i)\W*(?:targets?|regulated)\w*\W+regulators?\W*")


def headed_rows(text: str) -> list[EdgeRow] | None:
    """The header of an edge table and the rows below it; None if the text has no such header."""
    for line_number, line in enumerate(islice(_lines(text[:_SAMPLE]), MAX_TITLE_ROWS), start=1):
        for separator in _SEPARATORS:
            # Between spaces, any sentence with "from" and "to" would pass.
            is_prose = separator == " " and (line_number > 1 and len(line.split()) > 4)
            cells = line.split(separator.strip(" ") or None)
            if is_header(cells) and not is_prose and _heads(cells, separator):
                return _split(text, separator, line_number)
    return None


def bare_rows(text: str) -> tuple[list[EdgeRow], int] | None:
    """The rows of a table with no header, and the column of its signs; None if it has none."""
    for separator in _SEPARATORS[:3]:
        sample = [EdgeRow(line.split(separator)) for line in _lines(text[:_SAMPLE])]
        if any(len(row.cells) > 2 for row in sample[:MAX_TITLE_ROWS]):
            rows = _split(text, separator, 1)
            if (column := sign_column(rows)) is not None:
                return rows, column
    return None


def is_edge_table(start: str, may_lack_header: bool) -> bool:
    """Whether the start of a text lists edges, and not rules or observations."""
    try:
        if rows := headed_rows(start):
            return not _RULES_HEADER.fullmatch(" ".join(rows[0].cells))
        if not may_lack_header or not (bare := bare_rows(start)):
            return False
    except InputError:  # a fault in the table, or a quoted cell that the sample cuts
        return any(is_header(re.split("[\t,;]", line)) for line in start.splitlines()[:1])
    rows, signs = bare
    ends = [row.cell(column) for row in rows for column in {0, 1, 2} - {signs}]
    if any(re.search(r"[&|!]|^(?:[01]?|\d*\.\d+)$", end) for end in ends):
        return False
    # BoolNet's third column is a probability.
    return signs != 2 or any(not 0 < (number(row.cell(2)) or 0) <= 1 for row in rows)


def _heads(cells: list[str], separator: str) -> bool:
    """A comment or a title may speak of sources and targets too."""
    if separator == " ":
        return len(cells) <= 8 and cells[0] != "#" and not {"of", "the"} & set(cells)
    return not cells[0].startswith("# ") or len(cells[0].split()) <= 2


def _lines(text: str) -> io.StringIO:
    return io.StringIO(text.rstrip("\x1a"), newline="")


def _split(text: str, separator: str, first: int) -> list[EdgeRow]:
    if max(text.count("\n"), text.count("\r")) > MAX_EDGES or text.count(separator) > MAX_CELLS:
        limits = f"{MAX_EDGES:,} rows or {MAX_CELLS:,} cells"
        raise InputError(f"the table passes the limit of {limits}")
    try:
        return _parsed(text, separator, first, quoted=True)
    except InputError:
        if separator != "\t":
            raise
        return _parsed(text, separator, first, quoted=False)  # databases do not escape quotes


def _parsed(text: str, separator: str, first: int, *, quoted: bool) -> list[EdgeRow]:
    after_quote = re.compile(rf'" +(?=[{re.escape(separator)}\r\n]|\Z)')
    lines = (
        line.strip() if separator == " " else after_quote.sub('"', line)
        for line in islice(_lines(text), first - 1, None)
    )
    reader = csv.reader(
        lines,
        delimiter=separator,
        quotechar='"' if quoted else None,
        skipinitialspace=True,
        strict=True,
    )
    rows: list[EdgeRow] = []
    line = first
    try:
        for cells in reader:
            is_comment = bool(cells) and cells[0].startswith("#") and (line > first or first == 1)
            if any(map(str.strip, cells)) and (not is_comment or (not rows and is_header(cells))):
                rows.append(EdgeRow(cells, line))
            line = first + reader.line_num
    except csv.Error:
        cause = "a quotation mark is misplaced or not closed, or a cell is too long"
        raise InputError(cause, line=line) from None
    return rows
