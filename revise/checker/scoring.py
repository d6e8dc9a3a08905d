"""How well one given model agrees with outcomes. It shares nothing with the search of `fit`."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from revise.core.model import Model
from revise.core.outcomes import Outcome, Replicates, control_groups
from revise.core.states import State
from revise.dynamics.attractors import Landscape
from revise.support.clock import UNLIMITED, Clock


class Calibration(NamedTuple):
    """What a numeric read-out shows when its node is off, and when it is on."""

    node: str
    off: float
    on: float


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
    control_levels: tuple[float | None, ...] = ()
    """The level under each relative outcome's control. Empty if no outcome is relative."""
    is_checked: bool = True
    """False if the levels are the search's own, as there was no time to work them out again."""
    calibrations: tuple[Calibration, ...] = ()
    """If there are any, numeric `levels` are on the scale of the data."""
    node_levels: tuple[float, ...] = ()
    """With calibrations, the levels before them."""

    @classmethod
    def of(
        cls,
        outcomes: Sequence[Outcome],
        levels: Sequence[float],
        inputs: Sequence[str] = (),
        controls: bool = False,
        sampled: frozenset[int] = frozenset(),
        control_levels: Sequence[float | None] = (),
        groups: Sequence[Replicates] = (),
    ) -> Scorecard:
        """The card for levels from anywhere. The model's `inputs` decide what is a control.

        `groups` are the outcomes' `control_groups`, if those are at hand.
        """
        references = control_levels or [None] * len(outcomes)
        plain = [o.agreement(x, y) for o, x, y in zip(outcomes, levels, references, strict=True)]
        groups = groups or control_groups(outcomes, set(inputs))
        products = [math.prod(plain[place] for place in group.places) for group in groups]
        controlled = list(plain)
        for group, own in zip(groups, products, strict=True):
            product = math.prod((products[other] for other in group.controls), start=own)
            for place in group.places:
                controlled[place] = product
        figures = tuple(levels), tuple(plain), tuple(controlled)
        return cls(tuple(outcomes), *figures, controls, sampled, tuple(control_levels))

    @classmethod
    def from_answers(
        cls,
        outcomes: Sequence[Outcome],
        answers: Sequence[Sequence[float]],
        inputs: Sequence[str] = (),
        controls: bool = False,
        estimated: Collection[int] = (),
    ) -> Scorecard:
        """The card for the levels that `levels_needed` asks for. Some answers are `estimated`."""
        found = {
            _key(clamps): (dict(zip(nodes, answer, strict=True)), n in estimated)
            for n, ((clamps, nodes), answer) in enumerate(
                zip(levels_needed(outcomes), answers, strict=True)
            )
        }
        levels, sampled = [], set()
        references: list[float | None] = []
        for place, outcome in enumerate(outcomes):
            own, is_estimate = found[_key(outcome.condition)]
            levels.append(own[outcome.node])
            references.append(None)
            if outcome.control is not None:
                other, is_other_estimate = found[_key(outcome.control)]
                references[-1], is_estimate = other[outcome.node], is_estimate or is_other_estimate
            if is_estimate:
                sampled.add(place)
        if all(reference is None for reference in references):
            references = []
        return cls.of(outcomes, levels, inputs, controls, frozenset(sampled), references)

    @classmethod
    def joined(cls, pieces: Sequence[tuple[Scorecard, Sequence[int]]]) -> Scorecard:
        """The outcomes at some places of each card. They keep what their controls gave them."""
        picked = [(card, place) for card, places in pieces for place in places]
        references = tuple(card.control_level(place) for card, place in picked)
        return replace(
            pieces[0][0],
            outcomes=tuple(card.outcomes[place] for card, place in picked),
            levels=tuple(card.levels[place] for card, place in picked),
            plain=tuple(card.plain[place] for card, place in picked),
            controlled=tuple(card.controlled[place] for card, place in picked),
            sampled=frozenset(i for i, (card, place) in enumerate(picked) if place in card.sampled),
            control_levels=references if any(card.control_levels for card, _ in pieces) else (),
            is_checked=all(card.is_checked for card, _ in pieces),
            node_levels=(),
        )

    def control_level(self, place: int) -> float | None:
        """The level under that outcome's control, if it is a relative one."""
        return self.control_levels[place] if self.control_levels else None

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
        groups.setdefault(_key(outcome.condition), []).append(place)
    return [(outcomes[places[0]].condition, places) for places in groups.values()]


def levels_needed(outcomes: Sequence[Outcome]) -> list[tuple[State, list[str]]]:
    """Each distinct condition, those of controls included, with the nodes to read under it."""
    needed: dict[frozenset[tuple[str, bool]], tuple[State, dict[str, None]]] = {}
    for outcome in outcomes:
        for clamps in (outcome.condition, outcome.control):
            if clamps is not None:
                needed.setdefault(_key(clamps), (clamps, {}))[1][outcome.node] = None
    return [(clamps, list(nodes)) for clamps, nodes in needed.values()]


def _key(clamps: State) -> frozenset[tuple[str, bool]]:
    return frozenset(clamps.items())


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
    answers, estimated = [], set()
    for number, (clamps, nodes) in enumerate(levels_needed(outcomes)):
        found = landscape.levels(clamps, set(nodes))
        answers.append([found.values[node] for node in nodes])
        if found.sampled:
            estimated.add(number)
    return Scorecard.from_answers(outcomes, answers, model.inputs, controls, estimated)
