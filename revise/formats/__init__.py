"""Model files, in and out."""

from __future__ import annotations

import os

from revise.files import check_writable, read_bytes, write_whole
from revise.formats import bnet
from revise.model import Model


def load(path: str | os.PathLike[str]) -> Model:
    return loads(read_bytes(path), "bnet", os.fspath(path))


def loads(content: bytes | str, format: str, path: str | None = None) -> Model:
    return bnet.read(content.encode() if isinstance(content, str) else content, path)


def dumps(model: Model, format: str) -> bytes:
    return bnet.write(model)


def format_for(path: str | os.PathLike[str]) -> str:
    return "bnet"


def save(model: Model, path: str | os.PathLike[str], *, force: bool = False) -> None:
    source = model.source.path if model.source else None
    check_writable(path, protected=[source] if source and not force else [])
    write_whole(path, dumps(model, format_for(path)))
