"""Constraints on a fit, in the JSON that boolmore reads."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from revise.core.model import Model
from revise.errors import InputError
from revise.logic import NEGATIVE, POSITIVE
from revise.support.files import decode, read_bytes

ConstraintsSource = str | os.PathLike[str] | Mapping[str, object]

KEYS = ("fixed", "regulate", "necessary", "group", "possible_constant", "edge_pool")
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


def read_constraints(source: ConstraintsSource, model: Model) -> Listed:
    """The keys may stand at the top, or under "constraints". Any others are ignored."""
    if isinstance(source, Mapping):
        return _Reader(model, "").read(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"constraints are a JSON file or a dict, not a {type(source).__name__}")
    file = os.fspath(source)
    text = decode(read_bytes(file), file).text
    try:
        return _Reader(model, text).read(json.loads(text, object_pairs_hook=_unrepeated))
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


class _Reader:
    def __init__(self, model: Model, text: str) -> None:
        self._model, self._text = model, text
        self._key, self._at = "", 0

    def read(self, data: object) -> Listed:
        if not isinstance(data, Mapping):
            raise InputError("constraints are an object, in braces", line=1 if self._text else None)
        inner = data.get("constraints", {})
        if not isinstance(inner, Mapping):
            self._enter("constraints")
            raise self._fault("it must be an object, in braces")
        given = [(k, part[k]) for part in (inner, data) for k in KEYS if part.get(k) is not None]
        if not given and "constraints" not in data:
            line = 1 if self._text else None
            raise InputError(f"no constraints: the keys are {', '.join(KEYS)}", line=line)
        listed = Listed()
        for key, value in given:
            self._enter(key)
            if key == "edge_pool":
                listed.edge_pool += map(self._pool_edge, self._list(value))
            elif key in ("fixed", "possible_constant"):
                getattr(listed, key).extend(map(self._node, self._list(value)))
            elif key == "group":
                pool = _pool_of(given, self._model)
                listed.groups += [
                    (tuple(self._source(name, target, pool) for name in self._list(group)), target)
                    for target, group in self._by_target(value)
                ]
            else:
                pool = _pool_of(given, self._model) if key == "necessary" else set()
                edges = ((self._source(s, t, pool), t) for t, s in self._by_target(value))
                getattr(listed, key).extend(edges)
        return listed

    def _by_target(self, value: object) -> Iterator[tuple[str, object]]:
        if value == []:
            return
        if not isinstance(value, Mapping):
            raise self._fault("it must map each target to a list")
        for name, entries in value.items():
            target = self._node(name)
            yield from ((target, entry) for entry in self._list(entries))

    def _pool_edge(self, entry: object) -> tuple[str, str, int]:
        edge = self._list(entry)
        ends = [self._node(name) for name in edge[:2]]
        if len(edge) != 3 or str(edge[2]) not in _SIGNS:
            shown = json.dumps(edge, default=str)[:80]
            raise self._fault(f'an edge is [source, target, "1" or "0"], not {shown}')
        return ends[0], ends[1], _SIGNS[str(edge[2])]

    def _source(self, name: object, target: str, pool: set[tuple[str | None, ...]]) -> str:
        source, model = self._node(name), self._model
        known = model.open_nodes[target] if model.is_open(target) else model.rule(target)
        if source not in known.regulators and (source, target) not in pool:
            raise self._fault(f"{model.label(source)} does not regulate {model.label(target)}")
        return source

    def _node(self, name: object) -> str:
        if not isinstance(name, str):
            raise self._fault(f"expected a node's name, not {json.dumps(name, default=str)[:80]}")
        self._pass(name)
        try:
            return self._model.resolve(name)
        except InputError as error:
            raise self._fault(error.cause) from None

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


def _pool_of(given: list[tuple[str, object]], model: Model) -> set[tuple[str | None, ...]]:
    """The pool's edges, as far as they can be read: its faults are reported in their turn."""
    pools = (
        value for key, value in given if key == "edge_pool" and isinstance(value, list | tuple)
    )
    edges = (edge for pool in pools for edge in pool if isinstance(edge, list | tuple))
    return {tuple(model.find(str(name)) for name in edge[:2]) for edge in edges}
