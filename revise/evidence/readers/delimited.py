"""CSV, TSV and their relatives."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from revise.errors import InputError
from revise.evidence.grid import MAX_ROWS, Grid, check_size
from revise.evidence.spellings import is_number, is_value

# The comma comes last, and so loses ties, because it may be a decimal comma.
_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_LINES, _SAMPLE_WIDTH = 100, 2_000
_ENDS_AS_IN_R = re.compile(r'[\r\n]"[^"\r\n]*"[^\r\n]*[^"\s]\s*\Z')


def read_delimited(text: str, file: str | None) -> Grid:
    text = text.rstrip("\x1a")
    check_size(max(text.count("\n"), text.count("\r")), 1, file)
    declared = _DECLARED.match(text)
    if declared and declared[1] in _SEPARATORS:
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text)
    rows: list[list[str]] = []
    lines: list[int] = []
    reader = csv.reader(
        _lines(text, separator, file), delimiter=separator, skipinitialspace=True, strict=True
    )
    line, width = 1, 0
    try:
        for row in reader:
            if row:
                rows.append(row)
                lines.append(line)
                width = max(width, len(row))
                check_size(len(rows), width, file)
            line = reader.line_num + 1
    except csv.Error as error:
        cause = "a cell is too long, or a" if "limit" in str(error) else "a"
        raise InputError(f"{cause} quotation mark is misplaced or not closed", file, line) from None
    as_in_r = bool(_ENDS_AS_IN_R.search(text[-100_000:]))
    trimmed = separator == "\t" and all(row[-1] for row in rows)
    return Grid(rows, lines, file, quoted_row_names=as_in_r, trimmed=trimmed)


def _lines(text: str, separator: str, file: str | None) -> Iterator[str]:
    # Strict quoting catches a quote that would swallow rows, but minds a space after one.
    after_quote = re.compile(rf'" +(?=[{re.escape(separator)}\r\n]|\Z)')
    for line in io.StringIO(text, newline=""):
        if len(line) > MAX_ROWS:
            check_size(1, line.count(separator), file)
        if separator == " ":
            yield line.strip() + "\n"
        else:
            yield after_quote.sub('"', line) if '" ' in line else line


def _separator(text: str) -> str:
    """The one that frees the most values; spaces only if no other frees any."""
    lines = [line[:_SAMPLE_WIDTH] for line in islice(io.StringIO(text, newline=""), _SAMPLE_LINES)]

    def merit(separator: str) -> tuple[int, int]:
        rows = [line.split(separator.strip(" ") or None) for line in lines if separator in line]
        cells = [cell.strip().strip('"') for row in rows if len(row) > 1 for cell in row]
        readable = {cell for cell in set(cells) if is_value(cell) or is_number(cell)}
        return sum(cell in readable for cell in cells), len(rows)

    merits = {separator: merit(separator) for separator in _SEPARATORS}
    best = max(merits, key=merits.__getitem__)
    values, split_lines = merits[best]
    return " " if not values and merit(" ")[0] and merit(" ")[1] > split_lines else best
