"""Simple edits of one rule that suit what the evidence demands of it, and the price of each.

A price is the length, in nats, of a description of the change: minus the logarithm of its share
among all changes. Each edit in it pays log(1 / RISK) besides, so that a real fault does not let
needless edits in.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import compress, product
from typing import NamedTuple

from biodivine_aeon import Bdd

from revise.core.cost import Change
from revise.core.problem import Problem
from revise.logic import DUAL, NEGATIVE, POSITIVE, Rule
from revise.logic.diagrams import Cube, Nodes, space
from revise.logic.levels import mirrored
from revise.solver.node.folding import RUNG, Folding, folded, rows_of
from revise.solver.noise.misfit import RuleExample

RISK = 0.05
"""The chance accepted that noise alone pays for an edit."""

LEAST_PRICE = math.log(4 / RISK)  # a sign, an edge, a term or a clause
# The beam search. The method was tuned on `benchmarks.noise --seed tuning`.
_MOST_CUBES = 30
_BEAM = 6
_LONGEST_CUBE = 8
_EDITS_IN_A_ROW = 3
_TRIED = 24
_PURSUED = 2
_CLOSE = 6.0  # nats from the best
_LOOP_HANDICAP = 3.0  # nats, for a new regulator that the node itself acts on
_NARROW = 3  # 72 rules; four regulators would have 1,824

_Literal = tuple[str, bool]
_Columns = Mapping[_Literal, int]
"""For each value of each node, the demands in whose subspace it can occur, as bits."""


def price(change: Change, nodes: int) -> float:
    """What it takes to describe the change of a given node, in a model of so many nodes."""
    width = len(change.old.regulators)
    total = (len(change.flipped) + len(change.removed)) * (LEAST_PRICE + math.log(width))
    total += len(change.added) * math.log(2 * nodes)
    rows = rows_of(change.old, change.new)
    names, known = rows.names, rows.places[RUNG].stop
    new, references = folded(change.new).diagram(names), [folded(change.reference).diagram(names)]
    for name in change.removed:
        levels = range(len(rows.places[name]) + 1)
        references = [rows.at_level(r, name, level) for r in references[:4] for level in levels]
    return total + min(_price_of_patches(old, new, known, len(names)) for old in references)


def _price_of_patches(old: Bdd, new: Bdd, known: int, width: int) -> float:
    """Terms to add and clauses to impose. Positions from `known` on are paid for already."""
    here, total = space(width), 0.0
    for before, after in ((old, new), (old.l_not(), new.l_not())):
        cubes = here.cover(after.l_and_not(before), after, _MOST_CUBES)
        if cubes is None:
            return _MOST_CUBES * (LEAST_PRICE + known * math.log(2))
        if not cubes:
            continue
        sizes = [sum(place < known for place, _ in cube) for cube in cubes]
        adding = sum(LEAST_PRICE + math.log((known + 1) * math.comb(known, n)) for n in sizes)
        total += min(adding, _price_of_dropping(before.l_not(), after.l_not(), width))
    return total


def _price_of_dropping(old: Bdd, new: Bdd, width: int) -> float:
    """If `new` is `old` less one term, which that is."""
    here = space(width)
    terms = here.cover(old, old, _MOST_CUBES) or []
    lost = [term for term in terms if not here.cube(term).implies(new)]
    if len(lost) == 1 and _union([t for t in terms if t != lost[0]], width).semantic_eq(new):
        return LEAST_PRICE + math.log(2 * len(terms))
    return math.inf


def _union(cubes: Sequence[Cube], width: int) -> Bdd:
    function = space(width).false
    for cube in cubes:
        function = function.l_or(space(width).cube(cube))
    return function


class _Patch(NamedTuple):
    merit: float
    make: Callable[[], Rule]
    """It gives the folded rule."""


class RuleEditor:
    """Looks for one node's rule. All the demands are judged at once, one bit each.

    `worth` is what one demand met counts for, in nats. `downstream` nodes mirror the node, which
    makes them look like good regulators.
    """

    def __init__(
        self,
        problem: Problem,
        node: str,
        demands: Sequence[RuleExample],
        worth: float,
        downstream: set[str],
    ) -> None:
        self._problem, self._node, self._worth = problem, node, worth
        self._downstream, self._all = downstream, (1 << len(demands)) - 1
        self._folding = Folding(problem.model, node)
        self._can = {
            (name, value): sum(
                1 << i for i, demand in enumerate(demands) if demand.state.get(name, value) == value
            )
            for ladder in self._folding.ladders.values()
            for name in ladder
            for value in (False, True)
        }
        on = sum(1 << i for i, demand in enumerate(demands) if demand.value)
        self._wants = {True: on, False: self._all ^ on}

    def changes(self, starts: Sequence[Rule], most: int) -> list[Change]:
        """The most promising legal changes within a few edits of these rules, the best first."""
        model, limits = self._problem.model, self._problem.restrictions
        old, seen = model.rule(self._node), set(starts)
        found: list[tuple[float, Change]] = []
        simplest: list[tuple[float, Change]] = []
        afresh = self._best_of_all(old)
        for _ in range(_EDITS_IN_A_ROW):
            edits = (edit for rule in starts for edit in self._edits(rule))
            best_edits = heapq.nlargest(_TRIED, edits, key=lambda edit: edit.merit)
            level = []
            for rule in (*(self._folding.unfolded(e.make()) for e in best_edits), *afresh):
                if rule not in seen and rule.regulators and rule != old:
                    seen.add(rule)
                    change = Change.between(self._node, old, rule)
                    if limits.allows(model, change):
                        merit = self._worth * self._met(self._outcomes(folded(rule), self._can))
                        level.append((merit - self._price(change), change))
            found += level
            plain = (pair for pair in level if self._downstream.isdisjoint(pair[1].added))
            simplest = simplest or heapq.nlargest(1, plain, key=lambda pair: pair[0])
            best = heapq.nlargest(_PURSUED, level, key=lambda pair: pair[0])
            starts = [change.new for _, change in best]
        best = heapq.nlargest(most, found, key=lambda pair: pair[0])
        best = [pair for pair in best if pair[0] > best[0][0] - _CLOSE]
        # The demands still hold the node's own noise, which flatters intricate rules.
        if most > 1:
            best += simplest
        return list(dict.fromkeys(change for _, change in best))

    def _best_of_all(self, old: Rule) -> list[Rule]:
        """Of a narrow rule, the rivals that meet most demands, however many edits away they are."""
        if self._problem.model.highest or len(old.regulators) > _NARROW:
            return []
        rivals = (Rule(old.regulators, nodes) for nodes in _monotone(len(old.regulators)))
        met = {rival: self._met(self._outcomes(rival, self._can)) for rival in rivals}
        most = max([self._met(self._outcomes(old, self._can)) + 1, *met.values()])
        return [rival for rival, number in met.items() if number == most]

    def _price(self, change: Change) -> float:
        loops = len(self._downstream.intersection(change.added))
        return price(change, len(self._problem.model.nodes)) + loops * _LOOP_HANDICAP

    def _outcomes(self, rule: Rule, can: _Columns) -> dict[bool, int]:
        """Where the rule can give each value."""
        outcomes = {}
        for value in (False, True):
            masks = [0, self._all] if value else [self._all, 0]
            for variable, low, high in rule.nodes[2:]:
                name = rule.regulators[variable]
                masks.append(masks[low] & can[name, False] | masks[high] & can[name, True])
            outcomes[value] = masks[len(rule.nodes) - 1]
        return outcomes

    def _met(self, outcomes: Mapping[bool, int]) -> int:
        return sum((self._wants[v] & ~outcomes[not v]).bit_count() for v in (False, True))

    def _edits(self, rule: Rule) -> Iterator[_Patch]:
        """Those that meet more demands than the rule does."""
        whole = folded(rule)
        outcomes = self._outcomes(whole, self._can)
        met = self._met(outcomes)
        for make, then in (*self._rewirings(rule), *self._droppings(whole)):
            if (now := self._met(then)) > met:
                yield _Patch(self._worth * now - math.log(len(rule.regulators)), make)
        for value in (False, True):
            for gain, cost, cube in self._cubes(rule, value, outcomes):
                make = partial(forced, whole, [cube], value)
                yield _Patch(self._worth * (met + gain) - cost, make)

    def _rewirings(self, rule: Rule) -> Iterator[tuple[Callable[[], Rule], dict[bool, int]]]:
        limits, whole = self._problem.restrictions, folded(rule)
        here = space(len(whole.regulators))

        def make(place: int, value: bool | None) -> Rule:
            old = whole.diagram()
            new = here.flip(old, place) if value is None else here.restrict(old, place, value)
            return Rule.from_diagram(whole.regulators, new)

        for name, sign in rule.signs.items():
            flips = sign != DUAL and limits.may_flip(name, self._node)
            drops = limits.may_remove(name, self._node)
            if name in self._problem.model.highest:
                rules = [folded(mirrored(rule, [name]))] if flips else []
                for new in (*rules, *(self._folding.held(rule, name) if drops else ())):
                    yield partial(_same, new), self._outcomes(new, self._can)
                continue
            ways: dict[bool | None, tuple[int, int]] = {}
            if flips:
                ways[None] = self._can[name, True], self._can[name, False]
            if drops:
                ways |= {False: (self._all, 0), True: (0, self._all)}
            for value, (off, on) in ways.items():
                can = {**self._can, (name, False): off, (name, True): on}
                yield partial(make, whole.regulators.index(name), value), self._outcomes(whole, can)

    def _droppings(self, rule: Rule) -> Iterator[tuple[Callable[[], Rule], dict[bool, int]]]:
        for value in (False, True):
            cubes = rule.cubes(value, _MOST_CUBES) or []
            for dropped in cubes if len(cubes) > 1 else ():
                rest = _union([cube for cube in cubes if cube != dropped], len(rule.regulators))
                new = Rule.from_diagram(rule.regulators, rest if value else rest.l_not())
                yield partial(_same, new), self._outcomes(new, self._can)

    def _cubes(
        self, rule: Rule, value: bool, outcomes: Mapping[bool, int]
    ) -> Iterator[tuple[int, float, frozenset[_Literal]]]:
        """Situations in which to force the value, with the demands gained and a rough price."""
        unmet = self._wants[value] & outcomes[not value]
        at_stake = self._wants[not value] & ~outcomes[value]
        costs, old = self._literals(rule, value) if unmet else {}, self._folding.signs(rule)
        level = {frozenset[_Literal](): (unmet, at_stake, 0.0)}
        for _ in range(_LONGEST_CUBE):
            longer = {}
            for cube, (gained, lost, cost) in level.items():
                rewired = any(name not in old for name, _ in cube)
                for (name, on), extra in costs.items():
                    gains, loses = gained & ~self._can[name, not on], lost & self._can[name, on]
                    useful = gains and (loses != lost or not cube) and (name, not on) not in cube
                    if useful and (name in old or not rewired):
                        longer[cube | {(name, on)}] = gains, loses, cost + extra
            # Half-built cubes are judged mostly by what they keep, and new edges apart.
            beams: tuple[list[tuple[float, frozenset[_Literal]]], ...] = ([], [])
            for cube, (gained, lost, cost) in longer.items():
                if (gain := gained.bit_count() - lost.bit_count()) > 0:
                    yield gain, cost, cube
                promise = self._worth * (gained.bit_count() - lost.bit_count() / 2) - cost
                beams[any(name not in old for name, _ in cube)].append((promise, cube))
            best = (heapq.nlargest(_BEAM, beam, key=lambda pair: pair[0]) for beam in beams)
            level = {cube: longer[cube] for beam in best for _, cube in beam}

    def _literals(self, rule: Rule, value: bool) -> dict[_Literal, float]:
        """The values of regulators, old and new, that may favour `value`, with rough prices."""
        model, limits = self._problem.model, self._problem.restrictions
        costs = {}
        for name, ladder in self._folding.ladders.items():
            if name in rule.signs or name == RUNG:
                signs, cost = {rule.signs.get(name, NEGATIVE)}, math.log(2)
            else:
                signs = set(limits.signs_to_add(name, self._node))
                cost = math.log(2 * len(model.nodes))
                if name in self._downstream:
                    cost += _LOOP_HANDICAP
            for helper, sign in product(ladder, (POSITIVE, NEGATIVE)):
                if sign in signs or DUAL in signs:
                    costs[helper, (sign == POSITIVE) == value] = cost
        return costs


@cache
def _monotone(width: int) -> list[Nodes]:
    """The diagrams of the rules that use so many regulators, each with one sign."""
    rows = [tuple(enumerate(values)) for values in product((False, True), repeat=width)]
    names = tuple(map(str, range(width)))
    tables = product((False, True), repeat=len(rows))
    rules = (Rule.from_diagram(names, _union([*compress(rows, on)], width)) for on in tables)
    return [r.nodes for r in rules if r.regulators == names and DUAL not in r.signs.values()]


def _same(rule: Rule) -> Rule:
    return rule


def forced(rule: Rule, cubes: Sequence[frozenset[_Literal]], value: bool) -> Rule:
    """The rule, but giving `value` in these situations."""
    new = sorted({name for cube in cubes for name, _ in cube}.difference(rule.regulators))
    names = (*rule.regulators, *new)
    region = _union([tuple((names.index(n), on) for n, on in cube) for cube in cubes], len(names))
    old = rule.diagram(names)
    return Rule.from_diagram(names, old.l_or(region) if value else old.l_and_not(region))
