"""TabularQual workbooks: the sheets Species, Transitions and Interactions."""

from __future__ import annotations

import io
import operator
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, repeat
from typing import Any, NamedTuple

import openpyxl

from revise.core.labels import PLAIN
from revise.core.model import Model
from revise.errors import InputError, ReviseWarning
from revise.evidence.grid import Grid
from revise.evidence.readers.xlsx import read_xlsx
from revise.formats.document import SIGN_BY_WORD, SIGN_WORDS, Document, in_rule
from revise.formats.naming import KEYWORDS, identifiers, warn_of_renaming
from revise.formats.writing import LONGEST_RUN, level_formulas
from revise.logic import Formula, Op, Rule, Syntax, parse_formula
from revise.logic.levels import conditions_of, ranges_of, split_helper
from revise.logic.levels.parsing import compared
from revise.logic.parser import AND, Grammar, Infix, plain_name
from revise.support.phrases import excerpt, harmless

MAX_CELL_CHARACTERS = 32_767
"""Excel's own limit."""

_NAME = r'(?:"[^"]*")+|[^\s()&|!^<>=:"]+'
_TEST = re.compile(rf"({_NAME})(?:\s*(:|[<>=!]=|[<>=])\s*([0-9]{{1,9}}))?")
_LEVEL = re.compile(r"[2-9]|[1-9][0-9]{1,8}")
_TESTS = {
    **dict.fromkeys((":", ">="), operator.ge),
    **dict.fromkeys(("=", "=="), operator.eq),
    "!=": operator.ne,
    "<=": operator.le,
    "<": operator.lt,
    ">": operator.gt,
}
_GRAMMAR = Grammar(
    re.compile(rf"(?:{_NAME})(?:\s*(?::|[<>=!]=|[<>=])\s*[0-9]{{1,9}})?|\S"),
    str,
    {"&": AND, "^": Infix(Op.XOR, 3), "|": Infix(Op.OR, 2)},
    ("!",),
)
_SYNTAX = Syntax(false="FALSE", true="TRUE", longest_run=LONGEST_RUN)


class _SheetRow(NamedTuple):
    cells: dict[str, str]
    line: int

    def get(self, column: str) -> str:
        return self.cells.get(column, "")

    def level(self, column: str) -> int | None:
        if not (text := self.get(column)):
            return None
        if not (number := re.fullmatch(r"([0-9]{1,9})(?:\.0*)?", text)):
            cause = f"the {column} should be a whole number, not {excerpt(text)}"
            raise InputError(cause, line=self.line)
        return int(number[1])


class _Sheet:
    def __init__(self, title: str, grid: Grid) -> None:
        self.title = title
        header = [cell.strip().lower() for cell in grid.rows[0]] if grid.rows else []
        self.columns = {name: number for number, name in enumerate(header, 1) if name}
        self.rows = [
            _SheetRow(dict(zip(header, map(str.strip, row), strict=False)), line or 0)
            for row, line in zip(grid.rows[1:], grid.lines[1:], strict=True)
        ]
        self.end = (grid.lines[-1] or 0) if grid.lines else 0


class _TabularQual(Document):
    def __init__(self, content: bytes, file: str | None) -> None:
        super().__init__()
        self._content = content
        sheets = {
            title.strip().lower(): _Sheet(title, grid)
            for title, grid in read_xlsx(content, file).items()
        }
        if "species" not in sheets or "transitions" not in sheets:
            raise InputError(
                "a model is expected here, not a table of observations (a TabularQual workbook "
                "has the sheets Species and Transitions)"
            )
        self._species, self._transitions = sheets["species"], sheets["transitions"]
        if not {"target", "rule"} <= self._transitions.columns.keys():
            raise InputError("the sheet Transitions needs the columns Target and Rule")
        self._interactions = sheets.get("interactions")
        self.extras.add("annotations")
        self._rows: dict[str, _SheetRow] = {}
        self._by_name: dict[str, list[str]] = {}
        self._rule_rows: dict[str, list[_SheetRow]] = {}
        self._edge_rows: dict[str, list[tuple[str, _SheetRow]]] = {}
        self._read_species()
        for row in self._transitions.rows:
            if row.get("target") or row.get("rule"):
                self._rule_rows.setdefault(self._node(row.get("target"), row), []).append(row)
        self._read_levels()
        for node in self._rows:
            self._read_rule(node)
        self._read_interactions()

    def edit(self, model: Model, changed: Mapping[str, Rule]) -> bytes:
        with warnings.catch_warnings(record=True) as losses:
            warnings.simplefilter("always")
            book = openpyxl.load_workbook(io.BytesIO(self._content))
        ends: dict[_Sheet, int] = {}

        def put(sheet: _Sheet, row: _SheetRow | None, **cells: str | None) -> None:
            if row is None:
                ends[sheet] = ends.get(sheet, sheet.end) + 1
            page, line = book[sheet.title], row.line if row else ends[sheet]
            for column in cells.keys() & sheet.columns.keys():
                _put(page, line, sheet.columns[column], cells[column])

        def clear(sheet: _Sheet, row: _SheetRow) -> None:
            put(sheet, row, **dict.fromkeys(sheet.columns))

        for node, rule in changed.items():
            own = self._rows[node]
            if own.get("constant"):
                put(self._species, own, constant="False")
            if own.level("maxlevel") == 0:
                put(self._species, own, maxlevel="1")
            if node in self.highest:
                for sheet, column in ((self._species, "MaxLevel"), (self._transitions, "Level")):
                    if column.lower() not in sheet.columns:
                        sheet.columns[column.lower()] = book[sheet.title].max_column + 1
                    if not book[sheet.title].cell(1, sheet.columns[column.lower()]).value:
                        _put(book[sheet.title], 1, sheet.columns[column.lower()], column)
                put(self._species, own, maxlevel=str(self.highest[node]))
            rows = self._rule_rows.get(node, [])
            target = rows[0].get("target") if rows else node
            cells = _rule_cells(node, rule, {name: _quoted(name) for name in rule.regulators})
            for row, (level, text) in zip(chain(rows, repeat(None)), cells, strict=False):
                put(self._transitions, row, rule=text, level=level, target=target)
            for row in rows[len(cells) :]:
                clear(self._transitions, row)
            if self._interactions and self._edge_rows:
                missing = dict(rule.signs)
                for source, row in self._edge_rows.get(node, ()):
                    if (sign := missing.pop(source, None)) is None:
                        clear(self._interactions, row)
                    else:
                        put(self._interactions, row, sign=SIGN_WORDS[sign])
                for source, sign in missing.items():
                    put(self._interactions, None, target=node, source=source, sign=SIGN_WORDS[sign])
        if any(issubclass(each.category, UserWarning) for each in losses):
            message = "the new workbook keeps the cells, but not all else, such as drop-down lists"
            warnings.warn(message, ReviseWarning, stacklevel=2)
        return _saved(book)

    def _read_species(self) -> None:
        for row in self._species.rows:
            if not (node := row.get("species_id") or row.get("name")):
                continue
            if node in self._rows:
                raise InputError(f"two species have the id '{node}'", line=row.line)
            self.add_node(node, row.line)
            self._rows[node], self.names[node] = row, row.get("name")
            self._by_name.setdefault(row.get("name"), []).append(node)

    def _read_levels(self) -> None:
        """A species without a MaxLevel has the highest level that the workbook gives it."""
        for node, own in self._rows.items():
            given = [(_result(row), row.line) for row in self._rule_rows.get(node, ())]
            top, line = max([(own.level("initiallevel") or 0, own.line), *given])
            declared = own.level("maxlevel")
            if declared is not None and top > max(declared, 1):
                cause = f"'{node}' is given the level {top}, above its MaxLevel of {declared}"
                raise InputError(cause, line=line)
            self.set_highest(node, declared or top, own.line if declared else line)

    def _find(self, word: str) -> str | None:
        word = plain_name(word) if word.startswith('"') else word
        if word in self._rows:
            return word
        named = self._by_name.get(word, []) if word else []
        return named[0] if len(named) == 1 else None

    def _node(self, word: str, row: _SheetRow) -> str:
        if (node := self._find(word)) is None:
            cause = f"{excerpt(word)}, in the sheet Transitions, is not one species"
            raise InputError(cause, line=row.line)
        return node

    def _read_rule(self, node: str) -> None:
        own = self._rows[node]
        is_constant = own.get("constant").lower() in ("true", "1")
        if self.hold_if_fixed(node, is_constant, own.level("initiallevel"), own.level("maxlevel")):
            return
        rows = [row for row in self._rule_rows.get(node, ()) if row.get("rule")]
        if not rows:
            return
        terms: list[list[Formula]] = [[] for _ in range(self.highest.get(node, 1) + 1)]
        for row in rows:
            try:
                is_level = _LEVEL.fullmatch(row.get("rule"))
                terms[_result(row)].append(Formula((True,)) if is_level else self._formula(row))
            except InputError as error:
                raise in_rule(error, node, row.line) from None
        # Levels are written nested, as in "2 if dose >= 2; 1 if dose >= 1": the highest counts.
        line = rows[0].line
        conditions = [Formula.join(Op.OR, chain(*terms[k:])) for k in range(1, len(terms))]
        clash = Formula.join(Op.AND, [Formula.join(Op.OR, terms[0]), conditions[0]])
        if terms[0] and self.can_hold(clash, node, line):
            raise InputError(f"the rules of '{node}' for level 0 and above it overlap", line=line)
        self.add_conditions(node, conditions, line)

    def _formula(self, row: _SheetRow) -> Formula:
        formula, meanings = parse_formula(row.get("rule"), _GRAMMAR), {}
        for word in formula.names:
            if not (test := _TEST.fullmatch(word)):
                raise InputError(f"expected a name in the formula, found {excerpt(word)}")
            node, level = self._node(test[1], row), int(test[3] or 1)
            highest = self.highest.get(node, 1)
            if level > highest and self._rows[node].level("maxlevel") is None:
                raise InputError(f"'{node}' is compared with {level}, so it needs a MaxLevel")
            holding = [k for k in range(highest + 1) if _TESTS[test[2] or ":"](k, level)]
            meanings[word] = compared(node, highest, holding.__contains__)
        return formula.substitute(meanings)

    def _read_interactions(self) -> None:
        """They are optional notes, so an edge that they leave out is no fault."""
        for row in self._interactions.rows if self._interactions else ():
            source, target = self._find(row.get("source")), self._find(row.get("target"))
            if source and target:
                self._edge_rows.setdefault(target, []).append((source, row))
        for target, rows in self._edge_rows.items():
            claims = [(source, SIGN_BY_WORD.get(row.get("sign").lower())) for source, row in rows]
            used = self.rules[target].regulators if target in self.rules else ()
            self.declared[target] = claims + [(s, None) for s in used if s not in dict(claims)]


def read(content: bytes, file: str | None) -> Document:
    return _TabularQual(content, file)


def write(model: Model) -> bytes:
    ids = identifiers(model, PLAIN, KEYWORDS)
    warn_of_renaming(model, ids, holds_names=True)
    book = openpyxl.Workbook()
    book.remove(book.active)

    def sheet(
        title: str, header: str, rows: Iterable[Sequence[str | None]], width: int | None
    ) -> None:
        page = book.create_sheet(title)
        for line, row in enumerate([header.split(), *rows], 1):
            for column, text in enumerate(row[:width], 1):
                _put(page, line, column, text)

    sheet("Model", "Model_ID model", [], None)
    width = None if model.highest else -1  # only a multi-valued model needs the last columns
    species = (
        [id, model.names.get(n, n), str(n not in model.rules), str(model.highest.get(n, 1))]
        for n, id in ids.items()
    )
    sheet("Species", "Species_ID Name Constant MaxLevel", species, width)
    transitions = (
        [ids[node], text, level]
        for node, rule in model.rules.items()
        for level, text in _rule_cells(node, rule, ids)
    )
    sheet("Transitions", "Target Rule Level", transitions, width)
    return _saved(book)


def _quoted(node: str) -> str:
    is_plain = re.fullmatch(PLAIN, node) and node.lower() not in KEYWORDS
    return node if is_plain else '"' + node.replace('"', '""') + '"'


def _result(row: _SheetRow) -> int:
    """The level that a row of the sheet Transitions gives. A rule may be just that number."""
    if _LEVEL.fullmatch(row.get("rule")):
        return int(row.get("rule"))
    level = row.level("level")
    return 1 if level is None else level


def _rule_cells(node: str, rule: Rule, ids: Mapping[str, str]) -> list[tuple[str | None, str]]:
    """The cells Level and Rule of each of a node's rows."""
    ranges, is_boolean = ranges_of(rule), len(conditions_of(rule)) == 1

    def word(helper: str) -> str:
        source, level = split_helper(helper, ranges)
        return ids[source] if source == helper else f"({ids[source]} >= {level})"

    constant = {int(rule.constant or 1): Formula((bool(rule.constant),))}
    cells = [
        (None if is_boolean else str(level), formula.text(_SYNTAX, word))
        for level, formula in (level_formulas(rule) or constant).items()
    ]
    if any(len(text) > MAX_CELL_CHARACTERS for _, text in cells):
        limit = f"{MAX_CELL_CHARACTERS:,} characters in a cell"
        raise InputError(f"the rule of '{node}' passes Excel's limit of {limit}")
    return cells


def _put(page: Any, line: int, column: int, text: str | None) -> None:
    cell = page.cell(line, column)
    if isinstance(cell, openpyxl.cell.MergedCell):
        raise InputError(f"the sheet {page.title} has merged cells on line {line}; split them")
    cell.value = text and harmless(text)
    if text:
        cell.data_type = "s"  # or a name that starts with `=` would be a formula


def _saved(book: Any) -> bytes:
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
