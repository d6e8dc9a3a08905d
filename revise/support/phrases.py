"""Users' own text, lists and counts, made fit for a message."""

from __future__ import annotations

import re
from collections.abc import Iterable

# Control characters, line separators, and the marks that reorder text.
_UNSAFE = r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]"


def harmless(text: str) -> str:
    """The text on one line, with whatever a terminal would act on written as an escape."""
    if text.isprintable():
        return text
    return re.sub(_UNSAFE, lambda found: ascii(found[0])[1:-1], text)


def excerpt(text: str) -> str:
    """The text quoted, and cut short."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(items: Iterable[str], most: int = 5) -> str:
    """The first few distinct items, and how many more there are."""
    distinct = list(dict.fromkeys(items))
    more = len(distinct) - most
    return ", ".join(distinct[:most]) + (f" and {more} more" if more > 0 else "")


def counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"
