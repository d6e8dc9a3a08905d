"""ModRev's observations: `obs_vlabel(experiment, [time,] node, value)`.

ARBoLoM's are the same but for the name, `observation`.
"""

from __future__ import annotations

from revise.core.observation import Kind
from revise.errors import InputError
from revise.evidence.grid import Grid, check_size
from revise.evidence.spellings import is_value, read_time, read_value
from revise.support.facts import Fact, read_facts
from revise.support.phrases import excerpt

_NAMES = ("obs_vlabel", "observation")


def read_modrev(text: str, kind: Kind, file: str | None) -> Grid:
    """The same table as in pyModRev's CSV layout."""
    states: dict[tuple[str, ...], dict[str, str]] = {}
    row_lines: dict[tuple[str, ...], int] = {}
    node_lines: dict[str, int] = {}
    for fact in read_facts(text, file):
        if fact.name not in _NAMES and not _resembles_observation(fact):
            continue
        if cause := _fault(fact, kind):
            raise InputError(cause, file, fact.line)
        key, (node, value) = fact.arguments[:-2], fact.arguments[-2:]
        row_lines.setdefault(key, fact.line)
        node_lines.setdefault(node, fact.line)
        earlier = states.setdefault(key, {}).setdefault(node, value)
        if earlier != value and read_value(earlier) != read_value(value):
            place = " at time ".join(key)
            raise InputError(f"{node} is both {earlier} and {value} in {place}", file, fact.line)
        check_size(len(states), len(node_lines), file)
    if not states:
        raise InputError("the file holds no observation: it has no obs_vlabel fact", file)
    unnamed = [""] * (1 if kind.shape == "state" else 2)
    rows = [[*key, *(state.get(node, "") for node in node_lines)] for key, state in states.items()]
    return Grid(
        [[*unnamed, *node_lines], *rows],
        [None, *row_lines.values()],
        file,
        column_lines=[*(None for _ in unnamed), *node_lines.values()],
        freehand=False,
    )


def _resembles_observation(fact: Fact) -> bool:
    return len(fact.arguments) >= 3 and fact.name not in (
        "edge",
        "functionAnd",
        "regulates",
        "term",
    )


def _fault(fact: Fact, kind: Kind) -> str | None:
    count, timed = len(fact.arguments), kind.shape != "state"
    if fact.name not in _NAMES:
        return f"unknown fact {excerpt(fact.name)}; did you mean 'obs_vlabel'?"
    if count == 4 and not timed:
        return f"this fact has a time, but --{kind.name} takes single states; is it a series?"
    if count == 3 and timed:
        return f"this fact has no time, but --{kind.name} takes series; is it a stable state?"
    if count not in (3, 4):
        return f"{fact.name} takes 3 arguments, or 4 with a time, not {count}"
    if timed and read_time(fact.arguments[1]) is None:
        return f"{excerpt(fact.arguments[1])} is not a time"
    if not is_value(fact.arguments[-1]):
        return f"{fact.arguments[-2]} has the value {excerpt(fact.arguments[-1])}, not 0 or 1"
    return None
