"""Gitsbe's model files: BooleanNet's rules, each after `equation:`."""

from __future__ import annotations

import re

from revise.formats.text.lines import LineDocument, name_or_declared
from revise.logic import Syntax
from revise.logic.parser import Grammar

_EQUATION = re.compile(r"equation:\s*([^\s*]+)\s*\*=", re.IGNORECASE)
_RESULT = re.compile(r"(?:modelname|fitness|stablestate|trapspace|mapping):", re.IGNORECASE)


class _Gitsbe(LineDocument):
    grammar = Grammar(re.compile(r"[^\s()&|!]+|\S"), name_or_declared)
    syntax = Syntax(false="false", true="true")


def read(content: bytes, file: str | None) -> LineDocument:
    document, formulas = _Gitsbe(content, file), []
    for statement in document.statements():
        if rule := _EQUATION.match(statement.text):
            document.add_node(rule[1], statement.line)
            formulas.append((rule[1], statement.part(rule.end())))
        elif not _RESULT.match(statement.text):
            raise statement.error("'equation: node *= formula'")
    document.add_formulas(formulas)
    return document
