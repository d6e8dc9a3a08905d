"""One search for the best fit, from its start to the gains of its changes."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import partial
from random import Random
from time import monotonic
from typing import NamedTuple

from revise.checker.scoring import Scorecard
from revise.core.results import Verdict
from revise.local.annealing import Annealing, Stopping
from revise.local.chains import ScoredNetwork
from revise.local.compiled import Ban, CompiledTask
from revise.local.gains import Pruning
from revise.local.layout.parts import TruthTable
from revise.local.results import Fit, Search
from revise.local.task import NOTHING, Rules, Task
from revise.local.typical import most_typical
from revise.local.workers import HERE, Workers
from revise.support.clock import Clock, OutOfTime

_MOST_RESERVED = 0.25
"""The share of the time that may be kept back for pruning, gains and the checker."""
_LEAST_SECONDS_TO_FINISH, _SECONDS_AFTER_CTRL_C = 0.15, 0.6
_CARDS_TO_FINISH = 100
_RIVALS = 4
_TIES_WANTED = 20
"""Tuned on the recovery jobs."""
_STEPS_PER_TURN, _OPEN_STEPS_PER_TURN = 4_000, 20_000
"""The first was tuned on random problems of 4 to 6 nodes, the second on the liver graphs."""


class Question(NamedTuple):
    """What one search is asked."""

    task: Task
    seed: int
    feasible: Rules | None = None
    """Rules that explain the exact evidence, if any are known."""
    witnesses: Sequence[Verdict] = ()
    checker_seconds: float = 0.0
    """What the checker takes to score a model; infinite if it has been given up."""
    bans: Collection[Ban] = ()
    alone: bool = True
    """Whether it is to be the only fit."""
    stage: str = ""


class Found(NamedTuple):
    fit: Fit | None
    merit: float
    search: Search
    tables: Mapping[str, TruthTable]
    """Of the fit before it was pruned."""


def best_fit(question: Question, clock: Clock, workers: Workers = HERE) -> Found:
    """The clock's steps are moves. Ctrl-C ends the search, and keeps what it has found."""
    task, random = question.task, Random(question.seed)
    compiled = CompiledTask(task, question.witnesses, random, question.bans)
    start = compiled.solution({} if compiled.is_exact else question.feasible or {})
    first = compiled.rules()
    compiled.card(first)  # only the first takes long
    began = monotonic()
    compiled.card(first)
    cards = _CARDS_TO_FINISH + 2 * compiled.instance.space.parts
    finishing = 0.3 + cards * (monotonic() - began) + min(2 * question.checker_seconds, 1e9)
    annealing = Annealing(compiled, start, random, workers)
    seconds = max(clock.left - finishing, clock.left * (1 - _MOST_RESERVED))
    began = monotonic()
    stopping = _stopping(question, start)
    annealing.run(clock.part(seconds=seconds, steps=clock.steps_left), stopping, question.stage)
    search = Search(
        annealing.tried,
        annealing.scored,
        monotonic() - began,
        "settled" if annealing.settled else "limit",
    )

    def finish() -> Found:
        least = _SECONDS_AFTER_CTRL_C if clock.interrupted else _LEAST_SECONDS_TO_FINISH
        last = clock.part() if clock.left > least else Clock(least)
        solutions = annealing.solutions
        if annealing.finds:
            best = most_typical(compiled, solutions, random) if stopping.ties else solutions[0]
            if best is solutions[0]:
                best = annealing.quenched(best, last.part(1 / 3))
            solutions = [best, *solutions[:_RIVALS]]
        fit, merit, chosen = _confirmed(question, compiled, [*solutions, start], last)
        return Found(fit, merit, search, compiled.tables(chosen.network))

    return clock.despite_ctrl_c(finish)


def _stopping(question: Question, start: ScoredNetwork) -> Stopping:
    task, alone = question.task, question.alone
    most = math.fsum(outcome.weight for outcome in task.outcomes)

    def is_enough(solution: ScoredNetwork) -> bool:
        if not task.outcomes:  # any model that explains the evidence will do
            return not solution.evaluation.unmet
        unchanged = solution is start and not task.model.open_nodes
        full = solution.evaluation.score > most - NOTHING and not solution.evaluation.unmet
        return full and (unchanged or task.keeps_edges)

    if task.model.open_nodes and not task.keeps_edges:
        # Short cycles agree in missing a long path, as no part of it gains anything alone.
        return Stopping(1, 0, is_enough, _OPEN_STEPS_PER_TURN if alone else 3_000)
    if not alone:  # several fits should differ
        return Stopping(2, 0, is_enough)
    return Stopping(3, 0 if task.model.open_nodes else _TIES_WANTED, is_enough, _STEPS_PER_TURN)


def _confirmed(
    question: Question, compiled: CompiledTask, solutions: Sequence[ScoredNetwork], clock: Clock
) -> tuple[Fit | None, float, ScoredNetwork]:
    """The kernel's score may be an estimate. If it proves off, the other solutions get a look."""
    task, found = question.task, list[tuple[float, Rules, Scorecard, ScoredNetwork]]()

    def checked(rules: Rules, card: Scorecard) -> Scorecard:
        if card.is_checked:
            return card
        return task.card_in_time(rules, question.checker_seconds, clock) or card

    for solution in filter(compiled.admits, solutions):
        rules = compiled.rules(solution.network)
        card = compiled.card(rules)
        card = checked(rules, card) if card.sampled else card
        if card.is_checked or not found:
            found.append((card.score - solution.evaluation.cost, rules, card, solution))
        if not card.is_checked or abs(card.score - solution.evaluation.score) < 1e3 * NOTHING:
            break
    if not found:
        if question.feasible is None or not task.admits(question.feasible):
            return None, -math.inf, solutions[-1]
        found = [(-math.inf, question.feasible, compiled.card(question.feasible), solutions[-1])]
    merit, rules, card, chosen = max(found, key=lambda each: each[0])
    spare = 1.5 * question.checker_seconds if 2 * question.checker_seconds < clock.left else 0
    part = clock.part(0.9, seconds=clock.left - spare)
    if card.is_checked and 2 * len(rules) * question.checker_seconds < part.left:
        pruning = Pruning(task, rules, card, partial(task.card, clock=part))
    else:
        pruning = Pruning(task, rules, compiled.card(rules), compiled.card)
    with suppress(OutOfTime):
        pruning.run(part)
    card = checked(pruning.rules, card if pruning.rules is rules else pruning.card)
    return pruning.fit(card, Clock(max(clock.left, _LEAST_SECONDS_TO_FINISH))), merit, chosen
