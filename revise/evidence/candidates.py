"""Prior-knowledge networks, in the simple interaction format (SIF)."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence

from revise.core.model import Model
from revise.errors import InputError, ReviseWarning
from revise.logic import NEGATIVE, POSITIVE
from revise.support.files import decode, read_bytes
from revise.support.phrases import counted

Candidates = str | os.PathLike[str] | Iterable[Sequence[object]]
"""A SIF file, or (source, target) and (source, target, sign) tuples."""

_EITHER = frozenset((POSITIVE, NEGATIVE))
_ACTIVATING = ("1", "+1", "1.0", "+", "->", "-->", "pos", "up")
_INHIBITING = ("-1", "-1.0", "-", "-|", "--|", "neg", "down")
_ACTIVATING_STEMS = ("activ", "positiv", "stimul", "promot", "induc", "upreg", "up-reg")
_INHIBITING_STEMS = ("inhib", "negativ", "repress", "suppress", "inactiv", "downreg", "down-reg")
_UNSIGNED = ("0", "?", "-?", "pp", "pd", "unknown", "dual", "both", "regulates", "interacts")


def read_candidates(source: Candidates, model: Model) -> dict[tuple[str, str], frozenset[int]]:
    """The signs allowed on each (source, target) edge between nodes of the model."""
    if isinstance(source, str | os.PathLike):
        file, listed = os.fspath(source), list(_lines(os.fspath(source)))
    else:
        file, listed = None, list(_tuples(source))
    edges: dict[tuple[str, str], frozenset[int]] = {}
    unread: dict[str, None] = {}
    strangers = 0
    for regulator, relation, target in listed:
        first, second = model.find(regulator), model.find(target)
        if first is None or second is None:
            strangers += 1
            continue
        signs = _signs(relation)
        if signs is None:
            unread[relation] = None
        edges[first, second] = edges.get((first, second), frozenset()) | (signs or _EITHER)
    if listed and not edges:
        raise InputError("no candidate edge joins two nodes of the model", file)
    skipped = f"skipped {counted(strangers, 'candidate edge')} with a node outside the model"
    notes = [skipped] * bool(strangers)
    notes += [f"took the relation '{relation}' to allow either sign" for relation in unread]
    for note in notes:
        warnings.warn(f"{file}: {note}" if file else note, ReviseWarning, stacklevel=2)
    return edges


def _lines(file: str) -> Iterator[tuple[str, str, str]]:
    for number, line in enumerate(decode(read_bytes(file), file).text.splitlines(), start=1):
        # As in Cytoscape, names may hold spaces if the line is split by tabs.
        separator = "\t" if "\t" in line.strip() else None
        fields = [field.strip().strip('"') for field in line.split(separator) if field.strip()]
        if not fields or fields[0].startswith("#"):
            continue
        if len(fields) == 2:
            yield fields[0], "?", fields[1]
        elif len(fields) == 1 and any(mark in line for mark in ",;"):
            raise InputError(
                "expected 'source relation target', split by tabs or spaces", file, number
            )
        yield from ((fields[0], fields[1], target) for target in fields[2:])


def _tuples(edges: Iterable[Sequence[object]]) -> Iterator[tuple[str, str, str]]:
    for edge in edges:
        if isinstance(edge, str) or len(edge) not in (2, 3):
            raise InputError(
                f"a candidate is (source, target) or (source, target, sign), not {edge!r}"
            )
        yield str(edge[0]), str(edge[2]) if len(edge) == 3 else "?", str(edge[1])


def _signs(relation: str) -> frozenset[int] | None:
    word = relation.lower().replace("\N{MINUS SIGN}", "-")
    if word in _ACTIVATING or word.startswith(_ACTIVATING_STEMS):
        return frozenset([POSITIVE])
    if word in _INHIBITING or word.startswith(_INHIBITING_STEMS):
        return frozenset([NEGATIVE])
    return _EITHER if word in _UNSIGNED else None
