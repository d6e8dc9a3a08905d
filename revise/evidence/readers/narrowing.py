"""Tables too large to hold, such as single-cell counts: only what names a node is kept."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, TextIO

from revise.errors import InputError
from revise.evidence.grid import Grid, check_size
from revise.evidence.headings import LIKE_TIME, has_role
from revise.evidence.names import Names
from revise.evidence.other_columns import is_text
from revise.evidence.readers.delimited import declared_or_likely, split_rows
from revise.evidence.readers.objects import read_frame
from revise.evidence.spellings import tidy
from revise.support.files import MAX_BYTES, TooLargeError, decode, streamed, warn_if_garbled

MAX_CHARACTERS = 8 << 30
MAX_LINE = 16 << 20
_HEAD_BYTES = 1 << 20  # from which the encoding and the separator are told
_LABEL_COLUMNS = 3
"""The columns on the left that are kept whatever their headings, since they may be ids."""
_FIRST_ROWS = 20
"""In which the header and any columns of text are looked for."""


def read_narrowed(source: Any, names: Names, refusal: InputError) -> Grid:
    """`source` is a DataFrame or a file. `refusal` is raised if it is no table of text."""
    if not isinstance(source, str):
        return _of_frame(source, names)
    with streamed(source) as stream:
        head = stream.read(_HEAD_BYTES)
        if b"\0" not in head:  # A letter that is cut in two would not pass for UTF-8.
            head = head[: max(head.rfind(b"\n"), head.rfind(b","), head.rfind(b"\t")) + 1]
        try:
            start = decode(head, source)
        except InputError:
            raise refusal from None
        warn_if_garbled(start, source)
        text, encoding, mark = start
        separator, skipped = declared_or_likely(text)
        stream.seek(len(mark))
        with io.TextIOWrapper(stream, encoding, errors="replace", newline="") as decoded:
            rows = split_rows(_lines(decoded, source), separator, source)
            return _of_rows(islice(rows, bool(skipped), None), names, source)


def _is_wanted(label: object, names: Names) -> bool:
    text = tidy(str(label))
    is_time = re.fullmatch(LIKE_TIME, text) and not text[1:2].isdigit()  # H19 is a gene.
    return names.is_node(text) or has_role(text) or bool(is_time)


def _wanted_columns(
    header: Iterable[object], first: Sequence[Sequence[object]], names: Names
) -> list[int]:
    return [
        column
        for column, heading in enumerate(header)
        if column < _LABEL_COLUMNS
        or _is_wanted(heading, names)
        or _holds_text(row[column] for row in first if column < len(row))
    ]


def _holds_text(cells: Iterable[object]) -> bool:
    """Such cells may be perturbations, whatever their heading."""
    return any(isinstance(cell, str) and is_text(cell) for cell in cells)


def _of_frame(frame: Any, names: Names) -> Grid:
    if _names_nodes(frame.columns, names) or not _names_nodes(frame.index, names):
        first = frame.iloc[:_FIRST_ROWS].to_numpy(dtype=object)
        kept = _wanted_columns(frame.columns, first, names)
        return read_frame(frame.iloc[:, kept])._replace(left_out=len(frame.columns) - len(kept))
    kept = [row for row, label in enumerate(frame.index) if _is_wanted(label, names)]
    return read_frame(frame.iloc[kept])._replace(left_out=len(frame) - len(kept))


def _names_nodes(labels: Iterable[object], names: Names) -> bool:
    return any(names.is_node(tidy(str(label))) for label in labels)


def _lines(text: TextIO, file: str) -> Iterator[str]:
    total = 0
    while line := text.readline(MAX_LINE + 1):
        if len(line) > MAX_LINE:
            raise InputError(f"a line passes the limit of {MAX_LINE >> 20} MB", file)
        if (total := total + len(line)) > MAX_CHARACTERS:
            raise InputError(f"the table passes the limit of {MAX_CHARACTERS >> 30} GB", file)
        yield line


def _of_rows(numbered: Iterator[tuple[int, list[str]]], names: Names, file: str) -> Grid:
    filled = ((n, row) for n, row in numbered if any(row) and not row[0].startswith("# "))
    first = list(islice(filled, _FIRST_ROWS))
    if not first:
        raise InputError("the table is empty", file)
    width = len(first[-1][1])
    # What stands above the header is a title. R leaves out the heading over the row names.
    top = next(
        n
        for n, (_, row) in enumerate(first)
        if sum(map(bool, row)) * 2 >= width or n + 1 == len(first)
    )
    line, header = first[top]
    if len(header) == width - 1:
        header = ["", *header]
    across = _names_nodes(header, names)
    body = [row for _, row in first[top + 1 :]]
    kept = _wanted_columns(header, body, names) if across else list(range(len(header)))
    rows, lines, left_out, size = [[header[c] for c in kept]], [line], len(header) - len(kept), 0
    for line, row in chain(first[top + 1 :], filled):
        if len(row) != len(header):
            cause = f"the row has {len(row):,} cells, but the header has {len(header):,}"
            raise InputError(cause, file, line)
        labels, values = row[:_LABEL_COLUMNS], row[_LABEL_COLUMNS:_FIRST_ROWS]
        if across or any(_is_wanted(cell, names) for cell in labels) or _holds_text(values):
            rows.append([row[c] for c in kept])
            lines.append(line)
            check_size(len(rows), len(kept), file)
            if (size := size + sum(map(len, rows[-1]))) > 2 * MAX_BYTES:
                limit = f"{2 * MAX_BYTES >> 20} MB"
                raise TooLargeError(f"the nodes' cells pass the limit of {limit}", file)
        else:
            left_out += 1
    return Grid(rows, lines, file, places=kept if across else (), left_out=left_out)


def can_be_narrowed(source: object) -> bool:
    """A pipe cannot be read a second time."""
    if isinstance(source, str | os.PathLike):
        return os.path.isfile(source)
    return hasattr(source, "iloc") and hasattr(source, "columns")
