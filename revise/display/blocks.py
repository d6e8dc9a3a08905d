"""What a view is made of. `text.py` sets these for a terminal, and `html.py` for a page."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal

QUESTIONS = (
    "Is the model better?",
    "Which changes are sure?",
    "What is still unexplained?",
    "What to measure next?",
)


class Code(str):
    """A rule's formula. A terminal shortens a very long one, and a page folds it."""


class Remark(str):
    """Words beside a formula. A page sets them on a line of their own."""


class Phrase:
    """Words and formulas, one after another."""

    def __init__(self, *parts: str) -> None:
        self.parts = parts

    def __str__(self) -> str:
        return "".join(self.parts)


Inline = str | Phrase


class Field:
    """A named entry of a list. The name ends in the spaces that part it from the value."""

    def __init__(self, name: str, value: Inline, wraps: bool = False) -> None:
        self.name, self.value, self.wraps = name, value, wraps


class Headline:
    """The verdict, with the lines that belong right under it.

    Only a page reads `answers`, to `QUESTIONS`, and sets them as its first screen.
    """

    def __init__(
        self,
        text: str,
        good: bool,
        lines: Iterable[Inline | Field] = (),
        answers: Iterable[Field] = (),
    ) -> None:
        self.text, self.good, self.lines, self.answers = text, good, list(lines), answers


class ListBlock:
    """A title and its entries, one to a line however long. `mark` stands before each."""

    def __init__(
        self, title: Inline, entries: Iterable[Entry] = (), mark: str = "  ", closing: str = ""
    ) -> None:
        self.title, self.entries, self.mark, self.closing = title, list(entries), mark, closing


class Bullets:
    """A title and its sentences, wrapped to the terminal."""

    def __init__(self, title: str, entries: Sequence[str]) -> None:
        self.title, self.entries = title, entries


class TableBlock:
    """`aligns` has `<` or `>` for each column.

    A terminal wraps the cells of a wide table, unless not `wraps`. With `keys`, a wide table is cut
    into strips instead, which each repeat so many first columns.
    """

    def __init__(
        self,
        heads: Sequence[str],
        rows: Sequence[Sequence[Inline | Details]],
        aligns: str,
        keys: int = 0,
        wraps: bool = True,
    ) -> None:
        self.heads, self.rows, self.aligns, self.keys, self.wraps = heads, rows, aligns, keys, wraps

    def strips(self, width: int, gap: int) -> list[TableBlock]:
        """Tables of about `width` characters, of which `gap` part the columns."""
        if not self.keys:
            return [self]
        columns = zip(self.heads, *self.rows, strict=True)
        widths = [max(len(str(cell)) for cell in column) + gap for column in columns]
        room = width - min(sum(widths[: self.keys]), width // 2)
        groups: list[list[int]] = [[]]
        for place in range(self.keys, len(widths)):
            if groups[-1] and sum(widths[i] for i in (*groups[-1], place)) > room:
                groups.append([])
            groups[-1].append(place)
        return [self._with_columns([*range(self.keys), *group]) for group in groups]

    def _with_columns(self, places: Sequence[int]) -> TableBlock:
        heads, aligns = [self.heads[i] for i in places], "".join(self.aligns[i] for i in places)
        rows = [[row[i] for i in places] for row in self.rows]
        return TableBlock(heads, rows, aligns, self.keys, self.wraps)


class Verbatim:
    """Text whose layout is fixed, such as a file's."""

    def __init__(self, text: str) -> None:
        self.text = text


class Heading:
    """The title of a page's section. A terminal has none."""

    def __init__(self, text: str) -> None:
        self.text = text


class Details:
    """What a page folds away under a title. A terminal leaves it out, and never reads `blocks`."""

    def __init__(self, title: str, blocks: Iterable[Block]) -> None:
        self.title, self.blocks = title, blocks

    def __str__(self) -> str:
        return self.title


class Only:
    """Blocks for one medium. The other never reads them, so a generator costs it nothing."""

    def __init__(self, medium: Literal["terminal", "page"], blocks: Iterable[Block]) -> None:
        self.medium, self.blocks = medium, blocks


Block = str | Headline | ListBlock | Bullets | TableBlock | Verbatim | Heading | Details | Only
"""A string is a paragraph."""
Entry = Inline | Field | ListBlock | TableBlock | Details | Only


def first(entries: Iterable[Entry], most: int, total: int = 0) -> list[Entry]:
    """The first `most` entries, and how many more there are, or would be in a `total`."""
    every = list(entries)
    if (more := max(total, len(every)) - most) > 0:
        every[most:] = [f"... and {more:,} more (see --json)"]
    return every


def figure(value: float) -> str:
    """Two decimals, but only an exact 0 or 1 looks like one."""
    return f"{value:g}" if value == int(value) else f"{value + 0:.2f}".replace("-0.00", "0.00")
