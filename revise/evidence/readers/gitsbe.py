"""Gitsbe's training data: blocks of `Condition`, `Response` and `Weight:`."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator

from revise.errors import InputError
from revise.evidence.grid import Grid, check_size
from revise.evidence.spellings import read_number, tidy
from revise.support.phrases import excerpt

_HEADER = ("id", "weight", "perturbation", "node", "value")
_RESPONSE = re.compile(r"[\r\n]\s?Response[ \t]{0,99}[\r\n]", re.IGNORECASE)


def is_gitsbe(text: str) -> bool:
    first = next(_lines(text[:100_000]), (0, ""))[1]
    return first.lower() == "condition" and bool(_RESPONSE.search(text, 0, 100_000))


def read_gitsbe(text: str, file: str | None) -> Grid:
    """The same table in the long layout of outcomes."""
    rows: list[tuple[str, ...]] = [_HEADER]
    places: list[int | None] = [None]
    for number, (condition, response, weight) in enumerate(_blocks(text, file), 1):
        if "Drug(" in condition[1]:
            cause = "conditions that name drugs are not read; write their targets, as in MEK:0"
            raise InputError(cause, file, condition[0])
        clamps = [] if condition[1] == "-" else _pairs(condition, file)
        perturbation = "; ".join(f"{node}={value}" for node, value in clamps)
        for node, value in _pairs(response, file):
            rows.append((f"response {number}", weight, perturbation, node, value))
            places.append(response[0])
            check_size(len(rows), len(_HEADER), file)
    return Grid(rows, places, file, freehand=False)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        if (line := tidy(line)) and not line.startswith("#"):
            yield number, line


def _blocks(text: str, file: str | None) -> Iterator[tuple[tuple[int, str], tuple[int, str], str]]:
    lines = _lines(text)
    ahead = next(lines, None)

    def under(title: str, last: int) -> tuple[int, str]:
        nonlocal ahead
        if ahead is None or ahead[1].lower() != title.lower():
            found = excerpt(ahead[1]) if ahead else "the end of the file"
            raise InputError(
                f"expected '{title}', found {found}", file, ahead[0] if ahead else last
            )
        if (content := next(lines, None)) is None:
            raise InputError(f"nothing follows '{title}'", file, ahead[0])
        ahead = next(lines, None)
        return content

    while ahead:
        condition = under("Condition", ahead[0])
        response, weight = under("Response", condition[0]), ""
        if ahead and ahead[1].lower().startswith("weight"):
            weight = ahead[1].partition(":")[2].strip()
            if (number := read_number(weight)) is None or number < 0:
                cause = f"expected a weight such as Weight:1, found {excerpt(ahead[1])}"
                raise InputError(cause, file, ahead[0])
            ahead = next(lines, None)
        yield condition, response, weight


def _pairs(line: tuple[int, str], file: str | None) -> list[tuple[str, str]]:
    pairs = []
    for word in ":".join(part.strip() for part in line[1].split(":")).split():
        node, _, value = word.rpartition(":")
        if not node or not value:
            raise InputError(f"expected NODE:VALUE, found {excerpt(word)}", file, line[0])
        pairs.append((node, value))
    return pairs
