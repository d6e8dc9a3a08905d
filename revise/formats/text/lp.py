"""ModRev's facts: `vertex`, `edge`, `functionOr`, `functionAnd` and `fixed`.

ARBoLoM says the same in other words, which are translated on the way in and out.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from itertools import groupby

from revise.core.model import Model
from revise.errors import InputError, ReviseWarning
from revise.formats.document import Document
from revise.formats.editor import TextEditor
from revise.formats.naming import identifiers, warn_of_renaming
from revise.formats.writing import text_file
from revise.logic import DUAL, NEGATIVE, POSITIVE, Formula, Rule
from revise.support.facts import Fact, read_facts
from revise.support.files import decode
from revise.support.phrases import listed

# ModRev has no constants. This fact of our own keeps them apart from inputs.
_CONSTANT = "constant_value"
_FORMS = {
    ("vertex", 1): "n",  # n is a node, b is 0 or 1, and t is a term's number
    ("edge", 3): "nnb",
    ("functionOr", 2): "nt",
    ("functionAnd", 3): "ntn",
    ("fixed", 1): "n",
    ("fixed", 2): "nn",
    (_CONSTANT, 2): "nb",
}
_PREDICATES = {name for name, _ in _FORMS}
_RULE_FACTS = {"functionOr", "functionAnd", _CONSTANT}

_ARBOLOM = {
    "compound": "vertex",
    "regulates": "edge",
    "function": "functionOr",
    "term": "functionAnd",
}
_OTHER_SIGN = {"0": "1", "1": "0"}  # ARBoLoM's 0 activates

Spelling = Callable[[str], str]


class _Program(Document):
    def __init__(self, content: bytes, file: str | None) -> None:
        super().__init__()
        self._decoded = decode(content, file)
        self._facts: list[Fact] = []
        facts = list(read_facts(self._decoded.text, file))
        names = {fact.name for fact in facts}
        self._is_arbolom = bool(names & {"compound", "regulates"}) and not names & {
            "vertex",
            "edge",
        }
        for fact in facts:
            name = _ARBOLOM.get(fact.name, fact.name) if self._is_arbolom else fact.name
            if name in _PREDICATES:
                _check_form(fact, name)
                self._facts.append(_from_arbolom(fact) if self._is_arbolom else fact)
            else:
                self.extras.add("other facts")
        if not self._facts and names & {"observation", "obs_vlabel"}:
            raise InputError("a model is expected here, not a file of observations")
        if "%" in self._decoded.text:
            self.extras.add("comments")
        for fact in self._named("vertex"):
            self.add_node(fact.arguments[0], fact.line)
        self._read_edges()
        self._read_rules()
        self._read_fixed()
        self.note_regulated_inputs()

    def edit(self, model: Model, changed: Mapping[str, Rule]) -> bytes:
        _check_rules(model, changed)
        editor, name = TextEditor(self._decoded.text), self._spelling()
        edges = {node: dict(rule.signs) for node, rule in changed.items()}
        functions = {node: _function(node, rule, name) for node, rule in changed.items()}

        def revised(fact: Fact) -> list[str]:
            if fact.name in _RULE_FACTS and fact.arguments[0] in changed:
                return functions.pop(fact.arguments[0], [])
            if fact.name == "edge" and (target := fact.arguments[1]) in changed:
                sign = edges[target].pop(fact.arguments[0], None)
                return [] if sign is None else [_edge(fact.arguments[0], target, sign, name)]
            return [_text(fact, name)]

        # A pool such as `edge(a,b,1; a,c,1).` is several facts in one statement.
        for span, group in groupby(self._facts, lambda fact: (fact.start, fact.end)):
            facts = list(group)
            lines = [line for fact in facts for line in revised(fact)]
            if not lines:
                editor.remove(*span)
            elif lines != [_text(fact, name) for fact in facts]:
                editor.replace(*span, editor.newline.join(self._worded(lines)))
        # A node that only an edge declared must outlive that edge.
        vertices = {fact.arguments[0] for fact in self._named("vertex")}
        sources = [source for node in changed for source, _ in self.declared.get(node, ())]
        touched = dict.fromkeys([*changed, *sources])
        added = [f"vertex({name(node)})." for node in touched if node not in vertices]
        added += [line for node, signs in edges.items() for line in _edges(node, signs, name)]
        if added:
            end = max(fact.end for fact in self._facts if fact.name in ("vertex", "edge"))
            editor.insert_lines_after(end, self._worded(added))
        editor.append_lines(self._worded(line for lines in functions.values() for line in lines))
        return self._decoded.encode(editor.result())

    def _worded(self, lines: Iterable[str]) -> Iterable[str]:
        return map(_to_arbolom, lines) if self._is_arbolom else lines

    def _named(self, name: str) -> Iterable[Fact]:
        return (fact for fact in self._facts if fact.name == name)

    def _spelling(self) -> Spelling:
        """To ASP, `a` and `"a"` differ, so each node is spelled as the file spells it."""
        spans = {(fact.start, fact.end) for fact in self._facts}
        statements = "\n".join(self._decoded.text[start:end] for start, end in spans)
        strings = set(re.findall(r'"(?:[^"\\\n]|\\.)*"', statements))
        return lambda node: _string(node) if _string(node) in strings else node

    def _read_edges(self) -> None:
        for fact in self._named("edge"):
            source, target, sign = fact.arguments
            self.add_node(source, fact.line)
            self.add_node(target, fact.line)
            claim = POSITIVE if sign == "1" else NEGATIVE
            self.declared.setdefault(target, []).append((source, claim))

    def _read_rules(self) -> None:
        signs: dict[tuple[str, str], set[int | None]] = {}
        for target, declared in self.declared.items():
            for source, sign in declared:
                signs.setdefault((source, target), set()).add(sign)
        terms: dict[str, dict[str, dict[str, bool]]] = {}
        lines: dict[str, int] = {}
        for fact in self._named("functionAnd"):
            node, number, source = fact.arguments
            claims = signs.get((source, node), set())
            if len(claims) != 1:
                problem = "is given both signs" if claims else "is missing, so its sign is unknown"
                raise InputError(f"the edge from '{source}' to '{node}' {problem}", line=fact.line)
            terms.setdefault(node, {}).setdefault(number, {})[source] = POSITIVE in claims
            lines.setdefault(node, fact.line)
        counted: dict[str, set[str]] = {}
        for fact in self._named("functionOr"):
            counted.setdefault(fact.arguments[0], set()).add(fact.arguments[1])
        for node, numbers in counted.items():
            own_numbers = set(terms.get(node, ()))
            if self._is_arbolom and numbers != {str(len(own_numbers))}:
                self.note("a function's count does not match its terms, which are used", node)
            elif not self._is_arbolom and numbers != own_numbers:
                self.note("functionOr does not match the functionAnd terms, which are used", node)
        for node, own in terms.items():
            self.add_rule(node, Formula.from_terms(own.values()), lines[node])
        for fact in self._named(_CONSTANT):
            node, value = fact.arguments
            self.add_rule(self._known(node, fact), Formula((value == "1",)), fact.line)

    def _read_fixed(self) -> None:
        for fact in self._named("fixed"):
            source, *targets = (self._known(node, fact) for node in fact.arguments)
            if targets:
                self.fixed_edges.add((source, targets[0]))
            else:
                self.fixed_nodes.add(source)

    def _known(self, node: str, fact: Fact) -> str:
        if node not in self.nodes:
            raise InputError(f"{fact.name} names '{node}', which is not a vertex", line=fact.line)
        return node


def read(content: bytes, file: str | None) -> Document:
    return _Program(content, file)


def write(model: Model) -> bytes:
    rules = {node: model.rules[node] for node in model.nodes if not model.is_input(node)}
    _check_rules(model, rules)
    ids = identifiers(model, r"[^\x00-\x1f(),]+")  # pyModRev splits at these even within quotes
    warn_of_renaming(model, ids)

    def name(node: str) -> str:
        bare = re.fullmatch(r"(?!not$)[a-z][A-Za-z0-9_]*", ids[node])
        return ids[node] if bare else _string(ids[node])

    lines = [f"vertex({name(node)})." for node in model.nodes]
    lines += [line for node, rule in rules.items() for line in _edges(node, rule.signs, name)]
    lines += [line for node, rule in rules.items() for line in _function(node, rule, name)]
    lines += [f"fixed({name(node)})." for node in sorted(model.fixed_nodes)]
    lines += [f"fixed({name(a)},{name(b)})." for a, b in sorted(model.fixed_edges)]
    return text_file(lines)


def _from_arbolom(fact: Fact) -> Fact:
    *rest, last = fact.arguments
    last = _OTHER_SIGN[last] if fact.name == "regulates" else last
    return fact._replace(name=_ARBOLOM.get(fact.name, fact.name), arguments=(*rest, last))


def _to_arbolom(line: str) -> str:
    """A line that we wrote for ModRev, in ARBoLoM's words."""
    if line.startswith("edge("):
        line = f"{line[:-3]}{_OTHER_SIGN[line[-3]]})."
    line = re.sub(r",1\.\.(\d+\)\.)$", r",\1", line)
    words = {ours: theirs for theirs, ours in _ARBOLOM.items()}
    return re.sub(r"(?:^|(?<=\)\. ))\w+", lambda word: words.get(word[0], word[0]), line)


def _check_form(fact: Fact, meaning: str) -> None:
    form = _FORMS.get((meaning, len(fact.arguments)))
    if form is None:
        raise InputError(f"{fact.name} cannot have {len(fact.arguments)} arguments", line=fact.line)
    for kind, argument in zip(form, fact.arguments, strict=True):
        if not argument or (kind == "b" and argument not in ("0", "1")):
            wanted = "0 or 1" if kind == "b" else "a name"
            raise InputError(f"{fact.name} has '{argument}' where {wanted} is due", line=fact.line)


def _check_rules(model: Model, rules: Mapping[str, Rule]) -> None:
    dual = [
        f"{model.label(source)} -> {model.label(node)}"
        for node, rule in rules.items()
        for source, sign in rule.signs.items()
        if sign == DUAL
    ]
    if dual:
        raise InputError(
            f"a ModRev .lp file has one sign for an edge, so it cannot hold dual regulators: "
            f"{listed(dual)}; choose another format"
        )
    if constants := [model.label(node) for node, rule in rules.items() if not rule.regulators]:
        message = (
            f"ModRev has no constants, so it will ignore the {_CONSTANT} facts and take these "
            f"nodes for inputs: {listed(constants)}"
        )
        warnings.warn(message, ReviseWarning, stacklevel=2)


def _edges(target: str, signs: Mapping[str, int], name: Spelling) -> list[str]:
    return [_edge(source, target, sign, name) for source, sign in signs.items()]


def _edge(source: str, target: str, sign: int, name: Spelling) -> str:
    return f"edge({name(source)},{name(target)},{int(sign == POSITIVE)})."


def _function(node: str, rule: Rule, name: Spelling) -> list[str]:
    if rule.constant is not None:
        return [f"{_CONSTANT}({name(node)},{int(rule.constant)})."]
    terms = rule.terms()
    return [f"functionOr({name(node)},1..{len(terms)})."] + [
        " ".join(f"functionAnd({name(node)},{number},{name(source)})." for source in term)
        for number, term in enumerate(terms, 1)
    ]


def _text(fact: Fact, name: Spelling) -> str:
    return f"{fact.name}({','.join(map(name, fact.arguments))})."


def _string(text: str) -> str:
    return '"' + re.sub(r'(["\\])', r"\\\1", text).replace("\n", r"\n") + '"'
