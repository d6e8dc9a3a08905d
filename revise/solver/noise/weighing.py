"""Which rules to change when values may be wrong: the shortest description of the evidence.

The evidence is described by some changes of rule, and then by which k of its N values are wrong,
which takes log C(N, k) nats. A change is made only if it shortens the whole.
The search for changes is greedy, and proves nothing.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, count
from typing import NamedTuple

from revise.checker import verify
from revise.core.booleanising import to_helpers
from revise.core.cost import Change, parse_order
from revise.core.model import Model
from revise.core.mutants import clamps_of, replaced_rules
from revise.core.observation import State, Unit, cells_of, count_values, has_weights, units, without
from revise.core.problem import Problem
from revise.core.results import Suspect
from revise.logic import Rule
from revise.solver.node.folding import Folding, folded
from revise.solver.node.subproblem import TooIntricate
from revise.solver.noise.edits import LEAST_PRICE, RuleEditor, price
from revise.solver.noise.misfit import (
    Encoded,
    RuleExample,
    Rules,
    Searched,
    misfit_of,
)
from revise.solver.search import CandidateRepair, ExactSearch
from revise.support.clock import Clock, OutOfTime
from revise.support.graphs import reachable, reversed_graph

# The method was tuned on `benchmarks.noise --seed tuning`.
_SLIP = 2
_MOST_OF_A_SORT = 200
_FINALISTS = 6
_LEAST_WORTH = 0.5  # of one value, even where half of them seem wrong
_HOPELESS = 1e6
_SEARCHED_ALONE = 4
_SEARCH_TICKS = 3000
_DOUBTS = 3
_NEAR = 4.0  # nats short of paying, for a change to be told as a doubt
_FAR = 15.0  # nats short of paying, at which no stricter repair is tried
_NOTHING = 1e-6
_VALUES_PRESUMED_RIGHT = 18  # a prior on the rate of noise: Beta(1, 19), whose mean is 5%
_RARE = 0.25  # of a column; noise is no rival account of a commoner value
_SMALL_TABLE = 600  # rows times nodes
_TICKS_FOR_EXACT_MOVES = 5000  # a limit on work, not tuned


class _Move(NamedTuple):
    saving: float
    rules: dict[str, Rule]
    misfits: list[float]
    prices: dict[str, float]


class Weighing:
    """`rules` are the changes made so far; the search may be stopped at any moment."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self._problem, self.clock = problem, clock
        model = problem.model
        self._doubted = [n for n in model.nodes if problem.restrictions.may_revise(model, n)]
        self._entry = math.log(max(len(self._doubted), 1))
        self._weights = _sample(problem, clock)
        self.is_sampled = sum(map(len, self._weights)) < len(problem.observations)
        self._values = sum(w * count_values(unit) for unit, w in self._weights.items())
        states = sum(len(o.rows) for o in problem.observations)
        self.is_small = states * len(model.nodes) <= _SMALL_TABLE and not self.is_sampled
        self.usual_weight: float | None = None
        """What counts as one value, if they have weights: the mean of those not certain."""
        if has_weights(problem.observations):
            weights = [cell.weight for cell in cells_of(problem.observations)]
            self.usual_weight = math.fsum(weights) / max(len(weights), 1) or 1
        self.parts = [
            misfit_of(model, unit, clock, self._doubted, self.usual_weight)
            for unit in self._weights
        ]
        self.rules: dict[str, Rule] = {}
        self._prices: dict[str, float] = {}
        self._misfits: list[float] = []
        self._slip: float = _SLIP
        self._doubts: dict[str, tuple[float, Suspect]] = {}

    def run(self, slips: bool = True) -> None:
        """Change rules for as long as that pays: first with slips, then if need be without."""
        for self._slip in (_SLIP, math.inf) if slips else (math.inf,):
            self._misfits = self._count(self.rules)
            while move := self._best_move():
                _, self.rules, self._misfits, self._prices = move
            self._count(self.rules)
            if not any(part.has_slips() for part in self._encoded()):
                break
        if self.is_small:
            self._slip = math.inf
            self._misfits = self._count(self.rules)
            while move := _best(self._exact_moves()):
                while move:
                    _, self.rules, self._misfits, self._prices = move
                    move = self._best_move()

    def impose(self, rules: Mapping[str, Rule]) -> None:
        """Start from these changes instead."""
        kept = {n: cost for n, cost in self._prices.items() if self.rules[n] == rules.get(n)}
        self.rules = dict(rules)
        self._prices = {n: kept.get(n) or self._price(n, rule) for n, rule in rules.items()}

    def faults(self) -> tuple[Suspect, ...]:
        """What each change explains, given the others."""
        self._slip = math.inf
        self._misfits, found = self._count(self.rules), []
        for node, cost in self._prices.items():
            others = {n: rule for n, rule in self.rules.items() if n != node}
            before = self._total(self._count(others))
            exact = before < math.inf and all(part.proved for part in self.parts)
            explains = round(before - self._total(self._misfits)) if exact else None
            found.append(Suspect(node, explains, self._needed(cost, self._total(self._misfits))))
        return tuple(found)

    def doubts(self) -> tuple[Suspect, ...]:
        """The changes that came nearest to paying, in the last round."""
        nearest = sorted(self._doubts.values(), key=lambda doubt: -doubt[0])
        return tuple(each for _, each in nearest if each.node not in self.rules)[:_DOUBTS]

    def _best_move(self) -> _Move | None:
        best, self._doubts = None, {}
        for move in self._reversions():
            if move.saving > (best.saving if best else 0):
                return move
        for promise, node in self._suspects():
            # Looking a little further than pays finds the near misses.
            floor = -_NEAR if len(self._doubts) < _DOUBTS else 0
            if promise < (best.saving if best else floor):
                break
            for move in self._edits(node, _FINALISTS if promise > 0 else 1):
                if move.saving > (best.saving if best else _NOTHING):
                    best = move
                elif node not in self.rules:
                    self._note_doubt(node, move)
        return best or _best(chain(self._searched_moves(), self._joint_moves()))

    def _reversions(self) -> Iterator[_Move]:
        for node in self.rules:
            yield self._move({n: rule for n, rule in self.rules.items() if n != node})

    def _suspects(self) -> list[tuple[float, str]]:
        """The most that any rule for each node could save, the most promising first."""
        self._count(self.rules)
        involved = [set(p.suspects()) if isinstance(p, Encoded) else set() for p in self.parts]
        length, least, found = self._length(self._misfits), self._entry + LEAST_PRICE, []
        for node in self._doubted:
            rules, misfits = {**self.rules, node: None}, list(self._misfits)
            for i, part in enumerate(self.parts):
                if node in involved[i] and isinstance(part, Encoded):
                    misfits[i] = part.improved(rules, self._slip, misfits[i])
            if misfits != self._misfits or node in self.rules:
                saving = length - self._length(misfits) + self._prices.get(node, 0) - least
                found.append((saving, node))
        return sorted(found, key=lambda pair: -pair[0])

    def _edits(self, node: str, most: int) -> Iterator[_Move]:
        for rule in self._candidates(node, self.rules, most):
            yield self._move({**self.rules, node: rule})

    def _candidates(self, node: str, others: Rules, most: int) -> list[Rule]:
        own, demands = self._problem.model.rule(node), list[RuleExample]()
        rule = self.rules.get(node, own)
        for part in self._encoded():
            part.fewest({**others, node: None}, self._slip)
            demands += part.demands(node, rule)
        outcomes = folded(rule).outcomes
        wrong = sum(outcomes(demand.state) != {demand.value} for demand in demands)
        worth = self._worth(max(self._total(self._misfits, finite=True) - wrong / 2, 1))
        downstream = _downstream(self._model(self.rules), node)
        editor = RuleEditor(self._problem, node, demands, worth, downstream)
        return [change.new for change in editor.changes(list(dict.fromkeys([own, rule])), most)]

    def _joint_moves(self) -> Iterator[_Move]:
        """Faults in a node and its targets can cancel, so that only its own column looks wrong."""
        self._count(self.rules)
        pairs = zip(self.parts, self._misfits, strict=True)
        cells = (
            cell for part, misfit in pairs if misfit < math.inf for cell in part.account().cells
        )
        worth = self._worth(max(self._total(self._misfits, finite=True), 1))
        for node, times in Counter(cell.node for cell in cells).most_common(_DOUBTS):
            if node not in self._doubted or times * worth < 2 * (self._entry + LEAST_PRICE):
                continue
            targets = _targets(self._model(self.rules))[node]
            loose = dict.fromkeys(n for n in (node, *targets) if n in self._doubted)
            rules = dict(self.rules)
            for name in list(loose):
                del loose[name]
                for new in self._candidates(name, {**rules, **loose}, 1):
                    rules[name] = new
            yield self._move(rules)

    def _searched_moves(self) -> Iterator[_Move]:
        """For evidence without examples to learn from, what the exact search would do about it."""
        pairs = list(zip(self.parts, self._misfits, strict=True))
        failing = [part.unit for part, misfit in pairs if misfit and isinstance(part, Searched)]
        if not failing:
            return
        self._count(self.rules)
        believed = [
            observation
            for part, misfit in pairs
            if misfit < math.inf and part.unit not in failing
            for observation in without(part.unit, part.account().cells)
        ]
        groups = dict.fromkeys([tuple(failing), *((unit,) for unit in failing[:_SEARCHED_ALONE])])
        for group in groups:
            observations = (*believed, *(o for unit in group for o in unit))
            clock = self.clock.part(ticks=_SEARCH_TICKS * len(observations))
            if candidate := self._least(self._problem._replace(observations=observations), clock):
                yield self._move({change.node: change.new for change in candidate.changes})

    def _exact_moves(self) -> Iterator[_Move]:
        """The least repairs that overrule fewer and fewer values, where one of them could pay.

        Short edits miss a rule that is no better halfway, and faults that pay only together.
        """
        problem, clock = self._problem, self.clock.part(ticks=_TICKS_FOR_EXACT_MOVES)
        now = self._length(self._misfits) + sum(self._prices.values())
        room = now - self._entry - LEAST_PRICE
        most = sum(self._nats(wrong) < room for wrong in range(int(self._values) + 1)) - 1
        for order in dict.fromkeys([problem.order, parse_order("nodes")]):
            tolerate = most
            while tolerate >= 0 and not clock.is_spent:
                candidate = self._least(problem.tolerating(tolerate)._replace(order=order), clock)
                if not candidate:
                    break
                rules = {change.node: change.new for change in candidate.changes}
                yield (move := self._move(rules))
                if move.saving < -_FAR:  # stricter ones only fit more of the noise
                    break
                if len(rules) > 1:
                    yield from (self._move({**self.rules, n: rule}) for n, rule in rules.items())
                tolerate = len(candidate.certificate.overruled) - 1

    def _least(self, problem: Problem, clock: Clock) -> CandidateRepair | None:
        """As good a repair as a part of the clock allows."""
        search = None
        try:
            search = ExactSearch(problem, clock)
            if search.find_any():
                search.minimise()
        except (OutOfTime, TooIntricate):
            self.clock.tick()
        return search.best if search else None

    def _move(self, rules: dict[str, Rule]) -> _Move:
        misfits = self._count(rules)
        new = [node for node, rule in rules.items() if self.rules.get(node) is not rule]
        prices = {n: self._price(n, rules[n]) if n in new else self._prices[n] for n in rules}
        budget = self._length(self._misfits) - self._length(misfits) + sum(self._prices.values())
        for node in new if budget - sum(prices.values()) > -_NEAR else ():
            prices[node] += self._looseness(node, rules, misfits)
        if new and budget - sum(prices.values()) > -_NEAR:
            prices[new[0]] += self._rarity(new[0], rules, misfits)
        return _Move(budget - sum(prices.values()), rules, misfits, prices)

    def _price(self, node: str, rule: Rule) -> float:
        model = self._problem.model
        return self._entry + price(Change.between(node, model.rule(node), rule), len(model.nodes))

    def _looseness(self, node: str, rules: dict[str, Rule], misfits: Sequence[float]) -> float:
        """One bit for each resting state in which the change lets the node hold either value.

        Such a rule predicts less, and would otherwise explain any noise on its node for free.
        """
        new = self._model(rules)
        old = self._model({n: rule for n, rule in rules.items() if n != node})
        if not _downstream(new, node).intersection(rules[node].regulators):
            return 0
        models, folding, loose = (new.boolean, old.boolean), Folding(new, node), 0.0
        targets = list(map(_targets, models))
        for part, misfit in zip(self.parts, misfits, strict=True):
            first = part.unit[0]
            if isinstance(part, Encoded) and misfit < math.inf and not first.asserts.updating:
                replaced = (
                    n for each in replaced_rules(first.perturbation) for n in new.helpers(each)
                )
                clamps = {*to_helpers(new, clamps_of(first.perturbation)), *replaced}
                for state, _, _ in part.demands(node):
                    now, before = (
                        _holds_either(model, known, folding.helper(state), state, clamps)
                        for model, known in zip(models, targets, strict=True)
                    )
                    loose += self._weights[part.unit] * (now - before)
        return max(loose, 0) * math.log(2)

    def _rarity(self, node: str, rules: dict[str, Rule], misfits: Sequence[float]) -> float:
        """The price of believing that an input took a rare value, where that could be the noise.

        If an input was never on, the rows in which noise turned it on all contradict its targets,
        and a change could be made to fit just those. Nodes that sustain themselves are alike.
        """
        model, others = self._problem.model, {n: r for n, r in rules.items() if n != node}
        free = {n for n in model.nodes if n in model.rule(n).regulators}
        seen: dict[tuple[str, bool], float] = defaultdict(float)
        rivals: dict[tuple[str, bool], set[Unit]] = {}
        for part, misfit in zip(self.parts, misfits, strict=True):
            if isinstance(part, Encoded) and not part.unit[0].asserts.updating:
                for item in part.unit[0].rows[0].values.items():
                    seen[item] += self._weights[part.unit]
                if misfit < part.fewest(others, self._slip) < math.inf:
                    for cell in part.could_overrule(free):
                        rivals.setdefault((cell.node, cell.value), set()).add(part.unit)

        def saving(item: tuple[str, bool]) -> float:
            count, rows = seen[item], sum(self._weights[unit] for unit in rivals[item])
            column = sum(times for (name, _), times in seen.items() if name == item[0])
            if rows > _RARE * column:
                return 0
            return _log_ways(column, count) - _log_ways(column, max(count - rows, 0))

        total = 0.0
        while rivals and saving(best := max(rivals, key=saving)) > 0:
            total += saving(best)
            taken = rivals.pop(best)
            rivals = {item: rows - taken for item, rows in rivals.items()}
        return total

    def _note_doubt(self, node: str, move: _Move) -> None:
        after = self._total(move.misfits)
        explains = self._total(self._misfits) - after
        if 1 < explains < math.inf and move.saving > self._doubts.get(node, (-_NEAR,))[0]:
            needed = max(self._needed(move.prices[node], after), round(explains) + 1)
            self._doubts[node] = move.saving, Suspect(node, round(explains), needed)

    def _needed(self, cost: float, remaining: float) -> int:
        """How many values a change of this price must explain, if so many others are wrong."""
        remaining = min(remaining, self._values)
        enough = self._nats(remaining) + cost
        return next(more for more in count(1) if self._nats(remaining + more) > enough)

    def _count(self, rules: Rules) -> list[float]:
        return [part.fewest(rules, self._slip) for part in self.parts]

    def _total(self, misfits: Iterable[float], finite: bool = False) -> float:
        pairs = zip(self._weights.values(), misfits, strict=True)
        return sum(w * misfit for w, misfit in pairs if misfit < math.inf or not finite)

    def _length(self, misfits: Sequence[float]) -> float:
        return self._nats(self._total(misfits, finite=True)) + _HOPELESS * misfits.count(math.inf)

    def _nats(self, wrong: float) -> float:
        """What it takes to say which values are wrong; a straight line where it would level off."""
        n = self._values + _VALUES_PRESUMED_RIGHT
        k = min(wrong, n / (1 + math.exp(_LEAST_WORTH)))
        return _log_ways(n, k) + (wrong - k) * _LEAST_WORTH

    def _worth(self, wrong: float) -> float:
        return self._nats(wrong) - self._nats(wrong - 1)

    def _encoded(self) -> list[Encoded]:
        return [part for part in self.parts if isinstance(part, Encoded)]

    def _model(self, rules: Mapping[str, Rule]) -> Model:
        return replace(self._problem.model, rules={**self._problem.model.rules, **rules})


def _best(moves: Iterable[_Move]) -> _Move | None:
    paying = (move for move in moves if move.saving > _NOTHING)
    return max(paying, key=lambda move: move.saving, default=None)


def _log_ways(n: float, k: float) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


def _sample(problem: Problem, clock: Clock) -> dict[Unit, float]:
    """The parts to weigh. Of a long table, some that fail and some that hold, in proportion."""
    every = units(problem.observations)
    if len(every) <= 2 * _MOST_OF_A_SORT:
        return dict.fromkeys(every, 1)
    verdicts = verify(problem.model, problem.observations, clock=clock)
    failed = {verdict.observation for verdict in verdicts if not verdict.holds}
    weights: dict[Unit, float] = {unit: 1 for unit in every if unit[0].asserts.negated}
    every = [unit for unit in every if unit not in weights]
    failing = [unit for unit in every if not failed.isdisjoint(unit)]
    thinning = max(len(failing) / _MOST_OF_A_SORT, 1)
    for sort in (failing, [unit for unit in every if failed.isdisjoint(unit)]):
        size = min(len(sort), _MOST_OF_A_SORT)
        weights |= {sort[i * len(sort) // size]: len(sort) / size / thinning for i in range(size)}
    return weights


def _targets(model: Model) -> dict[str, list[str]]:
    regulators = {node: rule.regulators for node, rule in model.rules.items()}
    return reversed_graph({**dict.fromkeys(model.nodes, ()), **regulators})


def _downstream(model: Model, node: str) -> set[str]:
    """The node, and all that it acts on by any path."""
    return set(reachable([node], _targets(model).__getitem__))


def _holds_either(
    model: Model, targets: Mapping[str, list[str]], node: str, state: State, clamps: Container[str]
) -> bool:
    """Whether the node keeps its value, and would keep the opposite once that had spread."""
    rule = model.rules[node]
    if rule.outcomes(state) != {state[node]}:
        return False
    other, pending = {**state, node: not state[node]}, list(targets[node])
    for step, target in enumerate(pending):
        if step > 4 * len(model.nodes):
            break
        if target != node and target not in clamps:
            outcomes = model.rules[target].outcomes(other)
            if len(outcomes) == 1 and outcomes != {other.get(target)}:
                other[target] = outcomes.pop()
                pending += targets[target]
    return rule.outcomes(other) == {other[node]}
