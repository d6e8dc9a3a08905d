"""Metropolis chains at one temperature, for the search and for the sampler."""

from __future__ import annotations

import math
from typing import NamedTuple

from revise.local.kernel.arrays import (
    SLOTS,
    WIDTH,
    Array,
    Costs,
    Demands,
    Prior,
    Space,
    Targets,
    Work,
)
from revise.local.kernel.attractors import breaches
from revise.local.kernel.moves import move, simplify
from revise.local.kernel.parts import digest, function_of, install, is_legal, is_legal_together
from revise.local.kernel.pointers import at, by_reference
from revise.local.kernel.prices import node_price, shape_price
from revise.local.kernel.prior import prior_cost
from revise.local.kernel.proposals import propose
from revise.local.kernel.random_numbers import below, fraction
from revise.local.kernel.scoring import UNSCORED, score
from revise.local.kernel.tables import copy, is_same
from revise.support.compiling import compiled, entry

TABU_SIZE = 1 << 15
# Tuned on the guard-cell and recovery jobs.
_REORDERING_GAP, _FIRST_PIVOTS = 80, 8
_PAIRS = 0.15
_SECOND_CHANCE = 0.08


class Instance(NamedTuple):
    """All that the kernel knows of a problem."""

    space: Space
    costs: Costs
    prior: Prior
    targets: Targets
    demands: Demands
    pivots: Array
    """A first order of the parts to branch on."""


class Settings(NamedTuple):
    """A chain seeks `weight` times the score, less the cost and `breach_cost` for each breach."""

    steps: int
    most_effort: int
    temperature: float = 1.0
    weight: float = 1.0
    breach_cost: float = 0.0
    sampling: bool = False
    """Whether the cost is the prior's. Else it is the fit's prices."""
    reversible: float = 0.0
    """The share of moves that are the sampler's."""
    simplifying: bool = False
    """Whether moves only restore a function, or drop its slots."""
    tabu: bool = True
    """Whether a move that lost heavily last time is mostly skipped. That is not reversible."""
    leniency: float = 0.0
    """The share of the score that ignores controls, and so shows the way across a plateau."""
    relaying: float = 0.0
    """How much an open part prefers to read just one other, and so to keep long paths alive."""
    focus: float = 0.0
    """The share of moves that change a part upstream of a missed outcome."""


class Evaluation(NamedTuple):
    """How good a network is."""

    score: float
    plain: float
    """The score without controls."""
    cost: float
    unmet: float
    """How much of the exact evidence fails."""


class Chains(NamedTuple):
    """What the chains read, and change in place."""

    size: int
    networks: Array
    evaluations: Array
    """By chain, and then for `best`."""
    best: Array
    """The best network that the last chain met."""
    trial: Array
    rival: Array
    """A network from which functions are borrowed."""
    costs: Array
    """By part, for the last chain."""
    losses: Array
    """By a hash of the move: what it lost when it was last tried."""
    shares: Array
    """Of each kind of reversible move."""
    counts: Array
    """The moves tried, and those scored."""


@entry
def run(instance: Instance, work: Work, chains: Chains, settings: Settings) -> None:
    _run(by_reference(instance), by_reference(work), by_reference(chains), by_reference(settings))


@compiled
def _run(instance: Instance, work: Work, chains: Chains, settings: Settings) -> None:
    space, next_reordering = instance.space, work.effort[0]
    for chain in range(chains.size):
        network = at(chains.networks, chain * space.starts[space.parts])
        now = best = _take_up(instance, work, chains, settings, network)
        most_effort = work.effort[0] + settings.most_effort
        for _ in range(settings.steps if space.turn_count else 0):
            if work.effort[0] > most_effort:
                break
            if work.effort[0] >= next_reordering:
                next_reordering = work.effort[0] + _REORDERING_GAP * _reorder(instance, work)
            now = _step(instance, work, chains, settings, network, now)
            better = (-now.unmet, now.score - now.cost) > (
                -best.unmet,
                best.score - best.cost + 1e-9,
            )
            if better and not settings.sampling:
                best = now
                for place in range(space.starts[space.parts]):
                    chains.best[place] = network[place]
        for field in range(4):
            chains.evaluations[4 * chain + field] = now[field]
            chains.evaluations[4 * chains.size + field] = best[field]


@compiled
def _take_up(
    instance: Instance, work: Work, chains: Chains, settings: Settings, network: Array
) -> Evaluation:
    """Make the network the one in hand, in place of `chains.trial`."""
    space, cost = instance.space, 0.0
    for part in range(space.parts):
        function, trial = function_of(space, network, part), function_of(space, chains.trial, part)
        install(space, work, part, trial, function)
        copy(function, trial)
        copy(function, function_of(space, chains.best, part))
        chains.costs[part] = _cost(instance, work, settings, part, function)
        cost += chains.costs[part]
        if space.most_slots[part] and space.siblings[part] <= part and not settings.sampling:
            cost += node_price(space, instance.costs, work, network, part)
    return _evaluate(instance, work, settings, cost, -math.inf)


@compiled
def _step(
    instance: Instance,
    work: Work,
    chains: Chains,
    settings: Settings,
    network: Array,
    now: Evaluation,
) -> Evaluation:
    """Try to change a part, and now and then one that it may read, or another of its node."""
    space, trial = instance.space, chains.trial
    chains.counts[0] += 1
    first = second = _some_part(instance, work, settings, network)
    ratio = _change(instance, work, chains, settings, network, first)
    if not ratio:
        return now
    old, new = function_of(space, network, first), function_of(space, trial, first)
    if fraction(work.random) < _PAIRS:
        second = _partner(space, work, settings, first, new)
        if second != first:
            more = _change(instance, work, chains, settings, network, second)
            if more or settings.sampling:
                ratio *= more
            else:
                second = first
    if not is_legal_together(space, trial, work, first) or (
        second != first and not is_legal_together(space, trial, work, second)
    ):
        ratio = 0.0
    second_old, second_new = function_of(space, network, second), function_of(space, trial, second)
    if not ratio:
        copy(old, new)
        copy(second_old, second_new)
        return now
    first_cost = second_cost = _cost(instance, work, settings, first, new)
    cost = now.cost + first_cost - chains.costs[first]
    allowance = -settings.temperature * math.log(1 - fraction(work.random))
    allowance += math.log(ratio) + _relaying(space, settings, first, old, new)
    if second != first:
        second_cost = _cost(instance, work, settings, second, second_new)
        cost += second_cost - chains.costs[second]
        allowance += _relaying(space, settings, second, second_old, second_new)
    if not settings.sampling:
        cost += _node_change(instance, work, network, trial, first)
        if not _is_sibling(space, first, second):
            cost += _node_change(instance, work, network, trial, second)
    least = _merit(now, settings) - allowance
    key = digest(new) + 3 * digest(old) + first & TABU_SIZE - 1
    # The loss of score that the move can afford. A full score is the most that it could earn.
    affordable = allowance + now.cost - cost
    hopeless = settings.weight * instance.targets.total_weight - cost < least
    tabu = settings.tabu and settings.weight * chains.losses[key] > affordable + max(
        0.0, affordable
    )
    if hopeless or (tabu and chains.losses[key] and fraction(work.random) > _SECOND_CHANCE):
        copy(old, new)
        copy(second_old, second_new)
        return now
    install(space, work, first, old, new)
    if second != first:
        install(space, work, second, second_old, second_new)
    then = _evaluate(instance, work, settings, cost, least)
    chains.counts[1] += 1
    if second == first:
        lost = _merit(now, settings) - _merit(then, settings) + now.cost - cost
        chains.losses[key] = min(1e30, lost / max(settings.weight, 1e-9))
    if _merit(then, settings) >= least and then.score > UNSCORED:
        chains.costs[first], chains.costs[second] = first_cost, second_cost
        copy(new, old)
        copy(second_new, second_old)
        return then
    install(space, work, first, new, old)
    copy(old, new)
    if second != first:
        install(space, work, second, second_new, second_old)
        copy(second_old, second_new)
    return now


@compiled
def _some_part(instance: Instance, work: Work, settings: Settings, network: Array) -> int:
    space, targets = instance.space, instance.targets
    if settings.focus and targets.groups and fraction(work.random) < settings.focus:
        for _ in range(20):
            watch = below(work.random, targets.watch_starts[targets.blocks.size])
            first, end = targets.watch_spans[2 * watch], targets.watch_spans[2 * watch + 1]
            if fraction(work.random) < work.agreements[first + below(work.random, end - first)]:
                continue
            part = targets.watched_parts[watch * targets.rungs]
            while function_of(space, network, part)[WIDTH] and below(work.random, 3):
                function = function_of(space, network, part)
                part = space.sources[function[SLOTS + below(work.random, function[WIDTH])]]
            if space.most_slots[part]:
                return int(part)
    return int(space.turns[below(work.random, space.turn_count)])


@compiled
def _partner(space: Space, work: Work, settings: Settings, part: int, function: Array) -> int:
    """A part to change with it, or else itself. The sampler's must not depend on the function."""
    start = space.offer_starts[part]
    offers = space.offer_starts[part + 1] - start
    if space.siblings[part] != part and below(work.random, 2):
        partner = space.siblings[part]
    elif function[WIDTH] and not settings.sampling:
        partner = space.sources[function[SLOTS + below(work.random, function[WIDTH])]]
    else:
        partner = space.sources[start + below(work.random, offers)] if offers else part
    return int(partner) if space.most_slots[partner] else part


@compiled
def _change(
    instance: Instance, work: Work, chains: Chains, settings: Settings, network: Array, part: int
) -> float:
    """Change the part in the trial network. The Hastings ratio; 0 if it stays as it was."""
    space = instance.space
    old, new = function_of(space, network, part), function_of(space, chains.trial, part)
    work.effort[0] += 16 + (old[WIDTH] << old[WIDTH]) // 32
    if settings.reversible == 1 or (
        settings.reversible and fraction(work.random) < settings.reversible
    ):
        ratio = propose(space, instance.prior, new, part, chains.shares, work.random)
    elif settings.simplifying:
        simplify(space, new, part, work.random)
        ratio = 1.0
    else:
        ratio = 1.0 if move(space, new, chains.rival, part, work.random) else 0.0
    if ratio and not is_same(old, new) and is_legal(space, new, part):
        return ratio
    copy(old, new)
    return 0.0


@compiled
def _cost(instance: Instance, work: Work, settings: Settings, part: int, function: Array) -> float:
    if not instance.space.most_slots[part]:
        return 0.0
    if settings.sampling:
        return prior_cost(instance.space, instance.prior, work, part, function)
    return shape_price(instance.space, instance.costs, work, part, function)


@compiled
def _node_change(instance: Instance, work: Work, network: Array, trial: Array, part: int) -> float:
    space, costs = instance.space, instance.costs
    return node_price(space, costs, work, trial, part) - node_price(
        space, costs, work, network, part
    )


@compiled
def _is_sibling(space: Space, part: int, other: int) -> bool:
    sibling = space.siblings[part]
    while sibling != part and sibling != other:
        sibling = space.siblings[sibling]
    return bool(sibling == other)


@compiled
def _relaying(space: Space, settings: Settings, part: int, old: Array, new: Array) -> float:
    return float(
        settings.relaying * space.is_open[part] * (abs(old[WIDTH] - 1) - abs(new[WIDTH] - 1))
    )


@compiled
def _merit(evaluation: Evaluation, settings: Settings) -> float:
    mixed = evaluation.score + settings.leniency * (evaluation.plain - evaluation.score)
    return settings.weight * mixed - evaluation.cost - settings.breach_cost * evaluation.unmet


@compiled
def _evaluate(
    instance: Instance, work: Work, settings: Settings, cost: float, least: float
) -> Evaluation:
    """The evidence is left unfinished once the merit is below `least`."""
    controlled, plain, unmet = score(instance.space, instance.targets, work)
    for block in range(instance.demands.blocks.size):
        if _merit(Evaluation(controlled, plain, cost, unmet), settings) >= least:
            unmet += breaches(instance.space, work, instance.demands, block)
    return Evaluation(controlled, plain, cost, unmet)


@compiled
def _reorder(instance: Instance, work: Work) -> int:
    """Try branching on some part sooner: a good order saves up to 95%. What a scoring takes."""
    pivots, random, size = work.pivots, work.random, work.pivot_count
    late = below(random, min(size, 2 * _FIRST_PIVOTS) if below(random, 2) else size)
    early, start = below(random, min(late, _FIRST_PIVOTS)), work.effort[0]
    score(instance.space, instance.targets, work)
    middle = work.effort[0]
    for place in range(late, early, -1):
        pivots[place - 1], pivots[place] = pivots[place], pivots[place - 1]
    finished = score(instance.space, instance.targets, work)[0] > UNSCORED
    before, after = middle - start, work.effort[0] - middle
    if after < before and finished:
        return int(after)
    for place in range(early, late):
        pivots[place + 1], pivots[place] = pivots[place], pivots[place + 1]
    return int(before)
