"""The searches of one call to `fit`: for each fit wanted, for the draws, and for each fold."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from random import Random
from time import monotonic

from revise.checker import verify
from revise.core.outcomes import Outcome
from revise.local.best_fit import Found, Question, best_fit
from revise.local.compiled import Ban, CompiledTask
from revise.local.draws import Consensus, Draws
from revise.local.held_out import Fold, FoldCards, cards_for, held_out
from revise.local.results import Alternative, Fit, HeldOut, Search
from revise.local.sampler.batches import Request, Sampler, least_seconds
from revise.local.task import Rules, Task
from revise.local.workers import HERE, Workers
from revise.support.clock import Clock, OutOfTime, Progress

_CHECKER_SHARE, _LEAST_CHECKER_SECONDS = 0.1, 0.25
"""A checker that needs more than this for one model is given up, and the kernel's scores stand."""
_MOST_REPEATS = 8
SEARCH_SHARE = 0.45
"""Of a fit's time, where there are draws to make. They get what the search leaves too."""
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
        self._best: Found | None = None
        self._sampler: Sampler | None = None
        compiled = CompiledTask(replace(task, keeps_edges=False))
        first = {node: rule for node, rule in compiled.rules().items() if task.model.is_open(node)}
        self._seconds_to_draw = least_seconds(compiled) / workers.count
        self._first, began = first, monotonic()
        try:
            seconds = max(_CHECKER_SHARE * clock.left, _LEAST_CHECKER_SECONDS)
            self.before = task.card(first, Clock(seconds))
            self._question = self._question._replace(checker_seconds=monotonic() - began)
        except (OutOfTime, KeyboardInterrupt) as stop:
            if isinstance(stop, KeyboardInterrupt):
                clock.interrupt()
            self.before = compiled.card(first)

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
                    if not self._best or found.merit > self._best.merit:
                        self._best = found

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
                        stage = f"fit {known + len(finished)} of {wanted}"
                        clock.report(Progress(self.best_score, self.before.max_score, stage))
                for place in sorted(finished):
                    note(finished[place], bool(banned))
                new = len(fits) - known
                repeats = min(repeats, 1) if 2 * new >= size else repeats + 1
                size = 2 + 2 * new
        return [fit for _, fit in sorted(fits.values(), key=lambda pair: -pair[0])]

    def can_draw(self, clock: Clock) -> bool:
        """Whether the draws would have time enough, after a search. If not, it may take it all."""
        return self._seconds_to_draw < (1 - SEARCH_SHARE) * clock.left

    def draw(
        self, count: int, unseen: Sequence[Outcome], clock: Clock, insists: bool = False
    ) -> tuple[Draws | None, Consensus | None]:
        """After `fits`. The consensus is on the task's outcomes, and then the unseen ones."""
        assert self._best is not None
        seed = self._random.getrandbits(62)
        request = Request(self._task, self._best.tables, count, seed, unseen, insists=insists)
        self._sampler = _sampled(request, clock, self._workers)
        return _result(self._sampler, clock)

    def alternatives(self, fit: Fit, draws: Draws, clock: Clock) -> tuple[Alternative, ...]:
        """After `draw`."""
        assert self._sampler is not None
        return self._sampler.alternatives(fit, draws, clock)

    def test(
        self, fit: Fit, unseen: Sequence[Outcome], consensus: Consensus | None, clock: Clock
    ) -> HeldOut:
        models, seconds = (fit.rules, self._first), self._question.checker_seconds
        return held_out(
            ["test"], [cards_for(self._task, unseen, models, consensus, seconds, clock)]
        )

    def cross_validate(self, folds: Sequence[Fold], draws: int, clock: Clock) -> HeldOut | None:
        """None if it was not finished."""
        jobs = [
            partial(
                _fit_fold, self._ask(stage=f"fold {n} of {len(folds)}"), fold, self._first, draws
            )
            for n, fold in enumerate(folds, start=1)
        ]
        cards, steps = dict[int, FoldCards](), clock.steps_left / len(folds)
        with clock.stoppable():
            for place, (own, search) in self._workers.sharing(jobs, clock, steps):
                self._searches.append(search)
                if own:
                    cards[place] = own
                stage = f"{len(cards)} of {len(folds)} folds done"
                clock.report(Progress(self.best_score, self.before.max_score, stage))
        if len(cards) < len(folds) or clock.interrupted:
            return None
        return held_out([fold.name for fold in folds], [cards[place] for place in sorted(cards)])

    @property
    def best_score(self) -> float:
        return self._best.fit.score if self._best and self._best.fit else self.before.score

    def _ask(self, **settings: object) -> Question:
        return self._question._replace(seed=self._random.getrandbits(62), **settings)  # type: ignore[arg-type]

    def _used(self, fit: Fit) -> Iterator[Ban]:
        for change in fit.changes:
            if not change.filled:
                yield None, change.node
                continue
            essential = self._task.constraints.choices(self._task.model, change.node).essential
            yield from ((s, change.node) for s in change.new.regulators if s not in essential)


def _sampled(request: Request, clock: Clock, workers: Workers) -> Sampler | None:
    if not request.insists and (not request.draws or clock.is_spent):
        return None

    def sample() -> Sampler:
        sampler = Sampler(request, workers)
        sampler.run(clock)
        return sampler

    return clock.despite_ctrl_c(sample)


def _result(sampler: Sampler | None, clock: Clock) -> tuple[Draws | None, Consensus | None]:
    return (sampler and clock.despite_ctrl_c(partial(sampler.result, clock))) or (None, None)


def _fit_fold(
    question: Question, fold: Fold, first: Rules, draws: int, clock: Clock
) -> tuple[FoldCards | None, Search]:
    task, steps = replace(question.task, outcomes=fold.seen), clock.steps_left
    spare = min(0.1 * clock.left, 3 * question.checker_seconds + 0.1)
    work = clock.part(seconds=clock.left - spare)
    found = best_fit(
        question._replace(task=task), work.part(SEARCH_SHARE if draws else 1, steps=steps)
    )
    if not found.fit:
        return None, found.search
    request = Request(task, found.tables, draws, question.seed + 1, fold.unseen, question.stage)
    drawing = work.part(steps=steps)
    _, consensus = _result(_sampled(request, drawing, HERE), drawing)
    models = found.fit.rules, first
    return cards_for(
        task, fold.unseen, models, consensus, question.checker_seconds, clock
    ), found.search
