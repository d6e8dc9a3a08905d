"""A Boolean network, and the file it came from."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from revise.core.labels import known_names
from revise.errors import InputError, suggestion
from revise.logic import Rule
from revise.support.phrases import harmless


class Source(NamedTuple):
    """The bytes a model was read from. Saving in the same format edits only what changed."""

    format: str
    content: bytes
    path: str | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Nodes, in file order, and their rules. A free input has no entry in `rules`."""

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

    @classmethod
    def from_rules(cls, rules: Mapping[str, Rule | str]) -> Model:
        """A model from rules or their text. A regulator without a rule is an input."""
        parsed = {n: Rule.parse(r) if isinstance(r, str) else r for n, r in rules.items()}
        mentioned = [name for rule in parsed.values() for name in (*rule.regulators, *rule.idle)]
        return cls(tuple(dict.fromkeys([*parsed, *mentioned])), parsed)

    def rule(self, node: str) -> Rule:
        """The node's rule; for a free input, the rule that keeps its value."""
        return self.rules.get(node) or Rule.from_terms([{node: True}])

    def is_input(self, node: str) -> bool:
        """Whether the node has no rule, or one that keeps its value."""
        rule = self.rules.get(node)
        return rule is None or (rule.regulators == (node,) and rule({node: True}))

    def is_revisable(self, node: str) -> bool:
        """Inputs and constants are never revised."""
        return not self.is_input(node) and bool(self.rules[node].regulators)

    @property
    def inputs(self) -> tuple[str, ...]:
        """The nodes that are inputs."""
        return tuple(node for node in self.nodes if self.is_input(node))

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

    def resolve(self, name: str) -> str:
        """As `find`, but an unknown name is an `InputError` that suggests the nearest."""
        node = self.find(name)
        if node is None:
            hint = suggestion(name, [*self.nodes, *self._labels.values()])
            raise InputError(f"the model has no node '{name}'{hint}")
        return node

    def with_rules(self, rules: Mapping[str, Rule | str]) -> Model:
        """A copy with some rules replaced. Text may use ids or names."""
        changed = {self.resolve(node): self._own(rule) for node, rule in rules.items()}
        return replace(self, rules={**self.rules, **changed})

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the model in the format that the extension names.

        The file it was read from is overwritten only with `force`.
        """
        from revise.formats import save

        save(self, path, force=force)

    def __repr__(self) -> str:
        return "\n".join(f"{self.label(n)}, {self.rule(n).text(self.label)}" for n in self.nodes)

    def _own(self, rule: Rule | str) -> Rule:
        rule = Rule.parse(rule) if isinstance(rule, str) else rule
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
