"""The attractors that a revision gains and loses."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple, cast

from revise.core.booleanising import to_helpers
from revise.core.model import Model
from revise.core.observation import Observation
from revise.core.outcomes import Outcome
from revise.core.states import State
from revise.dynamics.attractors import Budget, Landscape, Listing, OutOfWork
from revise.support.clock import UNLIMITED

LITTLE_WORK = 30_000
_MOST_PROBES = 200


class Shift(NamedTuple):
    """What changes under one condition. An attractor is the values of the nodes that it fixes."""

    condition: State
    gained: tuple[State, ...]
    lost: tuple[State, ...]
    complete: bool
    source: Observation | Outcome | None = None
    """The first of the data that has this condition."""


class Effects(NamedTuple):
    """Whatever is listed is certain. Unless `complete`, there may be more."""

    nodes: tuple[str, ...]
    """The nodes that the models have in common, on which attractors are compared."""
    shifts: tuple[Shift, ...]
    """One for each condition that was tried, the unperturbed one first."""
    complete: bool

    @property
    def gained(self) -> list[State]:
        return _distinct(each for shift in self.shifts for each in shift.gained)

    @property
    def lost(self) -> list[State]:
        return _distinct(each for shift in self.shifts for each in shift.lost)


def side_effects(
    old: Model,
    new: Model,
    data: Iterable[State | Observation | Outcome] = (),
    steps: int = LITTLE_WORK,
    progress: Callable[[int, int], None] | None = None,
) -> Effects:
    """Compare two whole models, unperturbed and under the conditions of `data`.

    `steps` limits the work for all the conditions together, so the answer is reproducible.

    >>> found = side_effects(Model.from_rules({"a": "!a"}), Model.from_rules({"a": "1"}))
    >>> found.gained, found.lost, found.complete
    ([{'a': True}], [{}], True)
    """
    pair, inputs = _Pair(old, new), set(old.inputs) & set(new.inputs)
    if pair.alike and not pair.changed:
        return Effects(pair.nodes, (), True)
    sources: dict[frozenset[tuple[str, bool]], tuple[State, Observation | Outcome | None]] = {}
    for each in data:
        if condition := _condition(each, inputs):
            source = each if isinstance(each, Observation | Outcome) else None
            sources.setdefault(frozenset(condition.items()), (condition, source))
    conditions = list(sources.values())
    share = steps // 3 if conditions else steps * 3 // 4
    shift, spent = pair.shift({}, share)
    shifts, steps = [shift], steps - spent
    if shift.complete:  # then it covers every setting of the inputs
        conditions = [each for each in conditions if not each[0].keys() <= inputs]
    for done, (condition, source) in enumerate(conditions):
        if progress:
            progress(done + 1, len(conditions) + 1)
        if steps <= 0:
            break
        shift, spent = pair.shift(condition, steps // min(len(conditions) - done, 4))
        shifts.append(shift._replace(source=source))
        steps -= spent + 1
    complete = len(shifts) > len(conditions) and all(shift.complete for shift in shifts)
    if not shifts[0].complete and inputs:
        # A list that is cut short varies only a few inputs, so other settings may show more.
        for setting in islice(_settings(sorted(inputs), old.highest), _MOST_PROBES):
            if steps <= 0 or any(each.gained or each.lost for each in shifts):
                break
            shift, spent = pair.shift(setting, steps // 2)
            shifts += [shift] * bool(shift.gained or shift.lost)
            steps -= spent + 1
    return Effects(pair.nodes, tuple(shifts), complete)


def _settings(inputs: Sequence[str], highest: Mapping[str, int]) -> Iterator[State]:
    yield cast(State, {node: highest.get(node, True) for node in inputs})
    from random import Random

    random = Random(0)
    while True:
        levels = {node: random.randint(0, highest[node]) for node in inputs if node in highest}
        yield cast(State, {node: random.random() < 0.5 for node in inputs} | levels)


class _Pair:
    def __init__(self, old: Model, new: Model) -> None:
        both = set(old.nodes) & set(new.nodes)
        self.nodes = tuple(node for node in old.nodes if node in both)
        self.alike = len(old.nodes) == len(new.nodes) == len(both)
        self.changed = [node for node in self.nodes if _differ(old, new, node)]
        self._old, self._new = Landscape(old), Landscape(new)

    def shift(self, condition: State, steps: int) -> tuple[Shift, int]:
        """With the steps that it took."""
        if self.alike and all(node in condition for node in self.changed):
            return Shift(condition, (), (), True), 0
        budgets = [Budget(steps // 4, UNLIMITED) for _ in range(4)]
        before = self._old.attractors(condition, budget=budgets[0])
        after = self._new.attractors(condition, budget=budgets[1])
        lost, sure_of_lost = self._missing(before, after, self._new, condition, budgets[2])
        gained, sure_of_gained = self._missing(after, before, self._old, condition, budgets[3])
        spent = sum(steps // 4 - budget.left for budget in budgets) + 4 * len(self.nodes)
        return Shift(condition, gained, lost, sure_of_lost and sure_of_gained), spent

    def _missing(
        self, ours: Listing, theirs: Listing, other: Landscape, condition: State, budget: Budget
    ) -> tuple[tuple[State, ...], bool]:
        """Those of our attractors that the other model surely lacks, and whether that is all."""
        known = {frozenset(self._shared(each).items()) for each in theirs.attractors}
        unmatched = (self._shared(each) for each in ours.attractors)
        missing = _distinct(each for each in unmatched if frozenset(each.items()) not in known)
        if theirs.complete or not missing:
            return tuple(missing), ours.complete
        confirmed: list[State] = []
        with suppress(OutOfWork):
            if self.alike:
                for each in missing:
                    if not self._is_attractor(other, each, condition, budget):
                        confirmed.append(each)
                return tuple(confirmed), ours.complete
        return tuple(confirmed), False

    def _is_attractor(
        self, other: Landscape, space: State, condition: State, budget: Budget
    ) -> bool:
        budget.spend(5 * len(self.changed))
        held = (node for node in self.changed if node in space and node not in condition)
        boolean, bits = other.model.boolean, to_helpers(other.model, space)
        kept = (name for node in held for name in other.model.helpers(node) if name in bits)
        if any(boolean.rule(name).outcomes(bits) != {bits[name]} for name in kept):
            return False
        if len(bits) == len(boolean.nodes):
            return True
        budget.spend(2 * len(self.nodes))
        inside = other.attractors(space, 1, budget).attractors
        if not inside:
            raise OutOfWork
        return inside[0] == space

    def _shared(self, space: State) -> State:
        return space if self.alike else {n: space[n] for n in self.nodes if n in space}


def _differ(old: Model, new: Model, node: str) -> bool:
    return old.rules.get(node) is not new.rules.get(node) and old.rule(node) != new.rule(node)


def _condition(given: State | Observation | Outcome, inputs: set[str]) -> State:
    if isinstance(given, Outcome):
        return given.condition
    if not isinstance(given, Observation):
        return given
    values = given.rows[0].values
    return {**{node: values[node] for node in sorted(inputs & values.keys())}, **given.perturbation}


def _distinct(states: Iterable[State]) -> list[State]:
    return list({frozenset(state.items()): state for state in states}.values())
