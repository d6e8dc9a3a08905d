"""GINsim's archives: a GINML file, zipped together with its settings."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Mapping
from functools import cached_property

from revise.core.model import Model
from revise.core.states import Stored
from revise.errors import InputError, ReviseWarning
from revise.formats.document import Document
from revise.formats.xml import ginml
from revise.logic import Formula, Rule
from revise.support.files import unzip
from revise.support.phrases import listed

_GRAPH = "GINsim-data/regulatoryGraph.ginml"


class _Archive(ginml.Ginml):
    def __init__(self, content: bytes, file: str | None) -> None:
        self._members = unzip(content, file)
        self._graph_name = _graph_name(self._members)
        super().__init__(self._members[self._graph_name], file)
        if len(self._members) > 1:
            self.extras.add("GINsim settings (such as initial states and mutants)")

    @cached_property
    def stored(self) -> Stored:
        from revise.formats.xml.ginsim_settings import initial_states, perturbations

        def condition(node: str, text: str) -> Formula:
            return self._formula(text, self._thresholds(node))

        folder, faults = self._graph_name.rpartition("/")[0], list[str]()
        mutants, states = (self._members.get(f"{folder}/{n}") for n in ("mutant", "initialState"))
        found = Stored(
            perturbations(mutants, self.model, condition, faults) if mutants else {},
            initial_states(states, self.model, faults) if states else {},
        )
        if faults:
            message = (
                f"these perturbations or states of the archive cannot be used: {listed(faults)}"
            )
            warnings.warn(message, ReviseWarning, stacklevel=2)
        return found

    def edit(self, model: Model, changed: Mapping[str, Rule]) -> bytes:
        return _zipped({**self._members, self._graph_name: super().edit(model, changed)})


def read(content: bytes, file: str | None) -> Document:
    return _Archive(content, file)


def write(model: Model) -> bytes:
    return _zipped({_GRAPH: ginml.write(model)})


def repack(content: bytes, format: str) -> bytes:
    """Put a GINML file into an archive, or take it out, with its layout and annotations."""
    if format == "zginml":
        return _zipped({_GRAPH: content})
    members = unzip(content, None)
    graph = members.pop(_graph_name(members))
    if members:
        message = f"a .ginml file does not hold the archive's other members: {listed(members)}"
        warnings.warn(message, ReviseWarning, stacklevel=2)
    return graph


def _graph_name(members: Mapping[str, bytes]) -> str:
    if _GRAPH in members:
        return _GRAPH
    graphs = [name for name in members if name.endswith("ginml") and "__MACOSX" not in name]
    if len(graphs) != 1:
        raise InputError(f"this zip archive is not a GINsim model: it has no {_GRAPH}")
    return graphs[0]


def _zipped(members: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            # A ZipInfo carries a fixed date, so the same model always gives the same bytes.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
