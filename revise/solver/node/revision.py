"""One node's side of the search: turn a solution into a rule, or teach the solver why not."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, compress, islice, pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

from biodivine_aeon import Bdd

from revise.core.cost import Change
from revise.core.model import Model
from revise.core.restrictions import Restrictions
from revise.logic import DUAL
from revise.logic.levels import LevelRule, copying
from revise.sat import FALSE, TRUE, Solution, constant
from revise.solver.encoding import Encoding, Frame
from revise.solver.node.distance import DistanceLedger
from revise.solver.node.shape import Cone, Shape
from revise.solver.node.wiring import Wiring, WiringChoice

_CLASHES_PER_ROUND = 8
_MOST_NUDGES = 300
_PATIENCE = 3
_ROWS_PER_LESSON = 16
_MOST_TABLE_CLAUSES = 500_000

Demands = dict[Cone, Frame]
_Views = dict[tuple[int, ...], Frame]
"""Frames, by the literals that one node sees in them: guard, output, highs, and any lows."""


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
    """`frames` are the encoding's, as `Rungs` shows them to this node."""

    def __init__(
        self,
        encoding: Encoding,
        model: Model,
        name: str,
        frames: Sequence[Frame],
        restrictions: Restrictions,
    ) -> None:
        self.choice = WiringChoice(encoding, model, name, restrictions)
        self._encoding, self._sat, self._node = encoding, encoding.sat, self.choice.node
        self._name, self._rule, self._frames = name, model.rule(name), frames
        self._stay_dual = [
            place
            for place, (source, sign) in enumerate(self._rule.signs.items())
            if sign == DUAL and (source, self._name) in restrictions.fixed_edges
        ]
        self._may_be_input = restrictions.allow_new_inputs
        self._shapes: dict[tuple[tuple[int, ...], tuple[int, ...]], Shape] = {}
        self._lessons: Counter[Shape] = Counter()
        self._ledgers: dict[Shape, DistanceLedger] = {}
        self._distinct: dict[tuple[int, ...], tuple[int, _Views]] = {}
        self._demanded = WeakKeyDictionary[Solution, dict[tuple[Wiring, int], Demands]]()
        self._met: dict[tuple[Wiring, frozenset[Cone]], set[Cone]] = {}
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
            proof = self._viewed(wiring, unread.pop(need), {})
            demands = {**self._demands(wiring, proof, solution), **demands}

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
        met = self._met.setdefault((reading.wiring, frozenset(reading.offences)), set())
        if fresh := self._evidence(reading.wiring, solution).keys() - met:
            shape = self._shape(reading.wiring)
            least, greatest = shape.nearest(reading.offences)
            allowed = {True: least, False: greatest.l_not()}
            if not all(shape.region(cone).implies(allowed[cone.value]) for cone in fresh):
                return False
            met |= fresh
        return True

    def ledger(self, wiring: Wiring) -> DistanceLedger:
        shape, choice = self._shape(wiring), self.choice
        if shape not in self._ledgers:
            heights = choice.heights(wiring)
            conditions = [self._encoding.changed[self._node], *choice.adds_exactly(heights)]
            conditions += [r if i in wiring.removed else -r for i, r in enumerate(choice.removals)]
            active = self._sat.new()
            self._sat.add([active, *(-condition for condition in conditions)])
            self._ledgers[shape] = DistanceLedger(
                self._encoding,
                self._node,
                shape,
                active,
                lambda frame: choice.coordinates(frame, heights),
            )
        return self._ledgers[shape]

    def _count_lesson(self, wiring: Wiring) -> None:
        """Once learning piecemeal has cost about as much as the whole truth table, state that."""
        shape, frames = self._shape(wiring), self._frames
        if not (self._encoding.has_unknowns or self._proofs):
            return
        self._lessons[shape] += 1
        size = shape.size + len(wiring.added) * len(self._encoding.changed)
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
        key = wiring.removed, self.choice.heights(wiring)
        if key not in self._shapes:
            kind = Shape
            if isinstance(self._rule, LevelRule) or max(key[1], default=1) > 1:
                from revise.solver.node.level_shape import LevelShape

                kind = LevelShape
            self._shapes[key] = kind(self._rule, *key, self._sat.clock)
        return self._shapes[key]

    def _evidence(self, wiring: Wiring, solution: Solution) -> Demands:
        """The demands of the evidence. A round asks for them many times, so they are kept."""
        frames, known = self._frames, self._demanded.setdefault(solution, {})
        if (wiring, len(frames)) not in known:
            sources, _ = self.choice.columns(wiring)
            seen, views = self._distinct.get(sources, (0, {}))
            self._distinct[sources] = len(frames), self._viewed(wiring, frames[seen:], views)
            known[wiring, len(frames)] = self._demands(wiring, views, solution)
        return known[wiring, len(frames)]

    def _viewed(self, wiring: Wiring, frames: Sequence[Frame], views: _Views) -> _Views:
        """`views` with the frames added: just one of those that look alike."""
        node, (sources, _) = self._node, self.choice.columns(wiring)
        for frame in frames:
            if frame.guard[node] != FALSE:
                key = (frame.guard[node], frame.out[node], *map(frame.high.__getitem__, sources))
                key += tuple(map(frame.low.__getitem__, sources)) if frame.low else ()
                views.setdefault(key, frame)
        return views

    def _demands(self, wiring: Wiring, views: _Views, solution: Solution) -> Demands:
        shape, (sources, turned) = self._shape(wiring), self.choice.columns(wiring)
        guards = solution.values([view[0] for view in views])
        masks = solution.masks([*compress(views, guards)])
        distinct: dict[tuple[int, bool], Frame] = {}
        for bits, frame in zip(masks, compress(views.values(), guards), strict=True):
            distinct.setdefault((bits, not frame.low), frame)
        demands: Demands = {}
        for (bits, is_state), frame in distinct.items():
            high = bits >> 2 & (1 << len(sources)) - 1
            low = ~high if is_state else bits >> 2 + len(sources)
            swap = (high ^ low) & turned
            demands.setdefault(shape.cone(bool(bits & 2), ~(low ^ swap), ~(high ^ swap)), frame)
        return demands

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
        shape = self._shape(wiring)
        used = shape.used(function)
        kept = [i for i in range(len(self.choice.regulators)) if i not in wiring.removed]
        needs = [_Need(place) for place in kept if place not in used]
        for place in self._stay_dual:
            ways = (up for up in (True, False) if not shape.ever_moves(function, place, up))
            needs += (_Need(place, up) for up in ways)
        if len(used) == 1 and not self._may_be_input and self._keeps_value(wiring, function, *used):
            needs.append(_Need(None, moves=True))
        return needs if needs or used else [_Need(None)]

    def _keeps_value(self, wiring: Wiring, function: Bdd, place: int) -> bool:
        if self.choice.sources(wiring)[place] != self._node:
            return False
        return self._change(wiring, function).new == copying(self._name, len(self.choice.rung) + 1)

    def _require(self, need: _Need) -> tuple[Frame, ...]:
        """Free states in which the rule shows that it meets the need."""
        from revise.solver.node.folding import folded, rows_of

        sat, node, choice = self._sat, self._node, self.choice
        frames: tuple[Frame, ...]
        if need.moves:
            state, guard = self._free_state(), self._encoding.changed[node]
            below = [*(-state[place] for place in choice.rung), TRUE]
            pairs = zip(map(state.__getitem__, choice.ladders[node]), below, strict=True)
            above_rung = sat.any_of(map(sat.all_of, pairs))
            frames = (Frame(state, None, [-above_rung] * len(state), [guard] * len(state)),)
        else:
            frames = self._dependence(need)
        novel = self._encoding.objectives["novel proofs"].term()
        old, names = folded(self._rule), rows_of(self._rule).names
        for frame in frames:
            known = dict(zip(names, choice.coordinates(frame, ()), strict=True))
            value = sat.apply(old, [known[name][True] for name in old.regulators])
            sat.add([novel, -frame.guard[node], -sat.differ(value, frame.out[node])])
        return frames

    def _dependence(self, need: _Need) -> tuple[Frame, Frame]:
        """Two free states on which the rule differs, and which differ only in that regulator."""
        sat, choice = self._sat, self.choice
        on, guard = self._free_state(), self._encoding.changed[self._node]
        if need.place is None:
            off = [*self._encoding.fresh_state({}), *on[choice.rung.start :]]
        else:
            ladder = choice.ladders[choice.regulators[need.place]]
            if len(ladder) > 1:
                other = self._free_level(len(ladder))
                for place, theirs in zip(ladder, other, strict=True):
                    if need.activating is not None:
                        sat.add([on[place], -theirs] if need.activating else [-on[place], theirs])
            else:
                if need.activating is not None:
                    on[ladder[0]] = constant(need.activating)
                other = [-on[ladder[0]]]
            off = [*on[: ladder.start], *other, *on[ladder.stop :]]
            guard = sat.all_of([guard, -choice.removals[need.place]])
        return (
            Frame(on, None, [TRUE] * len(on), [guard] * len(on)),
            Frame(off, None, [FALSE] * len(on), [guard] * len(on)),
        )

    def _free_state(self) -> list[int]:
        return [*self._encoding.fresh_state({}), *self._free_level(len(self.choice.rung))]

    def _free_level(self, highest: int) -> list[int]:
        literals = self._sat.several(highest)
        for below, above in pairwise(literals):
            self._sat.add([below, -above])
        return literals

    def _change(self, wiring: Wiring, function: Bdd) -> Change:
        key, choice = (wiring, function), self.choice
        if key not in self._changes:
            names = [choice.names[source] for source in choice.sources(wiring)]
            new = self._shape(wiring).rule(function, names, choice.turned(wiring))
            new.signs = dict(self._sat.clock.over(new.each_sign()))
            self._changes[key] = Change.between(self._name, self._rule, new)
        return self._changes[key]


def _widest(demands: Demands) -> Demands:
    kept: Demands = {}
    for cone in sorted(demands, key=lambda cone: (cone.ones | cone.zeros).bit_count()):
        if not any(other.contains(cone) for other in kept):
            kept[cone] = demands[cone]
    return kept
