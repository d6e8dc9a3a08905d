"""What a repair may touch."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from revise.core.model import Model
from revise.logic import NEGATIVE, POSITIVE

LEVELS = ("functions", "signs", "edges")


class Restrictions(NamedTuple):
    allow: str = "edges"
    fixed_nodes: frozenset[str] = frozenset()
    fixed_edges: frozenset[tuple[str, str]] = frozenset()
    candidates: Mapping[tuple[str, str], frozenset[int]] | None = None
    """The signs that a new (source, target) edge may take; None admits every edge."""
    tolerate: int = 0

    def may_revise(self, model: Model, node: str) -> bool:
        return node not in self.fixed_nodes and model.is_revisable(node)

    def may_flip(self, source: str, target: str) -> bool:
        return self.allow != "functions" and (source, target) not in self.fixed_edges

    def may_remove(self, source: str, target: str) -> bool:
        return self.allow == "edges" and (source, target) not in self.fixed_edges

    def signs_to_add(self, source: str, target: str) -> frozenset[int]:
        if self.allow != "edges":
            return frozenset()
        if self.candidates is None:
            return frozenset((POSITIVE, NEGATIVE))
        return self.candidates.get((source, target), frozenset())
