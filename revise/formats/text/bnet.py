"""BoolNet's `target, formula` lines, and their dialects."""

from __future__ import annotations

import re
from functools import partial

from revise.core.model import Model
from revise.errors import InputError
from revise.formats.document import multi_valued
from revise.formats.naming import portable_names, warn_of_renaming
from revise.formats.text.lines import LineDocument, Statement, unquoted_name
from revise.formats.writing import rule_text, text_file
from revise.logic import Formula, Op, Syntax
from revise.logic.parser import Function, Grammar
from revise.support.phrases import excerpt

MAX_EXPANDED_SYMBOLS = 1_000_000

_NAME = r"""[^\s()\[\]&|!~,;"<=>*]+"""
_TARGET = re.compile(rf'("?)(?=\w)({_NAME})\1(?:\s*(?:[,;]|<-)|\t)')
_HEADER = re.compile(
    r"(targets? (factors?|functions?|rules?)|(nodes?|genes?) (functions?|rules?|formulas?))"
    r"( probabilities)?"
)
_COUNT = re.compile(r"[0-9]{1,9}")
_PROBABILITY = re.compile(r"(?:\d+(?:\.\d*)?|\.\d+)(?:e-?\d+)?", re.IGNORECASE)


def _name(word: str) -> str:
    # `+` and `*` are operators to some readers, so only a declared name may hold them.
    if not re.fullmatch(r"\w[\w.\-]*", word):
        raise InputError(f"{excerpt(word)} is neither a plain name nor a node with a rule")
    return word


def _at_least(count: int, operands: list[Formula]) -> Formula:
    """True when so many operands are. Halving keeps it far shorter than listing the subsets."""
    if count <= 0 or count > len(operands):
        return Formula((count <= 0,))
    if count in (1, len(operands)):
        return Formula.join(Op.OR if count == 1 else Op.AND, operands)
    left, right = operands[: len(operands) // 2], operands[len(operands) // 2 :]
    ways, size = [], 0
    for share in range(max(0, count - len(right)), min(count, len(left)) + 1):
        halves = [_at_least(n, half) for n, half in ((share, left), (count - share, right)) if n]
        ways.append(Formula.join(Op.AND, halves))
        size += len(ways[-1].tokens)
        if size > MAX_EXPANDED_SYMBOLS:
            raise InputError(f"a count expands past the limit of {MAX_EXPANDED_SYMBOLS:,} symbols")
    return Formula.join(Op.OR, ways)


def _bound(arguments: list[Formula]) -> int:
    word, *rest = arguments[-1].tokens
    if rest or len(arguments) < 2 or not (isinstance(word, bool) or _COUNT.fullmatch(str(word))):
        raise InputError("sumgt and sumlt take some formulas, then a whole number")
    return int(word) if isinstance(word, bool) else int(str(word))


_FUNCTIONS: dict[str, Function] = {
    "all": partial(Formula.join, Op.AND),
    "any": partial(Formula.join, Op.OR),
    "maj": lambda arguments: _at_least(len(arguments) // 2 + 1, arguments),
    "sumgt": lambda arguments: _at_least(_bound(arguments) + 1, arguments[:-1]),
    "sumlt": lambda arguments: _at_least(_bound(arguments), arguments[:-1]).negated(),
}


class _Bnet(LineDocument):
    grammar = Grammar(re.compile(rf"{_NAME}|&&|\|\||\S"), _name, functions=_FUNCTIONS)
    syntax = Syntax()
    rule_line = "{}, {}"

    def parse(self, text: str, declared: set[str]) -> Formula:
        if "[" in text or re.search(r"\btime(?:is|gt|lt)\s*\(", text):
            raise InputError("there is a time delay or a time condition, which cannot be revised")
        formula = super().parse(text, declared)
        for name in set(formula.names) - declared:
            unquoted_name(name)  # only now: a number is in place as the bound of a count
        return formula


def read(content: bytes, file: str | None) -> LineDocument:
    document = _Bnet(content, file)
    formulas: list[tuple[str, Statement]] = []
    rows = (statement for statement in document.statements() if statement.text.strip(',;" \t'))
    for position, statement in enumerate(rows):
        if position == 0 and _is_header(statement.text):
            continue
        target = _TARGET.match(statement.text)
        if not target or not target[2].isprintable():
            raise statement.error("'node, formula'")
        if statement.text in ("targets, factors", "targets,factors"):
            raise InputError("the header must be the first line", line=statement.line)
        if level := re.fullmatch(r"(.+):\d+", target[2]):
            raise multi_valued([level[1]], statement.line)
        document.add_node(target[2], statement.line)
        formulas.append((target[2], _formula(statement.part(target.end()))))
    document.add_formulas(formulas)
    return document


def write(model: Model) -> bytes:
    ids = portable_names(model)
    warn_of_renaming(model, ids)
    lines = ["targets, factors"]
    for node, word in ids.items():
        # AEON skips every line that starts like the header.
        separator = " , " if word.lower() == "targets" else ", "
        lines.append(word + separator + rule_text(model.rule(node), _Bnet.syntax, ids.__getitem__))
    return text_file(lines)


def _is_header(text: str) -> bool:
    return bool(_HEADER.fullmatch(re.sub(r'[\s,;"]+', " ", text).strip().lower()))


def _formula(columns: Statement) -> Statement:
    """The formula alone, without the quotes of a CSV export or any later columns."""
    text = columns.text.rstrip(",; \t")
    cut = max(text.rfind(","), text.rfind(";"))
    if cut >= 0 and _PROBABILITY.fullmatch(last := text[cut + 1 :].strip()):
        if float(last) != 1:
            cause = f"this rule has probability {last}; a probabilistic network cannot be revised"
            raise InputError(cause, line=columns.line)
        text = text[:cut].rstrip()
    quotes = len(text) > 1 and text[0] == text[-1] == '"'
    return columns.part(quotes, len(text) - quotes)
