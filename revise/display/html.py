"""HTML in which anything that is not itself a tag is escaped."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from html import escape
from importlib.resources import files
from itertools import islice

from revise.core.model import Model
from revise.logic import Rule

_LONG_FORMULA = 300


class Html(str):
    """Text that is markup already."""


def joined(parts: Iterable[object]) -> Html:
    return Html("".join(part if isinstance(part, Html) else escape(str(part)) for part in parts))


def tag(name: str, *content: object, look: str = "") -> Html:
    attribute = f' class="{look}"' if look else ""
    return Html(f"<{name}{attribute}>{joined(content)}</{name}>")


def table(headings: Sequence[str], rows: Iterable[Iterable[object]]) -> Html:
    head = tag("thead", tag("tr", *(tag("th", heading) for heading in headings)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("div", tag("table", head, body), look="revise-scroll")


def items(entries: Iterable[object], most: int, total: int | None = None, name: str = "ul") -> Html:
    """A list, cut after `most` entries. With a `total`, the rest are never read."""
    every = list(entries if total is None else islice(entries, most))
    more = (len(every) if total is None else total) - len(every[:most])
    rest = [tag("p", f"… and {more:,} more", look="revise-note")] * (more > 0)
    return joined([tag(name, *(tag("li", entry) for entry in every[:most])), *rest])


def formula(model: Model, rule: Rule) -> Html:
    """A long formula is folded, not cut."""
    text = rule.text(model.label)
    if len(text) <= _LONG_FORMULA:
        return tag("code", text)
    opening = tag("summary", tag("code", text[:60], " …"), f" ({len(text):,} characters)")
    return tag("details", opening, tag("code", text))


def fragment(*content: object) -> Html:
    """A block that can stand in any page. MathJax is told that `$` in it is no formula."""
    look = "revise mathjax_ignore tex2jax_ignore"
    return tag("div", *content, look=look)


@cache
def style(name: str) -> Html:
    return tag("style", Html(files("revise.display").joinpath(name).read_text(encoding="utf-8")))
