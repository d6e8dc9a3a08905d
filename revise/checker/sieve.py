"""What can be told of a variant without a solver.

Observed values pin some truth-table rows outright. And the original model's witness stands
unless an edit changes a row that it uses.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise

from revise.core.kinds import Kind
from revise.core.model import Model
from revise.core.mutants import replaced_rules
from revise.core.observation import Observation
from revise.core.results import Verdict
from revise.core.states import STEPWISE, State
from revise.dynamics.updating import obeying
from revise.logic.edits import Edit, TableRow

_Uses = dict[str, list[tuple[State, bool, int]]]
"""By node: a state, what the rule must give there, and the verdict that needs it."""


class Sieve:
    """`verdicts` are the checker's, on the model itself. They go by their place in that list.

    A kind of evidence for which it has no short cut is always in doubt, as is all evidence on a
    multi-valued model, or on a mutant that replaces a rule.
    """

    def __init__(self, model: Model, verdicts: Sequence[Verdict]) -> None:
        self._model, self._verdicts = model, verdicts
        self._observed: _Uses = {node: [] for node in model.nodes}
        self._witnessed: _Uses = {node: [] for node in model.nodes}
        self._pins: dict[str, tuple[set[TableRow], set[TableRow]]] = {}
        self._users: dict[str, dict[TableRow, set[int]]] = {}
        self._always: set[int] = set()
        self._traps: list[int] = []
        self.hopeless = False
        """True if some observation is known to defeat any rules at all."""
        self.rulewise = not any(verdict.observation.asserts.exhaustive for verdict in verdicts)
        """True if a model explains the evidence as soon as `allows` passes each of its rules."""
        for number, verdict in enumerate(verdicts):
            self._file(number, verdict)
        consistent = all(verdict.holds for verdict in verdicts)
        self.must_change = frozenset(
            n for n in model.nodes if not consistent and self._pinned(n)[1]
        )
        """The nodes whose rule contradicts observed values outright."""

    def allows(self, edit: Edit) -> bool:
        """False if the observed values rule the edit out, whatever the other nodes do."""
        right, wrong = self._pinned(edit.node)
        return wrong <= edit.rows and right.isdisjoint(edit.rows)

    def doubted(self, edits: Sequence[Edit]) -> set[int] | None:
        """The observations that may fail after the edits; None if some certainly does.

        That exhaustive rows still list everything is left to the caller.
        """
        unmended = self.must_change.difference(edit.node for edit in edits)
        if self.hopeless or unmended or not all(map(self.allows, edits)):
            return None
        return self._always.union(*map(self._disturbed, edits))

    def _file(self, number: int, verdict: Verdict) -> None:
        observation, holds, witness = verdict
        kind = observation.asserts
        if self._model.highest or replaced_rules(observation.perturbation):
            self.rulewise = False
            self._always.add(number)
            return
        if has_fixed_length(kind) and not kind.negated:
            rows = steps_of(observation)
            _note_uses(self._observed, observation, rows, number)
            if all(len(row) == len(self._model.nodes) for row in rows):
                steps = pairwise(rows if kind.updating == "async" else ())
                self.hopeless |= any(len(a.items() - b.items()) > 1 for a, b in steps)
                return
        self.rulewise = False
        witnessed = holds and not kind.negated
        if witnessed and kind.property == "trap":
            self._traps.append(number)
        elif witnessed and (kind.property == "stable" or kind.updating in STEPWISE):
            _note_uses(self._witnessed, observation, witness, number)
            for node in observation.resting(self._model.nodes):
                self._witnessed[node].append((witness[-1], witness[-1][node], number))
        else:
            self._always.add(number)

    def _pinned(self, node: str) -> tuple[set[TableRow], set[TableRow]]:
        """The observed rows where the node's rule is right, and those where it is wrong."""
        if node not in self._pins:
            rule, seen = self._model.rule(node), {}
            for state, value, _ in self._observed[node]:
                with suppress(KeyError):  # some regulator was not observed
                    seen[tuple([state[name] for name in rule.regulators]), value] = state
            right, wrong = self._pins[node] = set(), set()
            for (row, value), state in seen.items():
                (right if rule(state) == value else wrong).add(row)
        return self._pins[node]

    def _disturbed(self, edit: Edit) -> Iterator[int]:
        """The verdicts whose witness uses a row that the edit changes."""
        node, regulators = edit.node, self._model.rules[edit.node].regulators
        if node not in self._users:
            users = self._users[node] = {}
            for state, _, number in self._witnessed[node]:
                users.setdefault(tuple([state[name] for name in regulators]), set()).add(number)
        for row in edit.rows:
            yield from self._users[node].get(row, ())
            values = list(zip(regulators, row, strict=True))
            for number in self._traps:
                fixed = self._verdicts[number].states[0]
                if node in fixed and all(fixed.get(name, on) == on for name, on in values):
                    yield number


def has_fixed_length(kind: Kind) -> bool:
    """Whether the rows speak of a stable state, or of a known number of single steps."""
    return kind.property == "stable" or (kind.property == "steps" and kind.updating in STEPWISE)


def steps_of(observation: Observation) -> Sequence[State]:
    """The known values in each state of an observation of fixed length."""
    return observation.timeline() if observation.asserts.shape == "steps" else observation.states


def _note_uses(uses: _Uses, observation: Observation, states: Sequence[State], number: int) -> None:
    """Note where these states, complete or not, certainly need a rule to give some value."""
    updating, clamps = observation.asserts.updating, observation.perturbation
    for now, then in pairwise(states if updating else [*states] * 2):
        for node in obeying(updating or "sync", now, then, len(uses)):
            if node not in clamps:
                uses[node].append((now, then[node], number))
