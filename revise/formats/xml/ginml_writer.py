"""New GINML files, and edits to existing ones."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Mapping

from revise.core.labels import PLAIN
from revise.core.model import Model
from revise.errors import ReviseWarning
from revise.formats.document import SIGN_WORDS
from revise.formats.naming import KEYWORDS, identifiers, unused, warn_of_renaming
from revise.formats.writing import LONGEST_RUN, level_formulas, text_file
from revise.formats.xml.markup import Element, Markup, MarkupEditor, element
from revise.logic import Formula, Op, Rule, Syntax
from revise.logic.levels import LevelRule, helpers, ranges_of
from revise.support.phrases import listed

_PROLOGUE = [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<!DOCTYPE gxl SYSTEM "http://ginsim.org/GINML_2_2.dtd">',
]
# Early GINsim ranks & and | equally.
_SYNTAX = Syntax(bracket_terms=True, longest_run=LONGEST_RUN)
_MOST_REGULATORS = 12  # GINsim took 5 s to open such a rule, and over 50 s for 14

_Effects = Mapping[int, int]
"""An edge's thresholds, rising, each with its sign."""


def write(model: Model) -> bytes:
    ids = identifiers(model, PLAIN, KEYWORDS)
    _warn_of_wide_rules(model.rules)
    warn_of_renaming(model, ids, holds_names=True)
    columns = math.isqrt(len(ids)) + 1
    nodes, edges, taken = [], [], set(ids.values())
    for position, (node, id) in enumerate(ids.items()):
        attributes, inside = {"id": id, "maxvalue": str(model.highest.get(node, 1))}, []
        if (name := model.names.get(node, node)) != id:
            attributes["name"] = name
        if model.is_input(node):
            attributes["input"] = "true"
        else:
            rule = model.rules[node]
            inside = _rule_lines(rule, ids.__getitem__)
            for source, effects in _edges(rule).items():
                edges += _edge(ids[source], effects, id, taken)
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


def revised(
    markup: Markup,
    graph: Element,
    nodes: Mapping[str, Element],
    incoming: Mapping[str, list[Element]],
    changed: Mapping[str, Rule],
) -> bytes:
    """The file with the rules of some nodes, and the edges into them, replaced."""
    _warn_of_wide_rules(changed)
    editor, taken = MarkupEditor(markup), set(markup.ids)
    added = []
    for node, rule in changed.items():
        own = nodes[node]
        editor.set(own, "input", None)
        editor.set(own, "basevalue", "0")
        for old in own.all("parameter") + own.all("value"):
            editor.delete(old)
        if own.children:
            editor.insert_before(own.children[0], _rule_lines(rule, str))
        else:
            editor.append_to(own, _rule_lines(rule, str))
        missing = _edges(rule)
        for edge in incoming[node]:
            if effects := missing.pop(edge.get("from") or "", None):
                _edit_edge(editor, edge, effects)
            else:
                editor.delete(edge)
        added += [line for item in missing.items() for line in _edge(*item, node, taken)]
    editor.insert_after((graph.all("node") + graph.all("edge"))[-1], added)
    return editor.content()


def _edit_edge(editor: MarkupEditor, edge: Element, effects: _Effects) -> None:
    (threshold, sign), *others = effects.items()
    if others or edge.key("effects"):
        editor.add(edge, "effects", _listed_effects(effects), like="from")
    elif threshold > 1:
        editor.add(edge, "minvalue", str(threshold), like="from")
    if threshold == 1 or others or edge.key("effects"):
        editor.set(edge, "minvalue", None if others else str(threshold))
    editor.set(edge, "sign", None if others else SIGN_WORDS[sign])
    editor.set(edge, "maxvalue", None)  # an edge is active up to its next threshold


def _warn_of_wide_rules(rules: Mapping[str, Rule]) -> None:
    if wide := [node for node, rule in rules.items() if len(rule.regulators) > _MOST_REGULATORS]:
        message = f"GINsim is very slow to open a rule of over {_MOST_REGULATORS} regulators"
        warnings.warn(f"{message}: {listed(wide)}", ReviseWarning, stacklevel=2)


def _edges(rule: Rule) -> dict[str, _Effects]:
    if isinstance(rule, LevelRule):
        return dict(rule.threshold_signs)
    return {source: {1: sign} for source, sign in rule.signs.items()}


def _rule_lines(rule: Rule, name: Callable[[str], str]) -> list[str]:
    if rule.constant is not None:  # GINsim ignores expressions on a node without edges
        return element("parameter", {"val": str(int(rule.constant))}) if rule.constant else []
    # `A` is any threshold of the edge from A, and `A:2` is from that threshold up to the next.
    words = {}
    for source, effects in _edges(rule).items():
        ladder, thresholds = helpers(source, ranges_of(rule)[source]), list(effects)
        for i, k in enumerate(thresholds):
            spans = [f"{name(source)}:{j}" for j in thresholds[i:]] if i else [name(source)]
            words[ladder[k - 1]] = Formula.join(Op.OR, (Formula((span,)) for span in spans))
    lines = []
    for level, formula in level_formulas(rule).items():
        expression = element("exp", {"str": formula.substitute(words).text(_SYNTAX, str)})
        lines += element("value", {"val": str(level)}, expression)
    return lines


def _listed_effects(effects: _Effects) -> str:
    return " ".join(f"{threshold}:{SIGN_WORDS[sign]}" for threshold, sign in effects.items())


def _edge(source: str, effects: _Effects, target: str, taken: set[str]) -> list[str]:
    ends = {"id": unused(f"{source}:{target}", taken), "from": source, "to": target}
    (threshold, sign), *others = effects.items()
    if others:
        return element("edge", {**ends, "effects": _listed_effects(effects)})
    return element("edge", {**ends, "minvalue": str(threshold), "sign": SIGN_WORDS[sign]})
