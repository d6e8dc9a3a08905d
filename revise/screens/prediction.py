"""What `predict` returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from revise.checker.scoring import Scorecard
from revise.core.model import Model
from revise.core.results import Result
from revise.dynamics.fates import Fates, RunStart
from revise.screens.conditions import Condition
from revise.screens.excess import Excess, weighted
from revise.screens.running import Pooled
from revise.screens.support import Supported


@dataclass(frozen=True, repr=False, eq=False)
class Prediction(Result):
    """Levels under conditions, and the score on outcomes. Of several models, these are means.

    >>> import revise
    >>> found = revise.predict({"a": "1", "b": "a & !b"}, perturbation=["WT", "a KO"])
    >>> found.level("b"), found.level("b", 1)
    (0.5, 0.0)
    """

    _VIEW = "predict"

    models: tuple[Model, ...]
    read: tuple[str, ...]
    """The ids of the nodes that were read, those of the weighted read-out first."""
    conditions: tuple[Condition, ...]
    results: tuple[Pooled, ...]
    """For each condition, the `levels` of the nodes in `read`, and their `spread`."""
    weights: Mapping[str, float]
    """The weighted read-out, if any."""
    pairs: tuple[Excess, ...] = ()
    """The mixtures of a screen with a weighted read-out, the greatest excess first."""
    card: Scorecard | None = None
    """The outcomes beside the mean levels."""
    cards: tuple[Scorecard, ...] = ()
    """The same for each model on its own."""
    model_weights: tuple[float, ...] | None = None
    """How much each model counts in the means; None if they count alike."""
    drawn_from: int | None = None
    """How many models there are, if `models` are a random sample of them."""
    start: RunStart | None = None
    """If the levels are those of random runs from a state, how those began."""
    fates: tuple[Fates, ...] = ()
    """Then, for each condition, the attractors `reached`, each with its `share` and `interval`."""
    supported: tuple[Supported, ...] = ()
    """Of several models, for each condition: the commonest `levels`, and their `supports`."""
    joint_card: Scorecard | None = None
    supports: tuple[float, ...] = ()
    """The outcomes beside their joint predictions, and the support of each."""

    @property
    def model(self) -> Model:
        """The first model, which gives the nodes their names."""
        return self.models[0]

    @property
    def score(self) -> float | None:
        """The score on the outcomes, if there are any."""
        return self.card.score if self.card else None

    @property
    def max_score(self) -> float | None:
        """The sum of the outcomes' weights, if there are any."""
        return self.card.max_score if self.card else None

    @property
    def mse(self) -> float | None:
        """The mean squared error, if the outcomes are numeric."""
        return self.card.mse if self.card else None

    @property
    def sampled(self) -> bool:
        """Whether some levels are estimates, the attractors being too many to count."""
        return any(each.sampled for each in self.results) or bool(self.card and self.card.sampled)

    def level(self, node: str, condition: int = 0) -> float:
        """The level of a node that was read, under the condition at that place."""
        found = self.model.resolve(node)
        if found not in self.read or not self.results:
            raise KeyError(f"{node} was not read")
        return self.results[condition].levels[self.read.index(found)]

    def support(self, node: str, condition: int = 0) -> tuple[float, float]:
        """The commonest level there among the models, and the share of them that give it."""
        level, place = self.level(node, condition), self.read.index(self.model.resolve(node))
        if not self.supported:
            return level, 1.0
        return self.supported[condition].levels[place], self.supported[condition].supports[place]

    def readout(self, condition: int = 0) -> float:
        """The weighted read-out under the condition at that place."""
        return weighted(list(self.weights.values()), self.results[condition].levels)
