"""The headings by which a long or a MIDAS table is known.

Every table is searched for them, so they stand apart from the readers, which few tables need.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

from revise.evidence.grid import Grid
from revise.evidence.headings import ROLES, perturbing
from revise.evidence.layout import find_headed
from revise.evidence.names import Names
from revise.evidence.table import Table

Layout = Literal["wide", "long", "midas"]

MIDAS_HEADING = re.compile(r"(TR|DA|DV|ID)\s*:\s*(.*)", re.IGNORECASE | re.DOTALL)
_CHANGES = (
    *("result", "effect", "change", "direction"),
    *("logfc", "log2fc", "log fold change", "log2 fold change", "log2foldchange", "t value"),
)
"""These head the values if no plainer heading does."""
WEIGHT_HEADINGS = ("weight", "weights", "score")
_ROLES = {
    **ROLES,
    **dict.fromkeys(WEIGHT_HEADINGS, "weight"),
    **dict.fromkeys(("source", "sources", "inputs", "condition"), "perturbation"),
    **dict.fromkeys(("node", "observed node", "readout", "read out", "gene"), "node"),
    **dict.fromkeys(("value", "categorization", "categorisation", "grade", "outcome"), "value"),
    **dict.fromkeys(("observed", "observed value", "level"), "value"),
}


def find_midas(sheets: Sequence[Grid], names: Names) -> Table | None:
    def is_header(cells: list[str]) -> bool:
        headings = list(filter(MIDAS_HEADING.fullmatch, cells))
        several = sum(not names.is_node(heading) for heading in headings) > 1
        return several and any(heading[:2].upper() != "ID" for heading in headings)

    return find_headed(sheets, names, is_header)


def find_long(
    sheets: Sequence[Grid], names: Names, one_of: Sequence[str] = ("node",)
) -> Table | None:
    """The table, if it has columns for the node, the value, and `one_of` these roles."""

    def is_header(cells: list[str]) -> bool:
        roles = dict(zip(long_roles(cells), cells, strict=True))
        if not {"node", "value"} <= roles.keys() or roles.keys().isdisjoint(one_of):
            return False
        return not (names.is_node(roles["node"]) or names.is_node(roles["value"]))

    return find_headed(sheets, names, is_header)


def long_roles(headings: Sequence[str]) -> list[str | None]:
    roles = list(map(_role, headings))
    if "value" not in roles and "change" in roles:
        roles[roles.index("change")] = "value"
    return [None if role == "change" else role for role in roles]


@lru_cache(maxsize=1024)  # it is asked of the first rows of every table
def _role(heading: str) -> str | None:
    if perturbing(heading):
        return "perturbation"
    words = re.sub(r"[\s_.-]+", " ", heading.lower())
    return "change" if words in _CHANGES else _ROLES.get(words)
