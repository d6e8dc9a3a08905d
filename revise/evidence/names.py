"""Which node a heading names."""

from __future__ import annotations

import re
from functools import cached_property

from revise.core.labels import distinct_names
from revise.core.model import Model
from revise.errors import InputError, suggestion
from revise.evidence.spellings import folded

ROLES = {
    "id": "id",
    "time": "time",
    "step": "time",
    **{f"time{gap}{word}": "time" for gap in ("", " ", "_", ".") for word in ("point", "step")},
    "perturbation": "perturbation",
    "perturbations": "perturbation",
}
"""The headings of the columns that are not nodes."""


class Names:
    """`Model.find`, and the ways in which a name changes on its way through other programs."""

    def __init__(self, model: Model) -> None:
        self._model = model

    def find(self, heading: str) -> str | None:
        return self._model.find(heading) or self._altered.get(folded(heading))

    def is_node(self, heading: str) -> bool:
        """True also of a heading that could mean several."""
        try:
            return self.find(heading) is not None
        except InputError:
            return True

    def is_exact(self, heading: str) -> bool:
        return heading in self._spellings

    def suggestion(self, heading: str, *others: str) -> str:
        return suggestion(heading[:100], [*others, *self._spellings])

    @cached_property
    def _spellings(self) -> dict[str, str]:
        model = self._model
        names = distinct_names(model.nodes, model.names)
        return {name: node for node in model.nodes for name in (node, names.get(node, node))}

    @cached_property
    def _altered(self) -> dict[str, str]:
        meanings: dict[str, set[str]] = {}
        for name, node in self._spellings.items():
            for altered in (name.strip(), _as_in_r(name)):
                meanings.setdefault(folded(altered), set()).add(node)
        return {name: min(nodes) for name, nodes in meanings.items() if name and len(nodes) == 1}


def _as_in_r(name: str) -> str:
    """R's `make.names`: NF-kB becomes NF.kB, 4E becomes X4E, and a reserved word gains a dot."""
    dotted = re.sub(r"[^\w.]", ".", name if name[:1].isalpha() else f"X{name}")
    return f"{dotted}." if name in ("NA", "TRUE", "FALSE", "NULL", "Inf", "NaN") else dotted
