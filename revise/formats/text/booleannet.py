"""BooleanNet's `A *= B and not C` lines."""

from __future__ import annotations

import re
from collections.abc import Mapping

from revise.core.labels import PLAIN
from revise.core.model import Model
from revise.errors import InputError
from revise.formats.naming import KEYWORDS, identifiers, warn_of_renaming
from revise.formats.text.lines import LineDocument, unquoted_name
from revise.formats.writing import rule_text, text_file
from revise.logic import Rule, Syntax
from revise.logic.parser import Grammar

_NAME = r"\w[\w.+\-]*"
_RULE = re.compile(rf"(?:(\d+)\s*:\s*)?({_NAME})\s*\*\s*=")
_INITIALISED = re.compile(rf"({_NAME})\s*=\s*")
_INITIAL_VALUE = re.compile(r"true|false|random|[01]|\([\d\s.,e+\-]+\)", re.IGNORECASE)


def _name(word: str) -> str:
    if word == "Random":
        raise InputError("'Random' makes the rule stochastic, which cannot be revised")
    return unquoted_name(word)


class _BooleanNet(LineDocument):
    grammar = Grammar(re.compile(rf"{_NAME}|&&|\|\||\S"), _name)
    syntax = Syntax("not ", " and ", " or ", "False", "True")
    rule_line = "{} *= {}"

    def __init__(self, content: bytes, file: str | None) -> None:
        super().__init__(content, file)
        self.initialised: set[str] = set()

    def mentioned_outside_rules(self, changed: Mapping[str, Rule]) -> set[str]:
        return self.initialised


def read(content: bytes, file: str | None) -> LineDocument:
    document = _BooleanNet(content, file)
    formulas, ranks = [], set()
    for statement in document.statements():
        if rule := _RULE.match(statement.text):
            document.add_node(rule[2], statement.line)
            formulas.append((rule[2], statement.part(rule.end())))
            if rule[1]:
                ranks.add(rule[1])
                document.rule_line = rule[1] + ": {} *= {}"
            continue
        position, nodes = 0, []
        while assignment := _INITIALISED.match(statement.text, position):
            document.add_node(assignment[1], statement.line)
            nodes.append(assignment[1])
            position = assignment.end()
        if not nodes or position == len(statement.text):
            raise statement.error("'node *= formula' or 'node = value'")
        if not _INITIAL_VALUE.fullmatch(statement.text, position):
            document.note("a line without '*' sets an initial value, and is not a rule", nodes[0])
        document.initialised.update(nodes)
        document.extras.add("initial values")
    if document.nodes and not formulas:
        raise InputError(
            "the file has no rules; a rule is written 'node *= formula', with the star"
        )
    if len(ranks) > 1:
        document.extras.add("update ranks")
    document.add_formulas(formulas)
    return document


def write(model: Model) -> bytes:
    # bioLQM reads no `+` or `-`, and BooleanNet refuses names that differ only in case.
    ids = identifiers(model, PLAIN, KEYWORDS | {"random"}, same=str.lower)
    warn_of_renaming(model, ids)
    rules = [
        f"{word} *= {rule_text(model.rule(node), _BooleanNet.syntax, ids.__getitem__)}"
        for node, word in ids.items()
    ]
    # BooleanNet needs initial values. bioLQM's grammar has none, but ends at a comment.
    return text_file([*rules, "# Initial values", *(f"{word} = Random" for word in ids.values())])
