"""The table of a batch: a row for each repair, with `revise repair`'s flags as columns."""

from __future__ import annotations

import hashlib
import json
import os
import re
from typing import Any, NamedTuple

from revise.core.observation import KINDS
from revise.errors import InputError, suggestion
from revise.evidence.readers.sources import read_grids
from revise.evidence.spellings import read_value, tidy
from revise.formats.detection import cfg_beside, format_named_by
from revise.support.files import FilePath, digest

_LISTS = ("fix", "fix-edge", "open", "read")
_SWITCHES = ("allow-new-inputs", "no-self-loops", "no-effects", "settled")
_OPTIONS = ("allow", "order", "edges", *_LISTS, "tolerate", "time-limit", *_SWITCHES)
_READING = ("ignore-unknown", "threshold", "time", "cell-line", "scale")
_FILES = ("model", "candidates", "rename", "constraints", "states", "confidence")
_COLUMNS = ("id", *_FILES, *KINDS, *_OPTIONS, *_READING)
_ID = re.compile(r"\w[\w .+-]{0,99}")


class Job(NamedTuple):
    id: str
    cells: dict[str, str]
    """The filled ones, by column."""
    folder: str
    """Where relative paths start."""

    def paths(self, column: str) -> list[str]:
        return [os.path.join(self.folder, name) for name in _split(self.cells.get(column, ""), ";")]

    def path(self, column: str) -> str | None:
        return os.path.join(self.folder, self.cells[column]) if column in self.cells else None

    @property
    def evidence(self) -> list[tuple[str, str]]:
        return [(kind, path) for kind in KINDS for path in self.paths(kind)]

    @property
    def inputs(self) -> list[str]:
        # A table may be one sheet of a workbook: book.xlsx#sheet.
        tables = [p if os.path.exists(p) else p.rsplit("#", 1)[0] for _, p in self.evidence]
        model = self.path("model") or ""
        settings = cfg_beside(model) if format_named_by(model) == "bnd" else None
        return [*filter(None, [*map(self.path, _FILES), settings]), *tables]

    def fingerprint(self) -> str:
        """It changes with the row, and with the content of any file that the row names."""
        contents = [digest(path) for path in self.inputs]
        return hashlib.sha256(
            json.dumps([self.cells, contents], sort_keys=True).encode()
        ).hexdigest()

    def keywords(self) -> dict[str, Any]:
        """The options, as `repair` takes them."""
        keywords = self._as_keywords(_OPTIONS)
        keywords["effects"] = not keywords.pop("no_effects", False)
        return keywords

    def reading(self) -> dict[str, Any]:
        """The options for the tables, as `observations` takes them."""
        return {"rename": self.path("rename"), **self._as_keywords(_READING)}

    def _as_keywords(self, columns: tuple[str, ...]) -> dict[str, Any]:
        return {
            column.replace("-", "_"): _option(column, text)
            for column, text in self.cells.items()
            if column in columns
        }


def read_jobs(table: FilePath) -> list[Job]:
    """A fault in the header or the ids is an error here; any other fails only its job."""
    file = os.fspath(table)
    grid = read_grids(file, KINDS["stable"])[0]
    rows = [
        (line, [tidy(cell) for cell in row])
        for line, row in zip(grid.lines, grid.rows, strict=True)
        if any(map(tidy, row))
    ]
    top, header = rows[0]
    columns = [heading.lower().lstrip("-").replace("_", "-") for heading in header]
    for column, heading in zip(columns, header, strict=True):
        if column and column not in _COLUMNS:
            hint = suggestion(column, _COLUMNS) or f"; the columns are {', '.join(_COLUMNS)}"
            raise InputError(f"unknown column '{heading}'{hint}", file, top)
        if column and columns.count(column) > 1:
            raise InputError(f"there are two columns '{column}'; part files with ';'", file, top)
    if "model" not in columns or not rows[1:]:
        raise InputError("a batch needs a column 'model', and a row for each job", file, top)
    jobs: dict[str, Job] = {}
    for number, (line, row) in enumerate(rows[1:], start=1):
        if any(row[len(columns) :]) or any(
            c and not h for h, c in zip(columns[1:], row[1:], strict=False)
        ):
            raise InputError("a cell has no heading; quote any cell that holds a comma", file, line)
        cells = {
            column: cell for column, cell in zip(columns, row, strict=False) if column and cell
        }
        name = cells.pop("id", f"job-{number}")
        if not _ID.fullmatch(name):
            cause = f"the id {name!r} names files, so keep to 100 letters, digits and . _ + -"
            raise InputError(cause, file, line)
        if name.casefold() in jobs:
            raise InputError(f"two jobs have the id '{name}'", file, line)
        jobs[name.casefold()] = Job(name, cells, os.path.dirname(file))
    return list(jobs.values())


def _split(text: str, marks: str) -> list[str]:
    return [part.strip() for part in re.split(f"[{marks}]", text) if part.strip()]


def _option(column: str, text: str) -> object:
    try:
        if column in (*_LISTS, "order"):
            return _split(text, ";,")
        if column in (*_SWITCHES, "ignore-unknown", "scale"):
            return bool(read_value(text))
        if column == "tolerate":
            return "auto" if text.lower() == "auto" else int(text.removesuffix(".0"))
        return float(text.replace(",", ".")) if column == "time-limit" else text
    except (KeyError, ValueError):
        wanted = {"time-limit": "seconds", "tolerate": "a whole number or auto"}
        raise InputError(
            f"{column} must be {wanted.get(column, 'true or false')}, not '{text}'"
        ) from None
