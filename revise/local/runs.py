"""The searches of one call to `fit`: one for each fit wanted, and one for each fold."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from random import Random
from time import monotonic
from typing import NamedTuple

from revise.checker import verify
from revise.checker.scoring import Scorecard
from revise.local.consensus import most_typical
from revise.local.kernel.compiling import announcing_compilation
from revise.local.results import CrossValidation, Fit
from revise.local.schedule import Annealing, Budget, Effort
from revise.local.site import Site
from revise.local.task import NOTHING, Rules, Task
from revise.local.undoing import weighed
from revise.local.walking import Spot

Progress = Callable[[str, float, float], None]
"""Is told which search is on, its best score so far, and the most that it could score."""

_SCORINGS_TO_FINISH = 35
_MOST_RESERVED = 0.25
_MOST_RIVALS = 4
_MOST_REPEATS = 8
_TIES_WANTED = 20


class Found(NamedTuple):
    rules: Rules
    card: Scorecard
    merit: float
    changed: Sequence[str]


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
        """Share the time, and the steps, equally among so many searches."""
        self._left, self._deadline, self._steps = searches, deadline + self._delay, steps / searches

    def fits(self, wanted: int) -> list[Fit]:
        """Different fits, the best first. A search that repeats one must do without a change."""
        fits: dict[frozenset[object], tuple[float, Fit]] = {}
        changed: list[str] = []
        repeats, start_left = 0, self._left
        while len(fits) < wanted and repeats <= _MOST_REPEATS:
            self._left = start_left - len(fits)
            frozen = self._dice.sample(changed, min(len(changed), repeats // 2))
            label = f"fit {len(fits) + 1} of {wanted}" * (wanted > 1)
            found = self._search(self._task, label, frozen, alone=wanted == 1)
            fit = found and weighed(self._task, found.rules, found.card)
            key = frozenset((change.node, change.new) for change in fit.changes) if fit else None
            idle = bool(fits) and not key
            if fit and found and key is not None and key not in fits and not idle:
                fits[key], repeats = (found.merit, fit), 0
                changed += found.changed
            else:
                repeats += 1
            if self.effort.interrupted or monotonic() > self._deadline or not fits:
                break
        self._left = start_left - wanted
        return [fit for _, fit in sorted(fits.values(), key=lambda pair: -pair[0])]

    def cross_validate(self, folds: Sequence[Sequence[int]]) -> CrossValidation | None:
        """None if it was interrupted. A held-out outcome's controls may be any of the outcomes."""
        task, agreements, levels = self._task, {}, {}
        for number, fold in enumerate(folds, start=1):
            held = set(fold)
            rest = tuple(o for place, o in enumerate(task.outcomes) if place not in held)
            if self.effort.interrupted:
                return None
            found = self._search(replace(task, outcomes=rest), f"fold {number} of {len(folds)}")
            self._left -= 1
            if found is None or self.effort.interrupted:
                return None
            card = task.card(found.rules)
            agreements.update({place: card.agreements[place] for place in fold})
            levels.update({place: card.levels[place] for place in fold})
        places = range(len(task.outcomes))
        card = Scorecard.of(task.outcomes, [levels[p] for p in places], controls=task.controls)
        card = replace(card, controlled=tuple(agreements[p] for p in places))
        return CrossValidation(len(folds), card, self.before)

    def _search(
        self, task: Task, label: str, frozen: Collection[str] = (), alone: bool = True
    ) -> Found | None:
        site = Site(task, self._witnesses, self._dice, frozen)
        start = site.spot({} if site.is_exact else self._feasible or {})
        vet = None if site.is_exact else site.admits
        annealing = Annealing(site.terrains, start, site.heat, self._dice, self.effort, vet)
        most = math.fsum(outcome.weight for outcome in task.outcomes)

        def report(spot: Spot) -> None:
            if self._progress:
                self._progress(label, spot.standing.score, most)

        share = max(0.0, self._deadline - monotonic()) / max(1, self._left)
        share -= min(_MOST_RESERVED * share, _SCORINGS_TO_FINISH * self._scoring_seconds + 0.2)
        budget = Budget(monotonic() + share, self._steps)
        # Several fits should differ, and a filled rule should have the fewest edges.
        typical = alone and not task.model.open_nodes
        patience = 3 if alone else 2
        annealing.run(
            budget, self._executor, self._walkers, report, patience, _TIES_WANTED * typical
        )
        self.settled &= annealing.settled
        spots = sorted([start, *annealing.finds], key=lambda spot: spot.rank, reverse=True)
        if annealing.finds:
            best = most_typical(task, site, spots, self._dice) if typical else spots[0]
            spots = [annealing.quenched(best) if best is spots[0] else best, *spots[:_MOST_RIVALS]]
        return self._confirmed(task, site, [*spots, start])

    def _confirmed(self, task: Task, site: Site, spots: Sequence[Spot]) -> Found | None:
        """The kernel's score may be an estimate. If it proves off, the other spots get a look."""
        found = []
        for spot in spots:
            if site.admits(spot):
                rules = site.rules(spot)
                card = task.card(rules)
                merit = card.score - spot.standing.cost
                found.append(Found(rules, card, merit, site.changed_nodes(spot)))
                if len(found) == 1 and abs(card.score - spot.standing.score) < 1e3 * NOTHING:
                    break
        if not found and self._feasible is not None and task.admits(self._feasible):
            return Found(self._feasible, task.card(self._feasible), -math.inf, ())
        return max(found, key=lambda each: each.merit, default=None)
