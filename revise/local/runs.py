"""The searches of one call to `fit`: one for each fit wanted, and one for each fold."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from random import Random
from time import monotonic
from typing import NamedTuple, TypeVar

from revise.checker import verify
from revise.checker.scoring import Scorecard
from revise.local.consensus import most_typical
from revise.local.kernel.compiling import announcing_compilation
from revise.local.results import CrossValidation, Fit
from revise.local.schedule import Annealing, Budget, Effort, Goal
from revise.local.site import Shunned, Site
from revise.local.task import NOTHING, Rules, Task
from revise.local.undoing import weighed
from revise.local.walking import Spot

Answer = TypeVar("Answer")
Progress = Callable[[str, float, float], None]
"""Is told which search is on, its best score so far, and the most that it could score."""

_SCORINGS_TO_FINISH = 35
_MOST_RESERVED = 0.25
_RIVALS = 4
_MOST_REPEATS = 8
_TIES_WANTED = 20


class Found(NamedTuple):
    rules: Rules
    card: Scorecard
    merit: float


class Runs:
    def __init__(
        self,
        task: Task,
        feasible: Rules | None,
        seed: int,
        executor: Executor | None,
        walkers: int,
        progress: Progress | None,
    ) -> None:
        """`feasible` are rules that explain the exact evidence, if any are known."""
        self._task, self._feasible, self._dice = task, feasible, Random(seed)
        self._executor, self._walkers, self._progress = executor, walkers, progress
        self._witnesses = (
            verify(task.revised(feasible), task.observations) if feasible is not None else ()
        )
        site = Site(replace(task, keeps_edges=False))
        with announcing_compilation() as compilation:
            site.spot({})
        self._delay = compilation.seconds
        began = monotonic()
        self.before = task.card({n: r for n, r in site.rules().items() if task.model.is_open(n)})
        self._scoring_seconds = monotonic() - began
        self.effort = Effort()
        self.settled = True

    def plan(self, searches: int, deadline: float, steps: float) -> None:
        """What is left of the time, and of the steps, is shared among the searches to come."""
        self._left, self._deadline, self._steps = searches, deadline + self._delay, steps

    def fits(self, wanted: int) -> list[Fit]:
        """Different fits, the best first. A search that repeats one must do without a change."""
        fits: dict[frozenset[object], tuple[float, Fit]] = {}
        used: list[Shunned] = []
        repeats, planned = 0, self._left
        try:
            while len(fits) < wanted and repeats <= _MOST_REPEATS:
                self._left = planned - len(fits) + (wanted > 1)  # one more, for repeats
                shunned = self._dice.sample(used, min(len(used), (repeats + 1) // 2))
                label = f"fit {len(fits) + 1} of {wanted}" * (wanted > 1)
                found = self._search(self._task, label, shunned, alone=wanted == 1)
                if found is None and not fits:
                    break
                repeats += 1
                if found:
                    fit = self._in_spite_of_ctrl_c(partial(weighed, self._task, *found[:2]))
                    key = frozenset((change.node, change.new) for change in fit.changes)
                    if key not in fits and (key or not fits):
                        fits[key], repeats = (found.merit, fit._replace(detour=bool(shunned))), 0
                        used += self._used(fit)
                if self._is_spent():
                    break
        except KeyboardInterrupt:
            if not fits:
                raise
            self.effort.interrupted = True
        self._left = planned - wanted
        return [fit for _, fit in sorted(fits.values(), key=lambda pair: -pair[0])]

    def cross_validate(self, folds: Sequence[Sequence[int]]) -> CrossValidation | None:
        """None if it was interrupted. A held-out outcome's controls may be any of the outcomes."""
        task, agreements, levels = self._task, {}, {}
        for number, fold in enumerate(folds, start=1):
            held = set(fold)
            rest = replace(
                task, outcomes=tuple(o for p, o in enumerate(task.outcomes) if p not in held)
            )
            try:
                label = f"fold {number} of {len(folds)}"
                found = None if self.effort.interrupted else self._search(rest, label)
                if found is None or self.effort.interrupted:
                    return None
                card = task.card(weighed(rest, found.rules, found.card).rules)
            except KeyboardInterrupt:
                self.effort.interrupted = True
                return None
            self._left -= 1
            agreements.update({place: card.agreements[place] for place in fold})
            levels.update({place: card.levels[place] for place in fold})
        places = range(len(task.outcomes))
        card = Scorecard.of(task.outcomes, [levels[p] for p in places], controls=task.controls)
        card = replace(card, controlled=tuple(agreements[p] for p in places))
        return CrossValidation(len(folds), card, self.before)

    def _is_spent(self) -> bool:
        late = monotonic() > self._deadline or self.effort.tried >= self._steps
        return late or self.effort.interrupted

    def _used(self, fit: Fit) -> Iterator[Shunned]:
        for change in fit.changes:
            if not change.filled:
                yield None, change.node
                continue
            essential = self._task.constraints.choices(self._task.model, change.node).essential
            yield from ((s, change.node) for s in change.new.regulators if s not in essential)

    def _in_spite_of_ctrl_c(self, work: Callable[[], Answer]) -> Answer:
        """The first Ctrl-C ends the search, and must not lose what it found. A second one does."""
        try:
            return work()
        except KeyboardInterrupt:
            if self.effort.interrupted:
                raise
            self.effort.interrupted = True
            return work()

    def _search(
        self, task: Task, label: str, shunned: Collection[Shunned] = (), alone: bool = True
    ) -> Found | None:
        site = Site(task, self._witnesses, self._dice, shunned)
        start = site.spot({} if site.is_exact else self._feasible or {})
        vet = None if site.is_exact else site.admits
        annealing = Annealing(site.terrains, start, site.heat, self._dice, self.effort, vet)
        most = math.fsum(outcome.weight for outcome in task.outcomes)

        def report(spot: Spot) -> None:
            if self._progress:
                self._progress(label, spot.standing.score, most)

        def is_enough(spot: Spot) -> bool:
            unchanged = spot is start and not task.model.open_nodes
            full = spot.standing.score > most - NOTHING and not spot.standing.unmet
            return full and (unchanged or task.keeps_edges)

        # Several fits should differ, and a filled rule should have the fewest edges.
        typical = alone and not task.model.open_nodes
        goal = Goal(3 if alone else 2, _TIES_WANTED * typical, is_enough)
        if task.model.open_nodes and not task.keeps_edges:
            # Short cycles agree in missing a long path, as no part of it gains anything alone.
            goal = goal._replace(patience=1, steps_per_turn=20_000 if alone else 3_000)
        annealing.run(self._budget(), self._executor, self._walkers, report, goal)
        self.settled &= annealing.settled

        def finish() -> Found | None:
            spots = annealing.spots
            if annealing.finds:
                best = most_typical(task, site, spots, self._dice) if typical else spots[0]
                spots = [annealing.quenched(best) if best is spots[0] else best, *spots[:_RIVALS]]
            return self._confirmed(task, site, [*spots, start])

        return self._in_spite_of_ctrl_c(finish)

    def _budget(self) -> Budget:
        seconds = max(0.0, self._deadline - monotonic()) / max(1, self._left)
        seconds -= min(_MOST_RESERVED * seconds, _SCORINGS_TO_FINISH * self._scoring_seconds + 0.3)
        return Budget(monotonic() + seconds, (self._steps - self.effort.tried) / max(1, self._left))

    def _confirmed(self, task: Task, site: Site, spots: Sequence[Spot]) -> Found | None:
        """The kernel's score may be an estimate. If it proves off, the other spots get a look."""
        found = []
        for spot in spots:
            if site.admits(spot):
                rules = site.rules(spot)
                card = task.card(rules)
                merit = card.score - spot.standing.cost
                found.append(Found(rules, card, merit))
                if len(found) == 1 and abs(card.score - spot.standing.score) < 1e3 * NOTHING:
                    break
        if not found and self._feasible is not None and task.admits(self._feasible):
            return Found(self._feasible, task.card(self._feasible), -math.inf)
        return max(found, key=lambda each: each.merit, default=None)
