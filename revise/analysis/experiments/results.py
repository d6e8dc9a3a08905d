"""What `experiments` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from revise.core.model import Model
from revise.core.results import Result
from revise.core.states import State
from revise.logic import Rule


class Experiment(NamedTuple):
    """Clamp some nodes, let the system settle, and measure one node."""

    perturbation: State
    readout: str
    bits: float
    """What the result is expected to tell about which model is right. 1 halves them."""
    predictions: tuple[str, ...]
    """By model: "off" or "on" in every attractor, or else "either".

    A multi-valued read-out has its mean level, such as "level 2", if that is a whole one. So has
    any read-out that would be "either" in every model.
    """
    equivalent: tuple[str, ...]
    """Other read-outs that would split the models in just the same way."""


class RelativeExperiment(Experiment):
    """An experiment whose `predictions` are "up", "down" or "same" against a control."""

    control: State


class Bearing(NamedTuple):
    """How one result would move the belief in a change."""

    node: str
    rule: Rule | None
    """None for "the node's rule is not the original one"."""
    before: float
    after: float
    """The shares of all the models, and of those that predict the result, that make the change."""


class Possibility(NamedTuple):
    """One result that some of the models predict."""

    result: str
    """A grade such as "OFF", a level such as "level 2", or a direction."""
    share: float
    supports: tuple[Bearing, ...]
    rules_out: tuple[Bearing, ...]


class Split(NamedTuple):
    """Read-outs on which the models disagree, all in the same way as the first."""

    readout: str
    equivalent: tuple[str, ...]
    results: tuple[Possibility, ...]
    """The likeliest first."""


class Planned(NamedTuple):
    """One condition of a plan."""

    perturbation: State
    readouts: tuple[str, ...]
    """All that can be measured under it."""
    control: State | None
    ids: tuple[str, ...]
    """Of the menu's rows."""
    cost: float
    settles: float
    """The share of the models' disagreement that it is expected to remove, after those before."""
    splits: tuple[Split, ...]
    """The most telling first."""


@dataclass(frozen=True, repr=False, eq=False)
class Experiments(Result):
    """The experiments that tell some of `models` apart, the most telling first.

    Examples:
        >>> import revise
        >>> rivals = [{"x": "a & b"}, {"x": "a | b"}]
        >>> found = revise.experiments(rivals, clamps=2)
        >>> len(found.models), found.ranked[0].bits
        (2, 1.0)
    """

    _VIEW = "experiments"

    models: tuple[Model, ...]
    total: int
    """How many were found. If they outnumber `models`, those are a random sample."""
    complete: bool
    """False if the repairs found may not be all the least ones."""
    ranked: tuple[Experiment, ...]
    against_old: bool = False
    """Whether `models` are one repair and then the old model, rather than rival repairs."""
    status: str = ""
    """That of the search which gave the models, if one did."""
    verdict: str = ""
    """Why that search gave none to compare."""
    plan: tuple[Planned, ...] | None = None
    """The conditions that are most telling together, if those were asked for."""
    noun: str = "repair"
    """What to call one of the models."""
    weights: tuple[float, ...] | None = None
    """How much each model counts; None if they count alike."""
    offered: int = 0
    tried: int = 0
    """How many conditions there were to choose from, and how many there was time and room for."""
    from_menu: bool = False

    @property
    def settled(self) -> bool:
        """Whether the models agree on all that can be measured, which is the signal to stop."""
        return len(self.models) > 1 and not self.ranked and self.tried >= self.offered > 0
