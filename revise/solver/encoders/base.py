"""What the search needs from each kind of evidence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from revise.core.mutants import rules_beside
from revise.core.observation import Observation
from revise.dynamics.network import Network, Witness
from revise.logic import Formula, Rule
from revise.logic.levels import step_rule
from revise.sat import Solution
from revise.solver.encoding import Encoding, Vector, has_unknowns


class Encoder:
    """All the observations of one kind. Making one adds its examples and clauses."""

    eager = True
    """Whether every model that fits the examples explains the observations."""

    def __init__(self, encoding: Encoding, observations: Sequence[Observation]) -> None:
        self.encoding = encoding
        self.sat = encoding.sat
        self.observations = observations
        self.replaced = rules_beside(observations[0].perturbation) if observations else {}
        """The rules of the one mutant that the observations were made on."""
        self._states: list[Sequence[Vector]] = []
        for observation in observations:
            self.sat.clock.tick()
            self._states.append(self.encode(observation))

    def encode(self, observation: Observation) -> Sequence[Vector]:
        """Add what the observation demands; return the states that will be its witness."""
        raise NotImplementedError

    def witnesses(self, solution: Solution) -> list[Witness]:
        """One per observation; empty where nothing was unknown, since the checker needs no hint."""
        return [
            tuple(self.encoding.read(state, solution) for state in states)
            if any(map(has_unknowns, states)) or self._has_gaps(observation)
            else ()
            for observation, states in zip(self.observations, self._states, strict=True)
        ]

    def _has_gaps(self, observation: Observation) -> bool:
        """`encode` may have filled them all, but the checker does not know that."""
        return bool(observation.named) or any(
            len(row.values) < len(self.encoding.position) for row in observation.rows
        )

    def refine(
        self, network: Network, kept: Sequence[Observation], solution: Solution
    ) -> list[Witness] | None:
        """Try a model on evidence that is not `eager`. `kept` is as `Encoding.believed` gives it.

        Give the witnesses if it passes. If not, add to the encoding what it overlooked.
        """
        raise NotImplementedError

    def hold_without(
        self, blamed: Sequence[str], kept: Sequence[Observation], solution: Solution
    ) -> bool | None:
        """Whether the evidence holds once the nodes that the solution blames may do anything.

        If False, the encoding now has what it overlooked. None if there is no telling cheaply.
        """
        return True

    def in_mutant(self, network: Network) -> Network:
        """The network to try on these observations."""
        return network.with_rules(self.replaced)

    def network_with(self, nodes: Sequence[str], restless: bool) -> Network:
        """The model with some nodes always about to change, or else never."""
        rules = {n: Rule.from_formula(Formula.from_terms([{n: not restless}])) for n in nodes}
        model = self.encoding.model
        for ladder in model.ladders:  # whatever its rule, a node moves one level at a time
            steps = ((k, name) for k, name in enumerate(ladder) if name in rules)
            rules.update({name: step_rule(rules[name], ladder, k) for k, name in steps})
        return Network(
            replace(model, rules={**model.rules, **rules, **self.replaced}), self.sat.clock
        )
