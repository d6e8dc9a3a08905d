"""GINsim's regulatory graphs."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping
from itertools import chain, combinations

from revise.core.labels import PLAIN
from revise.core.model import Model
from revise.errors import InputError, ReviseWarning
from revise.formats.document import (
    MAX_SYMBOLS,
    SIGN_BY_WORD,
    Document,
    in_rule,
)
from revise.formats.text.lines import unquoted_name
from revise.formats.xml.ginml_writer import revised, write
from revise.formats.xml.markup import Element, Markup
from revise.logic import Formula, Op, Rule, parse_formula
from revise.logic.levels import helpers, level_rule, split_helper
from revise.logic.levels.parsing import compared
from revise.logic.parser import Grammar
from revise.support.phrases import excerpt, listed

__all__ = ["Ginml", "read", "write"]

_EXTRAS = {"annotation": "annotations", "nodevisualsetting": "layout"}
_WORD = re.compile(r"[^\s()&|!]+|&&|\|\||\S")
_OPERAND = re.compile(r"(.+)([:#])(\d{1,9})")
_READABLE_TERMS = 1000  # up to this, rows are shown as their prime implicants

_Thresholds = Mapping[str, list[int]]
"""Those of the edges into one node, rising, by source."""


class Ginml(Document):
    def __init__(self, content: bytes, file: str | None) -> None:
        super().__init__()
        self._markup = markup = Markup(content, file)
        graph = markup.root.first("graph")
        if not graph or (graph.get("class") or "regulatory") != "regulatory":
            raise markup.error("the file holds no GINsim regulatory graph", graph or markup.root)
        self._graph = graph
        self._elements: dict[str, Element] = {}
        self._incoming: dict[str, list[Element]] = {}
        self.extras = {word for name, word in _EXTRAS.items() if name in markup.element_names}
        self._read_nodes()
        self._read_edges()
        self._effects = {edge: self._read_effects(edge) for edge in graph.all("edge")}
        self._read_levels()
        for node, each in self._elements.items():
            if (each.get("input") or "").lower() not in ("true", "1"):
                self._read_rule(node, each)
            elif each.first("value") or each.first("parameter"):
                self.note("a node marked as an input has a rule, which is ignored", node)
        if (
            self.rules
            and "parameter" not in markup.element_names
            and "exp" not in markup.element_names
        ):
            for node in self.rules:
                if self._incoming[node] and self.rules[node].constant == 0:
                    self.note("the file has no rules, so a regulated node is constant 0", node)

    def edit(self, model: Model, changed: Mapping[str, Rule]) -> bytes:
        self._warn_of_respelling(changed)
        return revised(self._markup, self._graph, self._elements, self._incoming, changed)

    def _warn_of_respelling(self, changed: Mapping[str, Rule]) -> None:
        """GINsim respells odd ids in a formula by replacing text, even within other ids."""
        odd = [node for node in self.nodes if not re.fullmatch(PLAIN, node)]
        named = {source: None for rule in changed.values() for source in rule.regulators}
        if risky := [name for name in named if any(id != name and id in name for id in odd)]:
            message = (
                f"GINsim may misread {listed(risky)} in a formula; rename them in GINsim first"
            )
            warnings.warn(message, ReviseWarning, stacklevel=2)

    def _read_nodes(self) -> None:
        for each in self._graph.all("node"):
            node = self._markup.required(each, "id")
            if node in self._elements:
                raise self._markup.error(f"two nodes have the id '{node}'", each)
            self._elements[node] = each
            self._incoming[node] = []
            self.names[node] = each.get("name") or node
        for node in [*(self._graph.get("nodeorder") or "").split(), *self._elements]:
            if node in self._elements:
                self.add_node(node)

    def _read_edges(self) -> None:
        for edge in self._graph.all("edge"):
            source, target = (self._markup.required(edge, end) for end in ("from", "to"))
            for end in (source, target):
                if end not in self._elements:
                    raise self._markup.error(f"the edge joins '{end}', which is not a node", edge)
            self._incoming[target].append(edge)

    def _read_effects(self, edge: Element) -> list[tuple[int, str]]:
        """The edge's thresholds, each with the word for its sign."""
        if effects := re.findall(r"(?<!\d)(\d{1,9}):\s*(\w*)", edge.get("effects") or ""):
            return [(int(threshold), sign) for threshold, sign in effects]
        return [(self._markup.level(edge, "minvalue", 1), edge.get("sign") or "")]

    def _read_levels(self) -> None:
        markup = self._markup
        for node, each in self._elements.items():
            given = [
                markup.level(part, "val") for part in each.all("parameter") + each.all("value")
            ]
            top = max([1, markup.level(each, "basevalue", 0), *given])
            declared = max(1, markup.level(each, "maxvalue", top))
            if top > declared:
                cause = f"'{node}' is given the level {top}, above its maxvalue of {declared}"
                raise markup.error(cause, each)
            self.set_highest(node, declared, markup.line(each))
        for edge in self._graph.all("edge"):
            thresholds = [threshold for threshold, _ in self._effects[edge]]
            source = edge.get("from") or ""
            if max(thresholds) > self.highest.get(source, 1):
                cause = f"the edge has threshold {max(thresholds)}, which '{source}' never reaches"
                raise markup.error(cause, edge)
            if min(thresholds) < 1:
                raise markup.error("the edge has threshold 0, so it is always active", edge)

    def _thresholds(self, node: str) -> _Thresholds:
        thresholds: dict[str, list[int]] = {}
        for edge in self._incoming[node]:
            source, own = edge.get("from") or "", (k for k, _ in self._effects[edge])
            thresholds[source] = sorted({*thresholds.get(source, ()), *own})
        return thresholds

    def _formula(self, text: str, thresholds: _Thresholds) -> Formula:
        formula = parse_formula(text, Grammar(_WORD, self._operand), self._elements)
        words = (w for w in formula.names if w in self.highest or w not in self.nodes)
        meanings = {word: self._meaning(word, thresholds) for word in words}
        return formula.substitute(meanings) if meanings else formula

    def _read_rule(self, node: str, own: Element) -> None:
        self.declared[node] = [
            (edge.get("from") or "", SIGN_BY_WORD.get(sign.lower()))
            for edge in self._incoming[node]
            for _, sign in self._effects[edge]
        ]
        thresholds = self._thresholds(node)
        line, levels = self._markup.line(own), range(self.highest.get(node, 1) + 1)
        expressions = [self._expressions(node, own, level, thresholds) for level in levels]
        rows = self._rows(node, own, thresholds)
        stated = [Formula.join(Op.OR, chain(*expressions[k:])) for k in levels[1:]]
        named = {split_helper(name, self.highest)[0] for name in stated[0].names}
        if any(expressions[1:]) and not self._incoming[node]:
            self.note("GINsim ignores an expression on a node with no edges, but it is used", node)
        elif named - thresholds.keys():
            self.note(
                "GINsim reads an expression as 0 if a node in it has no edge; it is used", node
            )
        self.add_conditions(node, stated, line)
        if not any(rows) and sum(map(bool, expressions)) < 2:
            return
        exact = [Formula.join(Op.OR, each) for each in expressions if each]
        contested = Formula.join(Op.OR, (Formula.join(Op.AND, x) for x in combinations(exact, 2)))
        conditions, overlap = [], False
        for k, above in enumerate(stated, start=1):
            on = plain = Formula.join(Op.OR, [above, *chain(*rows[k:])])
            if len(exact) > 1 or any(rows[:k]):
                # A row outranks an expression. GINsim drops what two levels' expressions claim.
                lower = Formula.join(Op.OR, chain(*rows[:k]))
                allowed = Formula.join(Op.AND, [above, contested.negated()])
                either = Formula.join(Op.OR, [allowed, *chain(*rows[k:])])
                on = Formula.join(Op.AND, [either, lower.negated()])
                overlap |= self.can_hold(Formula.join(Op.XOR, [plain, on]), node, line)
            conditions.append(self.function(on, node, line))
        if overlap and node in self.highest:
            oddity = (
                "levels overlap; as in GINsim, a parameter decides there, or else the level is 0"
            )
            self.note(oddity, node)
        elif overlap:
            self.note("levels 0 and 1 overlap, and level 0 is used there", node)
        # Rows often just restate the expressions, and are unreadable where they do not.
        whole = level_rule(conditions, self.highest)
        if whole != self.rules[node]:
            short = type(whole) is Rule and whole.cubes(most=_READABLE_TERMS) is not None
            self.rules[node] = Rule(whole.regulators, whole.nodes) if short else whole

    def _expressions(
        self, node: str, own: Element, level: int, thresholds: _Thresholds
    ) -> list[Formula]:
        values = [value for value in own.all("value") if self._markup.level(value, "val") == level]
        if len(values) > 1:
            self.note("of a level's <value> elements the last is used, as in GINsim", node)
        formulas = []
        for expression in values[-1].all("exp") if values else ():
            if not (text := expression.get("str")):
                self.note("an empty expression is ignored", node)
                continue
            try:
                formulas.append(self._formula(text, thresholds))
            except InputError as error:
                raise in_rule(error, node, self._markup.line(expression)) from None
        return formulas

    def _operand(self, word: str) -> str:
        if not (found := _OPERAND.fullmatch(word)) or found[1] not in self._elements:
            raise InputError(f"{excerpt(unquoted_name(word))} is not a node")
        return word

    def _meaning(self, word: str, thresholds: _Thresholds) -> Formula:
        """`A` is any of an edge's thresholds, `A:2` the one at level 2, and `A#2` the second."""
        found = None if word in self.nodes else _OPERAND.fullmatch(word)
        source = found[1] if found else word
        highest = self.highest.get(source, 1)
        own = thresholds.get(source) or list(range(1, highest + 1))
        if not found:
            return Formula((helpers(source, highest)[own[0] - 1],))
        number = int(found[3])
        if number not in (own if found[2] == ":" else range(1, len(own) + 1)):
            raise InputError(f"{excerpt(word)} names a threshold that the edge does not have")
        return self._active(source, number if found[2] == ":" else own[number - 1], own)

    def _active(self, source: str, threshold: int, own: list[int]) -> Formula:
        """That a node is at this threshold of an edge, and below the next. 0 is below them all."""
        highest = self.highest.get(source, 1)
        following = next((k for k in own if k > threshold), highest + 1)
        return compared(source, highest, lambda level: threshold <= level < following)

    def _rows(self, node: str, own: Element, thresholds: _Thresholds) -> list[list[Formula]]:
        """The parameters, by level. Each is one row: what it lists is active, and all else not."""
        markup, parameters = self._markup, own.all("parameter")
        if len(parameters) * len(thresholds) * 3 > MAX_SYMBOLS:
            raise markup.error(f"the rows pass the limit of {MAX_SYMBOLS:,} symbols", own)
        rows: list[tuple[int, dict[str, int]]] = []
        if basal := markup.level(own, "basevalue", 0):
            rows.append((basal, {}))
        meanings = self._interactions(node, thresholds) if parameters else {}
        for parameter in parameters:
            ids = (parameter.get("idActiveInteractions") or "").split()
            if unknown := [id for id in ids if id not in meanings]:
                cause = f"a parameter of '{node}' lists {excerpt(unknown[0])}, not an edge into it"
                raise markup.error(cause, parameter)
            active = dict(meanings[id] for id in ids)
            if any(active[source] != k for source, k in map(meanings.__getitem__, ids)):
                cause = f"a parameter of '{node}' lists two thresholds of one edge"
                raise markup.error(cause, parameter)
            rows.append((markup.level(parameter, "val"), active))
        parts = {
            source: {k: self._active(source, k, each) for k in (0, *each)}
            for source, each in (thresholds.items() if rows else ())
        }
        found: list[list[Formula]] = [[] for _ in range(self.highest.get(node, 1) + 1)]
        for level, row in rows:
            found[level].append(Formula.join(Op.AND, (parts[s][row.get(s, 0)] for s in parts)))
        return found

    def _interactions(self, node: str, thresholds: _Thresholds) -> dict[str, tuple[str, int]]:
        """The source and threshold for each way to name one. An edge's own id outranks the rest."""
        derived, declared = {}, {}
        for edge in self._incoming[node]:
            source, effects = edge.get("from") or "", [k for k, _ in self._effects[edge]]
            for id in (f"{source}:{node}", edge.get("id") or ""):
                derived[id] = source, thresholds[source][0]
                for number, k in enumerate(thresholds[source], start=1):
                    derived[f"{id}:{k}"] = derived[f"{id}#{number}"] = source, k
            declared[edge.get("id") or ""] = source, min(effects)
        return derived | declared


def read(content: bytes, file: str | None) -> Document:
    return Ginml(content, file)
