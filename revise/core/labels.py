"""Which of a node's id and name is the one that people know it by."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence

PLAIN = r"[A-Za-z_][A-Za-z0-9_]*"
BOOLNET_WORDS = {"all", "any", "maj", "sumgt", "sumlt", "sumis", "timeis", "timegt", "timelt"}
RESERVED = {*BOOLNET_WORDS, "and", "or", "not", "true", "false", "xor", "log", "exp", "random"}
"""Names that some format takes for words of its own, and so writes with a `_` after them."""
# Ids that an editor counted out (Cell Collective's S_12, CaSQ's csa2) mean nothing to people.
_SERIAL = r"(?:S_|c?sa|s|n|node_?|species_?|id_?)\d+|s_id_\w+|_?[0-9a-f]{8}(?:_[0-9a-f]+){4}"
_LONGEST_NAME = 24  # a longer name is a description, and would widen every table


def is_serial(node: str) -> bool:
    return bool(re.fullmatch(_SERIAL, node))


def distinct_names(nodes: Sequence[str], names: Mapping[str, str]) -> dict[str, str]:
    """The names that can mean only one node."""
    uses, ids = Counter(names.values()), set(nodes)
    return {node: name for node, name in names.items() if uses[name] == 1 and name not in ids}


def known_names(
    nodes: Sequence[str], names: Mapping[str, str], format: str | None
) -> dict[str, str]:
    """The names to show in place of ids. The others are descriptions."""
    stems = Counter(_stem(node) for node in nodes)

    def is_known(node: str, name: str) -> bool:
        stem = _stem(node)
        counted_out = stem != node and stems[stem] > max(1, len(nodes) / 2)
        if is_serial(node) or counted_out or _respells(node, name):
            return True
        if format in ("ginml", "zginml", "xlsx"):  # their rules show ids, and names are notes
            return False
        return len(node) == 1 or len(name) <= max(_LONGEST_NAME, len(node))

    return {n: name for n, name in distinct_names(nodes, names).items() if is_known(n, name)}


def plain_spelling(word: str) -> str:
    """The word as an identifier."""

    def spelled(letter: str) -> str:
        if letter.isascii() or unicodedata.combining(letter):
            return letter if letter.isascii() else ""
        greek = re.fullmatch(r"GREEK \w+ LETTER (\w+)", unicodedata.name(letter, ""))
        return greek[1].lower() if greek else "_"

    if not word.isascii():
        word = "".join(map(spelled, unicodedata.normalize("NFKD", word)))
    word = re.sub(r"[^A-Za-z0-9_]", "_", word)
    return word if re.fullmatch(PLAIN, word) else "_" + word


def _respells(node: str, name: str) -> bool:
    """Whether the id is only the name, as written for a format that cannot spell it."""
    spellings = (node, node.rstrip("_"), _stem(node).rstrip("_"))
    return plain_spelling(name).rstrip("_") in spellings


def _stem(node: str) -> str:
    return node.rstrip("0123456789")
