"""Model files, in and out.

Each format is a module, imported when first used, that `registry.py` lists.
"""

from __future__ import annotations

import importlib
import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Protocol, cast

from revise.core.model import Model, Source
from revise.core.states import Stored
from revise.errors import InputError, ReviseWarning
from revise.formats.detection import cfg_beside, detect, explained, format_for
from revise.formats.document import Document
from revise.formats.naming import as_boolean, portable_names
from revise.formats.registry import FORMATS, extensions, named
from revise.support.files import check_writable, is_stream, read_bytes, write_together

__all__ = [
    "FORMATS",
    "dumps",
    "format_for",
    "idle_regulators",
    "load",
    "loads",
    "portable_names",
    "save",
]


class _Module(Protocol):
    def read(self, content: bytes, file: str | None) -> Document: ...

    def write(self, model: Model) -> bytes:
        """A new file. Warns of what the format cannot hold."""


class _ParsedSource(Source):
    """A source that keeps its document, so that saving need not parse it again."""

    document: Document | None = None
    absolute_path: str | None = None  # the working directory may change before a save

    def __reduce__(self) -> tuple[Any, ...]:
        return Source, tuple(self)


def load(path: str | os.PathLike[str]) -> Model:
    """Read a model file of any format. `InputError` gives the file, line and cause of a fault.

    >>> load("absent.bnet")
    Traceback (most recent call last):
    revise.errors.InputError: absent.bnet: no such file
    """
    file, content = os.fspath(path), read_bytes(path)
    format = detect(content, file)
    cfg = cfg_beside(file) if format == "bnd" else None
    try:
        return from_source(Source(format, content, file, read_bytes(cfg) if cfg else None))
    except InputError as error:
        if error.file != file:
            raise
        raise explained(error, content, file, format) from None


def loads(content: bytes | str, format: str, path: str | None = None) -> Model:
    """Read a model from the content of a file, in one of `FORMATS` or "sif".

    `path` is the file to name in warnings, and in the `InputError` for a fault.

    >>> loads("a, b & !c", "bnet").inputs
    ('b', 'c')
    """
    if isinstance(content, str):
        content = content.encode(errors="replace")
    return from_source(Source(format, content, path))


def from_source(given: Source) -> Model:
    source, path = _ParsedSource(*given), given.path
    source.absolute_path = path and os.path.abspath(path)
    source.document = document = _read(source)
    for remark in document.remarks():
        warnings.warn(f"{path}: {remark}" if path else remark, ReviseWarning, stacklevel=3)
    return replace(document.model, source=source)


def dumps(model: Model, format: str) -> bytes:
    """The model as a file. In the format it was read from, only what changed is edited.

    A `ReviseWarning` says what the format cannot hold. It is an `InputError` if that is a rule,
    or an open node. A format without levels gets a multi-valued model Booleanised.

    >>> dumps(loads("a, !b  # a note", "bnet").with_rules({"a": "b"}), "bnet")
    b'a, b  # a note'
    """
    if not named(format).is_written:
        raise InputError(f"the {named(format).title} format is read, but not written")
    if not named(format).holds_open_nodes:
        model = model.whole(f"only {extensions(open_nodes=True)} can hold that")
    with model.naming_long_rules():
        return _content(model, format)


def save(model: Model, path: str | os.PathLike[str], *, force: bool = False) -> None:
    """Write the file whole or not at all, in the format that `format_for` gives.

    A .bnd file gets a copy of the model's .cfg, unless one is there. The model's own file is
    overwritten only by `force`. Errors are those of `dumps`, and an
    `InputError` for a path that cannot be written.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(loads("a, !a", "bnet"), f"{folder}/model.sbml")
    ...     load(f"{folder}/model.sbml")
    a, !a
    """
    format, source = format_for(path, model), model.source
    own = getattr(source, "absolute_path", None) or (source and source.path)
    check_writable(path, protected=[own] if own and not force else [])
    try:
        content = dumps(model, format)
    except InputError as error:
        raise error.at(os.fspath(path)) from None
    write_together([*companions(model, path), (path, content)])


def companions(model: Model, path: str | os.PathLike[str]) -> list[tuple[str, bytes]]:
    """The files that must stand beside the model's new file: a copy of a .bnd's settings."""
    settings = model.source.settings if model.source else None
    if settings is None or format_for(path, model) != "bnd" or is_stream(os.fspath(path)):
        return []
    if not (there := cfg_beside(os.fspath(path))):
        return [(os.path.splitext(path)[0] + ".cfg", settings)]
    if read_bytes(there) != settings:
        message = f"{there} is kept, but is not the .cfg file that the model was read with"
        warnings.warn(message, ReviseWarning, stacklevel=2)
    return []


def own_format(model: Model) -> str:
    """The format that the model came in, or a usual one if it came in none that holds rules."""
    if model.source and model.source.format in FORMATS:
        return model.source.format
    return "sbml" if model.highest else "bnet"


def idle_regulators(model: Model) -> dict[str, tuple[str, ...]]:
    """For each rule, the nodes that it mentions, or that its file declares, to no effect.

    >>> idle_regulators(loads("a, b | b & c", "bnet"))
    {'a': ('c',)}
    """
    document = _document(model.source) if model.source else Document()
    idle = {}
    for node, rule in model.rules.items():
        declared = document.declared.get(node, ()) if document.rules.get(node) == rule else ()
        mentioned = dict.fromkeys([*rule.idle, *(source for source, _ in declared)])
        idle[node] = tuple(source for source in mentioned if source not in rule.regulators)
    return idle


def stored_in(source: Source) -> Stored:
    holds_any = source.format == "zginml" or source.settings is not None
    return _document(source).stored if holds_any else Stored()


def _module(format: str) -> _Module:
    return cast(_Module, importlib.import_module(f"revise.formats.{named(format).module}"))


def _read(source: Source) -> Document:
    try:
        if source.settings is None:
            document = _module(source.format).read(source.content, source.path)
        else:
            from revise.formats.maboss.bnd import read_with_cfg

            document = read_with_cfg(source.content, source.path, source.settings)
        if not document.nodes:
            raise InputError("the file holds no model: it has no nodes")
    except InputError as error:
        raise error.at(source.path) from None
    return document


def _document(source: Source) -> Document:
    return (source.document if isinstance(source, _ParsedSource) else None) or _read(source)


def _content(model: Model, format: str) -> bytes:
    source = model.source
    if source is None:
        return _write(model, format)
    document = _document(source)
    changed = document.changes(model)
    if changed and not named(format).holds_rules:
        changed = None
    if changed is not None and source.format == format:
        content = document.edit(model, changed) if changed else source.content
        return _read_back(model, format, content) if changed and model.highest else content
    if changed is not None and {source.format, format} == {"ginml", "zginml"}:
        from revise.formats.xml.zginml import repack

        return repack(dumps(model, source.format), format)
    content = _write(model, format)
    _warn_of_loss(document.extras)
    return content


def _read_back(model: Model, format: str, content: bytes) -> bytes:
    """Each format spells levels its own way, so an edited file must prove to hold the model."""
    found = _read(Source(format, content)).model
    if found.highest != model.highest or any(found.rule(n) != model.rule(n) for n in model.nodes):
        raise AssertionError("an edited file reads back wrongly; this is a fault in bn-revise")
    return content


def _write(model: Model, format: str) -> bytes:
    if not named(format).holds_levels:
        model = as_boolean(model)
    content = _module(format).write(model)
    if (model.fixed_nodes or model.fixed_edges) and not named(format).holds_fixed:
        _warn_of_loss(["fixed nodes and edges (give them with --fix and --fix-edge)"])
    return content


def _warn_of_loss(parts: Iterable[str]) -> None:
    if lost := ", ".join(sorted(parts)):
        warnings.warn(f"the new file does not hold the model's {lost}", ReviseWarning, stacklevel=2)
