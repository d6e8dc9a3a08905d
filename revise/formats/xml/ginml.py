"""GINsim's regulatory graphs."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Callable, Mapping

from revise.core.labels import PLAIN
from revise.core.model import Model
from revise.errors import InputError, ReviseWarning
from revise.formats.document import (
    MAX_SYMBOLS,
    SIGN_BY_WORD,
    SIGN_WORDS,
    Document,
    in_rule,
    multi_valued,
)
from revise.formats.naming import KEYWORDS, identifiers, unused, warn_of_renaming
from revise.formats.text.lines import unquoted_name
from revise.formats.writing import rule_text, text_file
from revise.formats.xml.markup import Element, Markup, MarkupEditor, element
from revise.logic import Formula, Op, Rule, Syntax, parse_formula
from revise.logic.parser import Grammar
from revise.support.phrases import excerpt, listed

_PROLOGUE = [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<!DOCTYPE gxl SYSTEM "http://ginsim.org/GINML_2_2.dtd">',
]
_SYNTAX = Syntax(bracket_terms=True)  # early GINsim ranks & and | equally
_EXTRAS = {"annotation": "annotations", "nodevisualsetting": "layout"}
_WORD = re.compile(r"[^\s()&|!]+|&&|\|\||\S")
_READABLE_TERMS = 1000
_MOST_REGULATORS = 12  # GINsim took 5 s to open such a rule, and over 50 s for 14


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
        self._refuse_levels()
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
                if self._incoming[node] and self.rules[node].constant is False:
                    self.note("the file has no rules, so a regulated node is constant 0", node)

    def edit(self, model: Model, changed: Mapping[str, Rule]) -> bytes:
        _warn_of_wide_rules(changed)
        self._warn_of_respelling(changed)
        editor, taken = MarkupEditor(self._markup), set(self._markup.ids)
        added = []
        for node, rule in changed.items():
            own = self._elements[node]
            editor.set(own, "input", None)
            editor.set(own, "basevalue", "0")
            for old in own.all("parameter") + own.all("value"):
                editor.delete(old)
            if own.children:
                editor.insert_before(own.children[0], _rule_lines(rule, str))
            else:
                editor.append_to(own, _rule_lines(rule, str))
            missing = dict(rule.signs)
            for edge in self._incoming[node]:
                sign = missing.pop(edge.get("from") or "", None)
                if sign is None:
                    editor.delete(edge)
                else:
                    editor.set(edge, "sign", SIGN_WORDS[sign])
                    editor.set(edge, "effects", f"1:{SIGN_WORDS[sign]}")
            added += [line for item in missing.items() for line in _edge(*item, node, taken)]
        editor.insert_after((self._graph.all("node") + self._graph.all("edge"))[-1], added)
        return editor.content()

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

    def _effects(self, edge: Element) -> list[tuple[int, str]]:
        """The edge's thresholds, each with the word for its sign."""
        if effects := re.findall(r"(?<!\d)(\d{1,9}):\s*(\w*)", edge.get("effects") or ""):
            return [(int(threshold), sign) for threshold, sign in effects]
        return [(self._markup.level(edge, "minvalue", 1), edge.get("sign") or "")]

    def _refuse_levels(self) -> None:
        level, wider = self._markup.level, set()
        for node, each in self._elements.items():
            levels = [level(part, "val") for part in each.all("parameter") + each.all("value")]
            if max(level(each, "maxvalue", 1), level(each, "basevalue", 0), *levels) > 1:
                wider.add(node)
        for edge in self._graph.all("edge"):
            thresholds = [threshold for threshold, _ in self._effects(edge)]
            if max(thresholds) > 1:
                wider.add(edge.get("from") or "")
            elif min(thresholds) < 1:
                raise self._markup.error("the edge has threshold 0, so it is always active", edge)
        if nodes := [node for node in self._elements if node in wider]:
            raise multi_valued(nodes, self._markup.line(self._elements[nodes[0]]))

    def _read_rule(self, node: str, own: Element) -> None:
        self.declared[node] = [
            (edge.get("from") or "", SIGN_BY_WORD.get(sign.lower()))
            for edge in self._incoming[node]
            for _, sign in self._effects(edge)
        ]
        line = self._markup.line(own)
        expressions, vetoes = (self._expressions(node, own, level) for level in (1, 0))
        rows, zero_rows = (self._rows(node, own, level) for level in (1, 0))
        stated = Formula.join(Op.OR, expressions)
        self.add_rule(node, stated, line)
        if expressions and not self._incoming[node]:
            self.note("GINsim ignores an expression on a node with no edges, but it is used", node)
        elif set(stated.names) - {source for source, _ in self.declared[node]}:
            self.note(
                "GINsim reads an expression as 0 if a node in it has no edge; it is used", node
            )
        on = Formula.join(Op.OR, expressions + rows)
        if vetoes or zero_rows:
            # A row outranks an expression, and among equals level 0 outranks level 1.
            allowed = Formula.join(Op.AND, [stated, Formula.join(Op.OR, vetoes).negated()])
            either = Formula.join(Op.OR, [allowed, *rows])
            plain, on = on, Formula.join(Op.AND, [either, Formula.join(Op.OR, zero_rows).negated()])
            if self.function(Formula.join(Op.XOR, [plain, on]), node, line).constant is not False:
                self.note("levels 0 and 1 overlap, and level 0 is used there", node)
        elif not rows:
            return
        # Rows often just restate the expressions, and are unreadable where they do not.
        whole = self.function(on, node, line)
        if whole != self.rules[node]:
            short = whole.cubes(most=_READABLE_TERMS) is not None
            self.rules[node] = Rule(whole.regulators, whole.nodes) if short else whole

    def _expressions(self, node: str, own: Element, level: int) -> list[Formula]:
        grammar = Grammar(_WORD, self._operand)
        formulas = []
        for value in own.all("value"):
            for expression in value.all("exp") if self._markup.level(value, "val") == level else ():
                if not (text := expression.get("str")):
                    self.note("an empty expression is ignored", node)
                    continue
                try:
                    formulas.append(parse_formula(text, grammar, self._elements))
                except InputError as error:
                    raise in_rule(error, node, self._markup.line(expression)) from None
        return formulas

    def _operand(self, word: str) -> str:
        node, _, level = word.rpartition("#" if re.search(r"#\d+$", word) else ":")
        if node in self._elements and level == "1":
            return node
        if node in self._elements and re.fullmatch(r"[2-9]", level):
            raise multi_valued([node], None)
        raise InputError(f"{excerpt(unquoted_name(word))} is not a node")

    def _rows(self, node: str, own: Element, level: int) -> list[Formula]:
        """A parameter is one row: the edges that it lists are active, and all others are not."""
        sources = {}
        for edge in self._incoming[node]:
            source = edge.get("from") or ""
            for id in (f"{source}:{node}", edge.get("id") or ""):
                sources[id] = sources[f"{id}:1"] = sources[f"{id}#1"] = source
        regulators = dict.fromkeys(sources.values())
        parameters = [
            each for each in own.all("parameter") if self._markup.level(each, "val") == level
        ]
        if len(parameters) * len(regulators) * 3 > MAX_SYMBOLS:
            raise self._markup.error(f"the rows pass the limit of {MAX_SYMBOLS:,} symbols", own)
        rows: list[set[str]] = [set()] if level and self._markup.level(own, "basevalue", 0) else []
        for parameter in parameters:
            ids = (parameter.get("idActiveInteractions") or "").split()
            if unknown := [id for id in ids if id not in sources]:
                cause = f"a parameter of '{node}' lists {excerpt(unknown[0])}, not an edge into it"
                raise self._markup.error(cause, parameter)
            rows.append({sources[id] for id in ids})
        return [Formula.from_terms([{each: each in row for each in regulators}]) for row in rows]


def read(content: bytes, file: str | None) -> Document:
    return Ginml(content, file)


def write(model: Model) -> bytes:
    ids = identifiers(model, PLAIN, KEYWORDS)
    _warn_of_wide_rules(model.rules)
    warn_of_renaming(model, ids, holds_names=True)
    columns = math.isqrt(len(ids)) + 1
    nodes, edges, taken = [], [], set(ids.values())
    for position, (node, id) in enumerate(ids.items()):
        attributes, inside = {"id": id, "maxvalue": "1"}, []
        if (name := model.names.get(node, node)) != id:
            attributes["name"] = name
        if model.is_input(node):
            attributes["input"] = "true"
        else:
            rule = model.rules[node]
            inside = _rule_lines(rule, ids.__getitem__)
            for source, sign in rule.signs.items():
                edges += _edge(ids[source], sign, id, taken)
        row, column = divmod(position, columns)
        place = {"x": str(20 + 120 * column), "y": str(20 + 80 * row), "style": ""}
        nodes += element("node", attributes, inside + element("nodevisualsetting", place))
    graph = {
        "class": "regulatory",
        "id": unused("model", taken),
        "nodeorder": " ".join(ids.values()),
    }
    root = {"xmlns:xlink": "http://www.w3.org/1999/xlink"}
    return text_file(_PROLOGUE + element("gxl", root, element("graph", graph, nodes + edges)))


def _warn_of_wide_rules(rules: Mapping[str, Rule]) -> None:
    if wide := [node for node, rule in rules.items() if len(rule.regulators) > _MOST_REGULATORS]:
        message = f"GINsim is very slow to open a rule of over {_MOST_REGULATORS} regulators"
        warnings.warn(f"{message}: {listed(wide)}", ReviseWarning, stacklevel=2)


def _rule_lines(rule: Rule, name: Callable[[str], str]) -> list[str]:
    if rule.constant is not None:  # GINsim ignores expressions on a node without edges
        return element("parameter", {"val": "1"}) if rule.constant else []
    return element("value", {"val": "1"}, element("exp", {"str": rule_text(rule, _SYNTAX, name)}))


def _edge(source: str, sign: int, target: str, taken: set[str]) -> list[str]:
    id = unused(f"{source}:{target}", taken)
    ends = {"id": id, "from": source, "to": target}
    return element("edge", {**ends, "minvalue": "1", "sign": SIGN_WORDS[sign]})
