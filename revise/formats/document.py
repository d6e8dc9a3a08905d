"""What every reader builds: a model, and enough of its file to edit it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, combinations

from revise.core.model import Model
from revise.core.open_rules import OpenRule
from revise.core.states import Stored
from revise.errors import InputError
from revise.logic import DUAL, NEGATIVE, POSITIVE, Formula, Op, Rule
from revise.logic.levels import MAX_LEVEL, level_rule
from revise.logic.rule import MAX_DIAGRAM_NODES, MAX_REGULATORS
from revise.support.phrases import listed

MAX_NODES = 50_000
MAX_SYMBOLS = 5_000_000
SIGN_WORDS = {POSITIVE: "positive", NEGATIVE: "negative", DUAL: "dual"}
SIGN_BY_WORD = {word: sign for sign, word in SIGN_WORDS.items()}


class Document:
    """A parsed model file."""

    from_graph = False

    def __init__(self) -> None:
        self.nodes: dict[str, None] = {}
        self.rules: dict[str, Rule] = {}
        self.open_nodes: dict[str, OpenRule] = {}
        self.names: dict[str, str] = {}
        self.highest: dict[str, int] = {}
        """Of the multi-valued nodes. It must be complete before any rule is added."""
        self.fixed_nodes: set[str] = set()
        self.fixed_edges: set[tuple[str, str]] = set()
        self.declared: dict[str, list[tuple[str, int | None]]] = {}
        """The regulators and signs that the file claims, by target, in formats that have them."""
        self.extras: set[str] = set()
        """What the file holds beside the model, in words, for when it is left behind."""
        self._oddities: dict[str, list[str]] = {}
        self._rule_lines: dict[str, int | None] = {}
        self._symbols = self._diagram_nodes = 0

    def edit(self, model: Model, changed: Mapping[str, Rule]) -> bytes:
        """The file with these rules replaced, and all else as it was."""
        raise NotImplementedError

    @cached_property
    def stored(self) -> Stored:
        return Stored()

    def add_node(self, node: str, line: int | None = None) -> None:
        self.nodes[node] = None
        if len(self.nodes) > MAX_NODES:
            raise InputError(f"the model passes the limit of {MAX_NODES:,} nodes", line=line)

    def add_rule(self, node: str, formula: Formula, line: int | None) -> None:
        self.add_conditions(node, [formula], line)

    def add_conditions(self, node: str, conditions: Sequence[Formula], line: int | None) -> None:
        """Give a node its rule, as the formulas over helpers for "at least 1", and so on."""
        self._claim(node, line)
        rules = [self.function(formula, node, line) for formula in conditions]
        self.rules[node] = level_rule(rules, self.highest) if self.highest else rules[0]

    def nested(
        self, terms: Sequence[Sequence[Formula]], default: int, node: str, line: int | None
    ) -> list[Formula]:
        """The conditions "at least k", from the terms of each level, which may not overlap."""
        exact = {level: Formula.join(Op.OR, each) for level, each in enumerate(terms) if each}
        for low, high in combinations(exact, 2):
            if self.can_hold(Formula.join(Op.AND, [exact[low], exact[high]]), node, line):
                cause = f"the terms of '{node}' for levels {low} and {high} overlap"
                raise InputError(cause, line=line)
        return [
            Formula.join(Op.OR, chain(*terms[k:]))
            if k > default
            else Formula.join(Op.OR, chain(*terms[:k])).negated()
            if any(terms[:k])
            else Formula((True,))
            for k in range(1, len(terms))
        ]

    def set_highest(self, node: str, level: int, line: int | None) -> None:
        if level > MAX_LEVEL:
            raise InputError(f"'{node}' has the level {level}; the limit is {MAX_LEVEL}", line=line)
        if level > 1:
            self.highest[node] = level

    def can_hold(self, formula: Formula, node: str, line: int | None) -> bool:
        """Whether a formula over helpers is true at some levels."""
        rule = self.function(formula, node, line)
        return bool(level_rule([rule], self.highest).constant != 0)

    def add_open(self, node: str, choice: OpenRule, line: int | None) -> None:
        self._claim(node, line)
        if len(choice.regulators) > MAX_REGULATORS:
            cause = f"'{node}' has {len(choice.regulators)} regulators"
            raise InputError(f"{cause}; the limit is {MAX_REGULATORS}", line=line)
        self.open_nodes[node] = choice

    def hold_if_fixed(
        self, node: str, is_constant: bool, initial: int | None, highest: int | None
    ) -> bool:
        """Give a species that SBML-qual's attributes fix, as in a knock-out, its constant rule."""
        level = 0 if highest == 0 else initial if is_constant else None
        if level is not None:
            levels = range(self.highest.get(node, 1))
            self.add_conditions(node, [Formula((k < level,)) for k in levels], None)
            label = self.names.get(node) or node
            self.note("a species that the file fixes is held at its level", f"{label} = {level}")
        return level is not None

    def _claim(self, node: str, line: int | None) -> None:
        if node in self._rule_lines:
            first = self._rule_lines[node]
            raise InputError(f"'{node}' has a second rule; the first is on line {first}", line=line)
        self._rule_lines[node] = line

    def function(self, formula: Formula, node: str, line: int | None) -> Rule:
        """The formula's function, counted against the limits on the whole model."""
        try:
            self._symbols += len(formula.tokens)
            if self._symbols > MAX_SYMBOLS:
                raise InputError(f"the model passes the limit of {MAX_SYMBOLS:,} symbols")
            rule = Rule.from_formula(formula)
            self._diagram_nodes += len(rule.nodes)
            if self._diagram_nodes > MAX_DIAGRAM_NODES:
                raise InputError(
                    f"the model's decision diagrams pass the limit of {MAX_DIAGRAM_NODES:,} nodes"
                )
        except InputError as error:
            raise in_rule(error, node, line) from None
        return rule

    def note(self, oddity: str, node: str) -> None:
        """Remember something to warn of, once for all the nodes it concerns."""
        self._oddities.setdefault(oddity, []).append(node)

    def note_regulated_inputs(self) -> None:
        for node, declared in self.declared.items():
            if node not in self.rules and any(source != node for source, _ in declared):
                self.note("a node with regulators but no function is read as an input", node)

    @cached_property
    def model(self) -> Model:
        return Model(
            tuple(self.nodes),
            dict(self.rules),
            {node: name for node, name in self.names.items() if name and name != node},
            frozenset(self.fixed_nodes),
            frozenset(self.fixed_edges),
            open_nodes=dict(self.open_nodes),
            from_graph=self.from_graph,
            highest={node: self.highest[node] for node in self.nodes if node in self.highest},
        )

    def changes(self, model: Model) -> dict[str, Rule] | None:
        """The rules in which `model` differs from the file; None if more than rules differ."""
        own = self.model
        if (set(own.nodes), own.names, own.highest) != (
            set(model.nodes),
            model.names,
            model.highest,
        ):
            return None
        if (own.fixed_nodes, own.fixed_edges) != (model.fixed_nodes, model.fixed_edges):
            return None
        if any(choice != own.open_nodes.get(node) for node, choice in model.open_nodes.items()):
            return None
        return {
            node: model.rule(node)
            for node in own.nodes
            if model.rules.get(node) is not own.rules.get(node)
            and (node in own.open_nodes or model.rule(node) != own.rule(node))
        }

    def remarks(self) -> Iterator[str]:
        """Warnings, one line for each kind."""
        label = self.model.label
        for oddity, nodes in self._oddities.items():
            yield f"{oddity}: {listed(map(label, nodes))}"
        wrong, undeclared = [], []
        for target, declared in self.declared.items():
            signs = self.rules[target].signs if target in self.rules else {}
            for source, sign in signs.items():
                edge = f"{label(source)} -> {label(target)}"
                claims = {claim for each, claim in declared if each == source}
                claim = (
                    DUAL if {POSITIVE, NEGATIVE} <= claims else next(iter(claims - {None}), None)
                )
                if not claims:
                    undeclared.append(edge)
                elif claim is not None and claim != sign:
                    wrong.append(f"{edge} (declared {SIGN_WORDS[claim]}, is {SIGN_WORDS[sign]})")
        if wrong:
            yield f"a declared sign contradicts the function, which is used: {listed(wrong)}"
        if undeclared:
            yield f"a rule uses a regulator that is not declared for it: {listed(undeclared)}"


def in_rule(error: InputError, node: str, line: int | None) -> InputError:
    return InputError(f"in the rule of '{node}', {error.cause}", line=error.line or line)
