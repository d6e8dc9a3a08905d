"""What a fit is asked, and how any set of rules measures up to it, without the kernel."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from revise.checker import verify
from revise.checker.calibration import calibrated
from revise.checker.scoring import Scorecard, score
from revise.core.constraints import Constraints, feedback_node
from revise.core.model import Model
from revise.core.observation import Observation
from revise.core.outcomes import Outcome, Replicates, control_groups
from revise.logic import Rule
from revise.support.clock import UNLIMITED, Clock, OutOfTime

NOTHING = 1e-9
"""A difference of scores that is only rounding."""
_LEAST_SQUARED_RANGE = 0.1**2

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
    calibrated: bool = False
    """Whether each numeric read-out has its own off and on values."""
    noise: float | None = None
    """As the user gives it."""
    penalty: float = 0.0
    """As the user gives it. It lowers the prior of each change too."""

    def revised(self, rules: Rules) -> Model:
        return replace(self.model, rules={**self.model.rules, **rules})

    @property
    def is_numeric(self) -> bool:
        """Whether some outcome is a number between off and on. 0 and 1 alone are like grades."""
        return any(not isinstance(o.observed, str) and 0 < o.observed < 1 for o in self.outcomes)

    @cached_property
    def unit(self) -> float:
        """The mean weight of an outcome."""
        weights = [outcome.weight for outcome in self.outcomes if outcome.weight]
        return math.fsum(weights) / len(weights) if weights else 1.0

    @cached_property
    def replicates(self) -> list[Replicates]:
        return control_groups(self.outcomes, set(self.model.inputs))

    def card(self, rules: Rules, clock: Clock = UNLIMITED) -> Scorecard:
        """By the checker."""
        return self._calibrated(score(self.revised(rules), self.outcomes, self.controls, clock))

    def card_in_time(self, rules: Rules, seconds: float, clock: Clock) -> Scorecard | None:
        """By the checker, if the `seconds` that it usually takes are left, and prove enough."""
        with suppress(OutOfTime):
            if seconds < clock.left:
                return self.card(rules, clock)
        return None

    def card_of(
        self, levels: Sequence[float], control_levels: Sequence[float | None], sampled: bool
    ) -> Scorecard:
        """For levels that are not the checker's."""
        estimates = frozenset(range(len(levels)) if sampled else ())
        card = Scorecard.of(
            self.outcomes,
            levels,
            self.model.inputs,
            self.controls,
            estimates,
            control_levels,
            self.replicates,
        )
        return self._calibrated(replace(card, is_checked=False))

    def _calibrated(self, card: Scorecard) -> Scorecard:
        return calibrated(card, self.model.inputs) if self.calibrated else card

    def admits(
        self, rules: Rules, clock: Clock = UNLIMITED, changed: Iterable[str] | None = None
    ) -> bool:
        """Whether the rules meet the constraints, and explain all the exact evidence.

        With `changed`, the other nodes' rules are known to be legal.
        """
        model, limits = self.revised(rules), self.constraints
        if changed is None:
            changed = dict.fromkeys([*rules, *limits.necessary, *limits.together])
        if not all(limits.allows(self.model, node, model.rule(node)) for node in changed):
            return False
        if limits.acyclic and feedback_node(model):
            return False
        return not self.observations or all(
            verdict.holds for verdict in verify(model, self.observations, clock=clock)
        )


def squared_range(outcomes: Sequence[Outcome]) -> float:
    """Roughly (on - off) squared, for a typical numeric read-out: four times its variance."""
    values: dict[str, list[float]] = {}
    for outcome in outcomes:
        if not isinstance(outcome.observed, str):
            values.setdefault(outcome.node, []).append(outcome.observed)
    variances = [statistics.pvariance(own) for own in values.values()]
    return max(_LEAST_SQUARED_RANGE, 4 * statistics.fmean(variances)) if variances else 1.0
