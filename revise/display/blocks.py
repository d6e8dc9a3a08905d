"""Paragraphs and tables, written once and shown as text or as HTML."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from revise.support.phrases import harmless

_WIDEST = 100
_NARROWEST_CELL = 12
_GAP = "  "


class Table(NamedTuple):
    """`aligns` has `<` or `>` for each column."""

    heads: Sequence[str]
    rows: Sequence[Sequence[str]]
    aligns: str
    keys: int = 0
    """If not 0, a wide table is cut into strips, which each repeat so many first columns."""


class Bullets(NamedTuple):
    title: str
    entries: Sequence[str]


Block = str | Table | Bullets


def as_text(blocks: Iterable[Block]) -> str:
    """The blocks, no wider than the terminal where that is possible."""
    import shutil  # slow to load, and JSON needs none of it

    width = max(40, shutil.get_terminal_size((_WIDEST, 24)).columns)
    parts = []
    for block in blocks:
        if isinstance(block, Table):
            parts += [_laid_out(strip, width) for strip in _strips(block, width)]
        elif isinstance(block, Bullets):
            entries = (_filled(entry, width, "  - ") for entry in block.entries)
            parts.append("\n".join([_filled(block.title, width), *entries]))
        else:
            parts.append(_filled(block, width))
    return "\n\n".join(parts)


def figure(value: float) -> str:
    """Two decimals, but only an exact 0 or 1 looks like one."""
    return f"{value:g}" if value == int(value) else f"{value + 0:.2f}".replace("-0.00", "0.00")


def _filled(text: str, width: int, mark: str = "") -> str:
    return textwrap.fill(
        harmless(text),
        min(width, _WIDEST),
        initial_indent=mark,
        subsequent_indent=" " * len(mark),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _strips(table: Table, width: int) -> list[list[tuple[str, list[str]]]]:
    """Groups of columns, each column with its alignment."""
    cells = ([harmless(c) for c in column] for column in zip(table.heads, *table.rows, strict=True))
    columns = list(zip(table.aligns, cells, strict=True))
    if not table.keys:
        return [columns]
    keys = columns[: table.keys]
    room = width - min(sum(max(map(len, key)) + len(_GAP) for _, key in keys), width // 2)
    strips, left = [list(keys)], room
    for column in columns[table.keys :]:
        needed = max(map(len, column[1])) + len(_GAP)
        if needed > left and len(strips[-1]) > len(keys):
            strips.append(list(keys))
            left = room
        strips[-1].append(column)
        left -= needed
    return strips


def _laid_out(columns: list[tuple[str, list[str]]], width: int) -> str:
    """The widest columns of words give way, and their cells run over several lines."""
    widths = [max(1, *map(len, cells)) for _, cells in columns]
    wordy = [i for i, (align, _) in enumerate(columns) if align == "<"]
    while wordy and sum(widths) + len(_GAP) * (len(widths) - 1) > width:
        widest = max(wordy, key=widths.__getitem__)
        if widths[widest] <= _NARROWEST_CELL:
            break
        widths[widest] -= 1
    lines = []
    for row in zip(*(cells for _, cells in columns), strict=True):
        pieces = [
            [cell] if len(cell) <= room else textwrap.wrap(cell, room, subsequent_indent=" ")
            for cell, room in zip(row, widths, strict=True)
        ]
        for line in range(max(map(len, pieces))):
            shown = (
                f"{''.join(piece[line : line + 1]):{align}{room}}"
                for piece, (align, _), room in zip(pieces, columns, widths, strict=True)
            )
            lines.append(_GAP.join(shown).rstrip())
    return "\n".join(lines)
