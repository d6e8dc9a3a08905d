"""Workbooks of Excel 97 to 2003."""

from __future__ import annotations

import io

import xlrd

from revise.errors import InputError
from revise.evidence.grid import Grid
from revise.evidence.readers.sheet import Workbook


def read_xls(content: bytes, file: str | None) -> dict[str, Grid]:
    workbook = Workbook(file)
    try:
        book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,  # Without it, merged ranges are not reported.
            ragged_rows=True,
            on_demand=True,
        )
        for index in range(book.nsheets):
            sheet = book.sheet_by_index(index)
            for row in range(sheet.nrows):
                for column, cell in enumerate(sheet.row(row)):
                    workbook.put(row, column, _text(cell))
            for top, bottom, left, right in sheet.merged_cells:
                workbook.merge(range(top, bottom), range(left, right))
            workbook.end_sheet(sheet.name)
            book.unload_sheet(index)
    except InputError:
        raise
    except Exception:  # xlrd reports damage through many unrelated types.
        raise InputError("the workbook is damaged or protected by a password", file) from None
    return workbook.sheets


def _text(cell: xlrd.sheet.Cell) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code[cell.value])
    return str(cell.value).removesuffix(".0") if isinstance(cell.value, float) else str(cell.value)
