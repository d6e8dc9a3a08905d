"""Prior-knowledge networks, in the simple interaction format (SIF)."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence

from revise.core.model import Model
from revise.core.restrictions import Candidates
from revise.errors import InputError, ReviseWarning
from revise.logic import NEGATIVE, POSITIVE
from revise.support.files import decode, read_bytes
from revise.support.phrases import counted
from revise.support.sif import Link, is_gate, read_links, sign_of

_EITHER = frozenset((POSITIVE, NEGATIVE))


def read_candidates(source: Candidates, model: Model) -> dict[tuple[str, str], frozenset[int]]:
    """The signs allowed on each (source, target) edge between nodes of the model."""
    if isinstance(source, str | os.PathLike):
        file = os.fspath(source)
        links = read_links(decode(read_bytes(file), file).text, file)
        listed = _through_gates([link for link in links if link.target], model)
    else:
        file, listed = None, list(_tuples(source))
    edges: dict[tuple[str, str], frozenset[int]] = {}
    unread: dict[str, None] = {}
    strangers = 0
    for regulator, relation, target, _ in listed:
        first, second = model.find(regulator), model.find(target)
        if first is None or second is None:
            strangers += 1
            continue
        sign = sign_of(relation)
        if sign is None:
            unread[relation] = None
        signs = frozenset([sign]) if sign else _EITHER
        edges[first, second] = edges.get((first, second), frozenset()) | signs
    if listed and not edges:
        raise InputError("no candidate edge joins two nodes of the model", file)
    skipped = f"skipped {counted(strangers, 'candidate edge')} with a node outside the model"
    notes = [skipped] * bool(strangers)
    notes += [f"took the relation '{relation}' to allow either sign" for relation in unread]
    for note in notes:
        warnings.warn(f"{file}: {note}" if file else note, ReviseWarning, stacklevel=2)
    return edges


def _through_gates(links: list[Link], model: Model) -> list[Link]:
    """The links, with the inputs of each AND gate joined to its targets."""
    targets: dict[str, list[str]] = {}
    for link in links:
        if is_gate(link.source) and model.find(link.source) is None:
            targets.setdefault(link.source, []).append(link.target)
    return [
        link._replace(target=target)
        for link in links
        if link.source not in targets
        for target in targets.get(link.target, [link.target])
    ]


def _tuples(edges: Iterable[Sequence[object]]) -> Iterator[Link]:
    for edge in edges:
        if isinstance(edge, str) or len(edge) not in (2, 3):
            raise InputError(
                f"a candidate is (source, target) or (source, target, sign), not {edge!r}"
            )
        yield Link(str(edge[0]), str(edge[2]) if len(edge) == 3 else "", str(edge[1]))
