"""AEON's arrows (`a -> b`) and functions (`$b: a`)."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from revise.core.model import Model
from revise.formats.editor import Editor
from revise.formats.naming import identifiers, warn_of_renaming
from revise.formats.text.lines import LineDocument, Statement, unquoted_name
from revise.formats.writing import rule_text, text_file
from revise.logic import DUAL, NEGATIVE, POSITIVE, Op, Rule, Syntax
from revise.logic.parser import AND, OR, Grammar, Infix

_ARROW = re.compile(r"(\w+)\s*(-[>|?]\??)\s*(\w+)")
_FUNCTION = re.compile(r"\$\s*(\w+)\s*:")
_ARROWS = {POSITIVE: "->", NEGATIVE: "-|", DUAL: "-?"}
_CLAIMS = {"->": POSITIVE, "-|": NEGATIVE}  # "-?" claims nothing
_MAY_BE_IDLE = "-??"
_OPERATORS = {
    "^": Infix(Op.XOR, 5),
    "&": AND,
    "|": OR,
    "=>": Infix(Op.OR, 2, negates_left=True),
    "<=>": Infix(Op.XOR, 1, negates_left=True),
}


class _Arrow(NamedTuple):
    source: str
    statement: Statement
    head: Statement


class _Aeon(LineDocument):
    grammar = Grammar(re.compile(r"\w+|<=>|=>|\S"), unquoted_name, _OPERATORS, negations=("!",))
    syntax = Syntax(false="false", true="true")
    rule_line = "${}: {}"

    def __init__(self, content: bytes, file: str | None) -> None:
        super().__init__(content, file)
        self.arrows: dict[str, list[_Arrow]] = {}

    def mentioned_outside_rules(self, changed: Mapping[str, Rule]) -> set[str]:
        return {
            node
            for target, arrows in self.arrows.items()
            if target not in changed
            for arrow in arrows
            for node in (arrow.source, target)
        }

    def edit_text(self, editor: Editor, model: Model, changed: Mapping[str, Rule]) -> None:
        """AEON refuses to analyse a file whose arrows disagree with its functions."""
        added = []
        for target, rule in {**self.rules, **changed}.items():
            missing = {source: _ARROWS[sign] for source, sign in rule.signs.items()}
            if target not in changed:
                missing.update(dict.fromkeys(rule.idle, _MAY_BE_IDLE))
            for source, statement, head in self.arrows.get(target, ()):
                arrow = missing.pop(source, None)
                if target in changed and arrow is None:
                    editor.remove(statement.start, statement.end)
                elif target in changed and arrow and head.text[:2] != arrow:
                    editor.replace(head.start, head.start + 2, arrow)
            added += [f"{source} {arrow} {target}" for source, arrow in missing.items()]
        if self.formulas:
            first = min(formula.start for formula in self.formulas.values())
            line = max(editor.text.rfind(end, 0, first) for end in "\r\n") + 1
            editor.insert_lines(line, added)
        else:
            editor.append_lines(added)
        super().edit_text(editor, model, changed)


def read(content: bytes, file: str | None) -> LineDocument:
    document = _Aeon(content, file)
    formulas = []
    for statement in document.statements():
        if function := _FUNCTION.match(statement.text):
            document.add_node(function[1], statement.line)
            document.declared.setdefault(function[1], [])
            formulas.append((function[1], statement.part(function.end())))
        elif arrow := _ARROW.fullmatch(statement.text):
            source, target, head = arrow[1], arrow[3], statement.part(*arrow.span(2))
            document.add_node(source, statement.line)
            document.add_node(target, statement.line)
            document.arrows.setdefault(target, []).append(_Arrow(source, statement, head))
            document.declared.setdefault(target, []).append((source, _CLAIMS.get(head.text[:2])))
        else:
            raise statement.error("an arrow such as 'a -> b', or '$node: formula'")
    document.add_formulas(formulas)
    document.note_regulated_inputs()
    return document


def write(model: Model) -> bytes:
    ids = identifiers(model, r"(?!\d+$)[A-Za-z0-9_]+", ("true", "false"))
    warn_of_renaming(model, ids)
    regulators = {source for rule in model.rules.values() for source in rule.regulators}
    # An input that regulates nothing has no arrow to declare it, so it needs a function.
    rules = {n: model.rule(n) for n in model.nodes if n in model.rules or n not in regulators}
    arrows = [
        f"{ids[source]} {_ARROWS[sign]} {ids[target]}"
        for target, rule in rules.items()
        for source, sign in rule.signs.items()
    ]
    functions = [
        f"${ids[node]}: {rule_text(rule, _Aeon.syntax, ids.__getitem__)}"
        for node, rule in rules.items()
    ]
    return text_file(arrows + functions)
