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
from revise.solver.encoding import Encoding, Example
from revise.solver.node.distance import DistanceEncoding
from revise.solver.node.subproblem import Cone, Subproblem
from revise.solver.node.wiring import Rewiring, RewiringLiterals

# Half or double any of these four hardly moves the time of the 53 cases.
_CLASHES_PER_ROUND = 8
_MOST_ROW_FLIPS = 300
_PATIENCE = 3  # refinements before a rule gets its truth table, and one more for so many rows:
_ROWS_PER_REFINEMENT = 16
_MOST_TABLE_CLAUSES = 500_000  # a limit on memory

Demands = dict[Cone, Example]
_Views = dict[tuple[int, ...], Example]
"""Examples, by the literals that one node sees in them: guard, output, highs, and any lows."""


class DecodedRule(NamedTuple):
    """A legal rule for the node that fits a solution, and the demands that shaped it."""

    wiring: Rewiring
    violations: Demands
    change: Change
    row_flips: tuple[Cone, ...] = ()
    """If the rule needed one more row changed to use all its regulators, rows that would do."""


class _Need(NamedTuple):
    """The rule must depend on the old regulator at `place` (if None, on anything at all)."""

    place: int | None
    activating: bool | None = None
    moves: bool = False
    """Instead, it must change the node's value in some state, or the node would be an input."""


class Revision:
    """`examples` are the encoding's, as `Rungs` shows them to this node."""

    def __init__(
        self,
        encoding: Encoding,
        model: Model,
        name: str,
        examples: Sequence[Example],
        restrictions: Restrictions,
    ) -> None:
        self.choice = RewiringLiterals(encoding, model, name, restrictions)
        self._encoding, self._sat, self._node = encoding, encoding.sat, self.choice.node
        self._name, self._rule, self._examples = name, model.rule(name), examples
        self._stay_dual = [
            place
            for place, (source, sign) in enumerate(self._rule.signs.items())
            if sign == DUAL and (source, self._name) in restrictions.fixed_edges
        ]
        self._may_be_input = restrictions.allow_new_inputs
        self._subproblems: dict[tuple[tuple[int, ...], tuple[int, ...]], Subproblem] = {}
        self._refinements: Counter[Subproblem] = Counter()
        self._distances: dict[Subproblem, DistanceEncoding] = {}
        self._distinct: dict[tuple[int, ...], tuple[int, _Views]] = {}
        self._demanded = WeakKeyDictionary[Solution, dict[tuple[Rewiring, int], Demands]]()
        self._met: dict[tuple[Rewiring, frozenset[Cone]], set[Cone]] = {}
        self._proofs: dict[_Need, tuple[Example, ...]] = {}
        self._changes: dict[tuple[Rewiring, Bdd], Change] = {}

    def is_needed(self, solution: Solution) -> bool:
        """Whether the old rule fails in the solution's states."""
        return any(
            map(self._subproblem(Rewiring()).is_violated, self._evidence(Rewiring(), solution))
        )

    def read(self, solution: Solution, flip_row: bool, rough: bool = False) -> DecodedRule | None:
        """A legal rule for the solution; None if there is none, which is now learnt.

        The nearest function may leave a regulator idle. With `flip_row`, changing some row mends
        that. Otherwise the solution has to show how, which lets the solver compare the ways.
        While distance does not matter, a `rough` rule will do where the nearest is unwieldy.
        """
        wiring = self.choice.read(solution)
        if wiring is None:
            return None
        subproblem, demands = self._subproblem(wiring), self._evidence(wiring, solution)
        unread = dict(self._proofs)
        while True:
            violations = _widest(
                {c: example for c, example in demands.items() if subproblem.is_violated(c)}
            )
            if self._learn_clashes(violations, demands):
                self._count_refinement(wiring)
                return None
            cones = subproblem.near(violations, demands) if rough else violations
            function, _ = subproblem.nearest(cones)
            needs = self._unmet(wiring, function)
            if not needs:
                return DecodedRule(wiring, violations, self._change(wiring, function))
            if flip_row:
                flip_row = False
                sides = subproblem.row_flips(function, demands)
                row_flips = tuple(cone for side in sides for cone in islice(side, _MOST_ROW_FLIPS))
                flipped, _ = subproblem.nearest([*cones, *row_flips[:1]])
                if not self._unmet(wiring, flipped):
                    return DecodedRule(wiring, violations, self._change(wiring, flipped), row_flips)
            need = next((need for need in needs if need in unread), None)
            if need is None:
                if needs[0] in self._proofs:
                    raise AssertionError("a proof of dependence left a regulator idle")
                self._proofs[needs[0]] = self._require(needs[0])
                return None
            proof = self._viewed(wiring, unread.pop(need), {})
            demands = {**self._demands(wiring, proof, solution), **demands}

    def learn_distance(self, decoded: DecodedRule, solution: Solution) -> None:
        distance = self.distance(decoded.wiring)
        learnt = distance.learn(decoded.violations, solution)
        if decoded.row_flips:
            # Whatever proves the dependence changes one of these rows, so price them all now.
            for cone in decoded.row_flips:
                distance.price(cone)
            if strict := self.read(solution, flip_row=False):
                learnt |= distance.learn(strict.violations, solution)
            for example in chain(*self._proofs.values()):
                distance.watch(example)
        if learnt:
            self._count_refinement(decoded.wiring)

    def equals(self, decoded: DecodedRule) -> Iterator[Change | None]:
        """Every function as near as the decoded one, under its demands; None for illegal ones."""
        subproblem = self._subproblem(decoded.wiring)
        for function in subproblem.between(*subproblem.nearest(decoded.violations)):
            legal = not self._unmet(decoded.wiring, function)
            change = self._change(decoded.wiring, function) if legal else None
            yield change if change and change.cost == decoded.change.cost else None

    def fits(self, decoded: DecodedRule, solution: Solution) -> bool:
        """Whether all the decoded rule's equals fit the states of another solution."""
        met = self._met.setdefault((decoded.wiring, frozenset(decoded.violations)), set())
        if fresh := self._evidence(decoded.wiring, solution).keys() - met:
            subproblem = self._subproblem(decoded.wiring)
            least, greatest = subproblem.nearest(decoded.violations)
            allowed = {True: least, False: greatest.l_not()}
            if not all(subproblem.region(cone).implies(allowed[cone.value]) for cone in fresh):
                return False
            met |= fresh
        return True

    def distance(self, wiring: Rewiring) -> DistanceEncoding:
        subproblem, choice = self._subproblem(wiring), self.choice
        if subproblem not in self._distances:
            heights = choice.heights(wiring)
            conditions = [self._encoding.changed[self._node], *choice.adds_exactly(heights)]
            conditions += [r if i in wiring.removed else -r for i, r in enumerate(choice.removals)]
            active = self._sat.new()
            self._sat.add([active, *(-condition for condition in conditions)])
            self._distances[subproblem] = DistanceEncoding(
                self._encoding,
                self._node,
                subproblem,
                active,
                lambda example: choice.coordinates(example, heights),
            )
        return self._distances[subproblem]

    def _count_refinement(self, wiring: Rewiring) -> None:
        """Once learning piecemeal has cost about as much as the whole truth table, state that."""
        subproblem, examples = self._subproblem(wiring), self._examples
        if not (self._encoding.has_unknowns or self._proofs):
            return
        self._refinements[subproblem] += 1
        size = subproblem.size + len(wiring.added) * len(self._encoding.changed)
        if (
            self._refinements[subproblem] < _PATIENCE + size // _ROWS_PER_REFINEMENT
            or size * len(examples) > _MOST_TABLE_CLAUSES
        ):
            return
        distance = self.distance(wiring)
        if not distance.is_tabulated:
            distance.tabulate()
        for example in chain(examples, *self._proofs.values()):
            if example.guard[self._node] != FALSE:
                distance.watch(example)

    def _subproblem(self, wiring: Rewiring) -> Subproblem:
        key = wiring.removed, self.choice.heights(wiring)
        if key not in self._subproblems:
            kind = Subproblem
            if isinstance(self._rule, LevelRule) or max(key[1], default=1) > 1:
                from revise.solver.node.level_subproblem import LevelSubproblem

                kind = LevelSubproblem
            self._subproblems[key] = kind(self._rule, *key, self._sat.clock)
        return self._subproblems[key]

    def _evidence(self, wiring: Rewiring, solution: Solution) -> Demands:
        """The demands of the evidence. A round asks for them many times, so they are kept."""
        examples, known = self._examples, self._demanded.setdefault(solution, {})
        if (wiring, len(examples)) not in known:
            sources, _ = self.choice.columns(wiring)
            seen, views = self._distinct.get(sources, (0, {}))
            self._distinct[sources] = len(examples), self._viewed(wiring, examples[seen:], views)
            known[wiring, len(examples)] = self._demands(wiring, views, solution)
        return known[wiring, len(examples)]

    def _viewed(self, wiring: Rewiring, examples: Sequence[Example], views: _Views) -> _Views:
        """`views` with the examples added: just one of those that look alike."""
        node, (sources, _) = self._node, self.choice.columns(wiring)
        for example in examples:
            if example.guard[node] != FALSE:
                key = (
                    example.guard[node],
                    example.out[node],
                    *map(example.high.__getitem__, sources),
                )
                key += tuple(map(example.low.__getitem__, sources)) if example.low else ()
                views.setdefault(key, example)
        return views

    def _demands(self, wiring: Rewiring, views: _Views, solution: Solution) -> Demands:
        subproblem, (sources, turned) = self._subproblem(wiring), self.choice.columns(wiring)
        guards = solution.values([view[0] for view in views])
        masks = solution.masks([*compress(views, guards)])
        distinct: dict[tuple[int, bool], Example] = {}
        for bits, example in zip(masks, compress(views.values(), guards), strict=True):
            distinct.setdefault((bits, not example.low), example)
        demands: Demands = {}
        for (bits, is_state), example in distinct.items():
            high = bits >> 2 & (1 << len(sources)) - 1
            low = ~high if is_state else bits >> 2 + len(sources)
            swap = (high ^ low) & turned
            demands.setdefault(
                subproblem.cone(bool(bits & 2), ~(low ^ swap), ~(high ^ swap)), example
            )
        return demands

    def _learn_clashes(self, violations: Demands, demands: Demands) -> bool:
        def clashes() -> Iterator[tuple[Cone, Cone]]:
            for cone in violations:
                others = filter(cone.opposes, demands)
                for other in islice(others, 2):
                    yield (cone, other) if cone.value else (other, cone)

        found = dict.fromkeys(islice(clashes(), _CLASHES_PER_ROUND))
        for on, off in found:
            self.choice.separate(demands[on], demands[off])
        return bool(found)

    def _unmet(self, wiring: Rewiring, function: Bdd) -> list[_Need]:
        # An idle added regulator needs no care: the same rule without it is a cheaper repair.
        subproblem = self._subproblem(wiring)
        used = subproblem.used(function)
        kept = [i for i in range(len(self.choice.regulators)) if i not in wiring.removed]
        needs = [_Need(place) for place in kept if place not in used]
        for place in self._stay_dual:
            ways = (up for up in (True, False) if not subproblem.ever_moves(function, place, up))
            needs += (_Need(place, up) for up in ways)
        if len(used) == 1 and not self._may_be_input and self._keeps_value(wiring, function, *used):
            needs.append(_Need(None, moves=True))
        return needs if needs or used else [_Need(None)]

    def _keeps_value(self, wiring: Rewiring, function: Bdd, place: int) -> bool:
        if self.choice.sources(wiring)[place] != self._node:
            return False
        return self._change(wiring, function).new == copying(self._name, len(self.choice.rung) + 1)

    def _require(self, need: _Need) -> tuple[Example, ...]:
        """Free states in which the rule shows that it meets the need."""
        from revise.solver.node.folding import folded, rows_of

        sat, node, choice = self._sat, self._node, self.choice
        examples: tuple[Example, ...]
        if need.moves:
            state, guard = self._free_state(), self._encoding.changed[node]
            below = [*(-state[place] for place in choice.rung), TRUE]
            pairs = zip(map(state.__getitem__, choice.ladders[node]), below, strict=True)
            above_rung = sat.any_of(map(sat.all_of, pairs))
            examples = (Example(state, None, [-above_rung] * len(state), [guard] * len(state)),)
        else:
            examples = self._dependence(need)
        novel = self._encoding.objectives["novel proofs"].term()
        old, names = folded(self._rule), rows_of(self._rule).names
        for example in examples:
            known = dict(zip(names, choice.coordinates(example, ()), strict=True))
            value = sat.apply(old, [known[name][True] for name in old.regulators])
            sat.add([novel, -example.guard[node], -sat.differ(value, example.out[node])])
        return examples

    def _dependence(self, need: _Need) -> tuple[Example, Example]:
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
            Example(on, None, [TRUE] * len(on), [guard] * len(on)),
            Example(off, None, [FALSE] * len(on), [guard] * len(on)),
        )

    def _free_state(self) -> list[int]:
        return [*self._encoding.fresh_state({}), *self._free_level(len(self.choice.rung))]

    def _free_level(self, highest: int) -> list[int]:
        literals = self._sat.several(highest)
        for below, above in pairwise(literals):
            self._sat.add([below, -above])
        return literals

    def _change(self, wiring: Rewiring, function: Bdd) -> Change:
        key, choice = (wiring, function), self.choice
        if key not in self._changes:
            names = [choice.names[source] for source in choice.sources(wiring)]
            new = self._subproblem(wiring).rule(function, names, choice.turned(wiring))
            new.signs = dict(self._sat.clock.over(new.each_sign()))
            self._changes[key] = Change.between(self._name, self._rule, new)
        return self._changes[key]


def _widest(demands: Demands) -> Demands:
    kept: Demands = {}
    for cone in sorted(demands, key=lambda cone: (cone.ones | cone.zeros).bit_count()):
        if not any(other.contains(cone) for other in kept):
            kept[cone] = demands[cone]
    return kept
