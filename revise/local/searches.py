"""The searches of one call to `fit`: one for each fit wanted, and one for each fold."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from random import Random
from time import monotonic

from revise.checker import verify
from revise.checker.scoring import Scorecard
from revise.local.best_fit import Found, Question, best_fit
from revise.local.compiled import Ban, CompiledTask, kernel_card
from revise.local.results import CrossValidation, Fit, Search
from revise.local.task import Rules, Task
from revise.local.workers import Workers
from revise.support.clock import Clock, OutOfTime, Progress

_CHECKER_SHARE, _LEAST_CHECKER_SECONDS = 0.1, 0.25
"""A checker that needs more than this for one model is given up, and the kernel's scores stand."""
_MOST_REPEATS = 8
_FIRST_BATCH = 0.75
"""The share of the time for several fits that is not kept for repeats."""


class Searches:
    def __init__(
        self, task: Task, feasible: Rules | None, seed: int, workers: Workers, clock: Clock
    ) -> None:
        """`feasible` are rules that explain the exact evidence, if any are known."""
        self._task, self._random, self._workers = task, Random(seed), workers
        witnesses = () if feasible is None else verify(task.revised(feasible), task.observations)
        self._question = Question(task, 0, feasible, witnesses, math.inf)
        self._searches: list[Search] = []
        first: Rules = {}
        if task.model.open_nodes:
            start = CompiledTask(replace(task, keeps_edges=False)).rules()
            first = {node: rule for node, rule in start.items() if task.model.is_open(node)}
        began = monotonic()
        try:
            seconds = max(_CHECKER_SHARE * clock.left, _LEAST_CHECKER_SECONDS)
            self.before = task.card(first, Clock(seconds))
            self._question = self._question._replace(checker_seconds=monotonic() - began)
        except (OutOfTime, KeyboardInterrupt) as stop:
            if isinstance(stop, KeyboardInterrupt):
                clock.interrupt()
            self.before = kernel_card(task, first)

    def summary(self, clock: Clock) -> Search:
        moves, scored, seconds, endings = zip(*self._searches or [Search()], strict=True)
        total = Search(sum(moves), sum(scored), sum(seconds))
        if clock.interrupted:
            return total._replace(ended="interrupted")
        return total._replace(ended="settled") if set(endings) == {"settled"} else total

    def fits(self, wanted: int, clock: Clock) -> list[Fit]:
        """Different fits, the best first. A search that repeats one must do without a change."""
        fits: dict[frozenset[object], tuple[float, Fit]] = {}
        used: list[Ban] = []

        def note(found: Found, detour: bool) -> None:
            self._searches.append(found.search)
            clock.spent += found.search.moves
            if fit := found.fit:
                key = frozenset((change.node, change.new) for change in fit.changes)
                if key not in fits and (key or not fits) and len(fits) < wanted:
                    fits[key] = found.merit, fit._replace(detour=detour)
                    used.extend(self._used(fit))

        share = 1 if wanted == 1 else _FIRST_BATCH / wanted
        question = self._ask(alone=wanted == 1, stage=f"fit 1 of {wanted}" if wanted > 1 else "")
        part = clock.part(share, steps=clock.steps_left * share)
        note(best_fit(question, part, self._workers), False)
        repeats, size = 0, wanted
        with clock.stoppable():
            while 0 < len(fits) < wanted and repeats <= _MOST_REPEATS and not clock.is_spent:
                known, size = len(fits), min(size, wanted - len(fits))
                banned = min(len(used), (repeats + 1) // 2)
                jobs = [
                    partial(
                        best_fit, self._ask(alone=False, bans=self._random.sample(used, banned))
                    )
                    for _ in range(size)
                ]
                share = _FIRST_BATCH * size / (wanted - known)
                steps = clock.steps_left * share / size
                finished: dict[int, Found] = {}
                with clock.stoppable():
                    for place, found in self._workers.sharing(jobs, clock.part(share), steps):
                        finished[place] = found
                        best = max(fit.score for _, fit in fits.values())
                        stage = f"fit {known + len(finished)} of {wanted}"
                        clock.report(Progress(best, self.before.max_score, stage))
                for place in sorted(finished):
                    note(finished[place], bool(banned))
                new = len(fits) - known
                repeats = min(repeats, 1) if 2 * new >= size else repeats + 1
                size = 2 + 2 * new
        return [fit for _, fit in sorted(fits.values(), key=lambda pair: -pair[0])]

    def cross_validate(
        self, folds: Sequence[Sequence[int]], clock: Clock
    ) -> CrossValidation | None:
        """None if it was not finished. A held-out outcome's controls may be any of the outcomes."""
        task, cards = self._task, dict[int, Scorecard]()
        jobs = [
            partial(_held_out, self._ask(stage=f"fold {number} of {len(folds)}"), set(fold))
            for number, fold in enumerate(folds, start=1)
        ]
        with clock.stoppable():
            for place, (card, search) in self._workers.sharing(
                jobs, clock, clock.steps_left / len(folds)
            ):
                self._searches.append(search)
                if card:
                    cards[place] = card
        if len(cards) < len(folds) or clock.interrupted:
            return None
        by_outcome = {place: cards[number] for number, fold in enumerate(folds) for place in fold}
        places = range(len(task.outcomes))
        card = task.card_of([by_outcome[p].levels[p] for p in places])
        card = replace(card, controlled=tuple(by_outcome[p].controlled[p] for p in places))
        return CrossValidation(len(folds), card, self.before)

    def _ask(self, **settings: object) -> Question:
        return self._question._replace(seed=self._random.getrandbits(62), **settings)  # type: ignore[arg-type]

    def _used(self, fit: Fit) -> Iterator[Ban]:
        for change in fit.changes:
            if not change.filled:
                yield None, change.node
                continue
            essential = self._task.constraints.choices(self._task.model, change.node).essential
            yield from ((s, change.node) for s in change.new.regulators if s not in essential)


def _held_out(question: Question, held: set[int], clock: Clock) -> tuple[Scorecard | None, Search]:
    """The card of all the outcomes, by a fit that saw none of those held out."""
    task = question.task
    seen = tuple(outcome for place, outcome in enumerate(task.outcomes) if place not in held)
    part = clock.part(0.95, steps=clock.steps_left)
    found = best_fit(question._replace(task=replace(task, outcomes=seen)), part)
    if not found.fit:
        return None, found.search
    with suppress(OutOfTime):
        if question.checker_seconds < clock.left:
            return task.card(found.fit.rules, clock), found.search
    return kernel_card(task, found.fit.rules), found.search
