"""A signed graph as a model, with CellNOpt's AND gates; and a model as a SIF file."""

from __future__ import annotations

import unicodedata
import warnings
from collections.abc import Iterable
from itertools import count

from revise.core.model import Model
from revise.core.open_rules import Gate, OpenRule
from revise.errors import InputError, ReviseWarning
from revise.formats.document import Document
from revise.formats.graphs.edges import EdgeList, ListedEdge, is_gate
from revise.formats.graphs.reading import read_edges
from revise.formats.graphs.relations import sign_of
from revise.formats.naming import identifiers, warn_of_renaming
from revise.formats.writing import text_file
from revise.logic import DUAL, POSITIVE
from revise.support.phrases import listed


class GraphDocument(Document):
    """Every regulated node is open, and the roots are inputs."""

    from_graph = True

    def __init__(self, edges: EdgeList) -> None:
        super().__init__()
        self._alone: dict[str, dict[str, int]] = {}
        self._members: dict[str, dict[str, bool]] = {}  # by gate
        self._fed: dict[str, list[str]] = {}  # the gates of each target
        self._gate_lines: dict[str, int | None] = {}
        self._target_lines: dict[str, int | None] = {}
        for oddity, subjects in edges.notes.items():
            for subject in subjects:
                self.note(oddity, subject)
        for link in edges.edges:
            self._read(link)
        spellings: dict[str, str] = {}
        for node in self.nodes:
            first = spellings.setdefault(
                unicodedata.normalize("NFKC", node).lower().strip("."), node
            )
            if first != node:
                self.note("names that differ only slightly are two nodes", f"{first} and {node}")
        feeding = {gate for gates in self._fed.values() for gate in gates}
        for gate, line in self._gate_lines.items():
            if gate not in self._members or gate not in feeding:
                lacking = "target" if gate in self._members else "inputs"
                raise InputError(f"the AND gate '{gate}' has no {lacking}", line=line)
        for node, line in self._target_lines.items():
            gates = (tuple(self._members[gate].items()) for gate in self._fed.get(node, ()))
            distinct = {frozenset(gate): gate for gate in gates}
            choice = OpenRule(self._alone.get(node, {}), gates=tuple(distinct.values()))
            self.add_open(node, choice, line)

    def _read(self, link: ListedEdge) -> None:
        source, relation, target, line = link
        for name in filter(None, (source, target)):
            if is_gate(name):
                self._gate_lines.setdefault(name, line)
            else:
                self.add_node(name, line)
        if not target:
            return
        sign = sign_of(relation)
        if sign is None:
            self.note("a relation of unknown meaning is taken to allow any effect", relation)
        if is_gate(target):
            self._read_member(link, sign)
            return
        self._target_lines.setdefault(target, line)
        if not is_gate(source):
            signs, sign = self._alone.setdefault(target, {}), sign or DUAL
            signs[source] = sign if signs.get(source, sign) == sign else DUAL
        elif sign == POSITIVE:
            self._fed.setdefault(target, []).append(source)
        else:
            raise InputError(f"the edge from the AND gate '{source}' must activate", line=line)

    def _read_member(self, link: ListedEdge, sign: int | None) -> None:
        members = self._members.setdefault(link.target, {})
        if is_gate(link.source):
            fault = "is another gate; list that gate's inputs instead"
        elif not sign:
            fault = "has no sign"
        elif members.setdefault(link.source, sign == POSITIVE) != (sign == POSITIVE):
            fault = "has both signs"
        else:
            return
        cause = f"the input '{link.source}' of the AND gate '{link.target}' {fault}"
        raise InputError(cause, line=link.line)


def read(content: bytes, file: str | None) -> Document:
    is_sif = not file or file.lower().endswith(".sif")
    return GraphDocument(read_edges(content, file, is_sif=is_sif))


def write(model: Model) -> bytes:
    ids = identifiers(model, r"(?!(?i:and)\d+$|[+-]?\d+$|.*-[>|?])[^\s#\",;^]+")
    warn_of_renaming(model, ids)
    lines, numbers, linked = [], count(1), set()
    for node in model.nodes:
        for unit in _units(model, node):
            hub = ids[node] if len(unit) == 1 else f"and{next(numbers)}"
            lines += [f"{ids[source]}\t{1 if on else -1}\t{hub}" for source, on in unit]
            if len(unit) > 1:
                lines.append(f"{hub}\t1\t{ids[node]}")
            linked.update([node, *(source for source, _ in unit)])
    if known := [model.label(node) for node in model.nodes if _says_more(model, node)]:
        message = (
            f"a SIF file holds only the graph, not what is known of the rules of {listed(known)}"
        )
        warnings.warn(message, ReviseWarning, stacklevel=2)
    return text_file(lines + [ids[node] for node in model.nodes if node not in linked])


def _units(model: Model, node: str) -> Iterable[Gate]:
    if node in model.open_nodes:
        return model.open_nodes[node].units
    return () if model.is_input(node) else OpenRule(model.rules[node].signs).units


def _says_more(model: Model, node: str) -> bool:
    if choice := model.open_nodes.get(node):
        return bool(choice.essential or choice.holes or not choice.units)
    return not model.is_input(node)
