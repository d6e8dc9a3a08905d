"""Which observations hold when one node is given another rule."""

from __future__ import annotations

from collections.abc import Sequence

from revise.checker import verify
from revise.core.model import Model
from revise.core.observation import Observation
from revise.core.results import Verdict
from revise.logic import Rule
from revise.support.clock import Clock, OutOfTime


class Trial:
    """Tries rules for one node. The other nodes keep the rules they have in `model`."""

    def __init__(
        self,
        model: Model,
        node: str,
        observations: Sequence[Observation],
        verdicts: Sequence[Verdict] = (),
    ) -> None:
        self._model, self._node, self._observations = model, node, observations
        self._hints = [verdict.states for verdict in verdicts]
        self._known: dict[Rule, tuple[bool, ...]] = {}

    def holding(self, rule: Rule, clock: Clock) -> tuple[bool, ...] | None:
        """One answer per observation, or None if there was no time to tell."""
        if rule not in self._known:
            model = self._model.with_rules({self._node: rule})
            try:
                clock.tick()
                verdicts = verify(model, self._observations, self._hints, clock)
            except OutOfTime:
                return None
            self._known[rule] = tuple(verdict.holds for verdict in verdicts)
            self._hints = self._hints or [verdict.states for verdict in verdicts]
        return self._known[rule]


def score_words(holding: Sequence[bool] | None) -> str:
    if holding is None:
        return "not checked in time"
    return "✓ fits" if all(holding) else f"fails {holding.count(False):,} of {len(holding):,}"
