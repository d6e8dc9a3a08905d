"""The attractors that a revision gains and loses."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import Any, NamedTuple, cast

from revise.core.booleanising import to_helpers
from revise.core.model import Model
from revise.core.mutants import clamps_of, replaced_rules
from revise.core.observation import Observation
from revise.core.outcomes import Outcome
from revise.core.states import State
from revise.dynamics.attractors import Landscape
from revise.logic.levels import Span
from revise.support.clock import UNLIMITED, Clock, OutOfWork

STEPS = 3_000_000
"""About a second on the largest of the 53 cases, the showing of what is found included."""
_STEPS_PER_ATTRACTOR = 20  # the least that listing one takes, in both models
_SAMPLING = 5
_MOST_PROBES = 200

_Source = Observation | Outcome | None


class Shift(NamedTuple):
    """What changes under one condition. An attractor is the values of the nodes that it fixes."""

    condition: State
    gained: tuple[State, ...]
    lost: tuple[State, ...]
    complete: bool
    source: _Source = None
    """The first of the data that has this condition."""


class Effects(NamedTuple):
    """Whatever is listed is certain. Unless `complete`, there may be more."""

    nodes: tuple[str, ...]
    """The nodes that the models have in common, on which attractors are compared."""
    shifts: tuple[Shift, ...]
    """One for each condition that was tried, the unperturbed one first."""
    complete: bool

    @property
    def out_of_time(self) -> bool:
        """Whether a time limit or Ctrl-C cut the comparison short."""
        return isinstance(self, _CutShort)

    @property
    def gained(self) -> list[State]:
        return _distinct([shift.gained for shift in self.shifts if shift.gained])

    @property
    def lost(self) -> list[State]:
        return _distinct([shift.lost for shift in self.shifts if shift.lost])


class _CutShort(Effects):
    """A type and not a field, since released programs unpack `Effects`."""


def side_effects(
    old: Model,
    new: Model,
    data: Iterable[State | Observation | Outcome] = (),
    steps: int = STEPS,
    progress: Callable[[int, int], None] | None = None,
    clock: Clock = UNLIMITED,
) -> Effects:
    """Compare two whole models, unperturbed and under the conditions of `data`.

    `steps` limits the work for all the conditions together, so the answer is reproducible unless
    the `clock` cuts it short.

    >>> found = side_effects(Model.from_rules({"a": "!a"}), Model.from_rules({"a": "1"}))
    >>> found.gained, found.lost, found.complete
    ([{'a': True}], [{}], True)
    """
    clock = clock.part()  # Ctrl-C ends this one, even if the whole is unlimited
    affordable = int(min(steps, max(clock.left, 0) * STEPS))  # showing the rest would be too late
    pair, shifts = _Pair(old, new, clock, affordable), list[Shift]()
    if pair.alike and not pair.changed:
        return Effects(pair.nodes, (), True)
    with clock.stoppable():
        conditions = conditions_of(clock.over(data), pair.inputs)
        complete = _compare(pair, conditions, shifts, progress)
        if complete or affordable == steps:
            return Effects(pair.nodes, tuple(shifts), complete)
    return _CutShort(pair.nodes, tuple(shifts), False)


def _compare(
    pair: _Pair,
    conditions: list[tuple[State, _Source]],
    shifts: list[Shift],
    progress: Callable[[int, int], None] | None,
) -> bool:
    """Add to `shifts`, and say whether they are complete."""
    inputs, whole = pair.inputs, pair.steps
    # Each setting of the inputs has an attractor, so with many a full list is out of the question.
    hopeless = _STEPS_PER_ATTRACTOR << len(inputs) > pair.steps
    shifts.append(pair.shift({}, pair.steps // 50 if hopeless else pair.steps * 9 // 10))
    if not shifts[0].complete:  # nothing can make up for that, so a sample will do
        pair.steps = min(pair.steps, whole // _SAMPLING)
    if shifts[0].complete:  # then it covers every setting of the inputs
        conditions = [each for each in conditions if not each[0].keys() <= inputs]
    for done, (condition, source) in enumerate(conditions):
        if progress:
            progress(done + 1, len(conditions) + 1)
        if pair.steps <= 0:
            break
        share = pair.steps // min(len(conditions) - done, 4)
        if _STEPS_PER_ATTRACTOR << len(inputs - condition.keys()) > share:
            share //= 10
        shifts.append(pair.shift(condition, share)._replace(source=source))
    complete = len(shifts) > len(conditions) and all(shift.complete for shift in shifts)
    if not shifts[0].complete and inputs:
        # A list that is cut short varies only a few inputs, so other settings may show more.
        for setting in islice(_settings(sorted(inputs), pair.highest), _MOST_PROBES):
            if pair.steps <= 0 or any(each.gained or each.lost for each in shifts):
                break
            shift = pair.shift(setting, pair.steps // 2)
            if shift.gained or shift.lost:
                shifts.append(shift)
    return complete


def conditions_of(
    data: Iterable[State | Observation | Outcome], inputs: set[str]
) -> list[tuple[State, _Source]]:
    sources: dict[frozenset[tuple[str, bool]], tuple[State, _Source]] = {}
    for each in data:
        if condition := _condition(each, inputs):
            source = each if isinstance(each, Observation | Outcome) else None
            sources.setdefault(frozenset(condition.items()), (condition, source))
    return list(sources.values())


def _settings(inputs: Sequence[str], highest: Mapping[str, int]) -> Iterator[State]:
    yield cast(State, {node: highest.get(node, True) for node in inputs})
    from random import Random

    random = Random(0)
    while True:
        levels = {node: random.randint(0, highest[node]) for node in inputs if node in highest}
        yield cast(State, {node: random.random() < 0.5 for node in inputs} | levels)


class _Keys(NamedTuple):
    keys: dict[Any, None]
    """The attractors, in a form that compares between the two models."""
    complete: bool


class _Pair:
    """Two models, and the `steps` that are left for comparing them."""

    def __init__(self, old: Model, new: Model, clock: Clock, steps: int) -> None:
        both = set(old.nodes) & set(new.nodes)
        self.nodes = tuple(node for node in old.nodes if node in both)
        self.inputs, self.highest = set(old.inputs) & set(new.inputs), old.highest
        self.alike = len(old.nodes) == len(new.nodes) == len(both)
        self.changed = [node for node in self.nodes if _differ(old, new, node)]
        self.steps, self._clock = steps, clock
        self._old, self._new = Landscape(old, clock), Landscape(new, clock)
        self._packed = old.nodes == new.nodes and old.highest == new.highest

    def shift(self, condition: State, steps: int) -> Shift:
        if self.alike and all(node in condition for node in self.changed):
            self.steps -= 1
            return Shift(condition, (), (), True)
        before, spent = self._listing(self._old, condition, steps * 2 // 5)
        after, more = self._listing(self._new, condition, steps * 2 // 5)
        rest = steps - spent - more
        listing = len(before.keys.keys() ^ after.keys.keys()) * len(self.nodes)
        if sampled := not (before.complete and after.complete) or listing > rest:
            rest = min(rest, steps // _SAMPLING // 2)  # a longer sample would tell nothing more
        losing = self._clock.part(steps=rest // 2 if sampled else rest)
        lost, sure_of_lost = self._missing(before, after, self._old, self._new, condition, losing)
        gaining = self._clock.part(steps=rest - losing.spent)
        gained, sure = self._missing(after, before, self._new, self._old, condition, gaining)
        self.steps -= spent + more + losing.spent + gaining.spent + 4 * len(self.nodes)
        return Shift(condition, gained, lost, sure_of_lost and sure)

    def _listing(self, landscape: Landscape, condition: State, steps: int) -> tuple[_Keys, int]:
        """With the steps that it took."""
        keys: dict[Any, None] = {}
        budget = self._clock.part(steps=steps)
        with suppress(OutOfWork):
            for facts in landscape.packed(condition, budget):
                if self._packed:
                    keys[facts] = None
                else:
                    space = landscape.unpacked(facts)
                    keys[tuple((n, space[n]) for n in self.nodes if n in space)] = None
                    budget.spend(len(self.nodes))
            return _Keys(keys, True), budget.spent
        return _Keys(keys, False), budget.spent

    def _missing(
        self,
        ours: _Keys,
        theirs: _Keys,
        own: Landscape,
        other: Landscape,
        condition: State,
        budget: Clock,
    ) -> tuple[tuple[State, ...], bool]:
        """Those of our attractors that the other model surely lacks, and whether that is all."""
        missing: list[State] = []
        with suppress(OutOfWork):
            for key in (key for key in ours.keys if key not in theirs.keys):
                if not (theirs.complete or self.alike):
                    raise OutOfWork
                budget.spend(len(self.nodes))
                space = own.unpacked(key) if self._packed else dict(key)
                if theirs.complete or not self._is_attractor(other, space, condition, budget):
                    missing.append(space)
            return tuple(missing), ours.complete
        return tuple(missing), False

    def _is_attractor(
        self, other: Landscape, space: State, condition: State, budget: Clock
    ) -> bool:
        budget.spend(5 * len(self.changed))
        replaced, clamps = replaced_rules(condition), to_helpers(other.model, clamps_of(condition))
        held = (node for node in self.changed if node in space and node not in replaced)
        boolean, bits = other.model.boolean, to_helpers(other.model, space)
        kept = (n for node in held for n in other.model.helpers(node) if n in bits)
        if any(boolean.rule(n).outcomes(bits) != {bits[n]} for n in kept if n not in clamps):
            return False
        if len(bits) == len(boolean.nodes):
            return True
        budget.spend(2 * len(self.nodes))
        if any(isinstance(space.get(node), Span) for node in replaced):
            raise OutOfWork  # no condition gives a node both a range and a rule
        inside = other.attractors({**condition, **space}, 1, budget).attractors
        if not inside:
            raise OutOfWork
        return inside[0] == space


def _differ(old: Model, new: Model, node: str) -> bool:
    return old.rules.get(node) is not new.rules.get(node) and old.rule(node) != new.rule(node)


def _condition(given: State | Observation | Outcome, inputs: set[str]) -> State:
    if isinstance(given, Outcome):
        return given.condition
    if not isinstance(given, Observation):
        return given
    values = given.rows[0].values
    return {**{node: values[node] for node in sorted(inputs & values.keys())}, **given.perturbation}


def _distinct(lists: Sequence[Sequence[State]]) -> list[State]:
    if len(lists) == 1:  # it has no repeats, and may be long
        return list(lists[0])
    return list({frozenset(state.items()): state for state in chain(*lists)}.values())
