"""Edits to a text, all placed by the positions in the original."""

from __future__ import annotations

import re
from collections.abc import Iterable

_BREAK = re.compile(r"\r\n|\r|\n")
_REST_OF_LINE = re.compile(r"[ \t]*(\r\n|\r|\n|\Z)?")


class TextEditor:
    def __init__(self, text: str) -> None:
        self.text = text
        first_break = _BREAK.search(text)
        self.newline = first_break[0] if first_break else "\n"
        self._edits: list[tuple[int, int, str]] = []
        self._appended: list[str] = []
        self._removed: tuple[int, int] | None = None

    def replace(self, start: int, end: int, new: str) -> None:
        self._edits.append((start, end, new))

    def remove(self, start: int, end: int) -> None:
        """Remove a statement, and its line if nothing else is on it."""
        if self._removed and self._removed[1] == self.back_over(" \t", start):
            start = self._removed[0]  # neighbours may empty a line between them
        self._removed = start, end
        rest = _REST_OF_LINE.match(self.text, end)
        assert rest
        indent = self.back_over(" \t", start)
        if rest[1] is None:
            self.replace(start, rest.end(), "")
        elif indent == 0 or self.text[indent - 1] in "\r\n":
            self.replace(indent, rest.end(), "")
        else:
            self.replace(indent, end, "")

    def back_over(self, characters: str, position: int) -> int:
        """Where the run of these characters that ends at `position` begins."""
        while position and self.text[position - 1] in characters:
            position -= 1
        return position

    def insert_lines(self, position: int, lines: Iterable[str]) -> None:
        self.replace(position, position, "".join(line + self.newline for line in lines))

    def insert_lines_after(self, end: int, lines: Iterable[str]) -> None:
        """Insert lines after a statement, even one that is being removed."""
        rest = _REST_OF_LINE.match(self.text, end)
        assert rest
        self.insert_lines(rest.end(), lines if rest[1] else ["", *lines])

    def append_lines(self, lines: Iterable[str]) -> None:
        self._appended += lines

    def result(self) -> str:
        pieces, done = [], 0
        for start, end, new in sorted(self._edits, key=lambda edit: edit[:2]):
            pieces += [self.text[done:start], new]
            done = max(done, end)
        text = "".join(pieces) + self.text[done:]
        if self._appended and not text.endswith(("\r", "\n")):
            text += self.newline
        return text + "".join(line + self.newline for line in self._appended)
