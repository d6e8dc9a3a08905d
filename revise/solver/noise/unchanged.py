"""How many values would have to be overruled for no rule to change."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from revise.core.cost import Change
from revise.core.kinds import Kind
from revise.core.model import Model
from revise.core.mutants import replaced_rules
from revise.core.observation import Cell, Observation, Unit, count_values, units
from revise.core.results import Overruling, Repair, Verdict
from revise.core.states import STEPWISE
from revise.dynamics.network import Witness
from revise.logic.levels import LevelRule
from revise.solver.noise.misfit import misfit_of
from revise.support.clock import Clock, OutOfTime

_BRANCHING = 4  # a rough guess at how much harder a step is if any node may move


class OverrulingCount:
    """`least` is a proved bound at every moment. It is infinite if no overruling would do.

    It starts from the contradictions that can be read off the rows, at the given `nodes`.
    `doubted` are the observations that the model may fail; the rest are known to hold. Each part
    of them is known to need `least` values overruled.
    """

    def __init__(
        self, model: Model, doubted: Iterable[Observation], nodes: Sequence[str], least: int = 0
    ) -> None:
        self._model = model
        self._least: dict[Unit, float] = {
            unit: max(sum(_plain_contradictions(model, o, nodes) for o in unit), least)
            for unit in units(doubted)
        }
        self.least = sum(self._least.values())
        self._pending = list(self._least)[::-1]
        self.cells: list[Cell] = []
        self.witnesses: dict[Observation, Witness] = {}
        self._proved = True
        self._usual: float | None = None

    def by_weight(self) -> OverrulingCount:
        """A new count of the same parts, whose `cells` are the lightest and not the fewest."""
        count = OverrulingCount(self._model, (o for unit in self._least for o in unit), ())
        count._usual = 1
        return count

    @classmethod
    def beside(cls, model: Model, repair: Repair) -> OverrulingCount:
        """Only the observations whose witnesses rest on the repair need counting."""
        overruled = {cell.observation for cell in repair.overruled}
        doubted = [
            v.observation
            for v in repair.verdicts
            if v.observation in overruled or _places(v, repair.changes)
        ]
        return cls(model, doubted, [change.node for change in repair.changes])

    @property
    def exact(self) -> bool:
        return self._proved and not self._pending and self.least < math.inf

    @property
    def size(self) -> int:
        """The values, known or not, still to be encoded. Series that can branch count for more."""
        return len(self._model.nodes) * sum(_states(o) for unit in self._pending for o in unit)

    def advance(self, clock: Clock, ceiling: float = math.inf) -> None:
        """Count on until the end, or the ceiling is passed, or the clock stops."""
        while self._pending and self.least <= ceiling and self.least < math.inf:
            unit, part = self._pending[-1], None
            try:
                part = misfit_of(self._model, unit, clock, usual=self._usual)
                fewest = part.fewest({})
            except OutOfTime:
                self._raise(unit, part.bound if part else 0)
                raise
            self._raise(unit, fewest if part.proved else part.bound)
            self._proved &= part.proved
            if fewest < math.inf:
                account = part.account()
                self.cells += account.cells
                self.witnesses.update(account.witnesses)
            self._pending.pop()

    def summary(self, observations: Sequence[Observation], least: int = 0) -> Overruling | None:
        """`least` is a bound known from elsewhere. None if there is nothing to say."""
        if not 0 < max(self.least, least) < math.inf:
            return None
        cells = tuple(self.cells) if self.exact else ()
        least = max(int(self.least), least)
        return Overruling(least, self.exact, count_values(observations), cells)

    def _raise(self, unit: Unit, least: float) -> None:
        self.least += max(least - self._least[unit], 0)
        self._least[unit] = max(least, self._least[unit])


def _states(observation: Observation) -> int:
    if observation.asserts.shape != "steps":
        return len(observation.rows)
    return len(observation.timeline()) * (1 if observation.updating == "sync" else _BRANCHING)


def _is_plain(kind: Kind) -> bool:
    """Whether it says no more than that its witness obeys the rules."""
    stepwise = kind.property == "steps" and kind.updating in STEPWISE
    return (stepwise or kind.name in ("stable", "trap")) and not kind.negated


def places_mended(repair: Repair) -> int:
    """How often the repair's witnesses need a new rule where the old would not do."""
    return sum(_places(verdict, repair.changes) for verdict in repair.verdicts)


def _places(verdict: Verdict, changes: Sequence[Change]) -> int:
    """Evidence that is not plain counts as one, since there is no telling."""
    kind, states = verdict.observation.asserts, verdict.states
    if not (_is_plain(kind) and states):
        return 1
    if kind.property == "trap":
        (space,) = states
        if any(isinstance(change.old, LevelRule) for change in changes):
            return 1
        return sum(c.node in space and c.old.outcomes(space) != {space[c.node]} for c in changes)
    return sum(
        change.old(now) != change.new(now)
        for now, then in pairwise(states if kind.updating else states * 2)
        for change in changes
        if kind.updating in (None, "sync") or now[change.node] != then[change.node] or now == then
    )


def _plain_contradictions(model: Model, observation: Observation, nodes: Sequence[str]) -> int:
    """Places where observed values alone contradict a rule, no two of them sharing a value."""
    kind, clamps = observation.asserts, observation.perturbation
    if not _is_plain(kind) or replaced_rules(clamps):
        return 0
    rows = observation.timeline() if kind.updating else observation.states * 2
    later, always = int(kind.updating is not None), kind.updating in (None, "sync")
    used: set[tuple[int, str]] = set()
    found = 0
    for time, (now, then) in enumerate(pairwise(rows)):
        for node in nodes:
            value, rule = then.get(node), model.rules.get(node)
            if not rule or value is None or node in clamps or isinstance(rule, LevelRule):
                continue
            if not always and now.get(node, value) == value:
                continue
            if value not in rule.outcomes({**now, **clamps} if clamps else now):
                cells = {(time, name) for name in (node, *rule.regulators)} | {(time + later, node)}
                if used.isdisjoint(cells):
                    used |= cells
                    found += 1
    return found
