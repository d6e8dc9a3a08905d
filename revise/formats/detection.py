"""Which format a file is in."""

from __future__ import annotations

import os
import re

from revise.errors import InputError

_BY_EXTENSION = {
    ".bnet": "bnet",
    ".bn": "bnet",
    ".boolnet": "bnet",
    ".sbml": "sbml",
    ".xml": "sbml",
    ".ginml": "ginml",
    ".zginml": "zginml",
    ".lp": "lp",
    ".aeon": "aeon",
    ".booleannet": "booleannet",
}
FORMATS = tuple(dict.fromkeys(_BY_EXTENSION.values()))

_SNIFFED_BYTES = 65_536
_SIGNS = {
    "lp": rb"(?m)^[ \t]*(?:vertex|edge|functionOr|functionAnd)\(",
    "aeon": rb"(?m)^[ \t]*(?:\$|\w+[ \t]*-[>|?])",
    "booleannet": rb"(?m)^[^#\n*]*\*[ \t]*=",
}


def format_for(path: str | os.PathLike[str]) -> str:
    """The format that a file of this name is written in."""
    format = format_named_by(path)
    if format is None:
        known = ", ".join(_BY_EXTENSION)
        raise InputError(f"the extension names no model format; use {known}", os.fspath(path))
    return format


def detect(content: bytes, path: str) -> str:
    """Archives and XML are known by content; text by extension or, failing that, by content."""
    if content.startswith(b"PK\x03\x04"):
        return "zginml"
    # Dropping the zero bytes lets ASCII patterns match UTF-16.
    head = content[:_SNIFFED_BYTES].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    if head.startswith(b"<"):
        root = re.search(rb"<(?:\w+:)?(sbml|gxl)\b", head)
        return "ginml" if root and root[1] == b"gxl" else "sbml"
    return format_named_by(path) or next(
        (format for format, sign in _SIGNS.items() if re.search(sign, head)), "bnet"
    )


def format_named_by(path: str | os.PathLike[str]) -> str | None:
    return _BY_EXTENSION.get(os.path.splitext(path)[1].lower())
