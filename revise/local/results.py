"""What `fit` returns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from revise.checker.effects import Effects, side_effects
from revise.checker.scoring import Scorecard
from revise.core.cost import Change, Cost, Fill, total
from revise.core.model import Model
from revise.core.model_set import ModelSet
from revise.core.observation import Observation
from revise.core.outcomes import Outcome
from revise.core.results import Conflict, Result
from revise.errors import InputError, ReviseError
from revise.local.draws import Draws, NodeSupport
from revise.local.task import Rules, Task
from revise.local.trade import TradePoint, trade
from revise.support.clock import OutOfTime, within_command

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from revise.display.figures.picture import Picture


class FitChange(Change):
    """A change, with what it is worth. Outcomes are given by their places."""

    gain: float | None = None
    """The score lost if this change alone is undone; for a filled rule, if it is made constant."""
    mends: tuple[int, ...] = ()
    breaks: tuple[int, ...] = ()
    needed: bool = False
    """Whether it gains nothing, and is there for the exact evidence or a constraint."""
    support: float | None = None
    """The share of the draws that have this very rule."""


class FitFill(FitChange, Fill):  # type: ignore[misc]
    """The rule chosen for an open node, with what it is worth."""


class Fit(NamedTuple):
    """One fitted model."""

    changes: tuple[FitChange, ...]
    model: Model
    card: Scorecard
    detour: bool = False
    """Whether its search was denied a change, because searches kept finding the same fits."""

    @property
    def score(self) -> float:
        return self.card.score

    @property
    def rules(self) -> Rules:
        return {change.node: change.new for change in self.changes}

    @property
    def cost(self) -> Cost:
        """Of the revised rules. Filled ones cost nothing."""
        return total([Cost(), *(change.cost for change in self.changes)])


class CrossValidation(NamedTuple):
    """Each outcome, as predicted by a fit that never saw its condition."""

    folds: int
    card: Scorecard
    before: Scorecard

    @property
    def score(self) -> float:
        return self.card.score


class HeldOut(CrossValidation):
    """The same for folds or a test table, beside the baseline and the ensemble's prediction."""

    baseline: Scorecard
    sizes: Mapping[str, int]
    """By each fold's name, how many outcomes it has. They stand in that order."""
    ensemble: Scorecard | None = None
    supports: tuple[float, ...] = ()
    """For each outcome, that of the ensemble's prediction."""


class Alternative(NamedTuple):
    """Edges of open nodes that the best fit has, and others with which it would score as much.

    A change of another node's rule stands as an edge with an empty source.
    """

    used: tuple[tuple[str, str], ...]
    other: tuple[tuple[str, str], ...]


class Search(NamedTuple):
    """What the search did."""

    moves: int = 0
    scored: int = 0
    """The moves that were legal, new and promising enough to be scored."""
    seconds: float = 0.0
    ended: Literal["settled", "limit", "interrupted"] = "limit"


@dataclass(frozen=True, repr=False, eq=False)
class FitResult(Result):
    """The best fits found, scored again by code that shares nothing with the search.

    Attributes:
        status: "fitted"; or, with exact evidence, "impossible" or "unknown".
        repairs: The fits, best first. Each has `changes`, `model`, `score` and `cost`, and each
            change its `gain`.
        cross_validation: With `folds`, the `score` on held-out conditions, and the cards of the
            `baseline` and the `ensemble` there.
        test: The same, with `test`.
        baseline: The card of the guess that needs no model, on the fitted outcomes.
        draws: The plausible models; None if `support` was 0, or there was no time.
        alternatives: What the data cannot tell from the best fit's changes.

    Examples:
        >>> import revise
        >>> rows = [{"a": 1, "b": 0, "x": "ON"}, {"a": 0, "b": 0, "x": "OFF"}]
        >>> result = revise.fit({"x": "a & b"}, outcomes=rows, allow="functions", steps=2000)
        >>> result.before, result.score, str(result.model.rule("x"))
        (1.0, 2.0, 'a | b')
    """

    _VIEW = "fit"

    status: Literal["fitted", "impossible", "unknown"]
    task: Task
    first_card: Scorecard
    repairs: tuple[Fit, ...] = ()
    cross_validation: CrossValidation | None = None
    search: Search = Search()  # noqa: RUF009 (it is immutable)
    conflict: Conflict | None = None
    baseline: Scorecard | None = None
    test: HeldOut | None = None
    draws: Draws | None = None
    draws_wanted: int = 0
    alternatives: tuple[Alternative, ...] = ()
    read: tuple[str, ...] = ()
    """The nodes in whose terms the side effects are told; by default those measured."""
    has_effects: bool = True

    @property
    def support(self) -> dict[str, NodeSupport] | None:
        """For each node, the share of the draws that change it, and their rules."""
        return self.draws.support if self.draws else None

    @property
    def converged(self) -> bool | None:
        """Whether independent runs of the sampler agree; None without draws."""
        return self.draws.converged if self.draws else None

    @property
    def original(self) -> Model:
        """The model that was given."""
        return self.task.model

    @property
    def best(self) -> Fit:
        """The first of `repairs`."""
        if not self.repairs:
            raise ReviseError(f"there is no fitted model: the status is '{self.status}'")
        return self.repairs[0]

    @property
    def model(self) -> Model:
        """The best fitted model."""
        return self.best.model

    @property
    def models(self) -> tuple[Model, ...]:
        """Every fitted model, as `predict` takes them."""
        return tuple(fit.model for fit in self.repairs)

    def model_set(self, most: int | None = None, seed: int = 0) -> ModelSet:
        """Internal: for `predict`, `experiments` and the pictures. Several fits, else the draws."""
        if not self.repairs:
            raise InputError(f"there is no fitted model: the status is '{self.status}'")
        if self.draws and len(self.repairs) == 1:
            return self.draws.model_set(most, seed)
        fits = ModelSet(self.models, self.original, outcomes=self.task.outcomes)
        return fits.model_set(most, seed)

    @property
    def before(self) -> float:
        """The score of the model that the search started from."""
        return self.first_card.score

    @property
    def score(self) -> float:
        """The best model's score, on the outcomes that it was fitted to."""
        return self.best.score

    @property
    def max_score(self) -> float:
        """The sum of the outcomes' weights."""
        return self.first_card.max_score

    @property
    def mse(self) -> float | None:
        """The best model's mean squared error, if the outcomes are numeric."""
        return self.best.card.mse

    @property
    def optimal(self) -> bool:
        """A local search proves nothing, so only a full score with no change is surely best."""
        unchanged = bool(self.repairs) and not self.best.changes and not self.best.card.sampled
        return unchanged and all(agreement == 1 for agreement in self.best.card.agreements)

    @cached_property
    def frequencies(self) -> list[tuple[FitChange, int]]:
        """Each distinct change and the number of fits that make it, the commonest first."""
        changes = [change for fit in self.repairs for change in fit.changes]
        first = {(change.node, change.new): change for change in reversed(changes)}
        counts = Counter((change.node, change.new) for change in changes)
        return [(first[key], count) for key, count in counts.most_common()]

    @cached_property
    def edge_shares(self) -> dict[tuple[str, str], float]:
        """For each (source, target) edge that is in question, the share of the fits that use it."""
        model = self.original
        edges = [(s, node) for node, choice in model.open_nodes.items() for s in choice.regulators]
        for change, _ in self.frequencies:
            sources = change.new.regulators if change.filled else change.added + change.removed
            edges += [(source, change.node) for source in sources]
        return {
            (source, node): sum(source in each.rule(node).signs for each in self.models)
            / len(self.repairs)
            for source, node in (edges if self.repairs else ())
        }

    @cached_property
    def effects(self) -> Effects | None:
        """Attractors that the best fit gains and loses. None for open nodes, or if not wanted."""
        if self.original.open_nodes or not (self.repairs and self.has_effects):
            return None
        data: tuple[Outcome | Observation, ...] = (*self.task.outcomes, *self.task.observations)
        # Putting them into words, or JSON, takes as long again.
        return side_effects(self.original, self.model, data, clock=within_command().half())

    @cached_property
    def next_experiment(self) -> Any:
        """A quick `experiments` with a `plan` of one, among the draws. None without them."""
        return self._view().next_experiment(self)

    @cached_property
    def tradeoff(self) -> tuple[TradePoint, ...]:
        """The score with the most useful of the best fit's changes, from none to all.

        Empty if the command's time ran out first.
        """
        try:
            return trade(self.task, self.best.rules, self.score, within_command())
        except OutOfTime:
            return ()

    def tradeoff_picture(self, ax: Axes | None = None) -> Picture:
        """The score against the number of changes, also drawn on `ax` if given."""
        picture: Picture = self._view().tradeoff_picture(self)
        return picture.plot(ax)
