"""The edges that a revision may add."""

from __future__ import annotations

import os
import warnings

from revise.core.model import Model
from revise.core.restrictions import Candidates
from revise.errors import InputError, ReviseWarning
from revise.formats.graphs.edges import EdgeList, ListedEdge, is_gate
from revise.formats.graphs.reading import frame_edges, read_edges
from revise.formats.graphs.relations import sign_of
from revise.logic import NEGATIVE, POSITIVE
from revise.support.files import read_bytes
from revise.support.phrases import counted, listed

_EITHER = frozenset((POSITIVE, NEGATIVE))


def read_candidates(source: Candidates, model: Model) -> dict[tuple[str, str], frozenset[int]]:
    """The signs allowed on each (source, target) edge between nodes of the model."""
    file = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    try:
        given = _edge_list(source)
    except InputError as error:
        raise error.at(file) from None
    offered = _through_gates([edge for edge in given.edges if edge.target], model)
    edges: dict[tuple[str, str], frozenset[int]] = {}
    strangers = 0
    for regulator, relation, target, _ in offered:
        first, second = model.find(regulator), model.find(target)
        if first is None or second is None:
            strangers += 1
            continue
        if (sign := sign_of(relation)) is None:
            given.note("a relation of unknown meaning is taken to allow either sign", relation)
        signs = frozenset([sign]) if sign else _EITHER
        edges[first, second] = edges.get((first, second), frozenset()) | signs
    if offered and not edges:
        raise InputError("no candidate edge joins two nodes of the model", file)
    notes = [f"{oddity}: {listed(subjects)}" for oddity, subjects in given.notes.items()]
    if strangers:
        skipped = counted(strangers, "candidate edge")
        notes.insert(0, f"skipped {skipped} with a node outside the model")
    for note in notes:
        warnings.warn(f"{file}: {note}" if file else note, ReviseWarning, stacklevel=2)
    return edges


def _edge_list(source: Candidates) -> EdgeList:
    if isinstance(source, str | os.PathLike):
        file = os.fspath(source)
        return read_edges(read_bytes(file), file, is_sif=file.lower().endswith(".sif"))
    if hasattr(source, "columns"):
        return frame_edges(source)
    edges = EdgeList()
    for edge in source:
        if isinstance(edge, str) or len(edge) not in (2, 3):
            raise InputError(
                f"a candidate is (source, target) or (source, target, sign), not {edge!r}"
            )
        edges.add(str(edge[0]), str(edge[2]) if len(edge) == 3 else "", str(edge[1]))
    return edges


def _through_gates(edges: list[ListedEdge], model: Model) -> list[ListedEdge]:
    """The edges, with the inputs of each AND gate joined to its targets."""
    targets: dict[str, list[str]] = {}
    for edge in edges:
        if is_gate(edge.source) and model.find(edge.source) is None:
            targets.setdefault(edge.source, []).append(edge.target)
    return [
        edge._replace(target=target)
        for edge in edges
        if edge.source not in targets
        for target in targets.get(edge.target, [edge.target])
    ]
