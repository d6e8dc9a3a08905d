"""Whether variants of one model explain the evidence: `checker.verify`, for thousands at a time.

Three things spare the solver. Observed values pin some truth-table rows outright. The original
model's witness stands unless an edit changes a row that it uses. And the reason why one variant
has no path carries over to every variant that shares the rules involved.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise

from revise.analysis.edits import Edit, TableRow, Variant
from revise.analysis.unrolling import Unrolling
from revise.checker import verify
from revise.core.model import Model
from revise.core.observation import Observation, State, by_perturbation
from revise.core.results import Verdict

_SERIES = ("sync", "async", "general")
_MODES = {
    **{kind: kind for kind in _SERIES},
    **dict.fromkeys(("stable", "only-stable", "not-stable"), "stable"),
    **dict.fromkeys(("not-sync", "reach-sync"), "sync"),
    **dict.fromkeys(("not-async", "reach"), "async"),
}
_MOST_REASONS = 20

_Uses = dict[str, list[tuple[State, bool, int]]]
"""By node: a state, what the rule must give there, and the verdict that needs it."""


class Judge:
    """`verdicts` are the checker's, on the model itself."""

    def __init__(self, model: Model, verdicts: Sequence[Verdict]) -> None:
        self._model, self._verdicts = model, verdicts
        self._unrollings: dict[tuple[str, int], Unrolling] = {}
        self._observed: _Uses = {node: [] for node in model.nodes}
        self._witnessed: _Uses = {node: [] for node in model.nodes}
        self._pins: dict[str, tuple[set[TableRow], set[TableRow]]] = {}
        self._users: dict[str, dict[TableRow, set[int]]] = {}
        self._questions: dict[int, _Question] = {}
        self._always: set[int] = set()
        self._traps: list[int] = []
        self._refusals: dict[int, int] = {}
        self._asked = 0
        self.hopeless = False
        """True if some observation is known to defeat any rules at all."""
        self.rulewise = True
        """True if a model explains the evidence as soon as `allows` passes each of its rules."""
        for number, verdict in enumerate(verdicts):
            self._file(number, verdict)
        closed = by_perturbation(
            v.observation for v in verdicts if v.observation.kind == "only-stable"
        )
        for number, group in enumerate(closed, start=len(verdicts)):
            others = Unrolling(model, "stable", besides=[o.rows[0].values for o in group])
            self._questions[number] = _Question(others, [{}], group[0].perturbation, wanted=False)
            self._always.add(number)
            self.rulewise = False
        consistent = all(verdict.holds for verdict in verdicts)
        self.must_change = frozenset(
            n for n in model.nodes if not consistent and self._pinned(n)[1]
        )
        """The nodes whose rule contradicts observed values outright."""

    def allows(self, edit: Edit) -> bool:
        """False if the observed values rule the edit out, whatever the other nodes do."""
        right, wrong = self._pinned(edit.node)
        return wrong <= edit.rows and right.isdisjoint(edit.rows)

    def explains(self, edits: Sequence[Edit]) -> bool:
        """Whether the model explains all the evidence after these edits, one to a node."""
        by_node = {edit.node: edit for edit in edits}
        if self.hopeless or self.must_change - by_node.keys() or not all(map(self.allows, edits)):
            return False
        doubted = self._always.union(*map(self._disturbed, edits))
        self._asked += 1
        # What refused the last variants is the likeliest to refuse this one.
        ordered = sorted(doubted, key=lambda number: self._refusals.get(number, 0), reverse=True)
        variant = None
        for number in sorted(ordered, key=self._needs_checker):
            if self._needs_checker(number):
                variant = variant or Variant.of(self._model, edits)
                observation, _, witness = self._verdicts[number]
                holds = verify(variant, [observation], [witness])[0].holds
            else:
                holds = self._question(number).holds(by_node)
            if not holds:
                self._refusals[number] = self._asked
                return False
        return True

    def _file(self, number: int, verdict: Verdict) -> None:
        observation, holds, witness = verdict
        kind, rows = observation.kind, _rows(observation)
        if kind in _SERIES or kind in ("stable", "only-stable"):
            _note_uses(self._observed, observation, rows, number)
            if all(len(row) == len(self._model.nodes) for row in rows):
                steps = pairwise(rows if kind == "async" else ())
                self.hopeless |= any(len(a.items() - b.items()) > 1 for a, b in steps)
                return
        self.rulewise = False
        if not holds or kind.startswith("not-"):
            self._always.add(number)
        elif kind == "trap":
            self._traps.append(number)
        else:
            _note_uses(self._witnessed, observation, witness, number)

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

    def _needs_checker(self, number: int) -> bool:
        if number in self._questions:
            return False
        return self._verdicts[number].observation.kind in ("trap", "reach", "reach-sync")

    def _question(self, number: int) -> _Question:
        if number not in self._questions:
            observation = self._verdicts[number].observation
            rows, wanted = _rows(observation), not observation.kind.startswith("not-")
            shape = _MODES[observation.kind], len(rows)
            if shape not in self._unrollings:
                self._unrollings[shape] = Unrolling(self._model, *shape)
            unrolling = self._unrollings[shape]
            self._questions[number] = _Question(unrolling, rows, observation.perturbation, wanted)
        return self._questions[number]


class _Question:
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


def _rows(observation: Observation) -> Sequence[State]:
    if observation.kind in _SERIES:
        return observation.timeline()
    return [row.values for row in observation.rows]


def _note_uses(uses: _Uses, observation: Observation, states: Sequence[State], number: int) -> None:
    """Note where these states, complete or not, certainly need a rule to give some value."""
    mode, clamps = _MODES[observation.kind], observation.perturbation
    for now, then in pairwise([*states] * 2 if mode == "stable" else states):
        all_obey = mode in ("stable", "sync") or (len(now) == len(uses) and now == then)
        for node, value in then.items():
            if node not in clamps and (all_obey or now.get(node, value) != value):
                uses[node].append((now, value, number))
