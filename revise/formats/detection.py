"""Which format a file is in."""

from __future__ import annotations

import os
import re

from revise.core.model import Model
from revise.errors import InputError
from revise.formats.registry import BY_EXTENSION, REGISTRY, UNREAD
from revise.support.files import read_bytes, unzip

_NOT_A_MODEL = (
    "a model is expected here, not a table of observations; a table of edges needs columns headed "
    "source, target and sign"
)
_SNIFFED_BYTES = 65_536
_LOOSE_EXTENSIONS = (".xml", ".rules")  # several formats go by these
_TABLE_EXTENSIONS = (".csv", ".tsv", ".xls", ".xlsx")
_XML_ROOTS = {b"sbml": "sbml", b"gxl": "ginml", b"graphml": "graphml"}


def format_for(path: str | os.PathLike[str], model: Model | None = None) -> str:
    """The format that a file of this name is written in.

    Under the extension that `model` came with, such as .txt, that is the model's own format.
    Any other extension that names no format is an `InputError`.

    >>> format_for("repaired.xml")
    'sbml'
    """
    source = model.source if model is not None else None
    own = source.format if source and extension(path) == extension(source.path or "") else None
    return _written_format(path, own if source and source.path else None)


def check_model_name(path: str, original: str) -> None:
    """Refuse, before the model at `original` is read, a name that it could not be saved under."""
    if extension(path) != extension(original):
        format_for(path)
    elif os.path.isfile(original):  # a pipe can be read only once
        _written_format(path, detect(read_bytes(original), original))


def _written_format(path: str | os.PathLike[str], own: str | None) -> str:
    """`own` is the format of the model, if it came in a file with the same extension."""
    format = format_named_by(path)
    if own and (format is None or extension(path) in _LOOSE_EXTENSIONS):
        format = "sbml" if format == "sbml" and not REGISTRY[own].is_written else own
    if format and REGISTRY[format].is_written:
        return format
    known = ", ".join(end for end, name in BY_EXTENSION.items() if REGISTRY[name].is_written)
    cause = "the extension names no model format"
    if format:
        cause = f"the {REGISTRY[format].title} format is read, but not written"
    raise InputError(f"{cause}; use {known}", os.fspath(path))


def detect(content: bytes, path: str) -> str:
    """Archives and XML are known by content; text by extension or, failing that, by content."""
    if content.startswith(b"PK\x03\x04"):
        return _workbook_format(content, path) if b"xl/workbook.xml" in content else "zginml"
    if content.startswith((b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):  # old Excel, or gzipped
        return "edges"
    head = _head(content)
    if head.startswith(b"<"):
        root = re.search(rb"<(?:\w+:)?(sbml|gxl|graphml)\b", head)
        return _XML_ROOTS[root[1] if root else b"sbml"]
    if extension(path) != ".rules" and (named := format_named_by(path)):
        return named
    signed = _signed(head)
    is_table = extension(path) in _TABLE_EXTENSIONS
    return "edges" if _lists_edges(head, is_table or not signed) else signed or "bnet"


def _workbook_format(content: bytes, path: str) -> str:
    sheets = unzip(content, path).get("xl/workbook.xml", b"")
    return "xlsx" if re.search(rb'(?i)name="\s*(?:species|transitions)\s*"', sheets) else "edges"


def _lists_edges(head: bytes, may_lack_header: bool) -> bool:
    from revise.formats.graphs.delimited import is_edge_table

    whole_lines = head[: head.rfind(b"\n") + 1] if len(head) > _SNIFFED_BYTES // 4 else head
    return is_edge_table(whole_lines.decode(errors="replace"), may_lack_header)


def explained(error: InputError, content: bytes, path: str, format: str) -> InputError:
    """The error of reading a file in this format, blamed on its real kind if that differs."""
    head = _head(content)
    for kind, (sign, advice) in UNREAD.items():
        if re.search(sign, head):
            return InputError(f"this is {kind}, which we do not read; {advice}", path)
    cause = error.cause
    if extension(path) in _TABLE_EXTENSIONS and format in ("bnet", "rules"):
        cause = f"{_NOT_A_MODEL} (read as rules, {cause})"
    elif format == "edges" and cause.startswith("no row heads"):
        cause = f"{_NOT_A_MODEL}, and a TabularQual workbook the sheets Species and Transitions"
    elif cause.startswith("expected") and (other := _signed(head)) not in (None, format):
        cause += f"; if this is a .{other} file, give it that extension"
    return InputError(cause, path, error.line)


def _head(content: bytes) -> bytes:
    # Dropping the zero bytes lets ASCII patterns match UTF-16.
    return content[:_SNIFFED_BYTES].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")


def _signed(head: bytes) -> str | None:
    return next((f.name for f in REGISTRY.values() if f.sign and re.search(f.sign, head)), None)


def cfg_beside(path: str) -> str | None:
    """The settings of a .bnd file."""
    return next(filter(os.path.isfile, [os.path.splitext(path)[0] + ".cfg", path + ".cfg"]), None)


def format_named_by(path: str | os.PathLike[str]) -> str | None:
    return BY_EXTENSION.get(extension(path))


def extension(path: str | os.PathLike[str]) -> str:
    return os.path.splitext(path)[1].lower()
