"""The weight of a model: its prior, times the likelihood of the outcomes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from revise.local.chains import advance
from revise.local.compiled import CompiledTask
from revise.local.kernel.arrays import Array
from revise.local.kernel.metropolis import Instance, Settings
from revise.local.task import Task

# What is believed before the data, and as firmly as so many rules or outcomes would make it.
_WRONG_RULES, _RULES = 0.25, 4
_WRONG_OUTCOMES, _OUTCOMES = 0.05, 4
_VARIANCE = 0.2**2


class Posterior(NamedTuple):
    noise: float
    """For grades and directions, the share that is wrong. For numbers, their standard deviation."""
    weight: float
    """The log-likelihood of a point of score."""
    rates: Array
    """By part: the chance that it is wrong."""

    def instance(self, compiled: CompiledTask) -> Instance:
        penalty = self.weight * compiled.task.penalty
        prior = compiled.instance.prior._replace(rates=self.rates, penalty=penalty)
        return compiled.instance._replace(prior=prior)


class Estimator:
    """The noise, and the share of wrong rules, that some draws suggest: a step of EM."""

    def __init__(self, compiled: CompiledTask) -> None:
        self._compiled, layout, space = compiled, compiled.layout, compiled.instance.space
        trusted = (space.most_slots > 0) & (space.is_open == 0)
        named = np.array([any(o.is_candidate for o in part.offers) for part in layout.parts])
        self._groups = trusted & named, trusted & ~named
        """A rule for which the user has candidates may well be more in doubt than the others."""
        costs = advance(compiled.instance, layout.first, Settings(0, 0, sampling=True)).costs
        self._chance_of_first = np.exp(-costs)

    def first(self) -> Posterior:
        task, parts = self._compiled.task, self._compiled.instance.space.parts
        rates = np.ones(parts)
        rates[self._groups[0] | self._groups[1]] = _WRONG_RULES
        return Posterior(*likelihood(task, None), rates)

    def after(self, before: Posterior, networks: Sequence[Array], plain: float) -> Posterior:
        """`plain` is the draws' mean score without controls."""
        layout, changed = self._compiled.layout, np.zeros(len(before.rates))
        for network in networks:
            changed[[layout.places[name] for name in layout.tables(network)]] += 1 / len(networks)
        rates = before.rates.copy()
        for group in self._groups:
            rate, same = before.rates[group], self._chance_of_first[group]
            # A rule that is chosen afresh may come out as it was.
            by_chance = rate * same / (1 - rate + rate * same)
            wrong = changed[group] + (1 - changed[group]) * by_chance
            rates[group] = (wrong.sum() + _WRONG_RULES * _RULES) / (len(wrong) + _RULES)
        return Posterior(*likelihood(self._compiled.task, plain), rates)


def likelihood(task: Task, plain: float | None) -> tuple[float, float]:
    """The noise that leaves such a score without controls, and the weight of a point under it."""
    outcomes = [outcome for outcome in task.outcomes if outcome.weight]
    count = 0 if plain is None else len(outcomes)
    lost = 0.0 if plain is None else max(0.0, count - plain / task.unit)
    if task.is_numeric:
        fitted = 2 * len({outcome.node for outcome in outcomes}) if task.calibrated else 0
        variance = (lost + _VARIANCE * _OUTCOMES) / (max(count / 2, count - fitted) + _OUTCOMES)
        spread = task.noise or math.sqrt(variance)
        return spread, 1 / (2 * spread**2 * task.unit)
    # A wrong outcome has any other of the table's values. It is never likelier than the right one.
    others = max(1, len({outcome.observed for outcome in outcomes}) - 1)
    wrong = task.noise or min(0.45, (lost + _WRONG_OUTCOMES * _OUTCOMES) / (count + _OUTCOMES))
    return wrong, math.log(others * (1 - wrong) / wrong) / task.unit
