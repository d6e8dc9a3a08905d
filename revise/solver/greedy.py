"""Some repair, soon, for when the least is out of reach.

The solver fills the unknown values and picks the fewest nodes. Each of those then has its rule
patched where it is wrong, with new regulators chosen greedily to tell its demands apart.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from revise.core.cost import Change
from revise.core.problem import Problem, revised
from revise.core.states import State
from revise.logic import DUAL, NEGATIVE, POSITIVE, Rule
from revise.logic.levels import LevelRule, mirrored
from revise.logic.spelling import rewritten
from revise.sat import Solution
from revise.solver.encoding import Example
from revise.solver.node.folding import Folding, folded
from revise.solver.noise.edits import forced
from revise.solver.noise.misfit import RuleExample
from revise.solver.search import CandidateRepair, ExactSearch
from revise.support.clock import Clock, OutOfTime

# Limits on work, not tuned unless it says so.
_TICKS_FOR_BOUND = 20_000
_TICKS_PER_NODE = 20_000  # on the guard-cell model, 1,500 left 14 edges and this leaves 8
_MOST_ROUNDS = 300

_Literal = tuple[str, bool]


class GreedyRepair:
    """`best` and `nodes` are valid at every moment. No repair changes fewer than `nodes` rules."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.best: CandidateRepair | None = None
        self.nodes = 0
        self._problem, self._clock = problem, clock

    def find(self) -> None:
        """Bound the nodes and build a repair. It may fail though there is one."""
        search = ExactSearch(self._problem, self._clock)
        search.sat.clock = self._clock.part(0.3, ticks=_TICKS_FOR_BOUND)
        try:
            search.optimiser.propose("nodes")
        except OutOfTime:
            self._clock.tick()
        finally:
            self.nodes = search.optimiser.objectives["nodes"].bound
        search.sat.clock = self._clock
        for _ in range(_MOST_ROUNDS):
            if not (solution := search.optimiser.propose(None)):
                return
            changes = _patches(search, solution)
            if changes is not None and (certificate := search.certify(changes, solution)):
                self.best = CandidateRepair(changes, certificate)
                return

    def improve(self, clock: Clock) -> None:
        """Let the exact search redo one rule at a time, the dearest first, while that helps."""
        order, ticks, tried = self._problem.order, _TICKS_PER_NODE, set[Change]()
        while self.best and (left := [c for c in self.best.changes if c not in tried]):
            dearest = max(left, key=lambda change: change.cost.ranked(order))
            tried.add(dearest)
            others = tuple(change for change in self.best.changes if change is not dearest)
            model = revised(self._problem.model, others)
            fixed = frozenset(model.nodes) - {dearest.node}
            limits = self._problem.restrictions._replace(fixed_nodes=fixed)
            search = ExactSearch(self._problem._replace(model=model, restrictions=limits), clock)
            search.sat.clock = clock.part(2 / (len(left) + 1), ticks=ticks)
            try:
                if search.find_any():
                    search.minimise()
            except OutOfTime:
                pass
            if search.best and search.best.cost.ranked(order) < dearest.cost.ranked(order):
                tried.update(search.best.changes)
                changes = sorted((*others, *search.best.changes), key=self._place)
                self.best = CandidateRepair(tuple(changes), search.best.certificate)

    def _place(self, change: Change) -> int:
        return self._problem.model.nodes.index(change.node)


class _Clash(NamedTuple):
    """No regulator tells these two apart: no new one, and none with its sign in `chosen`."""

    on: Example
    off: Example
    chosen: list[_Literal]


def _patches(search: ExactSearch, solution: Solution) -> tuple[Change, ...] | None:
    """Rules that fit the solution. If some node has none, the solver is steered elsewhere."""
    encoding, changes, complete = search.encoding, [], True
    states: dict[int, State] = {}
    for place, node in search.sat.clock.over(search.revisable.items()):
        if not solution[encoding.changed[place]]:
            continue
        demands = []
        for example in search.rungs.examples(node):
            if solution[example.guard[place]]:
                if id(example) not in states:
                    states[id(example)] = search.rungs.state(example, solution)
                demands.append(
                    RuleExample(states[id(example)], solution[example.out[place]], example)
                )
        found = _patch(search.problem, node, demands, search.sat.clock)
        if isinstance(found, Change):
            if found.new != found.old:
                changes.append(found)
            continue
        complete = False
        for clash in found:
            _separate(search, place, clash)
        if not found:
            search.sat.add([-encoding.changed[place]])
    return tuple(changes) if complete else None


def _patch(
    problem: Problem, node: str, demands: list[RuleExample], clock: Clock
) -> Change | list[_Clash]:
    old = problem.model.rule(node)
    if not _wrong(old, demands):
        return Change.between(node, old, old)
    clashes: list[_Clash] = []
    for start in dict.fromkeys([_turned(problem, node, old, demands), old]):
        patcher = _Patcher(problem, node, start, demands, clock)
        if stuck := patcher.rewire():
            clashes = stuck
            continue
        for wide in (True, False):  # wide patches are shorter, but may leave a regulator idle
            change = Change.between(node, old, patcher.rule(wide))
            if problem.restrictions.allows(problem.model, change):
                return change
    return clashes


def _wrong(rule: Rule, demands: list[RuleExample]) -> list[RuleExample]:
    outcomes = folded(rule).outcomes
    return [demand for demand in demands if outcomes(demand.state) != {demand.value}]


def _turned(problem: Problem, node: str, rule: Rule, demands: list[RuleExample]) -> Rule:
    """The rule with each sign reversed that is better so."""
    for name, sign in rule.signs.items():
        if sign != DUAL and problem.restrictions.may_flip(name, node):
            turn = mirrored if isinstance(rule, LevelRule) else rewritten
            other = turn(rule, flipped=[name])
            rule = min(rule, other, key=lambda each: len(_wrong(each, demands)))
    return rule


class _Patcher:
    """A literal is a value that favours true in the folded rule. Sets of demands are bits."""

    def __init__(
        self, problem: Problem, node: str, rule: Rule, demands: list[RuleExample], clock: Clock
    ) -> None:
        self._problem, self._node, self._rule = problem, node, rule
        self._demands, self._clock = demands, clock
        self._folding = Folding(problem.model, node)
        self._having: Counter[_Literal] = Counter()
        for i, demand in enumerate(demands):
            for literal in demand.state.items():
                self._having[literal] |= 1 << i
        self._wrong = _wrong(rule, demands)
        on = sum(1 << i for i, demand in enumerate(demands) if demand.value)
        self._against = {False: on, True: (1 << len(demands)) - 1 - on}
        self._literals = [
            (name, value)
            for name, sign in self._folding.signs(rule).items()
            for value in (False, True)
            if sign in (DUAL, POSITIVE if value else NEGATIVE)
        ]

    def rewire(self) -> list[_Clash]:
        """Add regulators until each wrong demand is told from all its opposites, if they can be."""
        limits, node, ladders = self._problem.restrictions, self._node, self._folding.ladders
        left = [(demand, self._left(demand, self._literals)) for demand in self._wrong]
        while left := [(demand, others) for demand, others in left if others]:
            self._clock.tick()
            used = {name for name, _ in self._literals}
            gains = {
                (name, sign): sum((others & self._told(d, *edge)).bit_count() for d, others in left)
                for name in self._problem.model.nodes
                if ladders[name][0] not in used
                for sign in sorted(limits.signs_to_add(name, node))
                for edge in [[(helper, sign == POSITIVE) for helper in ladders[name]]]
            }
            # A node explains itself only if nothing else does.
            best = max(gains, key=lambda x: (gains[x] and x[0] != node, gains[x]), default=None)
            if not (best and gains[best]):
                pairs = [(d, self._demands[others.bit_length() - 1]) for d, others in left]
                pairs = [pair if pair[0].value else pair[::-1] for pair in pairs]
                return [_Clash(on.example, off.example, self._literals) for on, off in pairs]
            added = [(helper, best[1] == POSITIVE) for helper in ladders[best[0]]]
            self._literals += added
            left = [(demand, others & ~self._told(demand, *added)) for demand, others in left]
        return []

    def rule(self, wide: bool) -> Rule:
        rule = folded(self._rule)
        for value in (True, False):
            cubes: list[frozenset[_Literal]] = []
            for demand in self._clock.over(d for d in self._wrong if d.value == value):
                if not any(cube <= demand.state.items() for cube in cubes):
                    cubes.append(frozenset(self._cube(demand, wide)))
            rule = forced(rule, cubes, value)
        return self._folding.unfolded(rule)

    def _cube(self, demand: RuleExample, wide: bool) -> Iterator[_Literal]:
        kept = [x for x in self._literals if demand.state.get(x[0]) == (x[1] == demand.value)]
        for literal in kept[::-1] if wide else ():
            rest = [other for other in kept if other != literal]
            if rest and not self._left(demand, rest):
                kept = rest
        return ((name, value == demand.value) for name, value in kept)

    def _told(self, demand: RuleExample, *literals: _Literal) -> int:
        """The demands that any of the literals tells from this one."""
        told = 0
        for name, favourable in literals:
            if demand.state.get(name) == (value := favourable == demand.value):
                told |= self._having[name, not value]
        return told

    def _left(self, demand: RuleExample, literals: list[_Literal]) -> int:
        return self._against[demand.value] & ~self._told(demand, *literals)


def _separate(search: ExactSearch, place: int, clash: _Clash) -> None:
    """Where both examples make those demands, a regulator that is allowed must tell them apart."""
    (on, off, chosen), node = clash, search.revisable[place]
    ladders, used = Folding(search.problem.model, node).ladders, dict(chosen)
    variables = ((owner, name) for owner, ladder in ladders.items() for name in ladder)
    clause = [-on.guard[place], -off.guard[place], -on.out[place], off.out[place]]
    for source, (owner, name) in enumerate(variables):
        signs = () if name in used else search.problem.restrictions.signs_to_add(owner, node)
        for value in (False, True):
            if (name, value) in chosen or (POSITIVE if value else NEGATIVE) in signs:
                apart = -on.can_be(source, not value), -off.can_be(source, value)
                clause.append(search.sat.implying(*apart))
    search.sat.add(clause)
