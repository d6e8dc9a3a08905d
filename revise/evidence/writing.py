"""Tables out, such that no spreadsheet takes a user's text for a formula."""

from __future__ import annotations

import csv
import io
import os
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import TextIO

from revise.errors import InputError
from revise.evidence.spellings import FORMULA_STARTS, is_number
from revise.support.files import FilePath, write_whole

_EXCEL_ROWS, _EXCEL_COLUMNS = 1_048_576, 16_384


def write_table(
    target: FilePath | TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    """Write CSV to a stream, row by row; or a whole .csv, .tsv or .xlsx file.

    True and False become 1 and 0, and None a blank.
    """
    table = ([int(c) if isinstance(c, bool) else c for c in row] for row in chain([header], rows))
    if not isinstance(target, str | os.PathLike):
        _write_text(target, table, ",")
        return
    file = os.fspath(target)
    extension = os.path.splitext(file)[1].lower()
    if extension == ".xlsx":
        write_whole(file, _workbook(list(table), file))
    elif extension in (".csv", ".tsv", ".tab", ".txt", ""):
        stream = io.StringIO()
        _write_text(stream, table, "\t" if extension in (".tsv", ".tab") else ",")
        text = stream.getvalue()
        # Without the mark, Excel reads UTF-8 as a legacy code page.
        write_whole(file, text.encode("ascii" if text.isascii() else "utf-8-sig", "replace"))
    else:
        raise InputError("a table is written as .csv, .tsv or .xlsx", file)


def _write_text(stream: TextIO, table: Iterable[Sequence[object]], separator: str) -> None:
    plain = csv.writer(stream, delimiter=separator, lineterminator="\n")
    # Another locale's spreadsheet would split the cell at these, and might find a formula there.
    quoting = csv.writer(stream, delimiter=separator, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in table:
        cells = [_guarded(cell) if isinstance(cell, str) else cell for cell in row]
        risky = any(isinstance(c, str) and re.search(r"\r|[,;\t]\s*[=+@-]", c) for c in cells)
        (quoting if risky else plain).writerow(cells)


def _guarded(text: str) -> str:
    runs = text.lstrip(" ").startswith(FORMULA_STARTS) and not is_number(text)
    return f"'{text.lstrip(' ')}" if runs else text


def _workbook(table: Sequence[Sequence[object]], file: str) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if len(table) > _EXCEL_ROWS or max(map(len, table)) > _EXCEL_COLUMNS:
        raise InputError("the table is too large for Excel; write it as .csv", file)
    book = Workbook(write_only=True)
    sheet = book.create_sheet("table")

    def as_text(text: str) -> object:
        # XML cannot hold control characters; Excel spells them, and that spelling, as _x0001_.
        escaped = re.sub(r"[\0-\x08\x0b-\x1f]|_(?=x00\w\w_)", lambda c: f"_x{ord(c[0]):04X}_", text)
        cell = WriteOnlyCell(sheet, escaped)
        cell.data_type = "s"
        return cell

    for row in table:
        sheet.append([as_text(cell) if isinstance(cell, str) else cell for cell in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
