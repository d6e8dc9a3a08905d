"""Names in the data, and the nodes that they stand for."""

from __future__ import annotations

import os
from collections.abc import Mapping

from revise.core.observation import KINDS
from revise.errors import InputError
from revise.evidence.names import Alias
from revise.evidence.readers.sources import read_grids
from revise.evidence.spellings import tidy
from revise.support.files import FilePath

Renaming = Mapping[str, str] | FilePath


def read_renaming(given: Renaming | None) -> tuple[Alias, ...]:
    """From a dict, or a table of two columns: the name in the data, then the node."""
    if given is None:
        return ()
    if isinstance(given, Mapping):
        return tuple(Alias(str(name), str(node)) for name, node in given.items())
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"rename is a dict or a file, not a {type(given).__name__}")
    grid = read_grids(given, KINDS["stable"])[0]
    aliases: list[Alias] = []
    for row, line in zip(grid.rows, grid.lines, strict=True):
        cells = [cell for cell in map(tidy, row) if cell]
        if not cells or cells[0].startswith("#"):
            continue
        cells = cells[0].split() if len(row) == 1 else cells
        if len(cells) != 2:
            cause = "each row needs two cells: the name in the data, then the node of the model"
            raise InputError(cause, grid.file, line)
        aliases.append(Alias(cells[0], cells[1], grid.file, line, may_be_header=not aliases))
    return tuple(aliases)
