"""`revise.search`."""

from __future__ import annotations

import random
import sys
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, islice
from typing import Any

from revise.analysis.edits import Variant, edits_of, open_nodes
from revise.arguments import clock_for, whole_number
from revise.core.model import Model
from revise.errors import InputError, ReviseWarning
from revise.loading import load_whole
from revise.logic.edits import Edit
from revise.support.clock import Clock, OutOfTime

_BLOCK = 256  # a wide rule's revisions are shuffled so many at a time, to stay lazy
_PLATEAU_MODELS = 1000  # a round figure, not tuned


def search(
    model: object,
    accept: Callable[[Variant], object] | None = None,
    *,
    score: Callable[[Variant], Any] | None = None,
    distance: int | None = None,
    fix: str | Iterable[str] = (),
    limit: int | None = None,
    max_models: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
) -> Iterator[Variant]:
    """Lazily, the models with the same wiring for which `accept(model)` holds, nearest first.

    With `score`, climb instead: from the model itself, step to an immediate neighbour that scores
    higher, and yield each new best that `accept`, if given, passes. The climb ends when neither a
    neighbour nor 1,000 further models on the same plateau score higher.

    Each model also has `changes` and `distance`, both measured from the start.

    Args:
        model: Anything that `load` takes.
        accept: Takes a model, and says whether it is wanted.
        score: Takes a model, and gives a value to raise.
        distance: The most truth-table rows that may differ, over all the rules together.
        fix: Nodes that keep their rule.
        limit: The most models to yield.
        max_models: Give up, with a warning, after trying so many.
        time_limit: Give up, with a warning, after so many seconds.
        seed: Decides the order among models that are equally near.

    Raises:
        InputError: If there is neither `accept` nor `score`, the model cannot be read, a node is
            unknown, or an argument is out of range.

    Examples:
        >>> import revise
        >>> def responds_to_a(model):
        ...     return {"x": 1, "a": 1, "b": 0} in revise.stable_states(model)
        >>> found = next(revise.search({"x": "a & b"}, responds_to_a))
        >>> str(found.rule("x")), found.distance
        ('a | b', 2)
    """
    clock, model = clock_for(time_limit), load_whole(model)
    functions = [function for function in (accept, score) if function is not None]
    if not functions or not all(map(callable, functions)):
        raise InputError("search needs `accept` or `score`: a function that takes a model")
    furthest, most_found, most_tried = (
        sys.maxsize if value is None else min(sys.maxsize, whole_number(name, value))
        for name, value in (("distance", distance), ("limit", limit), ("max_models", max_models))
    )
    nodes, rng = open_nodes(model, fix), random.Random(whole_number("seed", seed))
    budget = clock.part(steps=most_tried)
    if score is None:
        models = _outwards(model, nodes, furthest, rng, budget)
    else:
        models = _upwards(model, nodes, furthest, rng, budget, score)
    return islice(_until_spent(filter(accept, models), budget), most_found)


def _until_spent(models: Iterator[Variant], budget: Clock) -> Iterator[Variant]:
    try:
        yield from models
    except OutOfTime:
        tried = budget.spent - (budget.steps_left < 0)
        note = f"the search reached its limit after trying {tried:,} models"
        warnings.warn(note, ReviseWarning, stacklevel=2)


def _count_model(budget: Clock) -> None:
    budget.tick()  # at every model, since the user's function may be slow
    budget.spend(1)


class _Rings:
    """One rule's revisions by distance, kept as they are found."""

    def __init__(self, edits: Iterator[Edit], rng: random.Random) -> None:
        self._edits, self._rng = edits, rng
        self._rings: dict[int, list[Edit]] = {}
        self._next = next(edits, None)

    def at(self, distance: int) -> Iterator[Edit]:
        ring = self._rings.setdefault(distance, [])
        for place in count():
            while place == len(ring) and self._next and len(self._next.rows) <= distance:
                self._find_more(len(self._next.rows))
            if place == len(ring):
                return
            yield ring[place]

    @property
    def furthest(self) -> int:
        """The greatest distance, once it is known; until then, one that is too great to reach."""
        return (
            sys.maxsize if self._next else max((d for d, r in self._rings.items() if r), default=0)
        )

    def _find_more(self, distance: int) -> None:
        block: list[Edit] = []
        while self._next and len(self._next.rows) == distance and len(block) < _BLOCK:
            block.append(self._next)
            self._next = next(self._edits, None)
        self._rng.shuffle(block)
        self._rings.setdefault(distance, []).extend(block)


def _outwards(
    model: Model, nodes: list[str], furthest: int, rng: random.Random, budget: Clock
) -> Iterator[Variant]:
    rng.shuffle(nodes)
    every = [_Rings(edits_of(model, node, furthest), rng) for node in nodes]
    every = [rings for rings in every if rings.furthest]

    def spread(distance: int, among: Sequence[_Rings]) -> Iterator[tuple[Edit, ...]]:
        if not distance:
            yield ()
            return
        budget.tick()
        for away in range(distance, 0, -1):  # changes to a single rule come first
            for place, rings in enumerate(among):
                for edit in rings.at(away):
                    for rest in spread(distance - away, among[place + 1 :]):
                        yield edit, *rest

    for distance in count():
        if distance > min(furthest, sum(rings.furthest for rings in every)):
            return
        for edits in spread(distance, every):
            _count_model(budget)
            yield Variant.of(model, edits)


def _upwards(
    model: Model,
    nodes: list[str],
    furthest: int,
    rng: random.Random,
    budget: Clock,
    score: Callable[[Variant], Any],
) -> Iterator[Variant]:
    seen = {frozenset[Edit]()}

    def unseen(here: Variant, edits: frozenset[Edit]) -> Iterator[tuple[Variant, frozenset[Edit]]]:
        for node in rng.sample(nodes, len(nodes)):
            so_far = next((edit for edit in edits if edit.node == node), Edit(node, frozenset()))
            steps = edits_of(here, node, None)
            while block := list(islice(steps, _BLOCK)):
                budget.tick()
                for step in rng.sample(block, len(block)):
                    total = Edit(node, so_far.rows ^ step.rows)
                    key = edits - {so_far} | ({total} if total.rows else set())
                    if key not in seen and sum(len(edit.rows) for edit in key) <= furthest:
                        seen.add(key)
                        _count_model(budget)
                        yield Variant.of(model, key), key

    _count_model(budget)
    peak = Variant.of(model, ())
    best, plateau, patience = score(peak), deque([(peak, frozenset[Edit]())]), _PLATEAU_MODELS
    yield peak
    while plateau and patience:
        here, edits = plateau.popleft()
        for there, key in unseen(here, edits):
            if (height := score(there)) > best:
                peak, best, patience = there, height, _PLATEAU_MODELS
                plateau = deque([(there, key)])
                yield there
                break
            if height == best and len(plateau) < _PLATEAU_MODELS:
                plateau.append((there, key))
            patience -= here is not peak
            if not patience:
                break
