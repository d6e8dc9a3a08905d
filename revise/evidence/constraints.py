"""Constraints on a fit, in the JSON that boolmore reads."""

from __future__ import annotations

import json
import os
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from revise.core.model import Model
from revise.core.outcomes import Outcome
from revise.errors import InputError, ReviseWarning, suggestion
from revise.evidence.perturbations import level_for
from revise.logic import NEGATIVE, POSITIVE
from revise.support.files import decoded_text, read_bytes
from revise.support.phrases import excerpt, listed

ConstraintsSource = str | os.PathLike[str] | Mapping[str, object]

KEYS = ("fixed", "regulate", "necessary", "group", "possible_constant", "edge_pool")
_READ = (*KEYS, "default_sources")
_SIGNS = {"0": NEGATIVE, "-1": NEGATIVE, "1": POSITIVE}


@dataclass
class Listed:
    """What a file asks for. Nodes go by id, and edges are (source, target)."""

    fixed: list[str] = field(default_factory=list)
    regulate: list[tuple[str, str]] = field(default_factory=list)
    necessary: list[tuple[str, str]] = field(default_factory=list)
    groups: list[tuple[tuple[str, ...], str]] = field(default_factory=list)
    possible_constant: list[str] = field(default_factory=list)
    edge_pool: list[tuple[str, str, int]] = field(default_factory=list)
    default_sources: dict[str, bool] = field(default_factory=dict)

    def with_defaults(self, outcomes: Sequence[Outcome]) -> tuple[Outcome, ...]:
        """The outcomes, told which values of the sources are no treatment."""
        if not self.default_sources:
            return tuple(outcomes)
        return tuple(outcome._replace(untreated=self.default_sources) for outcome in outcomes)


def read_constraints(
    source: ConstraintsSource, model: Model, ignore_unknown: bool = False
) -> Listed:
    """The keys may stand at the top, or under "constraints". Any others are ignored."""
    if isinstance(source, Mapping):
        return _ConstraintReader(model, "", None, ignore_unknown).read(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"constraints are a JSON file or a dict, not a {type(source).__name__}")
    file = os.fspath(source)
    text = decoded_text(read_bytes(file), file)
    try:
        data = json.loads(text, object_pairs_hook=_unrepeated)
        return _ConstraintReader(model, text, file, ignore_unknown).read(data)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not valid JSON: {error.msg}", file, error.lineno) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply", file) from None
    except _Repeated as error:
        marks = list(re.finditer(re.escape(f'"{error}"') + r"\s*:", text))
        line = text.count("\n", 0, marks[-1].start()) + 1 if marks else None
        raise InputError(f"the key '{error}' is given twice", file, line) from None
    except InputError as error:
        raise error.at(file) from None
    except ValueError as error:
        raise InputError(f"this is not valid JSON: {error}", file) from None


class _Repeated(Exception):
    pass


def _unrepeated(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """`json` would silently keep the last of two equal keys."""
    found: dict[str, object] = {}
    for key, value in pairs:
        if key in found:
            raise _Repeated(key)
        found[key] = value
    return found


class _ConstraintReader:
    def __init__(self, model: Model, text: str, file: str | None, ignore_unknown: bool) -> None:
        self._model, self._text, self._file = model, text, file
        self._ignore_unknown = ignore_unknown
        self._unknown: list[str] = []
        self._key, self._at = "", 0

    def read(self, data: object) -> Listed:
        if not isinstance(data, Mapping):
            raise InputError("constraints are an object, in braces", line=1 if self._text else None)
        inner = data.get("constraints", {})
        if not isinstance(inner, Mapping):
            self._enter("constraints")
            raise self._fault("it must be an object, in braces")
        given = [(k, part[k]) for part in (inner, data) for k in _READ if part.get(k) is not None]
        if not given and "constraints" not in data:
            line = 1 if self._text else None
            raise InputError(f"no constraints: the keys are {', '.join(KEYS)}", line=line)
        found = Listed()
        for key, value in given:
            self._enter(key)
            if key == "edge_pool":
                found.edge_pool += filter(None, map(self._pool_edge, self._list(value)))
            elif key == "default_sources":
                found.default_sources.update(self._defaults(value))
            elif key in ("fixed", "possible_constant"):
                getattr(found, key).extend(filter(None, map(self._node, self._list(value))))
            elif key == "group":
                pool = _pool_of(given, self._model)
                found.groups += [
                    (self._sources(self._list(group), target, pool), target)
                    for target, group in self._by_target(value)
                ]
            else:
                pool = _pool_of(given, self._model) if key == "necessary" else set()
                for target, name in self._by_target(value):
                    sources = self._sources([name], target, pool)
                    getattr(found, key).extend((source, target) for source in sources)
        if self._unknown:
            note = f"skipped constraints on nodes that the model lacks: {listed(self._unknown)}"
            warnings.warn(f"{self._file}: {note}" if self._file else note, ReviseWarning, 4)
        return found

    def _defaults(self, value: object) -> Iterator[tuple[str, bool]]:
        if value == []:
            return
        if not isinstance(value, Mapping):
            raise self._fault("it must map each source to 0 or 1")
        for name, level in value.items():
            if (node := self._node(name)) is None:
                continue
            number = int(level) if isinstance(level, bool) else level
            if str(number) not in map(str, range(self._model.highest.get(node, 1) + 1)):
                raise self._fault(f"{name} has no level {json.dumps(level, default=str)[:80]}")
            yield node, level_for(self._model, node, int(number))

    def _by_target(self, value: object) -> Iterator[tuple[str, object]]:
        if value == []:
            return
        if not isinstance(value, Mapping):
            raise self._fault("it must map each target to a list")
        for name, entries in value.items():
            if target := self._node(name):
                yield from ((target, entry) for entry in self._list(entries))

    def _pool_edge(self, entry: object) -> tuple[str, str, int] | None:
        edge = self._list(entry)
        ends = [self._node(name) for name in edge[:2]]
        if len(edge) != 3 or str(edge[2]) not in _SIGNS:
            shown = json.dumps(edge, default=str)[:80]
            raise self._fault(f'an edge is [source, target, "1" or "0"], not {shown}')
        return (ends[0], ends[1], _SIGNS[str(edge[2])]) if ends[0] and ends[1] else None

    def _sources(
        self, names: list[object], target: str, pool: set[tuple[str | None, ...]]
    ) -> tuple[str, ...]:
        model, sources = self._model, []
        known = model.open_nodes[target] if model.is_open(target) else model.rule(target)
        for source in filter(None, map(self._node, names)):
            if source not in known.regulators and (source, target) not in pool:
                raise self._fault(f"{model.label(source)} does not regulate {model.label(target)}")
            sources.append(source)
        return tuple(sources)

    def _node(self, name: object) -> str | None:
        """None for an unknown node that may be skipped."""
        if not isinstance(name, str):
            raise self._fault(f"expected a node's name, not {json.dumps(name, default=str)[:80]}")
        self._pass(name)
        try:
            node = _found(self._model, name)
        except InputError as error:
            raise self._fault(error.cause) from None
        if node is None:
            if not self._ignore_unknown:
                hint = suggestion(name[:100], self._model.nodes)
                cause = f"the model has no node {excerpt(name)}{hint} (--ignore-unknown skips it)"
                raise self._fault(cause)
            self._unknown.append(name)
        return node

    def _list(self, value: object) -> list[object]:
        if not isinstance(value, list | tuple):
            raise self._fault(f"expected a list, not {json.dumps(value, default=str)[:80]}")
        return list(value)

    def _enter(self, key: str) -> None:
        self._key, self._at = key, 0
        self._pass(key)

    def _pass(self, word: str) -> None:
        """`json` keeps no places, so the text is followed from word to word."""
        place = self._text.find(json.dumps(word, ensure_ascii=False), self._at + 1)
        self._at = max(place, self._at)

    def _fault(self, cause: str) -> InputError:
        line = self._text.count("\n", 0, self._at) + 1 if self._text else None
        return InputError(f"under '{self._key}': {cause}", line=line)


def _found(model: Model, name: str) -> str | None:
    return model.find(name) or model.find_respelled(name)


def _pool_of(given: list[tuple[str, object]], model: Model) -> set[tuple[str | None, ...]]:
    """The pool's edges, as far as they can be read: its faults are reported in their turn."""
    pools = (
        value for key, value in given if key == "edge_pool" and isinstance(value, list | tuple)
    )
    edges = (edge for pool in pools for edge in pool if isinstance(edge, list | tuple))
    return {tuple(_found(model, str(name)) for name in edge[:2]) for edge in edges}
