"""Identifiers for nodes in a format that cannot spell them all."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Container

from revise.core.labels import PLAIN, distinct_names, is_serial, plain_spelling
from revise.core.model import Model
from revise.errors import ReviseWarning
from revise.support.phrases import listed

KEYWORDS = frozenset({"and", "or", "not", "true", "false"})
_BOOLNET_WORDS = {"all", "any", "maj", "sumgt", "sumlt", "sumis", "timeis", "timegt", "timelt"}


def portable_names(model: Model) -> dict[str, str]:
    """For each node, a distinct identifier that every .bnet reader accepts.

    >>> portable_names(Model.from_rules({"NF-kB": "all"}))
    {'NF-kB': 'NF_kB', 'all': 'all_'}
    """
    return identifiers(model, PLAIN, KEYWORDS | _BOOLNET_WORDS)


def identifiers(
    model: Model, legal: str, reserved: Container[str] = (), same: Callable[[str], str] = str
) -> dict[str, str]:
    """Each node's id (its name, if the id is a serial number), respelled to match `legal`.

    `reserved` holds words, in lower case, to avoid in any case. Words for which `same` gives
    one result are one word to some reader, so only one of them is used.
    """

    def usable(word: str) -> bool:
        return bool(re.fullmatch(legal, word)) and word.lower() not in reserved

    names = distinct_names(model.nodes, model.names)
    wanted = {node: names.get(node, node) if is_serial(node) else node for node in model.nodes}
    owners: dict[str, str] = {}
    for node, word in wanted.items():
        if usable(word):
            owners.setdefault(same(word), node)
    taken, chosen = set(owners), {}
    for node, word in wanted.items():
        if owners.get(same(word)) != node:
            word = plain_spelling(word)
            word = unused(next(filter(usable, (word, word + "_", f"n{word}_"))), taken, same)
        chosen[node] = word
    return chosen


def unused(stem: str, taken: set[str], same: Callable[[str], str] = str) -> str:
    """The stem, numbered if need be. The result is added to `taken`."""
    word, number = stem, 1
    while same(word) in taken:
        number += 1
        word = f"{stem}_{number}"
    taken.add(same(word))
    return word


def warn_of_renaming(model: Model, ids: dict[str, str], *, holds_names: bool = False) -> None:
    messages = []
    if renamed := [f"{node} as {word}" for node, word in ids.items() if word != node]:
        messages.append(f"nodes are written under other identifiers: {listed(renamed)}")
    lost = [f"{node} ({name})" for node, name in model.names.items() if ids[node] == node != name]
    if lost and not holds_names:
        messages.append(f"the format has no place for the nodes' names: {listed(lost)}")
    for message in messages:
        warnings.warn(message, ReviseWarning, stacklevel=2)
