"""AEON's arrows (`a -> b`) and functions (`$b: a`), which may be missing or partly known."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from revise.core.model import Model
from revise.core.open_rules import Hole, OpenRule
from revise.errors import InputError, ReviseWarning
from revise.formats.document import in_rule
from revise.formats.editor import TextEditor
from revise.formats.naming import identifiers, unused, warn_of_renaming
from revise.formats.text.lines import LineDocument, Statement, unquoted_name
from revise.formats.writing import rule_text, text_file
from revise.logic import DUAL, NEGATIVE, POSITIVE, Formula, Op, Rule, Syntax
from revise.logic.parser import AND, OR, Grammar, Infix, parse_formula
from revise.support.phrases import listed

MAX_JOINT_ARGUMENTS = 16
"""Of a rule's unknown functions together, if it has several."""

_ARROW = re.compile(r"(\w+)\s*(-[>|?]\??)\s*(\w+)")
_FUNCTION = re.compile(r"\$\s*(\w+)\s*:")
_CALL = re.compile(r"\b(\w+)\s*\(")
_ARGUMENTS = re.compile(r"\s*(?:(?:!\s*)?\w+\s*(?:,\s*(?:!\s*)?\w+\s*)*)?\)")
_WORD = r"\w+\([\w, ]*\)|\w+|<=>|=>|\S"  # a call of an unknown function is one word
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


class _Regulation(NamedTuple):
    source: str
    statement: Statement
    head: Statement


class _Aeon(LineDocument):
    grammar = Grammar(re.compile(_WORD), unquoted_name, _OPERATORS, negations=("!",))
    syntax = Syntax(false="false", true="true")
    rule_line = "${}: {}"

    def __init__(self, content: bytes, file: str | None) -> None:
        super().__init__(content, file)
        self.arrows: dict[str, list[_Regulation]] = {}
        self._holes: dict[str, Hole] = {}  # by name
        self._symbols_used: set[str] = set()

    def parse(self, text: str, declared: set[str]) -> Formula:
        pieces, done = [], 0
        while call := _CALL.search(text, done):
            symbol, arguments = call[1], _ARGUMENTS.match(text, call.end())
            if not arguments:
                raise InputError(f"the arguments of the unknown function '{symbol}' must be nodes")
            if symbol in self._symbols_used:
                raise InputError(
                    f"the unknown function '{symbol}' is used in two places, which cannot be kept "
                    "equal; give each place a name of its own"
                )
            self._symbols_used.add(symbol)
            # To negate an argument of a function that is used once changes nothing.
            names = map(unquoted_name, re.findall(r"\w+", arguments[0]))
            hole = Hole(
                symbol, tuple(dict.fromkeys(n for n in names if n not in ("true", "false")))
            )
            self._holes[hole.name] = hole
            pieces += [text[done : call.start()], hole.name]
            done = arguments.end()
        return parse_formula("".join(pieces) + text[done:], self.grammar, declared)

    def add_formula(self, node: str, formula: Formula, line: int) -> Iterable[str]:
        holes = tuple(self._holes[name] for name in formula.names if name in self._holes)
        if not holes:
            return super().add_formula(node, formula, line)
        arguments = dict.fromkeys(source for hole in holes for source in hole.arguments)
        if len(holes) > 1 and len(arguments) > MAX_JOINT_ARGUMENTS:
            cause = f"several unknown functions pass the limit of {MAX_JOINT_ARGUMENTS} arguments"
            raise in_rule(InputError(cause), node, line)
        named = [*(name for name in formula.names if name not in self._holes), *arguments]
        signs, essential = self._regulation(node)
        for source in named:
            if source not in signs:
                self.note(
                    "a rule uses a regulator that is not declared for it", f"{source} -> {node}"
                )
        for source in essential.difference(named):
            self.note("an arrow that its target's function lacks is ignored", f"{source} -> {node}")
        choice = OpenRule(
            {source: signs.get(source, DUAL) for source in named},
            essential.intersection(named),
            known=self.function(formula, node, line),
            holes=holes,
        )
        self.add_open(node, choice, line)
        return named

    def open_the_rest(self) -> None:
        for node, arrows in self.arrows.items():
            choice = OpenRule(*self._regulation(node), input_until_filled=True)
            keeps_its_value = choice.alone == {node: POSITIVE} and choice.essential
            if node not in self.formulas and not keeps_its_value:
                self.add_open(node, choice, arrows[0].statement.line)

    def _regulation(self, node: str) -> tuple[dict[str, int], frozenset[str]]:
        """The signs of the arrows into the node, and the sources that must have an effect."""
        signs: dict[str, int] = {}
        arrows = self.arrows.get(node, ())
        for source, _, head in arrows:
            sign = _CLAIMS.get(head.text[:2], DUAL)
            signs[source] = sign if signs.get(source, sign) == sign else DUAL
        return signs, frozenset(source for source, _, head in arrows if len(head.text) == 2)

    def mentioned_outside_rules(self, changed: Mapping[str, Rule]) -> set[str]:
        sources = {
            target: [each.source for each in arrows] for target, arrows in self.arrows.items()
        }
        for target, choice in self.open_nodes.items():
            sources.setdefault(target, []).extend(choice.regulators)
        return {node for target in sources.keys() - changed for node in (target, *sources[target])}

    def edit_text(self, editor: TextEditor, model: Model, changed: Mapping[str, Rule]) -> None:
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
            document.arrows.setdefault(target, []).append(_Regulation(source, statement, head))
            document.declared.setdefault(target, []).append((source, _CLAIMS.get(head.text[:2])))
        else:
            raise statement.error("an arrow such as 'a -> b', or '$node: formula'")
    document.add_formulas(formulas)
    document.open_the_rest()
    return document


def write(model: Model) -> bytes:
    ids = identifiers(model, r"(?!\d+$)[A-Za-z0-9_]+", ("true", "false"))
    warn_of_renaming(model, ids)
    every: list[Rule | OpenRule] = [*model.rules.values(), *model.open_nodes.values()]
    needs_none = {source for each in every for source in each.regulators} - set(model.rules)
    # An input that regulates nothing has no arrow to declare it, so it needs a function.
    rules = {n: model.rule(n) for n in model.nodes if n not in needs_none and not model.is_open(n)}
    arrows = [
        f"{ids[source]} {_ARROWS[sign]} {ids[target]}"
        for target, rule in rules.items()
        for source, sign in rule.signs.items()
    ]
    formulas = [
        f"${ids[node]}: {rule_text(rule, _Aeon.syntax, ids.__getitem__)}"
        for node, rule in rules.items()
    ]
    taken = set(ids.values())
    for node, choice in model.open_nodes.items():
        for source, sign in choice.signs.items():
            arrow = _ARROWS[sign] if source in choice.essential else f"{_ARROWS[sign]}?"
            arrows.append(f"{ids[source]} {arrow} {ids[node]}")
        if text := _partly_known(choice, ids, taken):
            formulas.append(f"${ids[node]}: {text}")
    if gated := [model.label(node) for node, choice in model.open_nodes.items() if choice.gates]:
        message = f"a .aeon file has no AND gates, so their inputs may act alone on {listed(gated)}"
        warnings.warn(message, ReviseWarning, stacklevel=2)
    return text_file(arrows + formulas)


def _partly_known(choice: OpenRule, ids: Mapping[str, str], taken: set[str]) -> str | None:
    """The formula of an open node; None if its arrows say it all."""
    if choice.known is None:
        return None if choice.regulators else f"{unused('f', taken)}()"
    calls = {
        hole.name: f"{unused(hole.symbol, taken)}({', '.join(ids[a] for a in hole.arguments)})"
        for hole in choice.holes
    }
    return choice.known.formula.text(_Aeon.syntax, lambda name: calls.get(name) or ids[name])
