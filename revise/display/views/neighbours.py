"""The view of `revise.neighbours`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from revise.analysis.neighbours import Neighbours
from revise.display.blocks import Block, Entry, Field, ListBlock
from revise.display.record import Record
from revise.display.views import Rows
from revise.logic import DUAL

if TYPE_CHECKING:
    from revise.display.web.page import Source


TITLE = "Neighbouring functions"
_MOST_ROWS_SHOWN = 4


def sources(result: Neighbours) -> list[Source]:
    return [result.model] if result.model else []


def record(result: Neighbours) -> Record:
    return {**result.function, **result.sides, "truncated": list(result.truncated)}


def table(result: Neighbours) -> Rows:
    """A row for each neighbour."""
    rows = [
        [side, each["rule"] or None, each["function"], _changed_rows(each)]
        for side, found in result.sides.items()
        for each in found
    ]
    return rows, ["side", "rule", "function", "rows"]


def blocks(result: Neighbours, most: int = 0) -> Iterator[Block]:
    start = result.function
    text = start["function"] or "(too long to show; neighbours are given by their rows)"
    yield ListBlock(
        f"{start['node']} = {text}" if "node" in start else text, _notes(start), mark=""
    )
    for side, found in result.sides.items():
        verb = "true" if side == "parents" else "false"
        if start.get("highest", 1) > 1:
            verb = "higher" if side == "parents" else "lower"
        changes = list(map(_changed_rows, found))
        width, entries = max(map(len, changes), default=0), list[Entry]()
        for each, change in zip(found, changes, strict=True):
            number = f"Rule {each['rule']}  " if each["rule"] else ""
            entries.append(
                Field(f"{number}now {verb} at {change:<{width}}  ", each["function"] or "")
            )
        if start["reversed"] and not found:
            entries.append(
                f"none: {' and '.join(start['reversed'])} alone can make the function {verb}"
            )
        count = (
            f"the first {len(found):,}; -n lists more" if side in result.truncated else len(found)
        )
        yield ListBlock(f"{side.capitalize()} ({count})", entries)


def _notes(start: Record) -> Iterator[str]:
    if start["sets"] not in (None, start["function"]):
        yield f"As sets: {start['sets']}"
    yield f"Rows give the values of: {', '.join(start['signs'])}"
    if dual := [name for name, sign in start["signs"].items() if sign == DUAL]:
        yield f"Dual, so the steps have no rule number: {', '.join(dual)}"
    for name in start["reversed"]:
        role = "an inhibitor" if start["signs"][name] > 0 else "an activator"
        as_sets = start["sets"] is not None and start["sets"] == start["function"]
        note = f", so {name} in a set below means !{name}" if as_sets else ""
        yield f"Reversed: {name} becomes {role}{note}"


def _changed_rows(neighbour: Record) -> str:
    rows = ["".join(map(str, row.values())) for row in neighbour["rows"][:_MOST_ROWS_SHOWN]]
    count = neighbour.get("distance", len(rows))
    if count is None:
        return f"{rows[0]} and many more rows"
    return " ".join(rows) if count == len(rows) else f"{rows[0]} and {count - 1} more rows"
