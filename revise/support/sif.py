"""The lines of the simple interaction format (SIF), for graphs and for candidate edges."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from revise.errors import InputError
from revise.support.phrases import excerpt

MAX_LINKS = 1_000_000

_ACTIVATING = ("1", "+1", "1.0", "+", "->", "-->", "pos", "up")
_INHIBITING = ("-1", "-1.0", "-", "-|", "--|", "neg", "down")
_ACTIVATING_STEMS = ("activ", "positiv", "stimul", "promot", "induc", "upreg", "up-reg")
_INHIBITING_STEMS = ("inhib", "negativ", "repress", "suppress", "inactiv", "downreg", "down-reg")
_UNSIGNED = ("0", "?", "-?", "pp", "pd", "unknown", "dual", "both", "regulates", "interacts")
_HEADER = re.compile(
    r"(source|from|regulator|node_?1)\w* (interaction|relation|sign|effect|type|edge)\w* "
    r"(target|to|node_?2)\w*"
)
_TIGHT_ARROW = re.compile(r"(\S+?)(--?[>|?])(\S+)")
# CellNOptR calls its AND gates `and1`, `and2`...; CellNOpt for Python calls them `A^!B=C`.
_GATE = re.compile(r"and\d+|[^^=]+(?:\^[^^=]+)+=[^^=]+", re.IGNORECASE)


class Link(NamedTuple):
    """An edge as it is written. A node that stands alone has no relation and no target."""

    source: str
    relation: str = ""
    target: str = ""
    line: int | None = None


def read_links(text: str, file: str | None) -> Iterator[Link]:
    """Lines of `source relation target...`, `source target` or a single node."""
    count = 0
    for number, line in enumerate(text.splitlines(), start=1):
        # As in Cytoscape, names may hold spaces if the line is split by tabs.
        separator = "\t" if "\t" in line.strip() else None
        fields = [field.strip().strip('"') for field in line.split(separator) if field.strip()]
        end = next((i for i, field in enumerate(fields) if field.startswith("#")), len(fields))
        fields = fields[:end]
        if not fields or (not count and _HEADER.fullmatch(" ".join(fields).lower())):
            continue
        if len(fields) == 1 and (arrow := _TIGHT_ARROW.fullmatch(fields[0])):
            fields = list(arrow.groups())
        if not all(fields) or (len(fields) == 1 and re.search("[,;]", fields[0])):
            cause = "expected 'source relation target', split by tabs or spaces"
            raise InputError(f"{cause}, found {excerpt(line.strip())}", file, number)
        if (count := count + max(1, len(fields) - 2)) > MAX_LINKS:
            raise InputError(f"the file passes the limit of {MAX_LINKS:,} edges", file, number)
        if len(fields) == 1:
            yield Link(fields[0], line=number)
        elif len(fields) == 2:
            yield Link(fields[0], "", fields[1], number)
        yield from (Link(fields[0], fields[1], target, number) for target in fields[2:])


def sign_of(relation: str) -> int | None:
    """1, -1, or 0 for a relation that has no sign; None for a word that we do not know."""
    word = relation.lower().replace("\N{MINUS SIGN}", "-")
    if word in _ACTIVATING or word.startswith(_ACTIVATING_STEMS):
        return 1
    if word in _INHIBITING or word.startswith(_INHIBITING_STEMS):
        return -1
    return 0 if not word or word in _UNSIGNED else None


def is_gate(name: str) -> bool:
    return bool(_GATE.fullmatch(name))
