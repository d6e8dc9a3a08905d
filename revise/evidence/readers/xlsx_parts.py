"""The XML parts of a workbook, vetted before openpyxl sees them."""

from __future__ import annotations

import io
from collections.abc import Mapping
from typing import NoReturn
from xml.parsers import expat

from revise.errors import InputError

_MAX_DEPTH = 100
_MAX_HELD_WHOLE, _MAX_HELD_STREAMED = 200_000, 1_200_000
# Excel's "Strict Open XML" differs, for our purpose, only in namespaces that openpyxl lacks.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": (
        b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    ),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}


class Parts:
    """Stands in for openpyxl's zip archive, so that no part reaches it unchecked."""

    def __init__(self, members: dict[str, bytes]) -> None:
        self._members = members

    def read(self, name: str) -> bytes:
        return _vetted(self._members[name], _MAX_HELD_WHOLE)

    def open(self, name: str) -> io.BytesIO:
        """Each part is given once, so that many sheets cannot share one large part."""
        return io.BytesIO(_vetted(self._members.pop(name), _MAX_HELD_STREAMED))


def _vetted(content: bytes, most: int) -> bytes:
    """Refuse a DTD, and more elements and attributes than openpyxl can hold at once."""
    held, held_outside = 0, []

    def enter(_: str, attributes: Mapping[str, str]) -> None:
        nonlocal held
        held_outside.append(held)
        held += 1 + len(attributes)
        if len(held_outside) > _MAX_DEPTH:
            raise InputError(f"the workbook passes the limit of {_MAX_DEPTH} levels of nesting")
        if held > most:
            raise InputError(f"the workbook passes the limit of {most:,} XML items in one part")

    def leave(tag: str) -> None:
        nonlocal held
        before = held_outside.pop()
        if tag.endswith(("/main row", "/main si")):  # openpyxl empties these as it goes
            held = before + 1

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.Parse(content, True)
    for strict, usual in _STRICT.items():
        content = content.replace(strict, usual)
    return content


def _refuse_doctype(*_: object) -> NoReturn:
    raise InputError("the workbook declares a DTD, which is never read")
