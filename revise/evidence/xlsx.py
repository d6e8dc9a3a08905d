"""Workbooks of Excel 2007 and later.

openpyxl is not used to read: it gives a formula without a stored result as a blank, which would
pass for an unknown value, and its streaming mode does not see merged cells.
"""

from __future__ import annotations

import posixpath
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NoReturn
from xml.parsers import expat

from revise.errors import InputError
from revise.evidence.grid import Grid, cell_address
from revise.evidence.sheet import Workbook
from revise.files import unzip

_MAX_DEPTH = 100
_ADDRESS = re.compile(r"([A-Z]{1,3})([1-9][0-9]{0,6})")
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")


def read_xlsx(content: bytes, file: str | None) -> dict[str, Grid]:
    parts, workbook = unzip(content, file), Workbook(file)
    if "xl/workbook.xml" not in parts:
        raise InputError("this is not an Excel workbook; save the table as .xlsx or .csv", file)
    try:
        links = _Listing("Relationship", parts["xl/_rels/workbook.xml.rels"]).found
        paths = {
            link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"]))[1:]
            for link in links
        }
        strings: list[str] = []
        for link in links:
            if link["Type"].endswith("/sharedStrings"):
                strings = _Strings(parts.pop(paths[link["Id"]], b"<sst/>")).strings
        for sheet in _Listing("sheet", parts["xl/workbook.xml"]).found:
            _Cells(parts.pop(paths[sheet["id"]]), strings, workbook)
            workbook.end_sheet(sheet["name"])
    except InputError as error:
        raise error.at(file) from None
    except (expat.ExpatError, LookupError, ValueError):
        raise InputError("the workbook is damaged", file) from None
    return workbook.sheets


class _Part:
    """Walks one XML part, keeping the text of its <t> and <v> elements."""

    def __init__(self, content: bytes) -> None:
        self._open: list[str] = [""]
        self._pieces: list[str] = []
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.StartElementHandler = self._enter
        parser.EndElementHandler = self._leave
        parser.CharacterDataHandler = self._characters
        parser.Parse(content, True)

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        pass

    def end(self, tag: str) -> None:
        pass

    def take_text(self) -> str:
        text, self._pieces = "".join(self._pieces), []
        return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text

    def _enter(self, tag: str, attributes: Mapping[str, str]) -> None:
        if len(self._open) > _MAX_DEPTH:
            raise InputError(f"the workbook passes the limit of {_MAX_DEPTH} levels of nesting")
        self._open.append(_local(tag))
        self.start(self._open[-1], attributes)

    def _leave(self, _: str) -> None:
        self.end(self._open.pop())

    def _characters(self, text: str) -> None:
        # <rPh> holds a phonetic reading, which is not part of the cell.
        if self._open[-1] in ("t", "v") and self._open[-2] != "rPh":
            self._pieces.append(text)


class _Listing(_Part):
    def __init__(self, wanted: str, content: bytes) -> None:
        self._wanted = wanted
        self.found: list[dict[str, str]] = []
        super().__init__(content)

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if tag == self._wanted:
            self.found.append({_local(name): value for name, value in attributes.items()})
            if len(self.found) > 10_000:
                raise InputError("the workbook passes the limit of 10,000 parts")


class _Strings(_Part):
    def __init__(self, content: bytes) -> None:
        self.strings: list[str] = []
        super().__init__(content)

    def end(self, tag: str) -> None:
        if tag == "si":
            self.strings.append(self.take_text())


class _Cells(_Part):
    def __init__(self, content: bytes, strings: list[str], workbook: Workbook) -> None:
        self._strings, self._workbook = strings, workbook
        self._row = self._column = -1
        self._type, self._has_formula = "", False
        super().__init__(content)

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if tag == "c":
            address = attributes.get("r")
            self._row, self._column = _place(address) if address else (self._row, self._column + 1)
            self._type, self._has_formula = attributes.get("t", ""), False
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag == "f":
            self._has_formula = True
        elif tag == "mergeCell" and ":" in attributes["ref"]:
            (top, left), (bottom, right) = map(_place, attributes["ref"].split(":"))
            self._workbook.merge(range(top, bottom + 1), range(left, right + 1))

    def end(self, tag: str) -> None:
        if tag != "c":
            return
        text = self.take_text()
        if self._type == "s" and text:
            text = self._strings[int(text)]
        elif self._has_formula and not text and self._type != "str":
            raise InputError(
                f"cell {cell_address(self._column, self._row + 1)} holds a formula with no stored "
                "result; open the workbook in a spreadsheet program and save it",
                line=self._row + 1,
            )
        self._workbook.put(self._row, self._column, text)


def _place(address: str) -> tuple[int, int]:
    found = _ADDRESS.fullmatch(address)
    if not found:
        raise ValueError(address)
    column = 0
    for letter in found[1]:
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(found[2]) - 1, column - 1


@lru_cache(maxsize=256)
def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _refuse_doctype(*_: object) -> NoReturn:
    raise InputError("the workbook declares a DTD, which is never read")
