"""Blocks as HTML, in which anything that is not itself a tag is escaped."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from html import escape
from importlib.resources import files
from itertools import groupby

from revise.display import blocks as b

_LONGEST_UNFOLDED = 300
_MOST_STACKED = 600  # rows; each cell of a stacked table repeats its heading
_STRIP = 90, 2  # the characters that fit across A4, and those between two columns
_SHORT = 12  # characters of a word that print need not break


class Html(str):
    """Text that is markup already."""


def joined(parts: Iterable[object]) -> Html:
    return Html("".join(part if isinstance(part, Html) else escape(str(part)) for part in parts))


def tag(name: str, *content: object, look: str = "", **attributes: object) -> Html:
    """`look` is the class. In the name of an attribute, `_` stands for `-`."""
    named = {"class": look, **attributes} if look else attributes
    written = "".join(f' {key.replace("_", "-")}="{escape(str(v))}"' for key, v in named.items())
    return Html(f"<{name}{written}>{joined(content)}</{name}>")


def note(*content: object) -> Html:
    return tag("p", *content, look="revise-note")


def fragment(*content: object, look: str = "") -> Html:
    """A block that can stand in any page. MathJax is told that `$` in it is no formula."""
    return tag("div", *content, look=f"revise mathjax_ignore tex2jax_ignore {look}".strip())


@cache
def asset(name: str) -> Html:
    return Html(files("revise.display.web").joinpath(name).read_text(encoding="utf-8"))


def style(name: str) -> Html:
    return tag("style", asset(name))


def as_html(blocks: Iterable[b.Block]) -> Html:
    return joined(map(_block, blocks))


def _block(block: b.Block) -> Html:
    if isinstance(block, str):
        return block if isinstance(block, Html) else tag("p", inline(block))
    if isinstance(block, b.Headline):
        look = f"revise-verdict {'revise-good' if block.good else 'revise-bad'}"
        tiles = [tag("div", tag("b", a.name), tag("p", inline(a.value))) for a in block.answers]
        answers = tag("div", *tiles, look="revise-answers") if tiles else ""
        verdict = tag("p", block.text, look=look)
        return joined([verdict, answers, *_entries(block.lines, bulleted=False)])
    if isinstance(block, b.ListBlock):
        return _listing(block)
    if isinstance(block, b.Bullets):
        entries = _entries(block.entries, bulleted=True)
        return joined([tag("p", inline(block.title)), *entries])
    if isinstance(block, b.TableBlock):
        return joined(map(_table, block.strips(*_STRIP)))
    if isinstance(block, b.Verbatim):
        return tag("pre", block.text)
    if isinstance(block, b.Heading):
        return tag("h2", block.text)
    if isinstance(block, b.Details):
        content = as_html(block.blocks)
        return tag("details", tag("summary", block.title), content) if content else Html()
    return as_html(block.blocks) if block.medium == "page" else Html()


def _listing(listing: b.ListBlock) -> Html:
    """One with named fields is a card."""
    is_card = any(isinstance(entry, b.Field) for entry in listing.entries)
    bulleted = not is_card and bool(listing.mark or not listing.title)
    parts = list(_entries(listing.entries, bulleted))
    if listing.title:
        parts.insert(0, tag("h4" if is_card else "p", inline(listing.title)))
    if listing.closing:
        parts.append(tag("p", inline(listing.closing)))
    return tag("div", *parts, look="revise-card" if is_card else "revise-list")


def _entries(entries: Sequence[b.Entry], bulleted: bool) -> Iterator[Html]:
    for _, run in groupby(entries, lambda entry: isinstance(entry, b.Inline) or type(entry)):
        alike = list(run)
        if fields := [each for each in alike if isinstance(each, b.Field)]:
            pairs = ((tag("dt", f.name.strip()), tag("dd", inline(f.value))) for f in fields)
            yield tag("dl", *(part for pair in pairs for part in pair))
        elif lines := [inline(each) for each in alike if isinstance(each, b.Inline)]:
            if bulleted:
                yield tag("ul", *(tag("li", line) for line in lines))
            else:
                yield from (tag("p", line) for line in lines)
        else:
            yield from (_block(each) for each in alike if not isinstance(each, b.Field | b.Phrase))


def _table(table: b.TableBlock) -> Html:
    """A wide table is marked to be stacked as cards on a narrow screen."""
    columns = list(zip(table.heads, *table.rows, strict=True))
    looks = [_look(align, column) for align, column in zip(table.aligns, columns, strict=True)]
    is_wide = len(looks) > (2 if table.aligns.count("<") > 1 else 4) and not table.keys
    stacked = is_wide and len(table.rows) <= _MOST_STACKED

    def cell(content: b.Inline | b.Details, head: str, look: str) -> Html:
        shown = _block(content) if isinstance(content, b.Details) else inline(content)
        return tag("td", shown, look=look, **({"data_head": head} if stacked else {}))

    heads = (tag("th", head, look=look) for head, look in zip(table.heads, looks, strict=True))
    rows = (tag("tr", *map(cell, row, table.heads, looks)) for row in table.rows)
    parts = tag("thead", tag("tr", *heads)), tag("tbody", *rows)
    whole = tag(
        "table", *parts, look="revise-stacked" if stacked else "revise-dense" if table.keys else ""
    )
    return tag("div", whole, look="revise-scroll")


def _look(align: str, column: Iterable[object]) -> str:
    if align == ">":
        return "revise-number"
    is_short = all(len(word) <= _SHORT for cell in column for word in str(cell).split())
    return "revise-short" if is_short else ""


def inline(text: b.Inline) -> Html:
    """A long formula is folded, not cut. Our commands, in backticks, are set as code."""
    if isinstance(text, b.Phrase):
        return joined(map(inline, text.parts))
    if isinstance(text, b.Remark):
        return tag("div", text, look="revise-note")
    if not isinstance(text, b.Code):
        return Html(re.sub("`(revise [A-Za-z ]+)`", r"<code>\1</code>", escape(text)))
    if len(text) <= _LONGEST_UNFOLDED:
        return tag("code", text)
    opening = tag("summary", tag("code", text[:60], " …"), f" ({len(text):,} characters)")
    return tag("details", opening, tag("code", text))
