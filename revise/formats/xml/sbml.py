"""SBML-qual."""

from __future__ import annotations

from collections.abc import Mapping

from revise.core.model import Model
from revise.formats.document import SIGN_BY_WORD, Document
from revise.formats.xml.markup import Element, Markup
from revise.formats.xml.mathml import ConditionReader
from revise.formats.xml.sbml_writer import SbmlEditor, write
from revise.logic import Formula, Op, Rule

__all__ = ["read", "write"]

_EXTRAS = {"notes": "notes", "annotation": "annotations", "listOfLayouts": "layout"}


class _Sbml(Document):
    def __init__(self, markup: Markup, body: Element) -> None:
        super().__init__()
        self._markup = markup
        self._body = body
        self._species: dict[str, Element] = {}
        self._transitions: dict[str, list[Element]] = {}
        self.extras = {word for name, word in _EXTRAS.items() if name in markup.element_names}
        self._read_species()
        transitions = body.all("listOfTransitions", "transition")
        self._read_levels(transitions)
        self._unbounded = {node for node, each in self._species.items() if not each.get("maxLevel")}
        self._unbounded -= {node for each in transitions for node in self._outputs(each)}
        self._held = {node for node in self._species if self._hold(node)}
        self._unbounded -= set(self.highest)
        formulas = {transition: self._read_transition(transition) for transition in transitions}
        for node, own in self._transitions.items():
            self._add_rule(node, {each: formula for each in own if (formula := formulas[each])})
        self.note_regulated_inputs()

    def edit(self, model: Model, changed: Mapping[str, Rule]) -> bytes:
        editor = SbmlEditor(self._markup, self._body, self._species, self._transitions)
        return editor.revised(changed)

    def _read_species(self) -> None:
        for species in self._body.all("listOfQualitativeSpecies", "qualitativeSpecies"):
            node = self._markup.required(species, "id")
            if node in self._species:
                raise self._markup.error(f"two species have the id '{node}'", species)
            self.add_node(node)
            self._species[node] = species
            self.names[node] = species.get("name") or node
            if species.get("initialLevel"):
                self.extras.add("initial levels")

    def _hold(self, node: str) -> bool:
        species = self._species[node]
        initial, highest = (
            self._markup.level(species, name) if species.get(name) else None
            for name in ("initialLevel", "maxLevel")
        )
        return self.hold_if_fixed(node, _is_constant(species), initial, highest)

    def _read_levels(self, transitions: list[Element]) -> None:
        """A species without a maxLevel has the highest level that the file gives it."""
        markup = self._markup
        given = {node: [(each, "initialLevel")] for node, each in self._species.items()}
        for transition in transitions:
            for node in self._outputs(transition):
                given[node] += [(term, "resultLevel") for term in _terms(transition)]
        for node, species in self._species.items():
            top, where = max(
                ((markup.level(each, name, 0), each) for each, name in given[node]),
                key=lambda found: found[0],
            )
            declared = markup.level(species, "maxLevel", top)
            if top > max(declared, 1):
                cause = f"'{node}' is given the level {top}, above its maxLevel of {declared}"
                raise markup.error(cause, where)
            if declared > 1:
                self.set_highest(node, declared, markup.line(species))

    def _outputs(self, transition: Element) -> list[str]:
        nodes = []
        for output in transition.all("listOfOutputs", "output"):
            nodes.append(self._markup.required(output, "qualitativeSpecies"))
            if nodes[-1] not in self._species:
                raise self._markup.error(f"the output '{nodes[-1]}' is not a species", output)
        if not nodes:
            raise self._markup.error("the transition has no output", transition)
        return list(dict.fromkeys(nodes))

    def _read_transition(self, transition: Element) -> list[Formula]:
        inputs = transition.all("listOfInputs", "input")
        for each in inputs + transition.all("listOfOutputs", "output"):
            if (effect := each.get("transitionEffect")) in ("consumption", "production"):
                cause = f"the effect '{effect}' makes this a Petri net, not a Boolean network"
                raise self._markup.error(cause, each)
        declared = [
            (source, SIGN_BY_WORD.get((each.get("sign") or "").lower()))
            for each in inputs
            if (source := each.get("qualitativeSpecies")) and source in self._species
        ]
        outputs = self._outputs(transition)
        for node in outputs:
            self._transitions.setdefault(node, []).append(transition)
            self.declared[node] = [*self.declared.get(node, ()), *declared]
        return self._formulas(transition, inputs, outputs[0])

    def _add_rule(self, node: str, formulas: dict[Element, list[Formula]]) -> None:
        if not formulas:
            return
        if node in self._held:
            self.note("the rule of a species that the file fixes is ignored", node)
            return
        first, *others = formulas
        if others:
            # CellNOptR writes one transition for each gate, any of which turns the species on.
            level = self._markup.level
            defaults = (
                t for each in formulas for t in each.all("listOfFunctionTerms", "defaultTerm")
            )
            if any(level(term, "resultLevel") for term in defaults):
                cause = f"'{node}' has a second transition; the first is on line"
                raise self._markup.error(f"{cause} {self._markup.line(first)}", others[0])
            self.note("a species with several transitions is on when any of them says so", node)
        conditions = [
            Formula.join(Op.OR, (each[k] for each in formulas.values() if k < len(each)))
            for k in range(self.highest.get(node, 1))
        ]
        self.add_conditions(node, conditions, self._markup.line(first))
        if _is_constant(self._species[node]):
            self.note("a species marked constant has a rule, which is used", node)

    def _formulas(self, transition: Element, inputs: list[Element], node: str) -> list[Formula]:
        """Where the transition gives at least 1, at least 2 and so on; none if it has no rule."""
        markup = self._markup
        terms = transition.all("listOfFunctionTerms", "functionTerm")
        defaults = transition.all("listOfFunctionTerms", "defaultTerm")
        if not terms and not defaults:
            return []
        if len(terms) == 1 and not inputs and _is_blank(terms[0]):
            self.note("a species with no inputs and an empty condition is read as an input", node)
            return []
        highest = max(1, *(markup.level(term, "resultLevel") for term in terms + defaults))
        conditions = self._conditions(terms, inputs, highest)
        levels = {markup.level(term, "resultLevel") for term in defaults}
        if len(levels) > 1 or (not levels and not any(conditions[1:])):
            raise markup.error(
                f"the transition of '{node}' needs exactly one defaultTerm", transition
            )
        return self.nested(conditions, max(levels, default=0), node, markup.line(transition))

    def _conditions(
        self, terms: list[Element], inputs: list[Element], highest: int
    ) -> list[list[Formula]]:
        """The terms' conditions, by result level."""
        markup = self._markup
        thresholds: dict[str, set[int]] = {}
        for each in inputs:
            levels = thresholds.setdefault(each.get("id") or "", set())
            if each.get("thresholdLevel"):
                levels.add(markup.level(each, "thresholdLevel"))
        reader = ConditionReader(markup, self._species, self._unbounded, thresholds, self.highest)
        conditions: list[list[Formula]] = [[] for _ in range(highest + 1)]
        for term in terms:
            maths = term.all("math")
            if len(maths) != 1:
                raise markup.error("a functionTerm needs exactly one <math>", term)
            conditions[markup.level(term, "resultLevel")].append(reader.read(maths[0]))
            maths[0].children = ()  # the bulk of the file, and not needed for editing
        return conditions


def read(content: bytes, file: str | None) -> Document:
    markup = Markup(content, file)
    if markup.root.name != "sbml":
        cause = f"this is neither SBML nor GINML: its root element is <{markup.root.tag}>"
        raise markup.error(cause, markup.root)
    body = markup.root.first("model")
    if not body or not body.first("listOfQualitativeSpecies"):
        cause = (
            "this SBML file has no qual species, so it holds no logical model; "
            "CaSQ can derive one from an interaction map"
        )
        raise markup.error(cause, body or markup.root)
    return _Sbml(markup, body)


def _is_constant(species: Element) -> bool:
    return species.get("constant") in ("true", "1")


def _terms(transition: Element) -> list[Element]:
    kinds = ("defaultTerm", "functionTerm")
    return [term for kind in kinds for term in transition.all("listOfFunctionTerms", kind)]


def _is_blank(term: Element) -> bool:
    """Some files give an input a term whose condition is an empty <apply>."""
    parts = [part for math in term.all("math") for part in math.children]
    return all(part.name == "apply" and not part.children for part in parts)
