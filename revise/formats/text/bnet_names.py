"""Names that CaSQ writes into .bnet files as they stand, such as `ERK1(p)` or `Cyto Complex`."""

from __future__ import annotations

import re
from collections.abc import Container

# Up to the first comma outside brackets. CaSQ's formulas hold no operators but these three.
ODD_TARGET = re.compile(r'("?)(?=\w)((?:[^,()&|!"]|\([^()&|!"]*\))+?)\1 *,')
_OPERAND = re.compile(r"[^\s(&|!][^&|!]*")


def without_odd_names(text: str, names: Container[str]) -> tuple[str, dict[str, str]]:
    """The formula with a plain word for each of these names, and the name of each such word."""
    words: dict[str, str] = {}

    def replaced(operand: re.Match[str]) -> str:
        stem = operand[0].rstrip(") \t")
        # The name keeps as many closing brackets as it has left open.
        name = stem + ")" * (stem.count("(") - stem.count(")"))
        if name not in names or not operand[0].startswith(name):
            return operand[0]
        # No text file holds a zero byte, so no name can be mistaken for the word.
        return words.setdefault(name, f"\0{len(words)}") + operand[0][len(name) :]

    return _OPERAND.sub(replaced, text), {word: name for name, word in words.items()}
