"""DataFrames, and the states that other Python tools return. None of those tools is imported."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

from revise.core.observation import Kind
from revise.errors import InputError
from revise.evidence.grid import MAX_ROWS, Grid, check_size
from revise.evidence.headings import has_role
from revise.evidence.spellings import is_plain_value

_MISSING = frozenset(("None", "nan", "<NA>", "NaT"))


def read_object(source: Any, kind: Kind) -> Grid:
    if hasattr(source, "columns") and hasattr(source, "itertuples"):
        return read_frame(source)
    if (state := _as_state(source)) is not None:
        return _from_mapping(state, kind)
    members = _members(source)
    if not members or _as_state(members[0]) is not None:
        return _from_states(_states(members))
    return _from_groups({f"series {n}": group for n, group in enumerate(members, 1)}, kind)


def read_frame(frame: Any) -> Grid:
    check_size(len(frame), len(frame.columns), None)
    if frame.columns.nlevels > 1 and frame.index.nlevels == 1:
        frame = frame.T  # Stacked headings are each sample's id, time and perturbation.
    header, rows = list(frame.columns), frame.to_numpy(dtype=object).tolist()
    levels, index = list(frame.index.names), frame.index.tolist()
    if levels == [None] and index == list(range(len(rows))):
        return _grid(header, rows)
    if not has_role(str(levels[0])) and all(map(_is_label, index)):
        levels = [None]  # Whatever the index is called, it holds ids.
    keys = index if len(levels) > 1 else [(key,) for key in index]
    # `set_index(drop=False)` leaves the same column on both sides.
    kept = [n for n, level in enumerate(levels) if level is None or level not in header]
    return _grid(
        [*(levels[n] or "" for n in kept), *header],
        [[*(key[n] for n in kept), *row] for key, row in zip(keys, rows, strict=True)],
    )


def _is_label(key: object) -> bool:
    return isinstance(key, str) and not is_plain_value(key)


def _from_mapping(mapping: Mapping[Any, Any], kind: Kind) -> Grid:
    """One state, or states by id, or series by id, or columns by heading."""
    values = [value for key, value in mapping.items() if str(key).lower() != "perturbation"]
    if not values or not all(map(_is_collection, values)):
        return _from_states([mapping])
    if all(_as_state(value) is not None for value in values):
        return _from_states(_states(mapping.values()), ids=list(mapping))
    columns = {key: _members(value) for key, value in mapping.items()}
    firsts = [column[0] for key, column in columns.items() if column and key != "perturbation"]
    if firsts and _as_state(firsts[0]) is not None:
        return _from_groups(columns, kind)
    if len(set(map(len, columns.values()))) > 1:
        raise InputError("the lists of values differ in length")
    return _grid(list(columns), list(zip(*columns.values(), strict=True)))


def _from_groups(groups: Mapping[Any, Any], kind: Kind) -> Grid:
    """Each group is a series; of single states, the grouping means nothing."""
    states: list[Mapping[Any, Any]] = []
    ids: list[object] = []
    for name, group in groups.items():
        states += _states(_members(group))
        ids += [name] * (len(states) - len(ids))
        check_size(len(states), 1, None)
    if kind.shape == "state" or any("id" in state for state in states):
        return _from_states(states)
    return _from_states(states, ids, id_heading="id")


def _from_states(
    states: Sequence[Mapping[Any, Any]], ids: Sequence[object] = (), id_heading: str = ""
) -> Grid:
    header = list(dict.fromkeys(key for state in states for key in state))
    check_size(len(states), len(header), None)
    rows = [[state.get(key) for key in header] for state in states]
    if ids:
        return _grid([id_heading, *header], [[i, *row] for i, row in zip(ids, rows, strict=True)])
    return _grid(header, rows)


def _grid(header: Sequence[object], rows: Sequence[Sequence[object]]) -> Grid:
    cells = [[str(heading) for heading in header], *([*map(_text, row)] for row in rows)]
    return Grid(cells, [None] * len(cells), freehand=False)


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, int):
        return "01"[value] if value in (0, 1) else str(value)
    if isinstance(value, dict):
        return "; ".join(f"{name}={level}" for name, level in value.items())
    text = str(value)
    return "" if text in _MISSING else text


def _as_state(candidate: Any) -> Mapping[Any, Any] | None:
    if isinstance(candidate, Mapping):
        return candidate
    if hasattr(candidate, "to_named_dict"):  # A vertex or a space of AEON.
        return dict(candidate.to_named_dict())
    if hasattr(candidate, "to_dict") and getattr(candidate, "ndim", None) == 1:  # A pandas row.
        return dict(candidate.to_dict())
    return None


def _states(candidates: Iterable[object]) -> list[Mapping[Any, Any]]:
    states = []
    for candidate in candidates:
        if (state := _as_state(candidate)) is None:
            raise _not_a_table(candidate)
        states.append(state)
    return states


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _members(collection: Any) -> list[Any]:
    if not _is_collection(collection):
        raise _not_a_table(collection)
    # A symbolic set may hold more states than could ever be listed.
    members = list(islice(collection, MAX_ROWS + 1))
    check_size(len(members), 1, None)
    return members


def _not_a_table(given: object) -> InputError:
    return InputError(
        "observations are a file, a DataFrame, or dicts from node name to value; "
        f"found {type(given).__name__} where a dict was expected"
    )
