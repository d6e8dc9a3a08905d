"""The ways in which people and programs write values, gaps and times."""

from __future__ import annotations

import math
import re
from typing import cast

from revise.core.outcomes import BANDS

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
"""A spreadsheet may run a CSV cell that starts so, unless an apostrophe comes first."""

# Excel translates TRUE and FALSE when it saves text.
_ON = ("1", "on", "true", "t", "yes", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar")
_OFF = ("0", "off", "false", "f", "no", "falsch", "faux", "falso", "onwaar")
_LEVELS = {
    **dict.fromkeys(("high", "present", "active", "positive"), True),
    **dict.fromkeys(("low", "absent", "inactive", "negative"), False),
}
DASHES = ("-", "\N{EN DASH}", "\N{EM DASH}", "\N{MINUS SIGN}")
"""Unknown, unless the table also has a `+`."""
_UNKNOWN = ("", "*", "?", "na", "n/a", "nan", "#n/a", "<na>", "null", "none", "nd", "n.d.")
_WORDS = {
    **dict.fromkeys((*_ON, "+"), True),
    **dict.fromkeys(_OFF, False),
    **_LEVELS,
    **dict.fromkeys((*_UNKNOWN, ".", *DASHES)),
}
_GRADES = {
    frozenset(grade.lower().split("/")): grade for grade in BANDS if grade not in ("ON", "OFF")
}
_CHANGES = {
    "up": "up upregulated increase increases increased higher rise rises induced elevated \u2191",
    "down": "down downregulated decrease decreases decreased lower lowered fall falls reduced "
    "repressed \u2193",
    "same": "same unchanged unaffected equal nochange noeffect nodifference = \u2194",
}
_DIRECTIONS = {word: change for change, words in _CHANGES.items() for word in words.split()}
_GAPS = str.maketrans("/_-", "   ")
_ZERO_OR_ONE = re.compile(r"(1)(?:[.,]0*)?(?:e[+-]?0+)?|-?0(?:[.,]0*)?(?:e[+-]?[0-9]+)?")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:e[+-]?[0-9]+)?", re.IGNORECASE)
_MARKS = {"init": -math.inf, "initial": -math.inf, "final": math.inf, "stable": math.inf}
_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86_400),
    **dict.fromkeys(("wk", "week", "weeks"), 604_800),
}
_UNIT_FIRST = r"(d|day|hour|week)[ _]?([0-9.,]+)"
_UNIT_LAST = r"(.*[0-9])[ _.]?([a-z]+)"
# R heads unnamed columns V1, V2, and puts an X before a heading that starts with a digit.
_BEFORE_TIME = r"(?:time|step|t|[vx](?=[0-9]))?[_= ]*"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))


def tidy(cell: str) -> str:
    """The cell without stray spaces, or the guards that keep it text in a spreadsheet."""
    text = (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip()
    if text[:1] not in "'=":
        return text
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
    """`read_value` as a look-up, since a large table repeats a few spellings.

    With a threshold, any number is a value: on if it is above.
    """

    expected = "0, 1 or unknown (* or blank)"

    def __init__(self, threshold: float | None = None) -> None:
        self._threshold = threshold

    def __missing__(self, cell: str) -> bool | None:
        if self._threshold is not None and (number := read_number(cell)) is not None:
            value: bool | None = number > self._threshold
        else:
            value = read_value(cell)
        if len(self) < 10_000:  # Measurements hardly repeat.
            self[cell] = value
        return value

    def reads(self, cell: str) -> bool:
        try:
            self[cell]
        except KeyError:
            return False
        return True


class LevelValues(Values):
    """A node's cells: a whole number in its range, `off`, or unknown. `on` does not say which."""

    def __init__(self, highest: int) -> None:
        super().__init__()
        self._highest = highest
        self.expected = f"a level from 0 to {highest} or unknown (* or blank)"

    def __missing__(self, cell: str) -> bool | None:
        level = read_number(cell)
        if level is None and is_plain_value(cell):
            if (value := read_value(cell)) is None:
                return None
            level = None if value else 0
        if level is None or level not in range(self._highest + 1):
            raise KeyError(cell)
        self[cell] = cast(bool, int(level))  # a `State` holds levels where it holds Booleans
        return self[cell]


def is_value(cell: str) -> bool:
    """On, off or unknown."""
    try:
        read_value(cell)
    except KeyError:
        return False
    return True


def is_plain_value(cell: str) -> bool:
    """A value, but no word such as `high` or `active`, which names a sample as often."""
    return is_value(cell) and tidy(cell).lower() not in _LEVELS


def is_known(cell: str) -> bool:
    """On or off."""
    return is_value(cell) and read_value(cell) is not None


def read_grade(cell: str) -> str | None:
    """One of the three grades between OFF and ON; else None."""
    return _GRADES.get(frozenset(cell.lower().translate(_GAPS).split()))


def read_direction(cell: str) -> str | None:
    """How a level compares with that of its control: up, down or same; else None."""
    return _DIRECTIONS.get("".join(tidy(cell).lower().translate(_GAPS).split()))


def is_result(cell: str) -> bool:
    """Anything that some table may say was observed."""
    return is_known(cell) or is_number(cell) or bool(read_grade(cell) or read_direction(cell))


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


def is_stable_mark(cell: str) -> bool:
    return tidy(cell).lower() == "stable"


def read_time(cell: str) -> int | float | None:
    """A number, also as `t3` or `V3`; seconds, if it has a unit; infinite, if a mark; else None."""
    if is_mark(cell):
        return _MARKS[tidy(cell).lower()]
    word, unit = _number_and_unit(cell)
    if word.isascii() and word.isdigit():
        return int(word) * (unit or 1)
    if (number := read_number(word)) is None:
        return None
    number = round(number * unit, 6) if unit else number
    return int(number) if number.is_integer() else number if math.isfinite(number) else None


def time_unit(cell: str) -> int | None:
    """The seconds in the unit of a time such as `2h` or `day 3`."""
    return _number_and_unit(cell)[1]


def _number_and_unit(cell: str) -> tuple[str, int | None]:
    word = tidy(cell).lower()
    if len(word) > 100:
        return "", None
    if found := re.fullmatch(_UNIT_FIRST, word):
        return found[2], _SECONDS[found[1]]
    word = re.sub(_BEFORE_TIME, "", word, count=1)
    if (found := re.fullmatch(_UNIT_LAST, word)) and found[2] in _SECONDS:
        return found[1], _SECONDS[found[2]]
    return word, None
