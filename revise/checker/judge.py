"""Whether variants of one model explain the evidence: `verify`, for thousands at a time.

The sieve settles most variants without a solver. For the rest, the reason why one variant has no
path carries over to every variant that shares the rules involved.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from revise.checker import verify
from revise.checker.sieve import Sieve, has_fixed_length, steps_of
from revise.core.model import Model
from revise.core.mutants import replaced_rules
from revise.core.observation import Observation, by_perturbation
from revise.core.results import Verdict
from revise.core.states import State, Updating
from revise.dynamics.variants import Unrolling
from revise.logic import Rule
from revise.logic.edits import Edit
from revise.support.clock import UNLIMITED, Clock, OutOfTime

_MOST_REASONS = 20  # not tuned: each is tried on every later variant, so old ones must go


class Judge:
    """`verdicts` are the checker's on the model itself. Without them, it asks when it must."""

    def __init__(
        self, model: Model, observations: Sequence[Observation], verdicts: Sequence[Verdict] = ()
    ) -> None:
        self._model, self._observations, self._verdicts = model, observations, verdicts
        self._hints = [verdict.states for verdict in verdicts]
        self._holding: dict[tuple[str, Rule], tuple[bool, ...]] = {}
        self._unrollings: dict[tuple[Updating | None, int], Unrolling] = {}
        self._questions: dict[int, _Query] = {}
        self._refusals: dict[int, int] = {}
        self._asked = 0

    @classmethod
    def of(cls, model: Model, verdicts: Sequence[Verdict]) -> Judge:
        """The judge of the observations that the verdicts are about."""
        return cls(model, [verdict.observation for verdict in verdicts], verdicts)

    @cached_property
    def sieve(self) -> Sieve:
        """What is known of edits before any solver is asked."""
        if not self._verdicts:
            self._verdicts = verify(self._model, self._observations)
            self._hints = [verdict.states for verdict in self._verdicts]
        return Sieve(self._model, self._verdicts)

    def explains(self, edits: Sequence[Edit]) -> bool:
        """Whether the model explains all the evidence after these edits, one to a node."""
        if not self._has_short_cuts:
            return not self._observations or all(
                each.holds for each in verify(self._edited(edits), self._observations, self._hints)
            )
        doubted = self.sieve.doubted(edits)
        if doubted is None:
            return False
        by_node, variant = {edit.node: edit for edit in edits}, None
        self._asked += 1
        # What refused the last variants is the likeliest to refuse this one.
        for number in sorted(
            doubted.union(self._nothing_else),
            key=lambda number: (self._needs_checker(number), -self._refusals.get(number, 0)),
        ):
            if self._needs_checker(number):
                variant = variant or self._edited(edits)
                holds = verify(variant, [self._observations[number]], [self._hints[number]])[
                    0
                ].holds
            else:
                holds = self._question(number).holds(by_node)
            if not holds:
                self._refusals[number] = self._asked
                return False
        return True

    def holding(self, node: str, rule: Rule, clock: Clock = UNLIMITED) -> tuple[bool, ...] | None:
        """Which observations hold if the node has this rule, of any regulators.

        None if there was no time to tell.
        """
        if (node, rule) not in self._holding:
            variant = self._model.with_rules({node: rule})
            try:
                clock.tick()
                verdicts = verify(variant, self._observations, self._hints, clock)
            except OutOfTime:
                return None
            self._holding[node, rule] = tuple(verdict.holds for verdict in verdicts)
            self._hints = self._hints or [verdict.states for verdict in verdicts]
        return self._holding[node, rule]

    @cached_property
    def _has_short_cuts(self) -> bool:
        """They read the model's own Boolean rules."""
        mutants = (replaced_rules(each.perturbation) for each in self._observations)
        return not self._model.highest and not any(mutants)

    def __getstate__(self) -> dict[str, Any]:
        # Solvers cannot be pickled, and all else follows from these.
        return {name: getattr(self, name) for name in ("_model", "_observations", "_verdicts")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        model, verdicts = state["_model"], state["_verdicts"]
        observations = state.get("_observations") or [v.observation for v in verdicts]
        vars(self).update(vars(Judge(model, observations, verdicts)))

    def _edited(self, edits: Iterable[Edit]) -> Model:
        rules = self._model.rules
        return replace(
            self._model, rules={**rules, **{e.node: e.applied_to(rules[e.node]) for e in edits}}
        )

    @cached_property
    def _nothing_else(self) -> list[int]:
        """The questions, numbered after the observations, whether exhaustive rows miss a state."""
        groups = by_perturbation(o for o in self._observations if o.asserts.exhaustive)
        numbered = dict(enumerate(groups, start=len(self._observations)))
        for number, group in numbered.items():
            others = Unrolling(self._model, None, besides=[o.rows[0].values for o in group])
            self._questions[number] = _Query(others, [{}], group[0].perturbation, wanted=False)
        return list(numbered)

    def _needs_checker(self, number: int) -> bool:
        return not (
            number in self._questions or has_fixed_length(self._observations[number].asserts)
        )

    def _question(self, number: int) -> _Query:
        if number not in self._questions:
            observation = self._observations[number]
            kind, rows = observation.asserts, steps_of(observation)
            shape = kind.updating, len(rows)
            if shape not in self._unrollings:
                self._unrollings[shape] = Unrolling(self._model, *shape)
            self._questions[number] = _Query(
                self._unrollings[shape], rows, observation.perturbation, wanted=not kind.negated
            )
        return self._questions[number]


class _Query:
    """A path that must exist or, if it is not `wanted`, must not."""

    def __init__(
        self, unrolling: Unrolling, rows: Sequence[State], clamps: State, wanted: bool
    ) -> None:
        self._unrolling, self._rows, self._clamps, self._wanted = unrolling, rows, clamps, wanted
        # Nodes whose rules left no path, by the edits that they had then.
        self._reasons: dict[frozenset[Edit], list[frozenset[str]]] = {}

    def holds(self, edits: Mapping[str, Edit]) -> bool:
        return self._has_path(edits) == self._wanted

    def _has_path(self, edits: Mapping[str, Edit]) -> bool:
        for kept in (frozenset(), *(frozenset([edit]) for edit in edits.values())):
            others = [node for node, edit in edits.items() if edit not in kept]
            if any(nodes.isdisjoint(others) for nodes in self._reasons.get(kept, ())):
                return False
        if self._unrolling.exists(self._rows, self._clamps, edits):
            return True
        nodes = self._unrolling.culprits()
        involved = frozenset(edit for node, edit in edits.items() if node in nodes)
        if len(involved) <= 1:
            reasons = self._reasons.setdefault(involved, [])
            reasons[:] = [nodes, *reasons[:_MOST_REASONS]]
        return False
