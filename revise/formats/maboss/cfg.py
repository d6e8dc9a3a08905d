"""MaBoSS's settings: the values of parameters, and the initial state."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator

from revise.core.states import InitialOdds
from revise.errors import InputError
from revise.formats.maboss.expressions import COMMENT_OR_STRING, number_of
from revise.formats.text.lines import Statement
from revise.support.files import decode

_ASSIGNMENT = re.compile(r"(\$\w+|[\w\s.,\[\]]+?)\s*=(.+)", re.DOTALL)
_ISTATE = re.compile(r"(?:(\w+)|\[([\w\s,]+)\])\s*\.\s*istate")
_WEIGHTED = re.compile(r"([^\[\]]+)\[([^\[\]]*)\]\s*(?:,|\Z)")


class Cfg:
    def __init__(self, content: bytes, file: str | None) -> None:
        self.values: dict[str, float] = {}
        """Of the `$parameters`."""
        self._initial: list[InitialOdds] = []
        for statement in _statements(decode(content, file).text):
            try:
                self._read(statement)
            except InputError as error:
                raise InputError(error.cause, file, statement.line) from None

    def initial_state(self, nodes: Container[str]) -> tuple[InitialOdds, ...]:
        """Of two statements about a node, the later counts. Those on other nodes are left out."""
        found: list[InitialOdds] = []
        for odds in self._initial:
            if all(node in nodes for node in odds.nodes):
                found = [each for each in found if set(each.nodes).isdisjoint(odds.nodes)]
                found.append(odds)
        return tuple(found)

    def _read(self, statement: Statement) -> None:
        if not (found := _ASSIGNMENT.fullmatch(statement.text)):
            raise statement.error("'name = value;'")
        name, value = found[1], found[2].strip()
        if name.startswith("$"):
            self.values[name] = number_of(value, self.values)
        elif (start := _ISTATE.fullmatch(name)) and start[1]:
            if (level := number_of(value, self.values)) >= 0:  # a negative one means at random
                self._initial.append(InitialOdds((start[1],), {(int(level != 0),): 1.0}))
        elif start:
            self._read_odds(tuple(map(str.strip, start[2].split(","))), value, statement)

    def _read_odds(self, nodes: tuple[str, ...], text: str, statement: Statement) -> None:
        weights: dict[tuple[int, ...], float] = {}
        for weight, cells in _WEIGHTED.findall(text):
            row = tuple(int(number_of(cell, self.values) != 0) for cell in cells.split(","))
            weights[row] = weights.get(row, 0) + number_of(weight, self.values)
        fits = all(len(row) == len(nodes) and weight >= 0 for row, weight in weights.items())
        if not fits or not sum(weights.values()) > 0:
            raise statement.error("'[a, b].istate = weight [0, 1], ...', with a value for each")
        self._initial.append(InitialOdds(nodes, weights))


def _statements(text: str) -> Iterator[Statement]:
    text = COMMENT_OR_STRING.sub(lambda found: re.sub(r"[^\r\n]", " ", found[0]), text)
    line = 1
    for piece in re.sub(r"\r\n?", "\n", text).split(";"):
        if body := piece.strip():
            yield Statement(body, line + piece.count("\n", 0, piece.index(body)), 0)
        line += piece.count("\n")
