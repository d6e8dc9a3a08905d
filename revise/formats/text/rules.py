"""Rules as papers print them: `A = B AND NOT C`."""

from __future__ import annotations

import re

from revise.core.model import Model
from revise.formats.naming import KEYWORDS, identifiers, warn_of_renaming
from revise.formats.text.lines import LineDocument, name_or_declared, unquoted_name
from revise.formats.writing import rule_text, text_file
from revise.logic import Formula, Syntax
from revise.logic.parser import AND, OR, PLAIN_GRAMMAR, Grammar

_AND, _OR, _NOT = "\N{LOGICAL AND}", "\N{LOGICAL OR}", "\N{NOT SIGN}"
_NAME = rf"""[^\s()\[\]&|!~,;"'<=>*{_AND}{_OR}{_NOT}]+"""
_RULE = re.compile(rf"(?=\w)({_NAME}?)\s*(?:'|(\(\s*t\s*\+\s*1\s*\)))?\s*:?=")
_NOW = re.compile(r"(?<=[^\s(&|!~])\(\s*t\s*\)")
_WORDS = Syntax("NOT ", " AND ", " OR ", bracket_terms=True)
_SPELLINGS = {
    r"\b(?:AND|OR|NOT)\b": _WORDS,
    r"\b(?:and|or|not)\b": Syntax("not ", " and ", " or ", bracket_terms=True),
    r"[&|!]": Syntax(),
    f"[{_AND}{_OR}{_NOT}]": Syntax(_NOT, f" {_AND} ", f" {_OR} ", bracket_terms=True),
}


class _Rules(LineDocument):
    grammar = Grammar(
        re.compile(rf"{_NAME}|&&|\|\||\S"),
        name_or_declared,
        {**PLAIN_GRAMMAR.operators, _AND: AND, _OR: OR},
        ("!", "~", "not", _NOT),
    )
    syntax = _WORDS
    rule_line = "{} = {}"
    is_timed = False
    """The file writes `A(t+1) = B(t)`."""

    def parse(self, text: str, declared: set[str]) -> Formula:
        formula = super().parse(_NOW.sub("", text) if self.is_timed else text, declared)
        for name in set(formula.names) - declared:
            unquoted_name(name)
        return formula

    def spelled(self, node: str) -> str:
        return f"{node}(t)" if self.is_timed else node


def read(content: bytes, file: str | None) -> LineDocument:
    document = _Rules(content, file)
    formulas = []
    for statement in document.statements():
        rule = _RULE.match(statement.text)
        if not rule or not rule[1].isprintable():
            raise statement.error("'node = formula'")
        if rule[2]:
            document.is_timed, document.rule_line = True, "{}(t+1) = {}"
        document.add_node(rule[1], statement.line)
        formulas.append((rule[1], statement.part(rule.end(), len(statement.text.rstrip(";")))))
    document.add_formulas(formulas)
    written = " ".join(formula.text for _, formula in formulas)
    used = (syntax for mark, syntax in _SPELLINGS.items() if re.search(mark, written))
    document.syntax = next(used, _WORDS)
    return document


def write(model: Model) -> bytes:
    ids = identifiers(model, r"(?!\d+$)[A-Za-z0-9_]+", KEYWORDS)
    warn_of_renaming(model, ids)
    return text_file(
        f"{word} = {rule_text(model.rule(node), _WORDS, ids.__getitem__)}"
        for node, word in ids.items()
    )
