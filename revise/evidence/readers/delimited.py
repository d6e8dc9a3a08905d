"""CSV, TSV and their relatives."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from revise.errors import InputError
from revise.evidence.grid import MAX_CELLS, MAX_ROWS, Grid, check_size
from revise.evidence.headings import perturbing
from revise.evidence.spellings import is_result, is_value

# The comma comes last, and so loses ties, because it may be a decimal comma.
_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
# Not tuned: enough of the start to get past any titles, when the separator is guessed.
_SAMPLE_LINES, _SAMPLE_WIDTH, _SAMPLE_LENGTH = 100, 2_000, 4_000_000
_ENDS_AS_IN_R = re.compile(r'[\r\n]"[^"\r\n]*"[^\r\n]*[^"\s]\s*\Z')


def read_delimited(text: str, file: str | None) -> Grid:
    text = text.rstrip("\x1a")
    check_size(max(text.count("\n"), text.count("\r")), 1, file)
    separator, skipped = declared_or_likely(text)
    if separator != " " and (cells := text.count(separator)) > MAX_CELLS:
        height = max(text.count("\n"), text.count("\r"), 1)
        check_size(height, cells // height + 1, file)  # before the cells take up any memory
    rows: list[list[str]] = []
    lines: list[int] = []
    width = 0
    for line, row in split_rows(io.StringIO(text[skipped:], newline=""), separator, file):
        rows.append(row)
        lines.append(line)
        width = max(width, len(row))
        check_size(len(rows), width, file)
    as_in_r = bool(_ENDS_AS_IN_R.search(text[-100_000:]))
    trimmed = separator == "\t" and all(row[-1] for row in rows)
    return Grid(rows, lines, file, quoted_row_names=as_in_r, trimmed=trimmed)


def declared_or_likely(text: str) -> tuple[str, int]:
    """The separator, and the length of Excel's `sep=;` if that declares it."""
    declared = _DECLARED.match(text)
    if declared and declared[1] in _SEPARATORS:
        return declared[1], declared.end()
    return _separator(text), 0


def split_rows(
    lines: Iterable[str], separator: str, file: str | None
) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not empty, after the number of its first line."""
    reader = csv.reader(
        _tidied(lines, separator, file), delimiter=separator, skipinitialspace=True, strict=True
    )
    line = 1
    try:
        for row in reader:
            if row:
                yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        cause = "a cell is too long, or a" if "limit" in str(error) else "a"
        raise InputError(f"{cause} quotation mark is misplaced or not closed", file, line) from None


def _tidied(lines: Iterable[str], separator: str, file: str | None) -> Iterator[str]:
    # Strict quoting catches a quote that would swallow rows, but minds a space after one.
    after_quote = re.compile(rf'" +(?=[{re.escape(separator)}\r\n]|\Z)')
    for line in lines:
        if len(line) > MAX_ROWS:
            check_size(1, line.count(separator), file)
        if separator == " ":
            yield line.strip() + "\n"
        else:
            yield after_quote.sub('"', line) if '" ' in line else line


def _separator(text: str) -> str:
    """The one that frees the most values; spaces only if no other frees any."""
    start = io.StringIO(text[:_SAMPLE_LENGTH], newline="")
    lines = [line[:_SAMPLE_WIDTH] for line in islice(start, _SAMPLE_LINES)]

    def merit(separator: str) -> tuple[int, int]:
        rows = [line.split(separator.strip(" ") or None) for line in lines if separator in line]
        cells = Counter(chain.from_iterable(row for row in rows if len(row) > 1))
        bare = ((cell.strip().strip('"'), count) for cell, count in cells.items())
        return sum(count for cell, count in bare if is_value(cell) or is_result(cell)), len(rows)

    merits = {separator: merit(separator) for separator in _SEPARATORS}
    best = max(merits, key=merits.__getitem__)
    values, split_lines = merits[best]
    if not values and lines and perturbing(lines[0].strip().strip('"')):
        return "\t"  # one column, whose cells may list clamps with commas or semicolons
    return " " if not values and merit(" ")[0] and merit(" ")[1] > split_lines else best
