"""MaBoSS's networks. A node's rule says where its rates let it go."""

from __future__ import annotations

import contextlib
import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from revise.core.model import Model
from revise.core.states import Stored
from revise.errors import InputError, ReviseWarning
from revise.formats.detection import cfg_beside
from revise.formats.document import Document, in_rule
from revise.formats.editor import TextEditor
from revise.formats.maboss.cfg import Cfg
from revise.formats.maboss.expressions import (
    COMMENT_OR_STRING,
    Cases,
    Expression,
    UndecidedError,
    expression_end,
    truth,
    when_not_zero,
)
from revise.formats.maboss.switches import is_switched, with_switches
from revise.formats.naming import KEYWORDS, identifiers, warn_of_renaming
from revise.formats.text.lines import Statement
from revise.formats.writing import rule_text, text_file
from revise.logic import Formula, Op, Rule, Syntax
from revise.support.files import decode
from revise.support.phrases import excerpt, listed

MAX_ATTRIBUTE_DEPTH = 2
"""How many `@name`s may lead on to another, beyond the first."""

_OPENING = re.compile(r"\s*node\s+([^\W\d]\w*)\s*\{", re.IGNORECASE)
_SHORT = re.compile(r"\s*([^\W\d]\w*)\s*[:,]")
_SEMICOLON = re.compile(r"\s*;")
_ATTRIBUTE = re.compile(r"\s*(\w+)\s*=([^;{}]*);")
_CLOSING = re.compile(r"\s*\}(?:\s*;)?")
_RATES = {"rate_up": "@logic ? 1 : 0", "rate_down": "@logic ? 0 : 1"}
_SWITCHES = re.compile(r"(?:[(\s]*\$\w+\s*\?[^:?()]+:)+")
_LOGIC = Formula(("@logic",))
_SYNTAX = Syntax()


@dataclass
class _Block:
    line: int
    body: int
    """Where the text after the opening brace begins."""
    attributes: dict[str, Statement] = field(default_factory=dict)
    own_way: list[str] = field(default_factory=list)
    """The rates that do not simply follow the logic."""


class Bnd(Document):
    def __init__(self, content: bytes, file: str | None, cfg: Cfg | None = None) -> None:
        super().__init__()
        self._cfg, self._values = cfg, cfg.values if cfg else {}
        self._decoded = decode(content, file)
        self._blocks: dict[str, _Block] = {}
        self.switches: set[str] = set()
        """The parameters that are used as conditions, and have no value."""
        self._text = COMMENT_OR_STRING.sub(self._blanked, self._decoded.text)
        self._counted = 0, 1
        for node, block in self._read_blocks():
            if node in self._blocks:
                cause = f"'{node}' is declared twice; first on line {self._blocks[node].line}"
                raise InputError(cause, line=block.line)
            self._blocks[node] = block
            self.add_node(node, block.line)
        for node, block in self._blocks.items():
            self._read_rule(node, block)
        lack = "the .cfg file does not set it" if cfg else "no .cfg file of the same name sets it"
        for switch in sorted(self.switches):
            self.note(
                f"as {lack}, a parameter that is used as a condition is taken to be 0", switch
            )
        if cfg:
            self.extras.add("MaBoSS settings")
            for name in (n for n in self.parameters if n not in cfg.values):
                if name not in self.switches:
                    self.note(f"as {lack}, a parameter is taken to be positive", name)

    @property
    def parameters(self) -> list[str]:
        return list(dict.fromkeys(re.findall(r"\$\w+", self._text)))

    @cached_property
    def stored(self) -> Stored:
        return Stored(states={"cfg": self._cfg.initial_state(self.nodes)} if self._cfg else {})

    def edit(self, model: Model, changed: Mapping[str, Rule]) -> bytes:
        editor, reset, unrevised = TextEditor(self._decoded.text), [], []
        undeclared = {node: model.rule(node) for node in self.nodes if node not in self._blocks}
        for node, rule in {**undeclared, **changed}.items():
            text = rule_text(rule, _SYNTAX)
            if not (block := self._blocks.get(node)):
                editor.append_lines(["", *_block_lines(node, text)])
                continue
            if logic := block.attributes.get("logic"):
                text, switches = self._new_logic(block, rule)
                editor.replace(logic.start, logic.end, text)
                unrevised += [f"{switch} for {node}" for switch in switches]
            else:
                editor.replace(block.body, block.body, f"{editor.newline}  logic = {text};")
            for name in block.own_way:
                rate = block.attributes[name]
                editor.replace(rate.start, rate.end, self._new_rate(block, name))
                reset.append(f"{name} of {node} (was {excerpt(rate.text)})")
        for message, subjects in (
            ("a rate that would overrule the new logic now follows it", reset),
            ("where a parameter is switched, the node keeps its old logic", unrevised),
        ):
            if subjects:
                warnings.warn(f"{message}: {listed(subjects)}", ReviseWarning, stacklevel=2)
        return self._decoded.encode(editor.result())

    def _new_logic(self, block: _Block, rule: Rule) -> tuple[str, list[str]]:
        present = {name: self._values.get(name, 0.0) for name in _parameters(block, "logic")}

        def old(values: Mapping[str, float]) -> Rule:
            formula = self._logic(block, {**present, **values})
            assert formula
            return Rule.from_formula(formula)

        return with_switches(rule, block.attributes["logic"].text, present, old)

    def _new_rate(self, block: _Block, name: str) -> str:
        """The usual rate, unless one of the old rate's switches for mutants is thrown."""
        old, switches = block.attributes[name].text, set[str]()
        with contextlib.suppress(UndecidedError):
            _expression(block, name, {"logic": truth(_LOGIC)}, {}, switches).cases()
        present = {each: self._values.get(each, 0.0) for each in sorted(switches)}
        if not present:
            return _RATES[name]
        leading = _SWITCHES.match(old)
        in_front = set(re.findall(r"\$\w+", leading[0])) if leading else set()
        if leading and in_front >= switches and not any(present.values()):
            return f"{leading[0]} ({_RATES[name]})" + ")" * leading[0].count("(")
        thrown = " || ".join(is_switched(*each) for each in present.items())
        return f"({thrown}) ? ({old}) : ({_RATES[name]})"

    def _blanked(self, found: re.Match[str]) -> str:
        is_string = found[0].startswith('"')
        self.extras.add("descriptions" if is_string else "comments")
        return re.sub(r"[^\r\n]", '"' if is_string else " ", found[0])

    def _line(self, position: int) -> int:
        """Positions must be asked for in order."""
        start, line = self._counted
        self._counted = position, line + len(re.findall(r"\r\n?|\n", self._text[start:position]))
        return self._counted[1]

    def _read_blocks(self) -> Iterator[tuple[str, _Block]]:
        text, position = self._text, 0
        while opening := _OPENING.match(text, position) or _SHORT.match(text, position):
            block, position = _Block(self._line(opening.start(1)), opening.end()), opening.end()
            if opening.re is _SHORT:
                end = expression_end(text, position)
                logic = Statement(text[position:end], block.line, position).part(0)
                block.attributes["logic"] = logic
                position = closed.end() if (closed := _SEMICOLON.match(text, end)) else end
                if (opening[1], logic.text) != ("targets", "factors"):
                    yield opening[1], block
                continue
            while found := _ATTRIBUTE.match(text, position):
                value = Statement(found[2], self._line(found.start(1)), found.start(2)).part(0)
                if found[1] in block.attributes:
                    self.note("of a repeated attribute the last is used, as in MaBoSS", opening[1])
                block.attributes[found[1]], position = value, found.end()
            if not (closing := _CLOSING.match(text, position)):
                raise self._unexpected("'name = expression;' or '}'", position)
            position = closing.end()
            yield opening[1], block
        if text[position:].strip():
            raise self._unexpected("'node NAME {'", position)

    def _unexpected(self, expected: str, position: int) -> InputError:
        rest = self._text[position:].lstrip()
        start = len(self._text) - len(rest)
        found = rest[:200].splitlines()[0] if rest else "the end of the file"
        return Statement(found, self._line(start), start).error(expected)

    def _read_rule(self, node: str, block: _Block) -> None:
        try:
            logic = self._logic(block, self._values)
            up, down = (self._moves(node, block, name, logic) for name in _RATES)
        except InputError as error:
            raise in_rule(error, node, block.line) from None
        formula = logic
        if block.own_way:
            own = Formula((node,))
            ways = ([own.negated(), up], [own, down.negated()])
            formula = Formula.join(Op.OR, (Formula.join(Op.AND, way) for way in ways))
            formula = formula.substitute({"@logic": logic} if logic else {})
        if formula is None:
            return
        self.add_rule(node, formula, block.line)
        if block.own_way:
            rule = self.rules[node]
            self.rules[node] = Rule(rule.regulators, rule.nodes)
            if logic and (stated := self.function(logic, node, block.line)) == rule:
                self.rules[node] = stated
            elif logic:
                self.note("the rates differ from the logic, and the rule follows the rates", node)
        for name in formula.names:
            self.add_node(name, block.line)
            if name not in self._blocks:
                self.note("a node that is not declared is read as an input", name)

    def _logic(self, block: _Block, values: Mapping[str, float]) -> Formula | None:
        if "logic" not in block.attributes:
            return None
        expression = _expression(block, "logic", {}, values, self.switches)
        return expression.condition(expression.cases())

    def _moves(self, node: str, block: _Block, name: str, logic: Formula | None) -> Formula:
        """When the node can rise, or fall, in terms of other nodes and of `@logic`."""
        rising = name == "rate_up"
        usual = _LOGIC if rising else _LOGIC.negated()
        if name not in block.attributes:
            return usual if logic else Formula((False,))
        if block.attributes[name].text != _RATES[name]:
            self.extras.add("rates")
        try:
            known = {"logic": truth(_LOGIC)} if logic else {}
            moves = when_not_zero(
                _expression(block, name, known, self._values, self.switches).cases()
            )
        except UndecidedError:
            if not logic:
                raise
            self.note("a rate holds arithmetic that cannot be followed, so the logic is used", node)
            return usual
        moves = moves.substitute({node: Formula((not rising,))})
        if Rule.from_formula(moves) != Rule.from_formula(usual):
            block.own_way.append(name)
        return moves


def _expression(
    block: _Block,
    name: str,
    known: dict[str, Cases],
    values: Mapping[str, float],
    switches: set[str],
    outer: tuple[str, ...] = (),
) -> Expression:
    def attribute(other: str) -> Cases:
        if other not in known:
            if other not in block.attributes:
                raise InputError(f"'@{other}' is not defined")
            if other in (name, *outer) or len(outer) > MAX_ATTRIBUTE_DEPTH:
                raise InputError(f"'@{other}' is defined by itself, or through too many others")
            inner = _expression(block, other, known, values, switches, (name, *outer))
            known[other] = inner.cases()
        return known[other]

    return Expression(block.attributes[name].text, attribute, values, switches)


def _parameters(block: _Block, name: str) -> list[str]:
    """Those of an attribute, and of the attributes that it names, but for the logic."""
    names, found = [name], {}
    for each in names:
        text = block.attributes[each].text
        found.update(dict.fromkeys(re.findall(r"\$\w+", text)))
        names += sorted(set(re.findall(r"@(\w+)", text)) - {*names, "logic"})
    return list(found)


def read(content: bytes, file: str | None) -> Document:
    return Bnd(content, file)


def read_with_cfg(content: bytes, file: str | None, settings: bytes) -> Document:
    return Bnd(content, file, Cfg(settings, file and cfg_beside(file)))


def write(model: Model) -> bytes:
    ids = identifiers(model, r"[A-Za-z][A-Za-z0-9_]*", KEYWORDS | {"xor", "node", "log", "exp"})
    warn_of_renaming(model, ids)
    return text_file(
        line
        for node, word in ids.items()
        for line in (*_block_lines(word, rule_text(model.rule(node), _SYNTAX, ids.__getitem__)), "")
    )


def _block_lines(node: str, logic: str) -> list[str]:
    attributes = {"logic": logic, **_RATES}
    return [f"node {node} {{", *(f"  {name} = {text};" for name, text in attributes.items()), "}"]
