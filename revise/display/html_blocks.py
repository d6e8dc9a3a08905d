"""Paragraphs and tables as HTML."""

from __future__ import annotations

from collections.abc import Iterable

from revise.display.blocks import Block, Bullets, Table
from revise.display.html import Html, fragment, items, joined, style, table, tag


def as_html(blocks: Iterable[Block]) -> Html:
    parts = []
    for block in blocks:
        if isinstance(block, Table):
            parts.append(table(block.heads, block.rows))
        elif isinstance(block, Bullets):
            parts += [tag("p", block.title), items(block.entries, len(block.entries))]
        else:
            parts.append(tag("p", block))
    return joined(parts)


def notebook_view(blocks: Iterable[Block]) -> str:
    return fragment(style("result.css"), as_html(blocks))
