"""Blocks as text, for a terminal."""

from __future__ import annotations

import shutil
import textwrap
from collections.abc import Iterable, Iterator

from revise.display import blocks as b
from revise.support.phrases import harmless

_WIDEST = 100  # columns of prose, and the width of a pipe
_NARROWEST = 40
_NARROWEST_CELL = 12
_LONGEST_FORMULA = 400
_GAP = "  "


def as_text(blocks: Iterable[b.Block]) -> str:
    """The blocks, no wider than the terminal where that is possible."""
    width = max(_NARROWEST, shutil.get_terminal_size((_WIDEST, 24)).columns)
    return "\n\n".join(part for block in blocks for part in _paragraphs(block, width))


def _paragraphs(block: b.Block, width: int) -> Iterator[str]:
    if isinstance(block, str):
        yield _filled(block, width)
    elif isinstance(block, b.Headline):
        yield "\n".join(_lines(b.ListBlock(block.text, block.lines, mark=""), "", width))
    elif isinstance(block, b.ListBlock):
        yield "\n".join(_lines(block, "", width))
    elif isinstance(block, b.Bullets):
        entries = (_filled(entry, width, "  - ") for entry in block.entries)
        yield "\n".join([_filled(block.title, width), *entries])
    elif isinstance(block, b.TableBlock):
        room = width if block.wraps else None
        yield from (_laid_out(strip, room) for strip in block.strips(width, len(_GAP)))
    elif isinstance(block, b.Verbatim):
        yield block.text
    elif isinstance(block, b.Only) and block.medium == "terminal":
        yield from (part for inner in block.blocks for part in _paragraphs(inner, width))


def _lines(entry: b.Entry, indent: str, width: int) -> Iterator[str]:
    if isinstance(entry, b.ListBlock):
        if entry.title:
            yield indent + _inline(entry.title)
        for inner in entry.entries:
            yield from _lines(inner, indent + entry.mark, width)
        if entry.closing:
            yield indent + harmless(entry.closing)
    elif isinstance(entry, b.Field):
        lead = indent + harmless(entry.name)
        value = _inline(entry.value)
        yield _filled(value, width, lead) if entry.wraps else (lead + value).rstrip()
    elif isinstance(entry, b.TableBlock):
        for part in _paragraphs(entry, width - len(indent)):
            yield textwrap.indent(part, indent)
    elif isinstance(entry, b.Inline):
        yield indent + _inline(entry)


def _inline(text: b.Inline) -> str:
    if isinstance(text, b.Phrase):
        return "".join(map(_inline, text.parts))
    if isinstance(text, b.Code) and len(text) > _LONGEST_FORMULA:
        half = _LONGEST_FORMULA // 2
        text = f"{text[:half]} [...{len(text) - 2 * half:,} characters...] {text[-half:]}"
    return harmless(text)


def _filled(text: str, width: int, mark: str = "") -> str:
    return textwrap.fill(
        harmless(text),
        min(width, _WIDEST),
        initial_indent=mark,
        subsequent_indent=" " * len(mark),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _laid_out(table: b.TableBlock, width: int | None) -> str:
    """The widest columns of words give way, and their cells run over several lines."""
    rows = [[harmless(str(cell)) for cell in row] for row in (table.heads, *table.rows)]
    widths = [max(1, *map(len, cells)) for cells in zip(*rows, strict=True)]
    wordy = [i for i, align in enumerate(table.aligns) if align == "<"]
    while width and wordy and sum(widths) + len(_GAP) * (len(widths) - 1) > width:
        widest = max(wordy, key=widths.__getitem__)
        if widths[widest] <= _NARROWEST_CELL:
            break
        widths[widest] -= 1
    lines = []
    for row in rows:
        pieces = [
            [cell] if len(cell) <= room else textwrap.wrap(cell, room, subsequent_indent=" ")
            for cell, room in zip(row, widths, strict=True)
        ]
        for line in range(max(map(len, pieces))):
            shown = (
                f"{''.join(piece[line : line + 1]):{align}{room}}"
                for piece, align, room in zip(pieces, table.aligns, widths, strict=True)
            )
            lines.append(_GAP.join(shown).rstrip())
    return "\n".join(lines)
