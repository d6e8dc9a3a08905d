"""The words, symbols and numbers that give an edge its sign."""

from __future__ import annotations

import re

_SIGNS = {
    **dict.fromkeys(("+", "(+)", "->", "-->", "→", "pos", "up", "act"), 1),
    **dict.fromkeys(("-", "(-)", "-|", "--|", "⊣", "neg", "down", "inh"), -1),
    **dict.fromkeys(("?", "-?", "+/-", "+-", "±", "pp", "pd", "unknown", "dual", "both"), 0),
    **dict.fromkeys(("regulates", "interacts", "unsigned", "", "na", "n/a", "nan", "none"), 0),
}
_ACTIVATING = r"activ(?!ity)|positiv|stimul|promot|induc|enhanc|(?:directly)?increas|up[- _]?reg"
_INHIBITING = (
    r"inhib|negativ|repress|suppress|block|(?:in|de)activ|(?:directly)?decreas|down[- _]?reg"
)
_STEM = re.compile(rf"(?<![a-z])(?:({_ACTIVATING})|{_INHIBITING})")
# Whole words only, since Activin and Inhibin are nodes.
_VERB = re.compile(
    r"(?:(?:in|de)?activat|inhibit|stimulat|repress|suppress|induc|promot|increas|decreas"
    r"|(?:up|down)-?regulat)(?:e|es|s|ion|ing|ory)?(?: .*)?|positive|negative|unknown"
)
_NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[+-]?\d+)?")
_DENIED = re.compile(r"\b(?:not?|non)\b")
_DASHES = str.maketrans("\N{MINUS SIGN}\N{EN DASH}", "--")

TWO_WAY = {
    **dict.fromkeys(("<-", "<--", "←"), (None, "->")),
    **dict.fromkeys(("|-", "|--", "⊢"), (None, "-|")),
    "<->": ("->", "->"),
    "|-|": ("-|", "-|"),
    "|->": ("->", "-|"),
    "<-|": ("-|", "->"),
}
"""Gitsbe's arrows with a head on the left: the relation from left to right, and the one back."""


def sign_of(relation: str) -> int | None:
    """1, -1, or 0 for a relation that has no one sign; None for words that we do not know."""
    text = _plain(relation)
    if text in _SIGNS:
        return _SIGNS[text]
    if (value := number(text)) is not None:
        return (value > 0) - (value < 0)
    # In a phrase such as "inhibits activation" the first word decides; in a list, each counts.
    stems = (_STEM.search(part) for part in re.split(r"[,;/|]| and | or ", text))
    signs = {1 if stem[1] else -1 for stem in stems if stem}
    return sum(signs) if signs and not _DENIED.search(text) else None


def number(text: str) -> float | None:
    text = _plain(text)
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def is_plain_sign(text: str) -> bool:
    """Whether the text is surely a relation, and not a node or a weight."""
    text = _plain(text)
    if text in TWO_WAY or _VERB.fullmatch(text):
        return True
    if (value := number(text)) is not None:
        return value == 1 or value < 0
    return text in _SIGNS and not re.search("[a-z]|^$", text)


def _plain(text: str) -> str:
    return text.strip().lower().translate(_DASHES)
