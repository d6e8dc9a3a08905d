"""Mutants that replace a rule, as parts: a switch for each, which its conditions turn on."""

from __future__ import annotations

from collections.abc import Iterable

from revise.core.booleanising import to_helpers
from revise.core.model import Model
from revise.core.mutants import clamps_of, mutated, replaced_rules
from revise.core.states import State
from revise.local.layout.parts import RulePart, fixed_part
from revise.local.layout.rule_parts import fixed_parts
from revise.logic import Rule


class Switches:
    def __init__(
        self, model: Model, parts: dict[str, RulePart], conditions: Iterable[State]
    ) -> None:
        """Adds to `parts` what the conditions need."""
        self._model, self._names = model, dict[tuple[str, Rule], str]()
        for condition in conditions:
            for node, rule in replaced_rules(condition).items():
                if (node, rule) not in self._names:
                    self._add(parts, node, rule, mutated(model, {node: condition[node]})[0])

    def _add(self, parts: dict[str, RulePart], node: str, rule: Rule, mutant: Model) -> None:
        switch = self._names[node, rule] = f"{node}\0switch {len(self._names)}"
        parts[switch] = fixed_part(switch, node, Rule.from_terms([]))
        for name in self._model.helpers(node):
            own = fixed_parts(f"{switch} {name}", name, mutant.boolean.rule(name))
            own[-1].override, parts[name].override = parts[name].override, (switch, own[-1].name)
            parts.update({part.name: part for part in own})

    def clamps(self, condition: State) -> State:
        """The condition, as clamps on parts."""
        clamps = dict(to_helpers(self._model, clamps_of(condition)))
        for node, rule in replaced_rules(condition).items():
            # A node follows its last mutant, and that the one before.
            own = [switch for (other, _), switch in self._names.items() if other == node]
            clamps.update(dict.fromkeys(own[own.index(self._names[node, rule]) :], True))
        return clamps
