"""Workbooks of Excel 2007 and later, read by openpyxl.

Its sheet parser is used without `load_workbook`, which either holds every cell in memory or, when
streaming, hides merged cells and drops rows that are out of order.
"""

from __future__ import annotations

import io
import re
import warnings
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from revise.errors import InputError
from revise.evidence.grid import Grid, cell_address
from revise.evidence.readers.sheet import Workbook
from revise.evidence.readers.xlsx_parts import Parts
from revise.support.files import unzip

_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|0020|005F)_", re.IGNORECASE)


def read_xlsx(content: bytes, file: str | None) -> dict[str, Grid]:
    members, workbook = unzip(content, file), Workbook(file)
    if "xl/workbook.xml" not in members:
        raise InputError("this is not an Excel workbook; save the table as .xlsx or .csv", file)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about what saving would lose.
            reader = ExcelReader(io.BytesIO(content), keep_links=False)
            reader.archive = parts = Parts(members)
            reader.read_manifest()
            reader.read_strings()
            reader.read_workbook()
            for sheet, link in reader.parser.find_sheets():
                _read_sheet(parts.open(link.target), reader.shared_strings, workbook)
                workbook.end_sheet(sheet.name)
    except InputError as error:
        raise error.at(file) from None
    except MemoryError:
        raise
    except Exception:  # openpyxl reports damage through many unrelated types.
        raise InputError("the workbook is damaged", file) from None
    return workbook.sheets


class _StoredResults(WorkSheetParser):  # type: ignore[misc]
    """openpyxl gives a formula without a result as a blank, which would pass for unknown."""

    def parse_cell(self, element: Any) -> Any:
        cell = super().parse_cell(element)
        is_blank = cell["value"] is None and element.get("t") != "str"
        if is_blank and element.find(FORMULA_TAG) is not None:
            raise InputError(
                f"cell {cell_address(cell['column'] - 1, cell['row'])} holds a formula with no "
                "stored result; open the workbook in a spreadsheet program and save it",
                line=cell["row"],
            )
        return cell


def _read_sheet(part: io.BytesIO, strings: list[str], workbook: Workbook) -> None:
    parser = _StoredResults(part, strings, data_only=True)
    for _, cells in parser.parse():
        parser.row_dimensions.clear()  # A sheet may style a million empty rows.
        for cell in cells:
            if cell["value"] is not None:
                workbook.put(cell["row"] - 1, cell["column"] - 1, _text(cell["value"]))
    for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
        left, top, right, bottom = merged.bounds
        workbook.merge(range(top - 1, bottom), range(left - 1, right))


def _text(value: object) -> str:
    if isinstance(value, str):
        return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), value)
    return str(int(value) if isinstance(value, bool) else value)
