"""One node's side of the search: turn a solution into a rule, or teach the solver why not."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from biodivine_aeon import Bdd

from revise.core.cost import Change
from revise.core.restrictions import Restrictions
from revise.logic import DUAL, NEGATIVE, Rule
from revise.logic.diagrams import support
from revise.sat import FALSE, TRUE, Solution, constant
from revise.solver.encoding import Encoding, Frame
from revise.solver.node.distance import Coordinates, DistanceLedger
from revise.solver.node.shape import Cone, Shape
from revise.solver.node.wiring import Wiring, WiringChoice

_CLASHES_PER_ROUND = 8
_MOST_NUDGES = 300
_PATIENCE = 3
_ROWS_PER_LESSON = 16
_MOST_TABLE_CLAUSES = 500_000

Demands = dict[Cone, Frame]


class Reading(NamedTuple):
    """A legal rule for the node that fits a solution, and the demands that shaped it."""

    wiring: Wiring
    offences: Demands
    change: Change
    nudges: tuple[Cone, ...] = ()
    """If the rule needed one more row changed to use all its regulators, rows that would do."""


class _Need(NamedTuple):
    """The rule must depend on the old regulator at `place` (if None, on anything at all)."""

    place: int | None
    activating: bool | None = None
    moves: bool = False
    """Instead, it must change the node's value in some state, or the node would be an input."""


class Revision:
    def __init__(self, encoding: Encoding, node: int, restrictions: Restrictions) -> None:
        self._encoding, self._sat, self._node = encoding, encoding.sat, node
        self._name, self._rule = encoding.model.nodes[node], encoding.rules[node]
        self.choice = WiringChoice(encoding, node, restrictions)
        self._stay_dual = [
            place
            for place, (source, sign) in enumerate(self._rule.signs.items())
            if sign == DUAL and (source, self._name) in restrictions.fixed_edges
        ]
        self._may_be_input = restrictions.allow_new_inputs
        self._shapes: dict[tuple[tuple[int, ...], int], Shape] = {}
        self._lessons: Counter[Shape] = Counter()
        self._ledgers: dict[Shape, DistanceLedger] = {}
        self._distinct: dict[tuple[int, ...], tuple[int, dict[tuple[int, ...], Frame]]] = {}
        self._proofs: dict[_Need, tuple[Frame, ...]] = {}
        self._changes: dict[tuple[Wiring, Bdd], Change] = {}

    def is_needed(self, solution: Solution) -> bool:
        """Whether the old rule fails in the solution's states."""
        return any(map(self._shape(Wiring()).offends, self._evidence(Wiring(), solution)))

    def read(self, solution: Solution, nudge: bool, rough: bool = False) -> Reading | None:
        """A legal rule for the solution; None if there is none, which is now learnt.

        The nearest function may leave a regulator idle. With `nudge`, changing some row mends
        that. Otherwise the solution has to show how, which lets the solver compare the ways.
        While distance does not matter, a `rough` rule will do where the nearest is unwieldy.
        """
        wiring = self.choice.read(solution)
        if wiring is None:
            return None
        shape, demands = self._shape(wiring), self._evidence(wiring, solution)
        unread = dict(self._proofs)
        while True:
            offences = _widest({c: frame for c, frame in demands.items() if shape.offends(c)})
            if self._learn_clashes(offences, demands):
                self._count_lesson(wiring)
                return None
            cones = shape.near(offences, demands) if rough else offences
            function, _ = shape.nearest(cones)
            needs = self._unmet(wiring, function)
            if not needs:
                return Reading(wiring, offences, self._change(wiring, function))
            if nudge:
                nudge = False
                sides = shape.nudges(function, demands)
                nudges = tuple(cone for side in sides for cone in islice(side, _MOST_NUDGES))
                nudged, _ = shape.nearest([*cones, *nudges[:1]])
                if not self._unmet(wiring, nudged):
                    return Reading(wiring, offences, self._change(wiring, nudged), nudges)
            need = next((need for need in needs if need in unread), None)
            if need is None:
                if needs[0] in self._proofs:
                    raise AssertionError("a proof of dependence left a regulator idle")
                self._proofs[needs[0]] = self._require(needs[0])
                return None
            demands = {**self._demands(wiring, unread.pop(need), solution), **demands}

    def learn_distance(self, reading: Reading, solution: Solution) -> None:
        ledger = self.ledger(reading.wiring)
        learnt = ledger.learn(reading.offences, solution)
        if reading.nudges:
            # Whatever proves the dependence changes one of these rows, so price them all now.
            for cone in reading.nudges:
                ledger.price(cone)
            if strict := self.read(solution, nudge=False):
                learnt |= ledger.learn(strict.offences, solution)
            for frame in chain(*self._proofs.values()):
                ledger.watch(frame)
        if learnt:
            self._count_lesson(reading.wiring)

    def equals(self, reading: Reading) -> Iterator[Change | None]:
        """Every function as near as the reading's, under its demands; None for illegal ones."""
        shape = self._shape(reading.wiring)
        for function in shape.between(*shape.nearest(reading.offences)):
            legal = not self._unmet(reading.wiring, function)
            change = self._change(reading.wiring, function) if legal else None
            yield change if change and change.cost == reading.change.cost else None

    def fits(self, reading: Reading, solution: Solution) -> bool:
        """Whether all the reading's equals fit the states of another solution."""
        shape = self._shape(reading.wiring)
        least, greatest = shape.nearest(reading.offences)
        allowed = {True: least, False: greatest.l_not()}
        demands = self._evidence(reading.wiring, solution)
        return all(shape.region(cone).implies(allowed[cone.value]) for cone in demands)

    def ledger(self, wiring: Wiring) -> DistanceLedger:
        shape, choice = self._shape(wiring), self.choice
        if shape not in self._ledgers:
            conditions = [
                self._encoding.changed[self._node],
                *choice.adds_exactly(len(wiring.added)),
            ]
            conditions += [r if i in wiring.removed else -r for i, r in enumerate(choice.removals)]
            active = self._sat.new()
            self._sat.add([active, *(-condition for condition in conditions)])
            self._ledgers[shape] = DistanceLedger(
                self._encoding,
                self._node,
                shape,
                active,
                lambda frame: self._coordinates(frame, len(wiring.added)),
            )
        return self._ledgers[shape]

    def _count_lesson(self, wiring: Wiring) -> None:
        """Once learning piecemeal has cost about as much as the whole truth table, state that."""
        shape, frames = self._shape(wiring), self._encoding.frames
        if not (self._encoding.has_unknowns or self._proofs):
            return
        self._lessons[shape] += 1
        size = 2 ** len(shape.kept) + len(wiring.added) * len(self._encoding.changed)
        if (
            self._lessons[shape] < _PATIENCE + size // _ROWS_PER_LESSON
            or size * len(frames) > _MOST_TABLE_CLAUSES
        ):
            return
        ledger = self.ledger(wiring)
        if not ledger.is_tabulated:
            ledger.tabulate()
        for frame in chain(frames, *self._proofs.values()):
            if frame.guard[self._node] != FALSE:
                ledger.watch(frame)

    def _shape(self, wiring: Wiring) -> Shape:
        key = wiring.removed, len(wiring.added)
        if key not in self._shapes:
            self._shapes[key] = Shape(self._rule, *key, self._sat.clock)
        return self._shapes[key]

    def _coordinates(self, frame: Frame, additions: int) -> Coordinates:
        choice = self.choice
        return [
            choice.oriented(flip, frame.can_be(source, False), frame.can_be(source, True))
            for source, flip in zip(choice.regulators, choice.flips, strict=True)
        ] + [choice.slot(rank, frame) for rank in range(additions)]

    def _evidence(self, wiring: Wiring, solution: Solution) -> Demands:
        """The demands of the evidence, reading just one of the frames that look alike."""
        node, frames = self._node, self._encoding.frames
        sources = (*self.choice.regulators, *(source for source, _ in wiring.added))
        seen, distinct = self._distinct.get(sources, (0, {}))
        for frame in frames[seen:]:
            if frame.guard[node] != FALSE:
                key = (frame.guard[node], frame.out[node], *map(frame.high.__getitem__, sources))
                key += tuple(map(frame.low.__getitem__, sources)) if frame.low else ()
                distinct.setdefault(key, frame)
        self._distinct[sources] = len(frames), distinct
        return self._demands(wiring, list(distinct.values()), solution)

    def _demands(self, wiring: Wiring, frames: Sequence[Frame], solution: Solution) -> Demands:
        node, shape = self._node, self._shape(wiring)
        sources = [*self.choice.regulators, *(source for source, _ in wiring.added)]
        turned = sum(1 << place for place in self._turned(wiring))
        demands: Demands = {}
        for frame in frames:
            if not solution[frame.guard[node]]:
                continue
            high = solution.mask(map(frame.high.__getitem__, sources))
            low = solution.mask(map(frame.low.__getitem__, sources)) if frame.low else ~high
            swap = (high ^ low) & turned
            cone = shape.cone(solution[frame.out[node]], ~(low ^ swap), ~(high ^ swap))
            demands.setdefault(cone, frame)
        return demands

    def _turned(self, wiring: Wiring) -> list[int]:
        added = enumerate(wiring.added, start=len(self.choice.regulators))
        return [*wiring.flipped, *(place for place, (_, sign) in added if sign == NEGATIVE)]

    def _learn_clashes(self, offences: Demands, demands: Demands) -> bool:
        def clashes() -> Iterator[tuple[Cone, Cone]]:
            for cone in offences:
                others = filter(cone.opposes, demands)
                for other in islice(others, 2):
                    yield (cone, other) if cone.value else (other, cone)

        found = dict.fromkeys(islice(clashes(), _CLASHES_PER_ROUND))
        for on, off in found:
            self.choice.separate(demands[on], demands[off])
        return bool(found)

    def _unmet(self, wiring: Wiring, function: Bdd) -> list[_Need]:
        # An idle added regulator needs no care: the same rule without it is a cheaper repair.
        used, here = set(support(function)), self._shape(wiring).space
        kept = [i for i in range(len(self.choice.regulators)) if i not in wiring.removed]
        needs = [_Need(place) for place in kept if place not in used]
        for place in self._stay_dual:
            off, on = (here.restrict(function, place, value) for value in (False, True))
            needs += [_Need(place, True)] * on.implies(off)
            needs += [_Need(place, False)] * off.implies(on)
        if len(used) == 1 and not self._may_be_input and self._keeps_value(wiring, function):
            needs.append(_Need(None, moves=True))
        return needs if needs or used else [_Need(None)]

    def _keeps_value(self, wiring: Wiring, function: Bdd) -> bool:
        sources = [*self.choice.regulators, *(source for source, _ in wiring.added)]
        if self._node not in sources:
            return False
        place, here = sources.index(self._node), self._shape(wiring).space
        return function.semantic_eq(here.literal(place, place not in self._turned(wiring)))

    def _require(self, need: _Need) -> tuple[Frame, ...]:
        """Free states in which the rule shows that it meets the need."""
        sat, count = self._sat, len(self._encoding.changed)
        frames: tuple[Frame, ...]
        if need.moves:
            state, guard = sat.several(count), self._encoding.changed[self._node]
            frames = (Frame(state, None, [-state[self._node]] * count, [guard] * count),)
        else:
            frames = self._dependence(need)
        novel = self._encoding.objectives["novel proofs"].term()
        for frame in frames:
            old = sat.apply(self._rule, [high for _, high in self._coordinates(frame, 0)])
            sat.add([novel, -frame.guard[self._node], -sat.differ(old, frame.out[self._node])])
        return frames

    def _dependence(self, need: _Need) -> tuple[Frame, Frame]:
        """Two free states on which the rule differs, and which differ only in that regulator."""
        sat, choice, count = self._sat, self.choice, len(self._encoding.changed)
        on, guard = sat.several(count), self._encoding.changed[self._node]
        if need.place is None:
            off = sat.several(count)
        else:
            source = choice.regulators[need.place]
            if need.activating is not None:
                on[source] = constant(need.activating)
            off = [*on[:source], -on[source], *on[source + 1 :]]
            guard = sat.all_of([guard, -choice.removals[need.place]])
        return (
            Frame(on, None, [TRUE] * count, [guard] * count),
            Frame(off, None, [FALSE] * count, [guard] * count),
        )

    def _change(self, wiring: Wiring, function: Bdd) -> Change:
        key = wiring, function
        if key not in self._changes:
            for place in self._turned(wiring):
                function = self._shape(wiring).space.flip(function, place)
            nodes = self._encoding.model.nodes
            names = [*self._rule.regulators, *(nodes[source] for source, _ in wiring.added)]
            new = Rule.from_diagram(names, function)
            new.signs = dict(self._sat.clock.over(new.each_sign()))
            self._changes[key] = Change.between(self._name, self._rule, new)
        return self._changes[key]


def _widest(demands: Demands) -> Demands:
    kept: Demands = {}
    for cone in sorted(demands, key=lambda cone: (cone.ones | cone.zeros).bit_count()):
        if not any(other.contains(cone) for other in kept):
            kept[cone] = demands[cone]
    return kept
