"""What the formats with one rule on a line have in common."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from revise.core.model import Model
from revise.errors import InputError
from revise.formats.document import Document, in_rule
from revise.formats.editor import TextEditor
from revise.formats.writing import rule_text
from revise.logic import Formula, Rule, Syntax, parse_formula
from revise.logic.parser import Grammar, plain_name
from revise.support.files import decode, warn_if_garbled
from revise.support.phrases import excerpt

MAX_LINES = 1_000_000
_OPERATOR_WORD = re.compile(r"(?=(not|(?:and|or)(?:not)?))", re.IGNORECASE)
_LONGEST_FUSED = 200  # characters; the search is quadratic in the length of a name
_LINE = re.compile(r"([^#\r\n]*)(#[^\r\n]*)?(?:\r\n|\r|\n|\Z)")


class Statement(NamedTuple):
    """Part of a line, with no space around it, and its place in the file."""

    text: str
    line: int
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    def part(self, start: int, end: int | None = None) -> Statement:
        text = self.text[start:end]
        return Statement(
            text.strip(), self.line, self.start + start + len(text) - len(text.lstrip())
        )

    def error(self, expected: str) -> InputError:
        return InputError(f"expected {expected}, found {excerpt(self.text)}", line=self.line)


class LineDocument(Document):
    grammar: Grammar
    syntax: Syntax
    rule_line: str
    """How a rule is written, with a {} for the node and one for the formula."""

    def __init__(self, content: bytes, file: str | None) -> None:
        super().__init__()
        self.decoded = decode(content, file)
        warn_if_garbled(self.decoded, file)
        self.formulas: dict[str, Statement] = {}

    def statements(self) -> Iterator[Statement]:
        """The lines that hold more than a comment."""
        for number, line in enumerate(_LINE.finditer(self.decoded.text), 1):
            if number > MAX_LINES:
                raise InputError(f"the file passes the limit of {MAX_LINES:,} lines")
            if line[2]:
                self.extras.add("comments")
            if line[1].strip():
                yield Statement(line[1], number, line.start()).part(0)

    def add_node(self, node: str, line: int | None = None) -> None:
        if node in ("0", "1", self.syntax.false, self.syntax.true):
            raise InputError(f"'{node}' is a constant, so it cannot name a node", line=line)
        super().add_node(node, line)

    def add_formulas(self, formulas: list[tuple[str, Statement]]) -> None:
        """Parse the rules, once all declared nodes are known. Other names become inputs."""
        declared = set(self.nodes)
        for node, written in formulas:
            try:
                formula = self.parse(written.text, declared)
            except InputError as error:
                raise in_rule(error, node, written.line) from None
            self.formulas[node] = written
            for name in self.add_formula(node, formula, written.line):
                if name not in declared:
                    self.add_node(name, written.line)
        self._note_slips(declared)

    def _note_slips(self, declared: set[str]) -> None:
        """A slip of case or a lost space would cut an edge, and add an input, unnoticed."""
        spellings = {node.lower(): node for node in self.rules}
        oddity = "a name with no rule is read as an input, though"
        for name in self.nodes:
            if name in declared:
                continue
            if twin := spellings.get(name.lower()):
                self.note(f"{oddity} only its case differs from a node's", f"{name} (not {twin})")
            elif meant := self._unfused(name):
                self.note(
                    f"{oddity} it looks like a formula without its spaces", f"{name} ({meant})"
                )

    def _unfused(self, name: str) -> str | None:
        for word in _OPERATOR_WORD.finditer(name[:_LONGEST_FUSED]):
            left, right = name[: word.start()], name[word.end(1) :]
            is_not = word[1].lower() == "not"
            if right in self.nodes and (not left if is_not else left in self.nodes):
                return " ".join(filter(None, (left, word[1], right)))
        return None

    def add_formula(self, node: str, formula: Formula, line: int) -> Iterable[str]:
        """Take the formula for the node's, and give the nodes that it names."""
        self.add_rule(node, formula, line)
        return formula.names

    def parse(self, text: str, declared: set[str]) -> Formula:
        return parse_formula(text, self.grammar, declared)

    def edit(self, model: Model, changed: Mapping[str, Rule]) -> bytes:
        editor = TextEditor(self.decoded.text)
        self.edit_text(editor, model, {**changed, **self._orphans(changed)})
        return self.decoded.encode(editor.result())

    def edit_text(self, editor: TextEditor, model: Model, changed: Mapping[str, Rule]) -> None:
        for node, rule in changed.items():
            text = rule_text(rule, self.syntax, self.spelled)
            if old := self.formulas.get(node):
                editor.replace(old.start, old.end, text)
            else:
                editor.append_lines([self.rule_line.format(node, text)])

    def spelled(self, node: str) -> str:
        """The node as it stands in a formula."""
        return node

    def mentioned_outside_rules(self, changed: Mapping[str, Rule]) -> set[str]:
        return set()

    def _orphans(self, changed: Mapping[str, Rule]) -> dict[str, Rule]:
        """Rules for the inputs that the changes would drop from the file."""
        kept = {*self.formulas, *changed, *self.mentioned_outside_rules(changed)}
        for node, rule in {**self.rules, **changed}.items():
            kept.update(rule.regulators, () if node in changed else rule.idle)
        return {node: self.model.rule(node) for node in self.nodes if node not in kept}


def name_or_declared(word: str) -> str:
    """A name that has no rule. `+` and `/` are operators to some, so only other names hold them."""
    if odd := re.search(r"^\W|[^\w.\-]", word):
        cause = f"{excerpt(word)} is neither a plain name nor a node with a rule"
        advice = f"; give it a rule, or respell the {odd[0]!r} in it" if odd.start() else ""
        raise InputError(cause + advice)
    return word


def unquoted_name(word: str) -> str:
    """A name in a file. A number there is a level or a weight, never a node."""
    if re.fullmatch(r"[\d.]+", word):
        raise InputError(
            f"{excerpt(word)} is not 0 or 1; a multi-valued model needs SBML-qual or GINML"
        )
    return plain_name(word)
