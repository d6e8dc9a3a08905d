"""Where a user of the explorer stands, apart from how it is shown."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from revise.checker.judge import Judge
from revise.core.functions import typed_rule
from revise.core.model import Model
from revise.core.observation import Observation
from revise.errors import InputError
from revise.logic import Rule, hasse
from revise.support.clock import Clock


class Exploration:
    """A walk among the functions of one node or, with no node, of free names."""

    def __init__(self, model: Model, observations: Sequence[Observation]) -> None:
        self.model, self.observations = model, observations
        self.node: str | None = None
        self.trail: list[Rule] = []
        self.reversed: set[str] = set()
        """The regulators that have the other sign in the neighbours on offer."""
        self._judge: Judge | None = None

    @property
    def rule(self) -> Rule:
        return self.trail[-1]

    def pick(self, node: str) -> None:
        if not self.model.is_revisable(node):
            raise InputError(
                f"{self.model.label(node)} is an input or a constant: it is not revised"
            )
        self.node, self.trail = node, [self.model.rule(node)]
        self.reversed.clear()
        self._judge = Judge(self.model, self.observations) if self.observations else None

    def go(self, rule: Rule | str) -> None:
        rule = typed_rule(rule) if isinstance(rule, str) else rule
        if self.node is not None:
            rule = self.model.with_rules({self.node: rule}).rule(self.node)
        if not rule.regulators:
            raise InputError("that function is constant, so it has no neighbours")
        self.trail.append(rule)
        self.reversed.clear()

    def back(self) -> None:
        if len(self.trail) > 1:
            self.trail.pop()
            self.reversed.clear()

    def toggle_sign(self, regulator: str) -> None:
        self.reversed ^= {regulator}

    @property
    def can_keep(self) -> bool:
        return self.node is not None and self.rule != self.model.rule(self.node)

    def keep(self) -> None:
        if self.node is not None:
            self.model = self.model.with_rules({self.node: self.rule})

    def neighbours(self, side: str, most: int) -> list[hasse.Step]:
        return list(islice(hasse.neighbours(self.rule, side, self.reversed), most))

    def holding(self, rule: Rule, clock: Clock) -> tuple[bool, ...] | None:
        return self._judge.holding(self.node, rule, clock) if self._judge and self.node else None
