"""What a result says about each observation and each of its cells."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from weakref import WeakKeyDictionary

from revise.checker import verify
from revise.core.cost import Change
from revise.core.observation import Observation, State
from revise.core.results import CheckResult, RepairResult, Verdict
from revise.display.conditions import oscillating
from revise.display.forecast import forecasts
from revise.display.subject import Subject
from revise.dynamics.updating import obeying
from revise.support.clock import OutOfTime, within_command

_CHECKING_SECONDS = 5  # then the grid does without the verdicts before the repair
_MOST_FORECASTS = 60

Place = tuple[int, str]
"""A line of an observation, counted from 0, and a node."""


@dataclass
class Marked:
    """An observation as lines of a grid: one for each row, and for each time a series skips."""

    observation: Observation
    times: Sequence[int | None]
    observed: Sequence[State]
    outcome: str = ""
    inferred: Sequence[State] = ()
    contradicted: dict[Place, bool] = field(default_factory=dict)
    """With the value that the evidence needs there."""
    overruled: set[Place] = field(default_factory=set)
    mispredicted: set[Place] = field(default_factory=set)

    @classmethod
    def of(cls, observation: Observation) -> Marked:
        rows = observation.rows
        if observation.asserts.shape != "steps":
            return cls(observation, [row.time for row in rows], [row.values for row in rows])
        states, first = observation.timeline(), rows[0].time or 0
        return cls(observation, range(first, first + len(states)), states)

    def line(self, time: int | None) -> int:
        """What belongs to no particular time goes on the last line."""
        return self.times.index(time) if time in self.times else len(self.times) - 1


_known: WeakKeyDictionary[CheckResult | RepairResult, list[Marked]] = WeakKeyDictionary()


def marked_observations(result: CheckResult | RepairResult) -> list[Marked]:
    """Worked out once for each result, since a page asks several times."""
    if result not in _known:
        _known[result] = _marked(result)
    return _known[result]


def _marked(result: CheckResult | RepairResult) -> list[Marked]:
    subject = Subject.of(result)
    marked = {observation: Marked.of(observation) for observation in result.observations}
    before = _before_repair(subject) if result.status in ("repaired", "impossible") else ()
    for each, verdict in zip(marked.values(), subject.verdicts or before, strict=False):
        each.outcome = "holds" if verdict.holds else "fails"
        if verdict.holds and verdict.observation.asserts.shape in ("state", "steps"):
            each.inferred = verdict.states
    for each, old, new in zip(marked.values(), before, subject.verdicts, strict=False):
        if not old.holds:
            each.outcome = "now holds"
            for change in subject.changes:
                each.contradicted.update(_against_old_rule(change, new))
    for found in result.contradictions if isinstance(result, CheckResult) else ():
        each = marked[found.observation]
        each.contradicted[each.line(found.time), found.node] = found.expected
    for forecast in forecasts(result, _MOST_FORECASTS) if isinstance(result, CheckResult) else ():
        each = marked[forecast.observation]
        each.mispredicted.update((each.line(forecast.row.time), n) for n in forecast.differing)
    for cell in result.overruled:
        if cell.observation in marked:
            each = marked[cell.observation]
            each.overruled.add((each.line(cell.row.time), cell.node))
            continue
        for observation, each in marked.items():  # a value of a named state, wherever that occurs
            for row, state in zip(observation.rows, observation.row_names, strict=True):
                if state is cell.observation:
                    each.overruled.add((each.line(row.time), cell.node))
    return list(marked.values())


def _before_repair(subject: Subject) -> Sequence[Verdict]:
    if subject.before.open_nodes:
        return ()
    hints = [verdict.states for verdict in subject.verdicts]
    clock = within_command(_CHECKING_SECONDS)
    try:
        return verify(subject.before, subject.observations, hints, clock)
    except OutOfTime:
        return ()


def _against_old_rule(change: Change, verdict: Verdict) -> Iterator[tuple[Place, bool]]:
    """Where the repaired model's witness does what the old rule would not."""
    node, kind, states = change.node, verdict.observation.asserts, verdict.states
    if node in verdict.observation.perturbation:
        return
    if kind.shape == "state":
        for state in states:
            if not oscillating(state, [node]) and change.old.outcomes(state) != {state[node]}:
                yield (0, node), state[node]
    elif kind.shape == "steps":
        for line, (now, then) in enumerate(pairwise(states), start=1):
            updated = node in obeying(verdict.observation.updating, now, then, len(now))
            target = change.old(now)
            if updated and now[node] + (target > now[node]) - (target < now[node]) != then[node]:
                yield (line, node), then[node]
