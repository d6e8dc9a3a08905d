"""The Metropolis walk at one temperature."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from revise.local.kernel.arrays import Array, Demands, Space, Tables, Targets, Work
from revise.local.kernel.attractors import breaches
from revise.local.kernel.chance import below, fraction
from revise.local.kernel.compiling import compiled, entry, source_digest
from revise.local.kernel.moves import move
from revise.local.kernel.parts import copy_part, digest, feeds_back, is_legal, link, price, spell
from revise.local.kernel.scoring import score

_TUNING_GAP = 80
_FRONT = 8
_PAIRS = 0.15
_SECOND_CHANCE = 0.08


class Climate(NamedTuple):
    """The settings of one stretch of a walk."""

    temperature: float
    leniency: float
    """The share of the objective that ignores controls, and so shows the way across a plateau."""
    breach_cost: float
    steps: int
    most_effort: int
    relaying: float = 0.0
    """How much an open part prefers to read just one other, and so to keep long paths alive."""


class Standing(NamedTuple):
    """How good some tables are."""

    score: float
    plain: float
    """The score without controls."""
    cost: float
    unmet: float
    """How much of the exact evidence fails."""


class Walker(NamedTuple):
    """What a walk reads and changes in place."""

    current: Tables
    trial: Tables
    best: Tables
    rival: Tables
    """Another walk's tables, from which functions are borrowed."""
    prices: Array
    losses: Array
    """By a hash of the move: what it lost when it was last tried."""


@compiled
def _walk(
    space: Space, targets: Targets, demands: Demands, work: Work, walker: Walker, climate: Climate
) -> tuple[Standing, Standing, int, int]:
    """Where the walk ends, the best that it met, and how many moves it tried and scored."""
    current, trial, cost = walker.current, walker.trial, 0.0
    for part in range(len(walker.prices)):
        copy_part(space, current, trial, part)
        copy_part(space, current, walker.best, part)
        walker.prices[part] = _install(space, current, trial, work, part)
        cost += walker.prices[part]
    now = best = _standing(space, targets, demands, work, cost, climate, -math.inf)
    tried = scored = next_tuning = 0
    most_effort = work.effort[0] + climate.most_effort
    while tried < climate.steps and work.effort[0] <= most_effort and len(space.turns):
        tried += 1
        if work.effort[0] > next_tuning:
            next_tuning = work.effort[0] + _TUNING_GAP * _tune(space, targets, work)
        first, second = _propose(space, work, walker)
        if first < 0:
            continue
        allowance = -climate.temperature * math.log(1 - fraction(work.random))
        key = digest(space, trial, first) + 3 * digest(space, current, first)
        key &= len(walker.losses) - 1
        if walker.losses[key] > 2 * allowance and fraction(work.random) > _SECOND_CHANCE:
            copy_part(space, current, trial, first)
            copy_part(space, current, trial, second)
            continue
        first_price = second_price = _install(space, current, trial, work, first)
        cost = now.cost + first_price - walker.prices[first]
        if second != first:
            second_price = _install(space, current, trial, work, second)
            cost += second_price - walker.prices[second]
        least = _merit(now, climate) - allowance
        for part in (first, second):
            if space.change_costs[part] == 0:
                strays = abs(trial.widths[part] - 1) - abs(current.widths[part] - 1)
                least += climate.relaying * strays / (1 + (first == second))
        then = _standing(space, targets, demands, work, cost, climate, least)
        scored += 1
        if second == first:
            walker.losses[key] = _merit(now, climate) - _merit(then, climate)
        if _merit(then, climate) < least:
            for part in (first, second):
                _install(space, trial, current, work, part)
                copy_part(space, current, trial, part)
            continue
        now, walker.prices[first], walker.prices[second] = then, first_price, second_price
        for part in (first, second):
            copy_part(space, trial, current, part)
        if (-now.unmet, now.score - now.cost) > (-best.unmet, best.score - best.cost + 1e-9):
            best = now
            for part in range(len(walker.prices)):
                copy_part(space, current, walker.best, part)
    return now, best, tried, scored


@compiled
def _tune(space: Space, targets: Targets, work: Work) -> int:
    """Try branching on some part sooner: a good order saves up to 95%. What a scoring takes."""
    pivots, random = work.pivots, work.random
    late = below(random, min(len(pivots), 2 * _FRONT) if below(random, 2) else len(pivots))
    early, start = below(random, min(late, _FRONT)), work.effort[0]
    score(space, targets, work)
    before: int = work.effort[0] - start
    for place in range(late, early, -1):
        pivots[place - 1], pivots[place] = pivots[place], pivots[place - 1]
    finished = score(space, targets, work)[0] > -1e29
    after: int = work.effort[0] - start - before if finished else before
    for place in range(early, late if after >= before else early):
        pivots[place + 1], pivots[place] = pivots[place], pivots[place + 1]
    return min(before, after)


@compiled
def _merit(standing: Standing, climate: Climate) -> float:
    mixed = standing.score + climate.leniency * (standing.plain - standing.score)
    return mixed - standing.cost - climate.breach_cost * standing.unmet


@compiled
def _standing(
    space: Space,
    targets: Targets,
    demands: Demands,
    work: Work,
    cost: float,
    climate: Climate,
    least: float,
) -> Standing:
    """The evidence is left unfinished once the merit is below `least`."""
    controlled, plain, unmet = score(space, targets, work)
    for block in range(len(demands.blocks.sampled)):
        if _merit(Standing(controlled, plain, cost, unmet), climate) >= least:
            unmet += breaches(space, work, demands, block)
    return Standing(controlled, plain, cost, unmet)


@compiled
def _install(space: Space, old: Tables, new: Tables, work: Work, part: int) -> float:
    """Run one part by its new function, and give that function's price."""
    for linked in range(2):
        link(space, new if linked else old, work, part, linked == 1)
    spell(space, new, work, part)
    return price(space, new, work, part)


@compiled
def _propose(space: Space, work: Work, walker: Walker) -> tuple[int, int]:
    """Change a part in the trial tables, and now and then one that it reads. Which, or -1."""
    first = space.turns[below(work.random, len(space.turns))]
    if not _change(space, work, walker, first):
        return -1, -1
    width = walker.trial.widths[first]
    if width and fraction(work.random) < _PAIRS:
        second = space.sources[walker.trial.slots[first, below(work.random, width)]]
        if second != first and space.most_slots[second] and _change(space, work, walker, second):
            return first, second
    return first, first


@compiled
def _change(space: Space, work: Work, walker: Walker, part: int) -> bool:
    trial = walker.trial
    work.effort[0] += 8 + (trial.widths[part] << trial.widths[part]) // 4
    if (
        move(space, trial, walker.rival, part, work.random)
        and digest(space, trial, part) != digest(space, walker.current, part)
        and is_legal(space, trial, part)
        and not (space.acyclic and feeds_back(space, trial, work, part))
    ):
        return True
    copy_part(space, walker.current, trial, part)
    return False


def _entered(version: int) -> Any:
    def walk(
        space: Space,
        targets: Targets,
        demands: Demands,
        work: Work,
        walker: Walker,
        climate: Climate,
    ) -> tuple[Standing, Standing, int, int]:
        now, best, tried, scored = _walk(space, targets, demands, work, walker, climate)
        return now, best, tried, scored + 0 * version

    return entry(walk)


walk = _entered(source_digest())
