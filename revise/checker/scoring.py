"""How well one given model agrees with outcomes. It shares nothing with the search of `fit`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from revise.core.model import Model
from revise.core.outcomes import Outcome, control_groups
from revise.core.states import State
from revise.dynamics.attractors import Landscape
from revise.support.clock import UNLIMITED, Clock


@dataclass(frozen=True, repr=False)
class Scorecard:
    """Predicted levels beside the outcomes. Each tuple has one entry for each outcome.

    >>> card = Scorecard.of([Outcome("1", {}, "a", "ON", 2.0)], [0.5])
    >>> card.score, card.max_score, card.agreements
    (1.0, 2.0, (0.5,))
    """

    outcomes: tuple[Outcome, ...]
    levels: tuple[float, ...]
    plain: tuple[float, ...]
    """Each outcome's own agreement."""
    controlled: tuple[float, ...]
    """The same, multiplied by those of its controls."""
    controls: bool = False
    """Whether the score uses `controlled`."""
    sampled: frozenset[int] = frozenset()
    """The places of the outcomes whose levels are estimates."""

    @classmethod
    def of(
        cls,
        outcomes: Sequence[Outcome],
        levels: Sequence[float],
        inputs: Sequence[str] = (),
        controls: bool = False,
        sampled: frozenset[int] = frozenset(),
    ) -> Scorecard:
        """The card for levels from anywhere. The model's `inputs` decide what is a control."""
        plain = [outcome.agreement(x) for outcome, x in zip(outcomes, levels, strict=True)]
        groups = control_groups(outcomes, set(inputs))
        products = [math.prod(plain[place] for place in group.places) for group in groups]
        controlled = list(plain)
        for group, own in zip(groups, products, strict=True):
            product = math.prod((products[other] for other in group.controls), start=own)
            for place in group.places:
                controlled[place] = product
        return cls(
            tuple(outcomes), tuple(levels), tuple(plain), tuple(controlled), controls, sampled
        )

    @property
    def agreements(self) -> tuple[float, ...]:
        """The agreements that the score adds up."""
        return self.controlled if self.controls else self.plain

    @property
    def score(self) -> float:
        """The sum of weight times agreement."""
        return math.fsum(o.weight * a for o, a in zip(self.outcomes, self.agreements, strict=True))

    @property
    def max_score(self) -> float:
        """The sum of the weights."""
        return math.fsum(outcome.weight for outcome in self.outcomes)

    @property
    def mse(self) -> float | None:
        """The weighted mean squared error of the numeric outcomes; None if there are none."""
        errors = [
            (outcome.weight, (level - outcome.observed) ** 2)
            for outcome, level in zip(self.outcomes, self.levels, strict=True)
            if not isinstance(outcome.observed, str)
        ]
        total = math.fsum(weight for weight, _ in errors)
        return math.fsum(weight * error for weight, error in errors) / total if total else None

    def __repr__(self) -> str:
        sampled = ", sampled" if self.sampled else ""
        return f"<Scorecard {self.score:g} of {self.max_score:g}{sampled}>"


def questions(outcomes: Sequence[Outcome]) -> list[tuple[State, list[int]]]:
    """Each distinct condition, with the places of its outcomes."""
    groups: dict[frozenset[tuple[str, bool]], list[int]] = {}
    for place, outcome in enumerate(outcomes):
        groups.setdefault(frozenset(outcome.condition.items()), []).append(place)
    return [(outcomes[places[0]].condition, places) for places in groups.values()]


def score(
    model: Model,
    outcomes: Sequence[Outcome],
    controls: bool = False,
    clock: Clock = UNLIMITED,
    seed: int = 0,
) -> Scorecard:
    """Score `model` on `outcomes`, each multiplied by its controls if `controls`.

    `clock` may raise `OutOfTime`. `seed` serves where attractors are too many to count.

    >>> model = Model.from_rules({"b": "!a"})
    >>> score(model, [Outcome("1", {"a": True}, "b", "OFF"), Outcome("2", {}, "b", "ON")])
    <Scorecard 1.5 of 2>
    """
    landscape = Landscape(model, clock, seed=seed)
    levels = [0.0] * len(outcomes)
    sampled: list[int] = []
    for condition, places in questions(outcomes):
        found = landscape.levels(condition, {outcomes[place].node for place in places})
        for place in places:
            levels[place] = found.values[outcomes[place].node]
        if found.sampled:
            sampled += places
    return Scorecard.of(outcomes, levels, model.inputs, controls, frozenset(sampled))
