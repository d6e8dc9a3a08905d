"""New SBML-qual files, and edits to existing ones.

A rule is written as default 0 and a term for each other level, the only form that all can read.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping

from revise.core.labels import PLAIN
from revise.core.model import Model
from revise.errors import ReviseWarning
from revise.formats.document import SIGN_WORDS
from revise.formats.naming import identifiers, unused, warn_of_renaming
from revise.formats.writing import level_formulas, text_file
from revise.formats.xml.markup import Element, Markup, MarkupEditor, element
from revise.formats.xml.mathml import math_lines
from revise.logic import Formula, Rule
from revise.logic.levels import LevelRule, ranges_of
from revise.support.phrases import listed

DROPPED_PREFIX = "s_"
"""bioLQM takes this off the front of an id."""

_ROOT = {
    "xmlns": "http://www.sbml.org/sbml/level3/version1/core",
    "xmlns:qual": "http://www.sbml.org/sbml/level3/version1/qual/version1",
    "level": "3",
    "version": "1",
    "qual:required": "true",
}


class _Builder:
    """The lines of new qual elements, with a file's own prefixes and with ids that it lacks."""

    def __init__(
        self, taken: set[str], name: Callable[[str], str], prefix: str, attribute_prefix: str
    ) -> None:
        self._taken = taken
        self._name = name
        self._prefix = prefix
        self._attribute_prefix = attribute_prefix

    def qual(self, tag: str, children: Iterable[str] = (), /, **attributes: str) -> list[str]:
        prefixed = {self._attribute_prefix + key: value for key, value in attributes.items()}
        return element(self._prefix + tag, prefixed, children)

    def transition(self, node: str, rule: Rule) -> list[str]:
        output = self.qual(
            "output", qualitativeSpecies=self._name(node), transitionEffect="assignmentLevel"
        )
        parts = self.input_list(node, rule) + self.qual("listOfOutputs", output)
        id = unused(f"tr_{self._name(node)}", self._taken)
        return self.qual("transition", parts + self.term_list(rule), id=id)

    def input_list(self, node: str, rule: Rule) -> list[str]:
        return self.qual("listOfInputs", self.inputs(node, rule.signs)) if rule.signs else []

    def inputs(self, node: str, signs: Mapping[str, int]) -> list[str]:
        return [
            line
            for source, sign in signs.items()
            for line in self.qual(
                "input",
                id=unused(f"tr_{self._name(node)}_in_{self._name(source)}", self._taken),
                qualitativeSpecies=self._name(source),
                sign=SIGN_WORDS[sign],
                transitionEffect="none",
            )
        ]

    def term_list(self, rule: Rule) -> list[str]:
        return self.qual(
            "listOfFunctionTerms", self.default(rule) + self.terms(rule, level_formulas(rule))
        )

    def default(self, rule: Rule) -> list[str]:
        return self.qual("defaultTerm", resultLevel=_default_level(rule))

    def terms(self, rule: Rule, formulas: Mapping[int, Formula]) -> list[str]:
        return [
            line
            for level, formula in formulas.items()
            for line in self.qual(
                "functionTerm", self.math(rule, formula, level), resultLevel=str(level)
            )
        ]

    def math(self, rule: Rule, formula: Formula, level: int) -> list[str]:
        return math_lines(formula, level, self._name, ranges_of(rule))


def write(model: Model) -> bytes:
    ids = identifiers(model, PLAIN, same=lambda word: word.removeprefix(DROPPED_PREFIX))
    warn_of_renaming(model, ids, holds_names=True)
    if shortened := [id for id in ids.values() if id.startswith(DROPPED_PREFIX)]:
        message = f"bioLQM and GINsim will drop the '{DROPPED_PREFIX}' of {listed(shortened)}"
        warnings.warn(message, ReviseWarning, stacklevel=2)
    return write_with_ids(model, ids)


def write_with_ids(model: Model, ids: Mapping[str, str]) -> bytes:
    taken = set(ids.values())
    build = _Builder(taken, ids.__getitem__, "qual:", "qual:")
    compartment = unused("cell", taken)
    species, transitions = [], []
    for node, id in ids.items():
        species += build.qual(
            "qualitativeSpecies",
            id=id,
            name=model.names.get(node, node),
            compartment=compartment,
            constant="false" if node in model.rules else "true",
            maxLevel=str(model.highest.get(node, 1)),
        )
        if node in model.rules:
            transitions += build.transition(node, model.rules[node])
    cell = element("compartment", {"id": compartment, "constant": "true"})
    body = element("listOfCompartments", {}, cell) + build.qual("listOfQualitativeSpecies", species)
    if transitions:
        body += build.qual("listOfTransitions", transitions)
    root = element("sbml", _ROOT, element("model", {"id": unused("model", taken)}, body))
    return text_file(['<?xml version="1.0" encoding="UTF-8"?>', *root])


class SbmlEditor(MarkupEditor):
    def __init__(
        self,
        markup: Markup,
        body: Element,
        species: Mapping[str, Element],
        transitions: Mapping[str, list[Element]],
    ) -> None:
        super().__init__(markup)
        self._body = body
        self._species = species
        self._transitions = transitions
        self._taken = set(markup.ids)

    def revised(self, changed: Mapping[str, Rule]) -> bytes:
        homeless: dict[str, Rule] = {}
        moved: set[Element] = set()
        for node, rule in changed.items():
            species = self._species[node]
            self.set(species, "constant", "false")
            if self._markup.level(species, "maxLevel", 1) == 0:
                self.set(species, "maxLevel", "1")
            if isinstance(rule, LevelRule) and rule.highest > 1 and not species.get("maxLevel"):
                self.add(species, "maxLevel", str(rule.highest), like="id")  # the rule implied it
            homeless[node] = rule
            for transition in self._transitions.get(node, ()):
                outputs = transition.all("listOfOutputs", "output")
                own = [each for each in outputs if each.get("qualitativeSpecies") == node]
                if set(outputs) - moved != set(own):  # it is shared with other nodes
                    for output in own:
                        self.delete(output)
                    moved.update(own)
                elif homeless.pop(node, None):
                    self._edit_inputs(transition, node, rule)
                    self._edit_terms(transition, rule)
                else:
                    self.delete(transition)
        if homeless:
            self._add_transitions(homeless)
        return self.content()

    def _builder(self, inside: Element) -> _Builder:
        """Prefixes are copied from a surrounding element, where they are sure to be bound."""
        key = next(iter(self._species.values())).key("id") or ""
        attribute_prefix = key.removesuffix("id") and (inside.prefix or key.removesuffix("id"))
        return _Builder(self._taken, str, inside.prefix, attribute_prefix)

    def _add_transitions(self, rules: Mapping[str, Rule]) -> None:
        existing = self._body.first("listOfTransitions")
        anchor = existing or self._body.all("listOfQualitativeSpecies")[0]
        build = self._builder(anchor)
        lines = [line for node, rule in rules.items() for line in build.transition(node, rule)]
        if existing:
            self.append_to(existing, lines)
        else:
            bindings = {k: v for k, v in anchor.attributes.items() if k.startswith("xmlns")}
            self.insert_after(anchor, element(anchor.prefix + "listOfTransitions", bindings, lines))

    def _edit_inputs(self, transition: Element, node: str, rule: Rule) -> None:
        build, inputs = self._builder(transition), transition.first("listOfInputs")
        if not inputs:
            self.insert_before(transition.all("listOfOutputs")[0], build.input_list(node, rule))
        elif not rule.signs:
            self.delete(inputs)
        else:
            missing = dict(rule.signs)
            for each in inputs.all("input"):
                sign = missing.pop(each.get("qualitativeSpecies") or "", None)
                if sign is None:
                    self.delete(each)
                else:
                    self.set(each, "sign", SIGN_WORDS[sign])
                    self.set(each, "essential", "true")
                    if isinstance(rule, LevelRule):
                        thresholds = rule.threshold_signs[each.get("qualitativeSpecies") or ""]
                        self.set(each, "thresholdLevel", str(min(thresholds)))
            self.append_to(inputs, build.inputs(node, missing))

    def _edit_terms(self, transition: Element, rule: Rule) -> None:
        build, terms = self._builder(transition), transition.first("listOfFunctionTerms")
        if not terms:
            self.insert_after(transition.all("listOfOutputs")[-1], build.term_list(rule))
            return
        defaults = transition.all("listOfFunctionTerms", "defaultTerm")
        for default in defaults:
            self.set(default, "resultLevel", _default_level(rule))
        if not defaults:
            self.append_to(terms, build.default(rule))
        # A term is kept for each level, for the sake of its notes and annotations.
        old = transition.all("listOfFunctionTerms", "functionTerm")
        formulas, usable = level_formulas(rule), [term for term in old if term.first("math")]
        by_level = {self._markup.level(term, "resultLevel"): term for term in reversed(usable)}
        kept = {level: by_level[level] for level in formulas if level in by_level}
        spare = [term for term in usable if term not in kept.values()]
        kept.update(zip([level for level in formulas if level not in kept], spare, strict=False))
        for term in old:
            if term not in kept.values():
                self.delete(term)
        for level, term in kept.items():
            self.set(term, "resultLevel", str(level))
            self.swap(term.all("math")[0], build.math(rule, formulas.pop(level), level))
        self.append_to(terms, build.terms(rule, formulas))


def _default_level(rule: Rule) -> str:
    return str(int(rule.constant or 0))
