"""A logical network, and the file it came from."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from revise.core.labels import RESERVED, known_names, plain_spelling
from revise.core.open_rules import OpenRule
from revise.core.states import Stored
from revise.errors import InputError, ReviseWarning, suggestion
from revise.logic import Rule
from revise.logic.levels import LevelRule, conditions_of, copying, helpers, level_rule, step_rule
from revise.logic.parser import speaks_of_levels
from revise.logic.rule import TooManyTermsError
from revise.support.phrases import harmless, listed

_FILL_THEM = "fill them first with `revise repair` or `revise fit`"


class Source(NamedTuple):
    """The bytes a model was read from. Saving in the same format edits only what changed."""

    format: str
    content: bytes
    path: str | None = None
    settings: bytes | None = None
    """The .cfg file that a .bnd file was read with."""


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Nodes, in file order, and their rules. Free inputs and open nodes are not in `rules`.

    A model never changes. Like a minibn network, it can be indexed by node and iterated over.

    >>> model = Model.from_rules({"a": "b & !c", "b": "a"})
    >>> len(model), list(model), model["a"], model.inputs
    (3, ['a', 'b', 'c'], Rule.parse('b & !c'), ('c',))
    >>> model.with_open(["a"])
    a, ?(b, !c)
    b, a
    c, c
    """

    nodes: tuple[str, ...]
    rules: Mapping[str, Rule]
    names: Mapping[str, str] = field(default_factory=dict)
    """The name or description that the file gives beside the id, by node."""
    fixed_nodes: frozenset[str] = frozenset()
    """Nodes that the file itself protects from repair."""
    fixed_edges: frozenset[tuple[str, str]] = frozenset()
    """(source, target) pairs that the file itself protects from repair."""
    source: Source | None = None
    """The file as it was read. What it holds is internal."""
    open_nodes: Mapping[str, OpenRule] = field(default_factory=dict)
    """The nodes whose rules are still to be chosen, with what is known of each."""
    from_graph: bool = False
    """Whether the inputs are only the roots of a graph, which nobody declared to be inputs."""
    highest: Mapping[str, int] = field(default_factory=dict)
    """The highest level of each node that has more than two. It is empty in a Boolean model."""
    ladders: tuple[tuple[str, ...], ...] = ()
    """Internal: in a `boolean` model, each node's helpers. None may be on above one that is off."""

    def __post_init__(self) -> None:
        if any(node in self.rules for node in self.open_nodes):  # a rule closes a node
            still = {node: each for node, each in self.open_nodes.items() if node not in self.rules}
            object.__setattr__(self, "open_nodes", still)
        for node in self.highest:
            for name in set(self.helpers(node)).intersection(self.nodes):
                raise InputError(f"'{name}' also means a level of '{node}'; give it another id")

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update({"open_nodes": {}, "highest": {}, **state})  # older pickles lack them

    @classmethod
    def from_rules(cls, rules: Mapping[str, Rule | str]) -> Model:
        """A model from rules or their text. A regulator without a rule is an input.

        A node's highest level is the highest that the rules give it or ask of it.

        >>> Model.from_rules({"p53": "2 if !Mdm2", "Mdm2": "p53>=2"}).highest
        {'p53': 2}
        """
        if any(map(_has_levels, rules.values())):
            from revise.logic.levels.parsing import read_network

            nodes, found, highest = read_network(rules)
            return cls(nodes, found, highest=highest)
        parsed = {node: _parsed(node, rule) for node, rule in rules.items()}
        mentioned = [name for rule in parsed.values() for name in (*rule.regulators, *rule.idle)]
        return cls(tuple(dict.fromkeys([*parsed, *mentioned])), parsed)

    def rule(self, node: str) -> Rule:
        """The node's rule; for a free input, the rule that keeps its value.

        An open node has none, which is an `InputError`, unless `whole` would make it an input.
        """
        if node in self.open_nodes and not self.open_nodes[node].input_until_filled:
            raise self._not_whole(_FILL_THEM)
        return self.rules.get(node) or copying(node, self.highest.get(node, 1))

    def is_input(self, node: str) -> bool:
        """Whether the node keeps its value, by its rule or for want of one. No open node does."""
        rule = self.rules.get(node)
        if rule is None:
            return node not in self.open_nodes
        if isinstance(rule, LevelRule):
            return rule.copied == node
        return rule.regulators == (node,) and rule({node: True})

    def is_open(self, node: str) -> bool:
        """Whether the node's rule is still to be chosen."""
        return node in self.open_nodes

    def is_revisable(self, node: str) -> bool:
        """Inputs and constants are never revised, and an open node has no rule to revise."""
        return node in self.rules and not self.is_input(node) and bool(self.rules[node].regulators)

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """The nodes that are inputs."""
        return tuple(node for node in self.nodes if self.is_input(node))

    @cached_property
    def stored(self) -> Stored:
        """Internal: the named perturbations and initial states of the model's file."""
        from revise.formats import stored_in

        return stored_in(self.source) if self.source else Stored()

    def helpers(self, node: str) -> tuple[str, ...]:
        """Internal: the node's variables in `boolean`, for "at least 1", "at least 2" and so on."""
        return helpers(node, self.highest.get(node, 1))

    @property
    def boolean(self) -> Model:
        """Internal: the model that the Boolean machinery runs. A Boolean model is its own."""
        return self._booleanised if self.highest else self

    def rule_from(self, node: str, conditions: Sequence[Rule]) -> Rule:
        """Internal: a rule for the node from its nested conditions "at least k", over helpers."""
        if len(conditions) != self.highest.get(node, 1):
            raise ValueError("a rule needs one condition for each of its node's levels above 0")
        return level_rule(conditions, self.highest, self.rule(node).regulators)

    def require_boolean(self, work: str) -> Model:
        """Internal: the model, unless it is multi-valued: then an `InputError` names the `work`."""
        if self.highest:
            nodes = listed(map(self.label, self.highest))
            cause = f"{work} needs a Boolean model, and this one has levels above 1 ({nodes})"
            raise InputError(cause, self.source.path if self.source else None)
        return self

    def label(self, node: str) -> str:
        """What to call the node in output: its name, or its id if people know that better.

        Labels are distinct, hold no control characters, and are understood by `find`.
        """
        return self._labels.get(node, node)

    def find(self, name: str) -> str | None:
        """The node with this id or name, in any letter case if that is unambiguous.

        None if there is none; `InputError` if several fit.
        """
        for index, key in zip(self._indexes, (name, name, name.casefold()), strict=True):
            matches = index.get(key, [])
            if len(matches) > 1:
                raise InputError(f"'{name}' could mean {' or '.join(matches)}; use the exact id")
            if matches:
                return matches[0]
        return None

    def find_respelled(self, name: str) -> str | None:
        """Internal: the node as which a format such as .bnet wrote this name: NKX6_1 for NKX6-1."""
        is_plain = name.isascii() and name.isidentifier() and name.lower() not in RESERVED
        if is_plain or not any(map(str.isalpha, name)):
            return None
        word = plain_spelling(name)
        spelling = f"{word}_" if word == name and word.lower() in RESERVED else word
        ids, _, by_folded = self._indexes
        found = ids.get(spelling) or by_folded.get(spelling.casefold(), [])
        # Names such as CD4+ and CD4- become CD4_ and CD4__2, and nothing says which is which.
        return found[0] if len(found) == 1 and f"{found[0]}_2" not in ids else None

    def resolve(self, name: str) -> str:
        """As `find`, but an unknown name is an `InputError` that suggests the nearest."""
        node = self.find(name) or self.find_respelled(name)
        if node is None:
            hint = suggestion(name, [*self.nodes, *self._labels.values()])
            raise InputError(f"the model has no node '{name}'{hint}")
        return node

    def with_rules(self, rules: Mapping[str, Rule | str]) -> Model:
        """A copy with some rules replaced. An open node that gets a rule is open no more.

        Text may use ids or names; an unknown one is an `InputError`.
        """
        changed = {self.resolve(node): self._rule_for(node, rule) for node, rule in rules.items()}
        return replace(self, rules={**self.rules, **changed})

    def with_open(self, nodes: Iterable[str]) -> Model:
        """A copy in which the rules of these nodes, given by id or name, are to be chosen.

        Each may keep or drop its regulators, with their signs. An input or a constant has none,
        so it is to be 0 or 1. An unknown name is an `InputError`.
        """
        opened = {}
        for node in map(self.resolve, [nodes] if isinstance(nodes, str) else nodes):
            if not self.is_open(node):
                self.require_boolean("opening a node")
                signs = {} if self.is_input(node) else dict(self.rules[node].signs)
                opened[node] = OpenRule(signs, previous=self.rule(node))
        if not opened:
            return self
        every = {**self.open_nodes, **opened}
        return replace(
            self,
            rules={node: rule for node, rule in self.rules.items() if node not in opened},
            open_nodes={node: every[node] for node in self.nodes if node in every},
        )

    def whole(self, advice: str = _FILL_THEM) -> Model:
        """The model, for work that needs every rule.

        Open nodes are an `InputError` that names them and ends with `advice`. Only the variables
        that a .aeon file gives no function at all are made inputs instead, with a warning.
        """
        if not self.open_nodes:
            return self
        if not all(choice.input_until_filled for choice in self.open_nodes.values()):
            raise self._not_whole(advice)
        place = f"{self.source.path}: " if self.source and self.source.path else ""
        nodes = listed(map(self.label, self.open_nodes))
        message = f"{place}a node with regulators but no function is read as an input: {nodes}"
        warnings.warn(message, ReviseWarning, stacklevel=2)
        return replace(self, open_nodes={})

    def rule_text(self, node: str) -> str:
        """The node's rule, or what is known of an open one, with the nodes' labels."""
        with self.naming_long_rules():
            return (self.open_nodes.get(node) or self.rule(node)).text(self.label)

    @contextmanager
    def naming_long_rules(self) -> Iterator[None]:
        """Internal: within it, the refusal to write a rule as terms names its node and file."""
        try:
            yield
        except TooManyTermsError as error:
            nodes = listed(self.label(n) for n, rule in self.rules.items() if rule == error.rule)
            cause = error.cause.replace("the rule", f"the rule of '{nodes}'" if nodes else "a rule")
            raise InputError(cause, self.source.path if self.source else None) from None

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the model in the format that the extension names.

        Under the extension it came with, a model keeps its format. The file it was read from is
        overwritten only with `force`. `InputError` says why a file cannot be written.
        """
        from revise.formats import save

        save(self, path, force=force)

    def keys(self) -> tuple[str, ...]:
        """The nodes' ids."""
        return self.nodes

    def values(self) -> list[Rule]:
        """The nodes' rules, as `rule` gives them."""
        return [self.rule(node) for node in self.nodes]

    def items(self) -> list[tuple[str, Rule]]:
        """Each node's id with its rule."""
        return list(zip(self.nodes, self.values(), strict=True))

    def __getitem__(self, name: str) -> Rule:
        if name not in self:
            raise KeyError(name)
        return self.rule(self.resolve(name))

    def __contains__(self, name: object) -> bool:
        by_id, by_name, _ = self._indexes
        return isinstance(name, str) and (name in by_id or name in by_name)

    def __iter__(self) -> Iterator[str]:
        return iter(self.nodes)

    def __len__(self) -> int:
        return len(self.nodes)

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        return "\n".join(f"{self.label(node)}, {self.rule_text(node)}" for node in self.nodes)

    def _not_whole(self, advice: str) -> InputError:
        nodes = listed(map(self.label, self.open_nodes), 10)
        cause = f"the model has open nodes, whose rules are not known ({nodes}); {advice}"
        return InputError(cause, self.source.path if self.source else None)

    def _rule_for(self, name: str, rule: Rule | str) -> Rule:
        if not self.highest and not _has_levels(rule):
            return self._own(_parsed(name, rule))
        from revise.logic.levels.parsing import read_rule

        return read_rule(self.resolve(name), rule, self.highest, self.resolve)

    @cached_property
    def _booleanised(self) -> Model:
        rules: dict[str, Rule] = {}
        for node in self.nodes:
            if node in self.highest:
                ladder = self.helpers(node)
                for k, condition in enumerate(conditions_of(self.rule(node))):
                    rules[ladder[k]] = step_rule(condition, ladder, k)
            elif node in self.rules:
                (rules[node],) = conditions_of(self.rules[node])
        return Model(
            tuple(name for node in self.nodes for name in self.helpers(node)),
            rules,
            ladders=tuple(self.helpers(node) for node in self.nodes if node in self.highest),
        )

    def _own(self, rule: Rule) -> Rule:
        ids = {name: self.resolve(name) for name in (*rule.regulators, *rule.idle)}
        if all(name == node for name, node in ids.items()):
            return rule
        renaming = {name: Rule.from_terms([{node: True}]).formula for name, node in ids.items()}
        return Rule.from_formula(rule.formula.substitute(renaming))

    @cached_property
    def _labels(self) -> dict[str, str]:
        known = known_names(self.nodes, self.names, self.source.format if self.source else None)
        return {node: harmless(known.get(node, node)) for node in self.nodes}

    @cached_property
    def _indexes(self) -> tuple[dict[str, list[str]], ...]:
        by_name: dict[str, list[str]] = {}
        by_folded: dict[str, list[str]] = {}
        for node in self.nodes:
            name = self.names.get(node, node)
            for key in {name, self.label(node)}:
                by_name.setdefault(key, []).append(node)
            for key in {node.casefold(), name.casefold()}:
                by_folded.setdefault(key, []).append(node)
        return {node: [node] for node in self.nodes}, by_name, by_folded


def _has_levels(rule: Rule | str) -> bool:
    return speaks_of_levels(rule) if isinstance(rule, str) else isinstance(rule, LevelRule)


def _parsed(node: str, rule: Rule | str) -> Rule:
    try:
        return Rule.parse(rule) if isinstance(rule, str) else rule
    except InputError as error:
        raise InputError(f"in the rule of '{node}', {error.cause}") from None
