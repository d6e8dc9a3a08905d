"""Which node a heading names."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable
from functools import cached_property
from typing import NamedTuple

from revise.core.labels import RESERVED, distinct_names, plain_spelling
from revise.core.model import Model
from revise.errors import InputError, suggestion
from revise.evidence.headings import ROLES
from revise.evidence.spellings import folded
from revise.support.phrases import excerpt

_INNER_MARK = r"(?<=\w)[ ./-](?=\w)"


class Alias(NamedTuple):
    """A name in the data, and the node that the user says it stands for."""

    name: str
    node: str
    file: str | None = None
    line: int | None = None
    may_be_header: bool = False


class Names:
    """`Model.find`, and the ways in which a name changes on its way through other programs."""

    def __init__(self, model: Model, aliases: Iterable[Alias] = ()) -> None:
        self.model = model
        self._renamed: dict[str, str] = {}
        # All are looked up before any applies, so that two names can be swapped.
        renamed: dict[str, str] = {}
        for alias in aliases:
            node = self._meaning(alias)
            if node and renamed.setdefault(folded(alias.name), node) != node:
                raise InputError(f"{excerpt(alias.name)} is renamed twice", alias.file, alias.line)
        self._renamed = renamed

    def find(self, heading: str) -> str | None:
        key = folded(heading)
        node = self._renamed.get(key) or self.model.find(heading) or self._altered.get(key)
        if node is None and self._is_prefixed and key not in ROLES:
            node = self.model.find("v_" + re.sub(_INNER_MARK, "_", heading))
        return node or self.model.find_respelled(heading)

    def is_id(self, name: str) -> bool:
        return self._spellings.get(name) == name

    def is_node(self, heading: str) -> bool:
        """True also of a heading that could mean several."""
        try:
            return heading in self.model or self.find(heading) is not None
        except InputError:
            return True

    def is_input(self, heading: str) -> bool:
        try:
            return (node := self.find(heading)) is not None and self.model.is_input(node)
        except InputError:
            return False

    def is_exact(self, heading: str) -> bool:
        return heading in self._spellings

    def suggestion(
        self, heading: str, *others: str, taken: Container[str] = (), closeness: float = 0.5
    ) -> str:
        """The nearest of `others` and the nodes that are not `taken`, to end a message with."""
        free = (name for name, node in self._spellings.items() if node not in taken)
        return suggestion(heading[:100], [*others, *free], closeness)

    def _meaning(self, alias: Alias) -> str | None:
        try:
            node = self.find(alias.node)
        except InputError as error:
            raise error.at(alias.file, alias.line) from None
        if node is None and not (alias.may_be_header and _is_heading(alias.node)):
            cause = f"{excerpt(alias.name)} is renamed to {excerpt(alias.node)}, which is not a "
            cause += f"node of the model{self.suggestion(alias.node)}"
            if self.is_node(alias.name):
                cause += " (the name in the data comes first, then the node)"
            raise InputError(cause, alias.file, alias.line)
        return node

    @cached_property
    def _is_prefixed(self) -> bool:
        """As in Biodivine Boolean Models, where NF-kB is `v_NF_kB`."""
        return all(node.startswith("v_") for node in self.model.nodes)

    @cached_property
    def _spellings(self) -> dict[str, str]:
        model = self.model
        names = distinct_names(model.nodes, model.names)
        return {name: node for node in model.nodes for name in (node, names.get(node, node))}

    @cached_property
    def _altered(self) -> dict[str, str]:
        meanings: dict[str, set[str]] = {}
        for name, node in self._spellings.items():
            written = f"{name}_" if name.lower() in RESERVED else plain_spelling(name)
            for altered in (name.strip(), _as_in_r(name), written):
                meanings.setdefault(folded(altered), set()).add(node)
        return {name: min(nodes) for name, nodes in meanings.items() if name and len(nodes) == 1}


def _is_heading(word: str) -> bool:
    return bool(re.search(r"node|model|name|new|target|species|^(to|id)$", word, re.IGNORECASE))


def _as_in_r(name: str) -> str:
    """R's `make.names`: NF-kB becomes NF.kB, 4E becomes X4E, and a reserved word gains a dot."""
    dotted = re.sub(r"[^\w.]", ".", name if name[:1].isalpha() else f"X{name}")
    return f"{dotted}." if name in ("NA", "TRUE", "FALSE", "NULL", "Inf", "NaN") else dotted
