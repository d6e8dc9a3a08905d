"""What the search needs from an open node, however its rule is encoded."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from revise.core.cost import Fill
from revise.core.open_rules import OpenRule
from revise.logic import DUAL, NEGATIVE, POSITIVE, Formula, Op, Rule
from revise.logic.diagrams import Cube
from revise.sat import FALSE, TRUE, Sat, Solution, constant, signed
from revise.sat.optimiser import Objective

Case = tuple[bool, Cube]
"""A value that the rule gives wherever some regulators, known by place, have some values."""


class GuardedExample(NamedTuple):
    """Unless an excuse is true, the rule gives `out` in every row that is not barred."""

    excuses: Sequence[int]
    out: int
    barred: Sequence[int]
    """For each regulator in turn, that it cannot be 0 and that it cannot be 1."""

    def case(self, solution: Solution) -> Case | None:
        """What the demand comes to in a solution; None if it is excused."""
        if any(map(solution.__getitem__, self.excuses)):
            return None
        cube = tuple((i >> 1, not i & 1) for i, bar in enumerate(self.barred) if solution[bar])
        return solution[self.out], cube


class Filling:
    """One open node's rule. `used` has a literal for each regulator that it may depend on."""

    def __init__(
        self, node: str, choice: OpenRule, sat: Sat, edges: Objective | None, keeps_edges: bool
    ) -> None:
        self.node, self.choice, self.sat = node, choice, sat
        self.regulators = choice.regulators
        self.keeps_edges = keeps_edges and edges is not None
        """If so, a regulator that is `used` must have an effect."""
        self.used = [
            signed(edges.term(), not keeps_edges)
            if edges and source not in choice.essential
            else TRUE
            for source in self.regulators
        ]
        if edges and not keeps_edges:
            edges.bound += len(choice.essential)
        self._evidence: dict[GuardedExample, None] = {}
        self._breaches: dict[Case, int] = {}

    def require(self, excuses: Sequence[int], out: int, barred: Sequence[int]) -> None:
        """Take in a demand of the evidence."""
        demand = GuardedExample(excuses, out, barred)
        if TRUE not in demand.excuses and demand not in self._evidence:
            self._evidence[demand] = None
            self.impose(demand)

    def impose(self, demand: GuardedExample) -> None:
        raise NotImplementedError

    def read(self, solution: Solution) -> Fill | None:
        """The solution's rule; None if it has none, which is now learnt."""
        raise NotImplementedError

    def other_than(self, fill: Fill, solution: Solution) -> int:
        """A literal that is true only if the rule is not the one read from that solution."""
        raise NotImplementedError

    def differs_from(self, rule: Rule) -> int:
        """A literal that is true only if the node's rule is not this one."""
        sat = self.sat
        row = dict(zip(self.regulators, sat.several(len(self.regulators)), strict=True))
        theirs = sat.apply(rule, [row[source] for source in rule.regulators])
        return sat.differ(self.value_in(list(row.values())), theirs)

    def cases(self, solution: Solution) -> frozenset[Case]:
        """All that the evidence asks of the rule, once the solution has filled its gaps."""
        return frozenset(filter(None, (demand.case(solution) for demand in self._evidence)))

    def breach(self, case: Case) -> int:
        """A literal that is true only if the rule fails the case."""
        if case not in self._breaches:
            value, fixed = case[0], dict(case[1])
            places = range(len(self.regulators))
            row = [constant(fixed[i]) if i in fixed else self.sat.new() for i in places]
            self._breaches[case] = signed(self.value_in(row), not value)
        return self._breaches[case]

    def meet(self, case: Case) -> None:
        """Hold the rule to the case."""
        barred = [FALSE] * 2 * len(self.regulators)
        for place, on in case[1]:
            barred[2 * place + (not on)] = TRUE
        self.impose(GuardedExample((), constant(case[0]), barred))

    def value_in(self, row: Sequence[int]) -> int:
        """The rule's value, given a literal for each regulator."""
        out = self.sat.new()
        self.impose(
            GuardedExample((), out, [bar for literal in row for bar in (literal, -literal)])
        )
        return out

    def plainer(self, fill: Fill, solution: Solution) -> Fill:
        """A familiar rule on the same regulators, if one fits the solution as well."""
        if len(fill.new.regulators) < 2:
            return fill
        cases = [
            (value, {self.regulators[place]: on for place, on in cube})
            for value, cube in self.cases(solution)
        ]
        for rule in self._familiar(fill.new):
            fits = all(rule.outcomes(known) == {value} for value, known in cases)
            if fits and self.choice.admits(rule):
                return Fill.of(self.node, rule)
        return fill

    def _familiar(self, rule: Rule) -> Iterator[Rule]:
        previous = self.choice.previous
        if previous and set(previous.regulators) == set(rule.regulators):
            yield previous
        if DUAL in rule.signs.values():
            return
        activators, inhibitors = (
            [
                Formula.from_terms([{n: sign == POSITIVE}])
                for n, s in rule.signs.items()
                if s == sign
            ]
            for sign in (POSITIVE, NEGATIVE)
        )
        any_activator = [Formula.join(Op.OR, activators)] if activators else []
        yield Rule.from_formula(Formula.join(Op.AND, [*any_activator, *inhibitors]))
        for op in (Op.AND, Op.OR):
            yield Rule.from_formula(Formula.join(op, [*activators, *inhibitors]))
