"""The ways in which people and programs write values, gaps and times."""

from __future__ import annotations

import math
import re

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
"""A spreadsheet may run a CSV cell that starts so, unless an apostrophe comes first."""

# Excel translates TRUE and FALSE when it saves text.
_ON = ("1", "on", "true", "t", "yes", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar")
_OFF = ("0", "off", "false", "f", "no", "falsch", "faux", "falso", "onwaar")
_UNKNOWN = ("", "*", "-", "?", "na", "n/a", "nan", "#n/a", "<na>", "null", "none", "nd", "n.d.")
_WORDS = {
    **dict.fromkeys(_ON, True),
    **dict.fromkeys(_OFF, False),
    **dict.fromkeys((*_UNKNOWN, "\N{EN DASH}", "\N{EM DASH}", "\N{MINUS SIGN}")),
}
_ZERO_OR_ONE = re.compile(r"(1)(?:[.,]0*)?(?:e[+-]?0+)?|-?0(?:[.,]0*)?(?:e[+-]?[0-9]+)?")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:e[+-]?[0-9]+)?", re.IGNORECASE)
_MARKS = {"init": -math.inf, "initial": -math.inf, "final": math.inf}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))


def tidy(cell: str) -> str:
    """The cell without stray spaces, or the guards that keep it text in a spreadsheet."""
    text = (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip()
    if text.startswith("'") and text.startswith(FORMULA_STARTS, 1):
        return text[1:].strip()
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text


def composed(text: str) -> str:
    """With each accent joined to its letter; macOS keeps them apart."""
    if text.isascii():
        return text
    import unicodedata

    return unicodedata.normalize("NFC", text)


def folded(text: str) -> str:
    """The same for texts that differ only in case, or in how Unicode spells a letter."""
    if text.isascii():
        return text.lower()
    import unicodedata

    return unicodedata.normalize("NFKC", text).casefold()


def read_value(cell: str) -> bool | None:
    """On, off, or None for unknown. Anything else is a `KeyError`."""
    word = tidy(cell).strip("'").lower()
    if word not in _WORDS and (number := _ZERO_OR_ONE.fullmatch(word)):
        return bool(number[1])
    return _WORDS[word]


class Values(dict[str, bool | None]):
    """`read_value` as a look-up, since a large table repeats a few spellings."""

    def __missing__(self, cell: str) -> bool | None:
        self[cell] = read_value(cell)
        return self[cell]


def is_value(cell: str) -> bool:
    """On, off or unknown."""
    try:
        read_value(cell)
    except KeyError:
        return False
    return True


def is_known(cell: str) -> bool:
    """On or off."""
    return is_value(cell) and read_value(cell) is not None


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(tidy(cell)))


def read_number(cell: str) -> float | None:
    """A finite number, with a decimal point or comma; else None."""
    word = tidy(cell).replace("\N{MINUS SIGN}", "-")
    if len(word) > 100 or not _NUMBER.fullmatch(word):
        return None
    number = float(word.replace(",", "."))
    return number if math.isfinite(number) else None


def is_mark(cell: str) -> bool:
    return tidy(cell).lower() in _MARKS


def read_time(cell: str) -> int | float | None:
    """A number, also as `t3`; minus and plus infinity for `init` and `final`; else None."""
    word = tidy(cell).lower().replace("\N{MINUS SIGN}", "-")
    if word in _MARKS:
        return _MARKS[word]
    word = word.removeprefix("t").lstrip("_= ")
    if len(word) > 100 or not _NUMBER.fullmatch(word):
        return None
    if word.isdigit():
        return int(word)
    number = float(word.replace(",", "."))
    if math.isinf(number):
        return None
    return int(number) if number.is_integer() else number
