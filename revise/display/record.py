"""The parts that JSON records share, and how a record is printed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from json import JSONEncoder
from typing import Any

from revise.core.booleanising import plain
from revise.core.cost import Change, Cost
from revise.core.model import Model
from revise.core.observation import Cell, Observation, State
from revise.core.results import Conflict, WayOut
from revise.display.filled import unused

Record = dict[str, Any]

_SCALARS = frozenset([str, int, float, bool, type(None)])
_encode = JSONEncoder(separators=(",\n", ": ")).encode


def change_records(model: Model, changes: Iterable[Change]) -> list[Record]:
    return [
        {
            "node": model.label(change.node),
            "id": change.node,
            "old": model.rule_text(change.node) if change.filled else change.old.text(model.label),
            "new": change.new.text(model.label),
            "added": [model.label(node) for node in change.added],
            "removed": [model.label(node) for node in change.removed],
            "flipped": [model.label(node) for node in change.flipped],
            "distance": change.distance,
            **({"filled": True, "unused": unused(model, change)} if change.filled else {}),
        }
        for change in changes
    ]


def conflict_record(conflict: Conflict, ways_out: Iterable[WayOut] = ()) -> Record:
    return {
        "observations": [place_record(observation) for observation in conflict.observations],
        "restrictions": list(conflict.restrictions),
        "reason": conflict.reason,
        "minimal": conflict.minimal,
        "ways_out": [{key: list(part) for key, part in way._asdict().items()} for way in ways_out],
    }


def cell_records(model: Model, cells: Iterable[Cell]) -> list[Record]:
    return [
        {
            "node": model.label(c.node),
            **place_record(c.observation, c.row.time),
            "value": int(c.value),
            "input": model.is_input(c.node),
            "weight": c.weight,
        }
        for c in cells
    ]


def place_record(observation: Observation, time: int | None = None) -> Record:
    return {
        "observation": observation.id,
        "kind": observation.kind,
        "file": observation.file,
        "line": observation.line(time),
        "time": time,
    }


def state_record(model: Model, state: State) -> dict[str, int | str]:
    return {model.label(node): plain(value) for node, value in state.items()}


def states_record(model: Model, states: Mapping[str, State]) -> Record:
    return {name: state_record(model, state) for name, state in states.items()}


def cost_record(cost: Cost | None) -> dict[str, int] | None:
    return None if cost is None else cost._asdict()


def json_text(record: object) -> str:
    """As `json.dumps(record, indent=1)`, which is slow: the innermost parts go to its C encoder."""
    flat: dict[int, str] = {}  # a state often stands in several places
    nested: dict[tuple[int, str], str] = {}  # so does a change; it is kept from its second on

    def indented(value: object, margin: str) -> str:
        if not (isinstance(value, dict | list | tuple) and value):
            return _encode(value)
        inner, parts = f"{margin} ", value.values() if isinstance(value, dict) else value
        if id(value) in flat or _SCALARS.issuperset(map(type, parts)):
            text = flat[id(value)] = flat.get(id(value)) or _encode(value)
            entries = text[1:-1].replace("\n", inner)
            return f"{text[0]}{inner}{entries}{margin}{text[-1]}"
        if isinstance(value, dict):
            if text := nested.get(key := (id(value), margin), ""):
                return text
            pairs = (f"{_encode(str(k))}: {indented(v, inner)}" for k, v in value.items())
            text = f"{{{inner}{f',{inner}'.join(pairs)}{margin}}}"
            nested[key] = text if key in nested else ""
            return text
        return f"[{inner}{f',{inner}'.join(indented(v, inner) for v in value)}{margin}]"

    return indented(record, "\n")
