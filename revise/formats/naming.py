"""Identifiers for nodes in a format that cannot spell them all."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Container
from dataclasses import replace

from revise.core.labels import BOOLNET_WORDS, PLAIN, distinct_names, is_serial, plain_spelling
from revise.core.model import Model
from revise.errors import ReviseWarning
from revise.logic import Rule
from revise.support.phrases import listed

KEYWORDS = frozenset({"and", "or", "not", "true", "false"})


def portable_names(model: Model) -> dict[str, str]:
    """For each node, a distinct identifier that every .bnet reader accepts.

    >>> portable_names(Model.from_rules({"NF-kB": "all"}))
    {'NF-kB': 'NF_kB', 'all': 'all_'}
    """
    return identifiers(model, PLAIN, KEYWORDS | BOOLNET_WORDS)


def as_boolean(model: Model) -> Model:
    """The model for a format or tool without levels: `p53_b2` is "p53 is at least 2", as in bioLQM.

    A multi-valued model draws a `ReviseWarning` that names the new nodes.
    """
    if not model.highest:
        return model
    taken, ids, names = set(model.nodes), {}, dict(model.names)
    for node in model.highest:
        name = names.pop(node, None)
        for k, helper in enumerate(model.helpers(node), start=1):
            ids[helper] = unused(f"{node}_b{k}", taken)
            if name:
                names[ids[helper]] = f"{name}_b{k}"
    rules = {
        ids.get(node, node): Rule(
            tuple(ids.get(name, name) for name in rule.regulators), rule.nodes
        )
        if ids.keys() & rule.regulators
        else rule
        for node, rule in model.boolean.rules.items()
    }
    split = (
        f"{n} as {' and '.join(map(ids.__getitem__, model.helpers(n)))}" for n in model.highest
    )
    message = f"the model is Booleanised, with a node for each level above 0: {listed(split)}"
    warnings.warn(message, ReviseWarning, stacklevel=2)
    return Model(tuple(ids.get(node, node) for node in model.boolean.nodes), rules, names)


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


def tool_names(model: Model, legal: str = PLAIN) -> dict[str, str]:
    """Ids are kept where the tool can spell them, so that the states it returns fit the model."""
    unnamed = replace(model, names={})
    ids = identifiers(unnamed, legal, KEYWORDS)
    warn_of_renaming(unnamed, ids)
    return ids
