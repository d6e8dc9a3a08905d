"""What every result offers, and those of `check` and `repair`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

from revise.core.cost import Change, Cost, total
from revise.core.model import Model
from revise.core.observation import Cell, Observation, State, named_states
from revise.errors import warnings_of
from revise.logic import Rule

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from revise.display.figures.picture import Picture

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from revise.core.model_set import ModelSet

Status = Literal["consistent", "inconsistent", "repaired", "impossible", "unknown"]


class Result:
    """What a command answers. `_VIEW` names its module in `display/views`, which loads on use."""

    _VIEW: ClassVar[str]

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the run warned of, such as the columns that it skipped."""
        return warnings_of(self)

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        record: dict[str, Any] = _views().as_dict(self)
        return record

    def as_dataframe(self) -> Any:
        """The result's main table, for pandas."""
        return _views().as_dataframe(self)

    def picture(self, ax: Axes | None = None) -> Picture:
        """The most telling picture, also drawn on `ax` if given. It needs the extra `plot`."""
        picture: Picture = _views().picture(self)
        return picture.plot(ax)

    def _view(self) -> Any:
        return _views().view_of(self)

    def __repr__(self) -> str:
        return str(_views().as_text(self))

    def _repr_html_(self) -> str:
        return str(_views().as_html(self))


def _views() -> Any:
    """The one door from results to the layer that shows them."""
    return import_module("revise.display.views")


class Verdict(NamedTuple):
    """Whether a model explains one observation, and the states that show it.

    If it holds, `states` is the witness: the stable state, the trap space (free nodes left
    out), one state per time from the first row to the last, or the whole path for `reach`.
    If it fails, `states` is the forbidden state or transition where there is one.
    """

    observation: Observation
    holds: bool
    states: tuple[State, ...] = ()


class Contradiction(NamedTuple):
    """A place where a blamed node's rule gives `found` and the evidence needs `expected`."""

    node: str
    observation: Observation
    time: int | None
    expected: bool
    found: bool
    regulators: State
    """The regulators' values there, observed or inferred."""


class Repair(NamedTuple):
    """One confirmed way to make the model explain the evidence.

    Attributes:
        changes: One for each node whose rule changes.
        model: The model with those changes made.
        overruled: The observed values that it sets aside.

    Examples:
        >>> import revise
        >>> data = revise.observations([{"a": 1, "b": 0, "x": 1}], "stable")
        >>> result = revise.repair({"x": "a & b"}, data)
        >>> first = result.repairs[0]
        >>> [(change.node, str(change.new)) for change in first.changes], first.cost.distance
        ([('x', 'a | b')], 2)
    """

    changes: tuple[Change, ...]
    model: Model
    overruled: tuple[Cell, ...] = ()
    verdicts: tuple[Verdict, ...] = ()
    """The checker's confirmation, one per observation."""

    @property
    def cost(self) -> Cost:
        """The sum over the changes."""
        return total(change.cost for change in self.changes)

    @property
    def states(self) -> dict[str, State]:
        """The named states as this repair chooses them, each with a value for every node."""
        named = named_states(verdict.observation for verdict in self.verdicts)
        return {state.id: state.rows[0].values for state in named}


class Firmness(NamedTuple):
    """How far the evidence singles out one change of a least repair. None is unmeasured.

    Attributes:
        node: The changed node.
        node_is_firm: Whether it changes in every repair that costs a little more: one edge, sign
            or node more in all, at any distance.
        rule_is_firm: Whether, besides, no other rule on its old and new regulators fits.
        instead: What a repair that spares the node changes, beyond the nodes of this one.
        other_rule: Another rule that fits, if the node is firm and its rule is not.

    Examples:
        >>> import revise
        >>> data = revise.observations([{"a": 1, "b": 0, "x": 1}], "stable")
        >>> (found,) = revise.repair({"x": "a & b"}, data).firmness
        >>> found.node_is_firm, found.rule_is_firm
        (True, False)
    """

    node: str
    node_is_firm: bool | None = None
    rule_is_firm: bool | None = None
    instead: tuple[str, ...] = ()
    other_rule: Rule | None = None


class WayOut(NamedTuple):
    """A change to the question that gives it an answer. A search has shown that it does.

    Attributes:
        advice: Its steps in words. All of them are needed.
        add: The flags to add, such as "--open S".
        drop: The flags to leave out.

    Examples:
        >>> import revise
        >>> data = revise.observations([{"a": 1, "b": 0, "x": 1}], "stable")
        >>> revise.repair({"x": "a & b"}, data, fix="x").ways_out[0].drop
        ('--fix x',)
    """

    advice: tuple[str, ...]
    add: tuple[str, ...] = ()
    drop: tuple[str, ...] = ()


class Choice(NamedTuple):
    """Alternatives for some nodes. Any one option combines with any option of another choice."""

    nodes: tuple[str, ...]
    options: tuple[tuple[Change, ...], ...]
    """Shortest first; at most 1,000. A node that an option leaves out keeps its rule."""
    total: int


class Conflict(NamedTuple):
    """Observations and restrictions that no legal revision satisfies together."""

    observations: tuple[Observation, ...]
    restrictions: tuple[str, ...]
    """Each in words, such as "the rule of Rb is fixed"."""
    reason: str
    minimal: bool = True
    """False if time ran out before every part was shown to be needed."""


class Tradeoff(NamedTuple):
    """The least repair when up to `tolerate` values may be overruled."""

    tolerate: int
    status: Status
    optimal: bool
    cost: Cost | None
    nodes: tuple[str, ...]
    overruled: tuple[Cell, ...]


class Sparsest(NamedTuple):
    """Of the models that fit a problem with open nodes, those whose filled rules use fewest edges.

    Attributes:
        edges: The regulators of the filled rules, summed.
        offered: The regulators that those rules could have had, summed.
        models: How many models with just so many edges were found.
        complete: Whether those are all that exist.

    Examples:
        >>> import revise
        >>> data = revise.observations([{"a": 0, "b": 0, "x": 0}, {"a": 1, "b": 1, "x": 1}])
        >>> result = revise.repair({"x": "a & b"}, data, open="x", all=True)
        >>> result.count, result.sparsest
        (4, Sparsest(edges=1, offered=2, models=2, complete=True))
    """

    edges: int
    offered: int
    models: int = 1
    complete: bool = False


class Overruling(NamedTuple):
    """How many observed values must be overruled for the model to stay as it is.

    Attributes:
        least: No fewer will do. This is proved.
        exact: Whether so many do; if not, counting was cut short, and `least` is only a bound.
        values: How many values were observed.
        cells: If `exact`, one such set of values. Among equals, those of inputs are spared.

    Examples:
        >>> import revise
        >>> data = revise.observations([{"a": 1, "x": 0, "y": 0}], "stable")
        >>> unchanged = revise.repair({"x": "a", "y": "a"}, data).unchanged
        >>> unchanged.least, unchanged.exact, [cell.node for cell in unchanged.cells]
        (1, True, ['a'])
    """

    least: int
    exact: bool
    values: int
    cells: tuple[Cell, ...] = ()


class Suspect(NamedTuple):
    """What a change of one node's rule has in its favour, when noise is the rival explanation.

    Attributes:
        node: The node.
        explains: How many fewer values need overruling with the change than without it.
            None if, without it, no overruling would do or the number was too slow to find.
        needed: How many it takes for that change to be more than noise would plausibly give.

    Examples:
        >>> import revise
        >>> rows = [{"a": 1, "b": 0, "x": 1}] * 9 + [{"a": 0, "b": 0, "x": 0}] * 9
        >>> result = revise.repair({"x": "a & b"}, revise.observations(rows), tolerate="auto")
        >>> [(each.node, each.explains) for each in result.noise.faults]
        [('x', 9)]
    """

    node: str
    explains: int | None
    needed: int


class Noise(NamedTuple):
    """What `tolerate="auto"` assumed and estimated. None of it is proved.

    It takes each observed value to be wrong independently, with one unknown probability.

    Attributes:
        rate: The share of the observed values that it takes for wrong.
        values: How many values were observed.
        risk: The chance that it accepts of changing a rule of a correct model.
        faults: The nodes whose rules it takes for wrong.
        doubts: The nodes that came nearest to that, and were left alone.
        finished: False if time ran out before every node was weighed.
        sampled: Whether the table was so long that `faults` and `doubts` rest on part of it.

    Examples:
        >>> import revise
        >>> rows = [{"a": 1, "x": 1}] * 9 + [{"a": 1, "x": 0}]
        >>> result = revise.repair({"x": "a"}, revise.observations(rows), tolerate="auto")
        >>> result.status, result.noise.rate, result.noise.faults
        ('consistent', 0.05, ())
    """

    rate: float
    values: int
    risk: float
    faults: tuple[Suspect, ...] = ()
    doubts: tuple[Suspect, ...] = ()
    finished: bool = True
    sampled: bool = False


@dataclass(frozen=True, repr=False, eq=False)
class CheckResult(Result):
    """Whether the model explains the evidence and, if not, whose fault that is.

    Attributes:
        status: "consistent", "inconsistent", or "unknown" if time ran out.
        model: The model that was checked.
        observations: The evidence, tied to the model's nodes.
        verdicts: One for each observation.
        contradictions: Where the blamed rules and the evidence disagree.
        overruled: The observed values that were set aside.

    Examples:
        >>> import revise
        >>> data = revise.observations([{"a": 1, "b": 0, "x": 1}], "stable")
        >>> result = revise.check({"x": "a & b"}, data)
        >>> result.status, [(c.node, c.expected, c.found) for c in result.contradictions]
        ('inconsistent', [('x', True, False)])
        >>> result.as_dict()["blamed"]
        ['x']
    """

    _VIEW = "check"

    status: Status
    model: Model
    observations: tuple[Observation, ...]
    verdicts: tuple[Verdict, ...] = ()
    blamed: tuple[str, ...] = ()
    """A smallest set of nodes whose rules, set aside, leave the evidence explained."""
    contradictions: tuple[Contradiction, ...] = ()
    unexplainable: tuple[Conflict, ...] = ()
    """Observations that no rules at all could explain, such as two changes in one async step."""
    overruled: tuple[Cell, ...] = ()
    optimal: bool = True
    """False if time ran out before `blamed` was proved smallest."""
    filled: tuple[Change, ...] = ()
    """The rules chosen for the open nodes. `model` has them, and all else speaks of `model`."""
    original: Model | None = None
    """The model as it was given, if rules were `filled`."""
    conflict: Conflict | None = None
    """Observations that no choice of rules for the open nodes explains together."""
    noise: Noise | None = None
    """What `tolerate="auto"` assumed. `blamed` is then an estimate, and `optimal` is false."""
    ways_out: tuple[WayOut, ...] = ()
    """What would resolve the `conflict`."""

    @property
    def states(self) -> dict[str, State]:
        """The named states as they were chosen, each with a value for every node."""
        return Repair((), self.model, (), self.verdicts).states

    @property
    def consistent(self) -> bool:
        """Whether the model explains all the evidence."""
        return self.status == "consistent"


@dataclass(frozen=True, repr=False, eq=False)
class RepairResult(Result):
    """The least repairs found, or the reason there is none.

    Attributes:
        status: "consistent", "repaired", "impossible", or "unknown" if time ran out.
        optimal: Whether `cost` is proved least.
        original: The model as it was given.
        observations: The evidence, tied to the model's nodes.
        order: The criteria by which costs compare, the weightiest first.
        cost: That of each repair; None if none was found.
        conflict: Why the status is "impossible".
        tradeoff: The cost for each number of values overruled, if that was asked for.

    Examples:
        >>> import revise
        >>> data = revise.observations([{"a": 1, "b": 0, "x": 1}], "stable")
        >>> result = revise.repair({"x": "a & b"}, data, all=True)
        >>> result.cost, result.count, result.complete
        (Cost(edges=0, signs=0, nodes=1, distance=2), 1, True)
        >>> result.as_dict()["repairs"][0]["changes"][0]["new"]
        'a | b'
    """

    _VIEW = "repair"

    status: Status
    optimal: bool
    original: Model
    observations: tuple[Observation, ...]
    order: tuple[str, ...]
    cost: Cost | None = None
    bound: Cost | None = None
    """No repair costs less than this, compared in `order`."""
    repairs: Sequence[Repair] = ()
    """Shorter formulas first, each confirmed when it is read. Empty if no rule needs changing."""
    overruled: tuple[Cell, ...] = ()
    """The values that `model` sets aside."""
    verdicts: tuple[Verdict, ...] = ()
    """The checker's confirmation of `model`."""
    count: int = 0
    """How many equally cheap repairs were found."""
    complete: bool = False
    """Whether those are all that exist."""
    choices: tuple[Choice, ...] = ()
    """The repairs found, as independent choices, when alternatives were asked for."""
    shared: tuple[Change, ...] = ()
    """The changes in every least repair. Known only if `complete`."""
    conflict: Conflict | None = None
    tradeoff: tuple[Tradeoff, ...] = ()
    sparsest: Sparsest | None = None
    """Set if open nodes were filled. That costs nothing, so `count` is of all models that fit."""
    rivals: tuple[tuple[Change, ...], ...] = ()
    """The changes of the next few equally cheap repairs, unconfirmed, to compare side effects."""
    unchanged: Overruling | None = None
    """The rival of a costly or unfinished repair: to overrule values and change no rule."""
    noise: Noise | None = None
    """What `tolerate="auto"` assumed. A repair is then an estimate, and `optimal` is false."""
    shows_effects: bool = True
    """Whether its views compare the attractors before and after, which they do on first use."""
    rests_on: Cell | None = None
    """One value whose overruling would avoid the whole repair, if there is one."""
    read: tuple[str, ...] = ()
    """The nodes in whose terms the side effects are told; by default those measured."""
    firmness: tuple[Firmness, ...] = ()
    """For each change of the first repair, if that is proved least."""
    ways_out: tuple[WayOut, ...] = ()
    """What would resolve the `conflict`."""
    keeps_edges: bool = False
    """Whether open nodes were to use the most edges. `sparsest` then counts those with the most."""
    overrules_least: bool = False
    """Whether the cost and `overruled` are proved least, though the open nodes' edges are not."""

    @property
    def states(self) -> dict[str, State]:
        """The named states as `model` has them, each with a value for every node."""
        return Repair((), self.original, (), self.verdicts).states

    @property
    def model(self) -> Model:
        """The first repaired model, or the original if it is consistent.

        Raises:
            ReviseError: If the status is "impossible" or "unknown".
        """
        if self.status == "consistent":
            return self.original
        if not self.repairs:
            from revise.errors import ReviseError

            raise ReviseError(f"there is no repaired model: the status is '{self.status}'")
        return self.repairs[0].model

    def model_set(self, most: int | None = None, seed: int = 0) -> ModelSet:
        """Internal: the repairs, as `predict`, `experiments` and the pictures take them."""
        from revise.core.model_set import of_repairs

        return of_repairs(self, most, seed)
