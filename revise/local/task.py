"""What a fit is asked, and how any set of rules measures up to it, without the kernel."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from revise.checker import verify
from revise.checker.scoring import Scorecard, score
from revise.core.constraints import Constraints, feedback_node
from revise.core.model import Model
from revise.core.observation import Observation
from revise.core.outcomes import Outcome
from revise.logic import Rule

NOTHING = 1e-9
"""A difference of scores that is only rounding."""

Rules = Mapping[str, Rule]
"""A rule for each node that is revised or filled."""


class Prices(NamedTuple):
    """In points of score."""

    rule: float
    edge: float
    """Of an edge that is removed or reversed, or added though it is no candidate."""
    open_edge: float
    literal: float
    """Of naming a regulator again in a changed rule; all told, at most five times this."""
    drift: float
    candidate: float | None = None
    """Of adding a candidate edge, if that is not the price of any edge."""


@dataclass(frozen=True)
class Task:
    model: Model
    outcomes: tuple[Outcome, ...]
    controls: bool
    observations: tuple[Observation, ...]
    constraints: Constraints
    prices: Prices
    keeps_edges: bool = False
    """Whether open nodes keep all the edges that they can, and not the fewest."""

    def revised(self, rules: Rules) -> Model:
        return replace(self.model, rules={**self.model.rules, **rules})

    def card(self, rules: Rules) -> Scorecard:
        return score(self.revised(rules), self.outcomes, self.controls)

    def admits(self, rules: Rules) -> bool:
        """Whether the rules meet the constraints, and explain all the exact evidence."""
        model, limits = self.revised(rules), self.constraints
        shaped = dict.fromkeys([*rules, *limits.necessary, *limits.together])
        return (
            all(limits.allows(self.model, node, model.rule(node)) for node in shaped)
            and not (limits.acyclic and feedback_node(model))
            and not (
                self.observations and any(not v.holds for v in verify(model, self.observations))
            )
        )
