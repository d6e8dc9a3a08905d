"""The edges of a signed graph as its source lists them, before they mean a model or candidates."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from revise.errors import InputError
from revise.formats.graphs.relations import TWO_WAY

MAX_EDGES = 1_000_000

# CellNOptR calls its AND gates `and1`, `and2`...; CellNOpt for Python calls them `A^!B=C`.
_GATE = re.compile(r"and\d+|[^^=]+(?:\^[^^=]+)+=[^^=]+", re.IGNORECASE)


class ListedEdge(NamedTuple):
    """A node that stands alone has no relation and no target."""

    source: str
    relation: str = ""
    target: str = ""
    line: int | None = None


class EdgeList:
    def __init__(self) -> None:
        self.edges: list[ListedEdge] = []
        self.notes: dict[str, list[str]] = {}
        """What to warn of, each with the things that it concerns."""

    def add(
        self, source: str, relation: str = "", target: str = "", line: int | None = None
    ) -> None:
        source, target = (unicodedata.normalize("NFC", name) for name in (source, target))
        forth, back = TWO_WAY.get(relation, (relation, None))
        if forth is not None:
            self.edges.append(ListedEdge(source, forth, target, line))
        if back is not None:
            self.edges.append(ListedEdge(target, back, source, line))
        if len(self.edges) > MAX_EDGES:
            raise InputError(f"the graph passes the limit of {MAX_EDGES:,} edges", line=line)

    def note(self, oddity: str, subject: str) -> None:
        self.notes.setdefault(oddity, []).append(subject)


def is_gate(name: str) -> bool:
    return bool(_GATE.fullmatch(name))
