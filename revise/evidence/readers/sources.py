"""Which reader a source needs. Files are told apart by content, since extensions mislead."""

from __future__ import annotations

import os
import re

from revise.core.observation import Kind
from revise.errors import InputError, suggestion
from revise.evidence.grid import Grid, some
from revise.evidence.readers.delimited import read_delimited
from revise.evidence.readers.gitsbe import is_gitsbe, read_gitsbe
from revise.support.files import MAX_BYTES, decoded_text, gunzipped, read_bytes
from revise.support.phrases import excerpt

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ARBOLOM = r"observation\([^()]{5,500}\)\."
_WITH_SHEET = r"(?i)(.+?\.xls[xm]?)#(.+)"


def read_grids(source: object, kind: Kind) -> tuple[Grid, ...]:
    """One grid, or one for each sheet of a workbook that holds anything."""
    if isinstance(source, str | os.PathLike):
        file, sheet = os.fsdecode(source), None
        if not os.path.exists(file) and (named := re.fullmatch(_WITH_SHEET, file)):
            file, sheet = named.groups()
        grids = _from_content(read_bytes(file), kind, file, sheet)
    elif callable(read := getattr(source, "read", None)):
        grids = _from_content(_from_stream(read(MAX_BYTES + 1)), kind, None, None)
    else:
        from revise.evidence.readers.objects import read_object

        grids = [read_object(source, kind)]
    filled = tuple(grid for grid in grids if any(c.strip() for row in grid.rows for c in row))
    if not filled:
        file = os.fsdecode(source) if isinstance(source, str | os.PathLike) else ""
        raise InputError("the table is empty", file or None)
    return filled


def _from_stream(content: str | bytes) -> bytes:
    if len(content) > MAX_BYTES:
        raise InputError(f"the table passes the limit of {MAX_BYTES >> 20} MB")
    return content.encode(errors="replace") if isinstance(content, str) else content


def _from_content(content: bytes, kind: Kind, file: str | None, sheet: str | None) -> list[Grid]:
    content = gunzipped(content, file)
    if content.startswith(_ZIP):
        from revise.evidence.readers.xlsx import read_xlsx

        return _chosen(read_xlsx(content, file), file, sheet)
    if content.startswith(_OLD_EXCEL):
        from revise.evidence.readers.xls import read_xls

        return _chosen(read_xls(content, file), file, sheet)
    text = decoded_text(content, file)
    if is_gitsbe(text):
        return [read_gitsbe(text, file)]
    is_arbolom = "observation(" in text and re.search(_ARBOLOM, text)
    if (file or "").lower().endswith((".lp", ".lp.gz")) or "obs_vlabel(" in text or is_arbolom:
        from revise.evidence.readers.modrev import read_modrev

        return [read_modrev(text, kind, file)]
    return [read_delimited(text, file)]


def _chosen(sheets: dict[str, Grid], file: str | None, wanted: str | None) -> list[Grid]:
    if wanted is not None and wanted not in sheets:
        hint = suggestion(wanted, sheets) or f"; it has {some(list(sheets))}"
        raise InputError(f"the workbook has no sheet {excerpt(wanted)}{hint}", file)
    several = sum(bool(grid.rows) for grid in sheets.values()) > 1
    return [
        grid._replace(file=f"{file or ''}#{name}") if several else grid
        for name, grid in sheets.items()
        if wanted in (None, name)
    ]
