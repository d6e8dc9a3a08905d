"""The fewest values that one part of the evidence needs overruled, under given rules.

Once the rules are given, the parts are independent, and each is a small problem.
"""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from revise.checker import verify
from revise.core.booleanising import over_helpers, to_levels
from revise.core.model import Model
from revise.core.observation import (
    Cell,
    Observation,
    State,
    Unit,
    cells_of,
    count_values,
)
from revise.core.problem import Problem
from revise.core.restrictions import Restrictions
from revise.dynamics.network import Witness
from revise.logic import Rule
from revise.logic.levels import conditions_of, step_rule
from revise.sat import FALSE, Sat, Solution, signed
from revise.sat.optimiser import Optimiser
from revise.solver import encoders
from revise.solver.encoding import Encoding, Example, units_of_weight
from revise.solver.node.rungs import Rungs
from revise.solver.search import ExactSearch
from revise.support.clock import Clock, OutOfTime

Rules = Mapping[str, Rule | None]
"""Rules in place of the model's own. A node with None may do anything."""

_MOST_PROPAGATIONS = 5_000_000  # for one count, a second or two; then a greedy one will do


class Account(NamedTuple):
    """Values to overrule, and a witness for each observation that is left."""

    cells: tuple[Cell, ...]
    witnesses: dict[Observation, Witness]


class RuleExample(NamedTuple):
    """In this state or subspace, the evidence wants a node's folded rule to give `value`."""

    state: State
    value: bool
    example: Example


def misfit_of(
    model: Model, unit: Unit, clock: Clock, doubted: Iterable[str] = (), usual: float | None = None
) -> Encoded | Searched:
    """`doubted` are the nodes that may be given other rules later.

    Given a `usual` weight, each value counts for its own weight over that, and not for one.
    """
    if encoders.encoder_of(unit[0].kind).eager:
        return Encoded(model, unit, clock, doubted, usual)
    return Searched(model, unit, clock, usual)


class Encoded:
    """Evidence that its examples say all about. One solver answers for any rules.

    A *slip* is an example in which a doubted node disobeys its rule. At a finite price, slips keep
    a wrong rule's effects local, which makes the count far easier.
    """

    def __init__(
        self, model: Model, unit: Unit, clock: Clock, doubted: Iterable[str], usual: float | None
    ) -> None:
        self.unit, self._model, self._sat = unit, model, Sat(clock)
        self._optimiser = Optimiser(self._sat, ["overruled"], shrink=False)
        self._objective = self._optimiser.objectives["overruled"]
        boolean, encoded = model.boolean, over_helpers(model, unit)
        unexcused = [FALSE] * len(boolean.nodes)
        self._encoding = encoding = Encoding(boolean, self._optimiser, unexcused, 1)
        (self._encoder,) = encoders.encode(encoding, encoded)
        # The helpers of a level share one literal, so the literals come in the cells' order.
        literals = dict.fromkeys(encoding.overruled(*cell) for cell in cells_of(encoded))
        self._cells = dict(zip(literals, cells_of(unit), strict=True))
        self._one = units_of_weight(1) if usual else 1
        self._weights = {
            literal: units_of_weight(cell.weight / usual) if usual else 1
            for literal, cell in self._cells.items()
        }
        encoding.bind_mutants()
        self._rungs = Rungs(encoding, model)
        self._rungs.update()
        self._slips: dict[tuple[str, Rule], list[int]] = {}
        self._own = {node: self._sat.several(len(encoding.examples)) for node in doubted}
        firm = [FALSE] * len(encoding.examples)
        slips = (self._own.get(node, firm) for node in model.nodes for _ in model.helpers(node))
        encoding.step_by_step(encoding.examples)
        encoding.bind(encoding.examples, dict(enumerate(slips)))
        self._solution: Solution | None = None
        self._held: list[int] = []
        self._active: dict[str, list[int]] = {}
        self.proved = True
        """Whether the last answer of `fewest` is the least, and not just one that will do."""

    @property
    def bound(self) -> float:
        """What the last question has proved, even if it was stopped."""
        return self._objective.bound / self._one

    def fewest(self, rules: Rules, slip: float = math.inf) -> float:
        """The values to overrule, a slip counting for `slip` of them; infinite if none would do."""
        self._pose(rules, slip)
        return self._minimised(slip)

    def improved(self, rules: Rules, slip: float, known: float) -> float:
        """The lesser of `fewest` and `known`. The cores found so far often settle that."""
        self._pose(rules, slip)
        return min(self._minimised(slip), known) if self.bound < known else known

    def suspects(self) -> list[str]:
        """The nodes whose rules have had a part in some clash."""
        involved = self._objective.involved()
        return [node for node, slips in self._active.items() if not involved.isdisjoint(slips)]

    def has_slips(self) -> bool:
        """Whether the last answer rests on one."""
        obeyed = [-x for slips in self._active.values() for x in slips]
        if not (self._solution and self._sat.solve([*self._held, *obeyed])):
            return True
        self._solution = self._sat.solution()
        return False

    def could_overrule(self, nodes: Container[str]) -> list[Cell]:
        """The values of these nodes that some answer as good as the last one overrules."""
        held = set(self._held)
        return [
            cell
            for literal, cell in self._cells.items()
            if cell.node in nodes and -literal not in held
            if self._sat.attempt([*self._held, literal])
        ]

    def account(self) -> Account:
        """The last answer, which must be finite. Among equals, it spares the values of inputs."""
        solution, is_input = self._solution, self._model.is_input
        assert solution
        if any(solution[x] and is_input(cell.node) for x, cell in self._cells.items()):
            spared = [-x for x, cell in self._cells.items() if is_input(cell.node)]
            self._solution = solution = self._sat.solve_preferring(self._held, spared) or solution
        cells = tuple(cell for literal, cell in self._cells.items() if solution[literal])
        witnesses = (
            tuple(to_levels(self._model, state) for state in states)
            for states in self._encoder.witnesses(solution)
        )
        return Account(cells, dict(zip(self.unit, witnesses, strict=True)))

    def demands(self, node: str, rule: Rule | None = None) -> Iterator[RuleExample]:
        """What the last answer asks of a node.

        If the node was free there, give its `rule`: it is obeyed wherever that costs nothing, and
        examples in which either value would do are left out.
        """
        sat, solution = self._sat, self._solution
        place = self._encoding.ladder(self._model.helpers(node))[0]
        if solution and rule:
            solution = sat.solve_preferring(self._held, [-x for x in self._slips_of(node, rule)])
        for example in self._rungs.examples(node) if solution else ():
            if solution and solution[example.guard[place]]:
                value = solution[example.out[place]]
                other = [example.guard[place], signed(example.out[place], not value)]
                if not (rule and sat.attempt([*self._held, *other])):
                    yield RuleExample(self._rungs.state(example, solution), value, example)

    def _pose(self, rules: Rules, slip: float) -> None:
        self._active = {**self._own}
        for node, rule in rules.items():
            self._active[node] = [] if rule is None else self._slips_of(node, rule)
        price = int(min(slip * self._one, sum(self._weights.values()) + 1))
        weights = dict.fromkeys((x for slips in self._active.values() for x in slips), price)
        self._objective.reweigh(weights | self._weights)

    def _minimised(self, slip: float) -> float:
        ceiling = sum(self._weights.values()) + 1 if slip == math.inf else math.inf
        self._sat.limit_work(_MOST_PROPAGATIONS)
        try:
            self._solution = self._optimiser.propose("overruled", ceiling)
            self._held, self.proved = [-x for x in self._objective.open], True
            return self.bound if self._solution else math.inf
        except OutOfTime:
            self._sat.clock.tick()
        finally:
            self._sat.limit_work(None)
        return self._roughly(slip)

    def _slips_of(self, node: str, rule: Rule) -> list[int]:
        encoding, names = self._encoding, self._model.helpers(node)
        if rule is self._model.rule(node):
            return self._own[node]
        if (node, rule) not in self._slips:
            slips, own = self._sat.several(len(encoding.examples)), encoding.rules
            ladder, encoding.rules = encoding.ladder(self._model.helpers(node)), list(own)
            for k, condition in enumerate(conditions_of(rule)):
                encoding.rules[ladder[k]] = (
                    step_rule(condition, names, k) if names[1:] else condition
                )
            try:
                encoding.bind(encoding.examples, dict.fromkeys(ladder, slips))
            finally:
                encoding.rules = own
            self._slips[node, rule] = slips
        return self._slips[node, rule]

    def _roughly(self, slip: float) -> float:
        obeyed = [-x for slips in self._active.values() for x in slips]
        trusted = [-x for x in self._cells]
        needs, preferences = (obeyed, trusted) if slip == math.inf else ([], trusted + obeyed)
        solution = self._solution = self._sat.solve_preferring(needs, preferences)
        if solution is None:
            return math.inf
        self._held, self.proved = [x for x in (*obeyed, *trusted) if solution[x]], False
        slips = sum(not solution[x] for x in obeyed)
        overruled = sum(weight for x, weight in self._weights.items() if solution[x])
        return overruled / self._one + (slips and slips * slip)


class Searched:
    """Evidence that needs the checker's counterexamples: a search in which no rule may change."""

    proved = True

    def __init__(self, model: Model, unit: Unit, clock: Clock, usual: float | None) -> None:
        self.unit, self._model, self._clock, self._usual = unit, model, clock, usual
        self._known: dict[frozenset[tuple[str, Rule]], Account | None] = {}
        self._last: Account | None = None
        self.bound: float = 0

    def fewest(self, rules: Rules, slip: float = math.inf) -> float:
        """As for `Encoded`, but there are no slips, and a free node keeps its rule."""
        given = {node: rule for node, rule in rules.items() if rule}
        key = frozenset(given.items())
        if key not in self._known:
            self._known[key] = self._find(
                replace(self._model, rules={**self._model.rules, **given})
            )
        self._last = self._known[key]
        if not self._last:
            return math.inf
        return sum(cell.weight / self._usual if self._usual else 1 for cell in self._last.cells)

    def account(self) -> Account:
        assert self._last
        return self._last

    def _find(self, model: Model) -> Account | None:
        verdicts = verify(model, self.unit, clock=self._clock)
        if all(verdict.holds for verdict in verdicts):
            return Account((), {v.observation: v.states for v in verdicts})
        self.bound, values = 1, count_values(self.unit)
        if not values:
            return None
        limits = Restrictions(fixed_nodes=frozenset(model.nodes), tolerate=values)
        search = ExactSearch(Problem(model, self.unit, limits), self._clock, bool(self._usual))
        if not search.find_any():
            return None
        search.minimise()
        assert search.best
        cells, witnesses, _ = search.best.certificate
        return Account(cells, dict(zip(self.unit, witnesses(), strict=True)))
