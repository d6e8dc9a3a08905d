"""Which format a file is in."""

from __future__ import annotations

import os
import re

from revise.core.model import Model
from revise.errors import InputError
from revise.formats.registry import BY_EXTENSION, REGISTRY, UNREAD

_SNIFFED_BYTES = 65_536
_LOOSE_EXTENSIONS = (".xml", ".rules")  # several formats go by these


def format_for(path: str | os.PathLike[str], model: Model | None = None) -> str:
    """The format that a file of this name is written in.

    Under the extension that `model` came with, such as .txt, that is the model's own format.
    Any other extension that names no format is an `InputError`.

    >>> format_for("repaired.xml")
    'sbml'
    """
    source = model.source if model is not None else None
    if source and source.path and extension(path) == extension(source.path):
        named = format_named_by(path)
        if named is None or extension(path) in _LOOSE_EXTENSIONS:
            return source.format
    format = format_named_by(path)
    if format is None:
        known = ", ".join(BY_EXTENSION)
        raise InputError(f"the extension names no model format; use {known}", os.fspath(path))
    return format


def check_model_name(path: str, original: str) -> None:
    """Refuse, before the model at `original` is read, a name that it could not be saved under."""
    if extension(path) != extension(original):
        format_for(path)


def detect(content: bytes, path: str) -> str:
    """Archives and XML are known by content; text by extension or, failing that, by content."""
    if content.startswith(b"PK\x03\x04"):
        return "xlsx" if b"xl/workbook.xml" in content else "zginml"
    head = _head(content)
    if head.startswith(b"<"):
        root = re.search(rb"<(?:\w+:)?(sbml|gxl)\b", head)
        return "ginml" if root and root[1] == b"gxl" else "sbml"
    named = None if extension(path) == ".rules" else format_named_by(path)
    return named or _signed(head) or "bnet"


def explained(error: InputError, content: bytes, path: str, format: str) -> InputError:
    """The error of reading a file in this format, blamed on its real kind if that differs."""
    head = _head(content)
    for kind, (sign, advice) in UNREAD.items():
        if re.search(sign, head):
            return InputError(f"this is {kind}, which we do not read; {advice}", path)
    cause = error.cause
    if extension(path) in (".csv", ".tsv", ".xls") and format in ("bnet", "rules"):
        cause = f"a model is expected here, not a table of observations ({cause})"
    elif cause.startswith("expected") and (other := _signed(head)) not in (None, format):
        cause += f"; if this is a .{other} file, give it that extension"
    return InputError(cause, path, error.line)


def _head(content: bytes) -> bytes:
    # Dropping the zero bytes lets ASCII patterns match UTF-16.
    return content[:_SNIFFED_BYTES].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")


def _signed(head: bytes) -> str | None:
    return next((f.name for f in REGISTRY.values() if f.sign and re.search(f.sign, head)), None)


def format_named_by(path: str | os.PathLike[str]) -> str | None:
    return BY_EXTENSION.get(extension(path))


def extension(path: str | os.PathLike[str]) -> str:
    return os.path.splitext(path)[1].lower()
