"""The conditions to choose from: a menu, or else the perturbations of few nodes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import combinations, pairwise, product
from random import Random
from typing import Any

from biodivine_aeon import Bdd

from revise.analysis.stable import Perturbation, clamps_for
from revise.arguments import whole_number
from revise.core.booleanising import to_levels
from revise.core.model import Model
from revise.core.model_set import ModelSet
from revise.core.outcomes import Outcome
from revise.core.states import State
from revise.errors import InputError
from revise.evidence.outcomes.menu import Assay, read_menu
from revise.evidence.perturbations import level_for
from revise.logic.levels import Rows, conditions_of, ranges_of
from revise.predicting import chosen_nodes

MOST_PERTURBATIONS = 100_000
MOST_LEVELS = 200_000_000
"""Over all models, conditions and read-outs: at most 400 MB."""
_MOST_CUBES = 200  # of a difference between two rules; any short one will do


class Default(int):
    """A released default, which gives way to another where there are data or a plan."""


DEFAULT_CLAMPS = Default(1)


class Lab:
    """What can be done to these models, and read from them."""

    def __init__(
        self,
        menu: object,
        clamps: int,
        among: str | Iterable[str],
        read: str | Iterable[str],
        perturbation: Perturbation,
        reading: dict[str, Any],
        is_planning: bool,
        seed: int,
        rivals: ModelSet,
    ) -> None:
        model, data = rivals.models[0], rivals.outcomes
        self._rivals, self._seed = rivals, seed
        self._given = clamps_for(model, perturbation)
        self._backgrounds = _backgrounds_of(model, data, self._given)
        self._chosen = chosen_nodes(model, read)
        readouts = self._chosen or list(dict.fromkeys(outcome.node for outcome in data))
        readouts = readouts or [node for node in model.nodes if not model.is_input(node)]
        # The revised nodes come first, as the most direct of equivalent read-outs.
        self._readouts = sorted(readouts, key=lambda node: node not in rivals.varying)
        self._among = chosen_nodes(model, among)
        held = {*self._given, *(() if self._among else self._backgrounds[0])}
        held = {n for n in held if all(n in background for background in self._backgrounds)}
        self._handles = [node for node in self._among or model.nodes if node not in held]
        self._clamps = whole_number("clamps", clamps)
        if clamps is DEFAULT_CLAMPS and is_planning:
            self._clamps = 2 if _count_up_to(model, self._handles, 2) <= MOST_PERTURBATIONS else 1
        self._most = MOST_PERTURBATIONS
        self.menu = None
        if menu is not None:
            if self._among or clamps is not DEFAULT_CLAMPS:
                raise InputError("a menu says what can be clamped, so drop --among and --clamps")
            names = ("rename", "cell_line", "ignore_unknown")
            keywords = {name: reading[name] for name in names if name in reading}
            self.menu = self._as_given(read_menu(menu, model, self._readouts, **keywords))

    def _as_given(self, offers: Sequence[Assay]) -> list[Assay]:
        """With the clamps that hold everywhere, and just the read-outs that were asked for."""
        found = [
            offer._replace(
                clamps={**self._given, **offer.clamps},
                readouts=tuple(n for n in offer.readouts if n in (self._chosen or offer.readouts)),
                control=None if offer.control is None else {**self._given, **offer.control},
            )
            for offer in offers
        ]
        if not any(offer.readouts for offer in found):
            raise InputError("nothing in the menu measures a node that may be read")
        return [offer for offer in found if offer.readouts]

    def restrict(self, most: int) -> None:
        """Offer at most so many conditions, and doubles only if there is room for them all."""
        ways = _count_up_to(self._rivals.models[0], self._handles, self._clamps)
        self._most = most
        if ways * len(self._backgrounds) > most:
            self._clamps = 1

    def offers(self) -> tuple[list[Assay], int]:
        """With how many there would be, if there were room."""
        if self.menu is not None:
            return self.menu, len(self.menu)
        return self._offers(_up_to(self._rivals.models[0], self._handles, self._clamps))

    def further_offers(self) -> Iterator[list[Assay]]:
        """For when those tell nothing: other settings of the inputs, and then more clamps."""
        if self.menu is not None:
            return
        model, handles = self._rivals.models[0], self._handles
        if not self._among:
            handles = [node for node in model.nodes if node not in self._given]
        if inputs := [node for node in handles if node not in self._handles]:
            most = self._clamps if _count_up_to(model, inputs, self._clamps) <= self._most else 1
            yield self._offers(_up_to(model, inputs, most))[0]
        yield self._offers(_aimed(self._rivals, handles, self._backgrounds[0]))[0]

    def _offers(self, plans: Iterable[State]) -> tuple[list[Assay], int]:
        room = MOST_LEVELS // len(self._rivals.distinct) // max(1, len(self._readouts))
        data, most = self._rivals.outcomes, min(room, self._most)
        return _offers_of(list(plans), self._backgrounds, self._readouts, data, most, self._seed)


def _backgrounds_of(model: Model, outcomes: Sequence[Outcome], given: State) -> list[State]:
    """The settings of the inputs that occur in the data, each with the `given` clamps."""
    inputs = set(model.inputs)
    own = ({n: v for n, v in each.condition.items() if n in inputs} for each in outcomes)
    distinct = {frozenset((both := {**clamps, **given}).items()): both for clamps in own}
    return list(distinct.values()) or [given]


def _count_up_to(model: Model, handles: Sequence[str], most: int) -> int:
    ways = [1] + [0] * min(most, len(handles))  # by the number of nodes clamped
    for node in handles:
        levels = model.highest.get(node, 1) + 1
        ways = [1] + [more + fewer * levels for fewer, more in pairwise(ways)]
    return sum(ways)


def _up_to(model: Model, handles: Sequence[str], most: int) -> Iterator[State]:
    """Every way to clamp at most so many nodes, the fewest first."""
    if _count_up_to(model, handles, most) > MOST_PERTURBATIONS:
        raise InputError(
            f"that is over {MOST_PERTURBATIONS:,} perturbations; "
            "clamp fewer nodes at once, or name those that can be perturbed"
        )
    levels = {
        n: [level_for(model, n, k) for k in range(model.highest.get(n, 1) + 1)] for n in handles
    }
    for size in range(min(most, len(handles)) + 1):
        for nodes in combinations(handles, size):
            for values in product(*map(levels.__getitem__, nodes)):
                yield dict(zip(nodes, values, strict=True))


def _aimed(rivals: ModelSet, handles: Sequence[str], background: State) -> Iterator[State]:
    """For each rival rule, the fewest clamps that make it disagree with the first model's."""
    seen, models = set(), rivals.models
    for node in rivals.varying:
        first, *others = dict.fromkeys(model.rule(node) for model in models)
        for other in others:
            rows = Rows(ranges_of(first) | ranges_of(other))
            pairs = zip(conditions_of(first), conditions_of(other), strict=True)
            parts = (a.diagram(rows.names).l_xor(b.diagram(rows.names)) for a, b in pairs)
            differing = reduce(Bdd.l_or, parts)
            cubes = rows.space.cover(differing.l_and(rows.admissible), differing, _MOST_CUBES) or []
            for cube in sorted(cubes, key=len):
                levels = to_levels(models[0], {rows.names[i]: value for i, value in cube})
                plan = {n: getattr(v, "levels", [v])[0] for n, v in levels.items() if n != node}
                if all(n in handles or background.get(n) == value for n, value in plan.items()):
                    if (key := frozenset(plan.items())) not in seen:
                        seen.add(key)
                        yield plan
                    break


def _offers_of(
    plans: Sequence[State],
    backgrounds: Sequence[State],
    readouts: Sequence[str],
    outcomes: Sequence[Outcome],
    most: int,
    seed: int,
) -> tuple[list[Assay], int]:
    """Each plan on each background, but for what the data hold already; and how many those are.

    Of more than `most`, those of fewest clamps are kept, and a random part of the next size.
    """
    done: dict[frozenset[tuple[str, bool]], set[str]] = {}
    for outcome in outcomes:
        done.setdefault(frozenset(outcome.condition.items()), set()).add(outcome.node)
    is_relative = bool(outcomes) and all(outcome.control is not None for outcome in outcomes)
    offers: dict[frozenset[tuple[str, bool]], Assay] = {}
    left_out = 0
    for size in sorted(set(map(len, plans))):
        own = [plan for plan in plans if len(plan) == size]
        numbers: Sequence[int] = range(len(own) * len(backgrounds))
        if len(numbers) > (room := most - len(offers)):
            left_out += len(numbers) - room
            numbers = sorted(Random(seed).sample(numbers, room))
        for number in numbers:
            plan, background = (
                own[number // len(backgrounds)],
                backgrounds[number % len(backgrounds)],
            )
            clamps = {**background, **plan}
            key = frozenset(clamps.items())
            known = done.get(key, ())
            if new := tuple(n for n in readouts if n not in clamps and n not in known):
                offers.setdefault(key, Assay(clamps, new, background if is_relative else None))
    return list(offers.values()), len(offers) + left_out
