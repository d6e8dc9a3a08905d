"""BoolNet's `target, formula` lines, and their dialects."""

from __future__ import annotations

import re
from collections.abc import Container
from functools import partial

from revise.core.model import Model
from revise.errors import InputError
from revise.formats.naming import portable_names, warn_of_renaming
from revise.formats.text.lines import LineDocument, Statement, name_or_declared, unquoted_name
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
# Other headers are known by such words, but only if no rule uses the words as names.
_LIKELY_HEADER = (
    r"(\w+ )?(target|node|gene|variable|species|component|protein|name|id)s?( \w+)? (\w+ ){0,2}"
    r"(factor|function|rule|formula|formulae|regulator|expression|logic|equation|update|input)s?"
    r"( \w+)?"
)
_COUNT = re.compile(r"[0-9]{1,9}")
_PROBABILITY = r"(?i)(?:\d+(?:\.\d*)?|\.\d+)(?:e-?\d+)?"
# CaSQ writes names as they stand, such as `ERK1(p)` or `Cyto Complex`. Such a name runs up to the
# first comma outside brackets, and CaSQ's formulas hold no operators but these three.
_ODD_TARGET = re.compile(r'("?)(?=\w)((?:[^,()&|!"]|\([^()&|!"]*\))+?)\1 *,')
_ODD_OPERAND = re.compile(r"[^\s(&|!][^&|!]*")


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
        raise InputError("sumgt, sumlt and sumis take some formulas, then a whole number")
    return int(word) if isinstance(word, bool) else int(str(word))


def _exactly(arguments: list[Formula]) -> Formula:
    enough, too_many = (_at_least(_bound(arguments) + more, arguments[:-1]) for more in (0, 1))
    return Formula.join(Op.AND, [enough, too_many.negated()])


_FUNCTIONS: dict[str, Function] = {
    "all": partial(Formula.join, Op.AND),
    "any": partial(Formula.join, Op.OR),
    "maj": lambda arguments: _at_least(len(arguments) // 2 + 1, arguments),
    "sumgt": lambda arguments: _at_least(_bound(arguments) + 1, arguments[:-1]),
    "sumlt": lambda arguments: _at_least(_bound(arguments), arguments[:-1]).negated(),
    "sumis": _exactly,
}


class _Bnet(LineDocument):
    grammar = Grammar(re.compile(rf"{_NAME}|&&|\|\||\S"), name_or_declared, functions=_FUNCTIONS)
    syntax = Syntax()
    rule_line = "{}, {}"

    def __init__(self, content: bytes, file: str | None) -> None:
        super().__init__(content, file)
        self.odd_names: set[str] = set()

    def parse(self, text: str, declared: set[str]) -> Formula:
        odd: dict[str, str] = {}
        if self.odd_names:
            text, odd = _without_odd_names(text, self.odd_names)
        if "[" in text or ("time" in text and re.search(r"\btime(?:is|gt|lt)\s*\(", text)):
            raise InputError("there is a time delay or a time condition, which cannot be revised")
        try:
            formula = super().parse(text, declared | odd.keys() if odd else declared)
        except InputError as error:
            raise (
                _stray_comma(text) if error.cause.endswith("',' in the formula") else error
            ) from None
        if odd:
            tokens = (odd.get(t, t) if isinstance(t, str) else t for t in formula.tokens)
            formula = Formula(tuple(tokens))
        for name in set(formula.names) - declared:
            unquoted_name(name)  # only now: a number is in place as the bound of a count
        return formula


def read(content: bytes, file: str | None) -> LineDocument:
    document = _Bnet(content, file)
    formulas: list[tuple[str, Statement]] = []
    rows = [statement for statement in document.statements() if statement.text.strip(',;" \t')]
    header = _words(rows.pop(0).text) if rows and _starts_with_header(rows, document) else None
    for statement in rows:
        target = _TARGET.match(statement.text)
        # Without a header, any line of prose with a comma in it would pass for a rule.
        if not target and header and (target := _ODD_TARGET.match(statement.text)):
            document.odd_names.add(target[2])
        if not target or not target[2].isprintable():
            raise statement.error("'node, formula'")
        if statement.text in ("targets, factors", "targets,factors"):
            raise InputError("the header must be the first line", line=statement.line)
        if ":" in target[2] and re.fullmatch(r".+:[1-9]", target[2]):
            cause = "a multi-valued model needs SBML-qual or GINML"
            advice = f"If the colon in '{target[2]}' is part of a name, respell it"
            raise InputError(f"{cause}. {advice}", line=statement.line)
        document.add_node(target[2], statement.line)
        formulas.append((target[2], _formula(statement, target.end(), header)))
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


def _words(text: str) -> str:
    return re.sub(r'[\s,;"_]+', " ", text).strip().lower()


def _starts_with_header(rows: list[Statement], document: LineDocument) -> bool:
    first = rows[0].text
    if _HEADER.fullmatch(_words(first)):
        return True
    if len(rows) == 1 or not re.fullmatch(r'(?:[^\W\d]|[\s,;"])+', first):
        return False
    words = set(re.findall(r"\w+", first))
    if any(words.intersection(re.findall(r"\w+", row.text)) for row in rows[1:]):
        return False
    if re.fullmatch(_LIKELY_HEADER, _words(first)):
        return True
    if len(words) == 2 and min(map(len, words)) > 3:
        oddity = "the first line is read as a rule, though it may be a header, as no other line"
        document.note(f"{oddity} uses its names", excerpt(first))
    return False


def _formula(statement: Statement, start: int, header: str | None) -> Statement:
    """The formula alone, without the quotes of a CSV export or any later columns."""
    columns = statement.part(start)
    text = columns.text.rstrip(",; \t")
    cut = max(text.rfind(","), text.rfind(";"))
    if cut >= 0 and re.fullmatch(_PROBABILITY, last := text[cut + 1 :].strip()):
        # Where columns are set apart by spaces, a comma without one is within a name.
        is_tight = columns.start > statement.start + start and text[cut + 1 :] == last
        announced = "probabilit" in (header or "")
        if float(last) > 1 or (is_tight and last.isdigit() and not announced):
            raise _stray_comma(text).at(None, columns.line)
        if float(last) != 1:
            cause = f"this rule has probability {last}; a probabilistic network cannot be revised"
            raise InputError(cause, line=columns.line)
        text = text[:cut].rstrip()
    quotes = len(text) > 1 and text[0] == text[-1] == '"'
    return columns.part(quotes, len(text) - quotes)


def _stray_comma(formula: str) -> InputError:
    joined = (word for word in re.split(r"[\s&|!]", formula) if re.search(r"\w,\w", word))
    return InputError(
        f"there is a comma too many, in {excerpt(next(joined, formula))}; a .bnet file cannot hold "
        "one in a name, so respell the name or use the model's SBML file"
    )


def _without_odd_names(text: str, names: Container[str]) -> tuple[str, dict[str, str]]:
    """The formula with a plain word for each of these names, and the name of each such word."""
    words: dict[str, str] = {}

    def replaced(operand: re.Match[str]) -> str:
        stem = operand[0].rstrip(") \t")
        # The name keeps as many closing brackets as it has left open.
        name = stem + ")" * (stem.count("(") - stem.count(")"))
        if name not in names or not operand[0].startswith(name):
            return operand[0]
        # No text file holds a zero byte, so no name can be mistaken for the word.
        return words.setdefault(name, f"\0{len(words)}") + operand[0][len(name) :]

    return _ODD_OPERAND.sub(replaced, text), {word: name for name, word in words.items()}
