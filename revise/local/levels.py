"""The levels of many models under many conditions, by the kernel."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from revise.core.constraints import Constraints
from revise.core.model import Model
from revise.core.outcomes import Outcome
from revise.core.restrictions import Restrictions
from revise.core.states import State
from revise.local.chains import evaluate
from revise.local.kernel.arrays import MOST_SLOTS, Array
from revise.local.kernel.metropolis import Instance
from revise.local.layout.conditions import demands_for, targets_for
from revise.local.layout.mutants import Switches
from revise.local.layout.packing import PartLayout
from revise.local.layout.parts import Offer, RulePart, TruthTable, table_of
from revise.local.layout.prior import prior_for
from revise.local.layout.rule_parts import fixed_parts
from revise.local.layout.thresholds import Thresholds
from revise.local.task import Prices
from revise.support.clock import UNLIMITED, Clock


def levels_of(
    models: Sequence[Model],
    questions: Sequence[tuple[State, Sequence[str]]],
    clock: Clock = UNLIMITED,
) -> tuple[Array, bool]:
    """A row for each model, and a column for each node of each question; and if any is an estimate.

    The models have the same nodes and levels.
    """
    if not (shared := _shared_parts([model.boolean for model in models])):
        each = [levels_of([model], questions, clock) for model in models]
        return np.vstack([levels for levels, _ in each]), any(sampled for _, sampled in each)
    (parts, tables), model = shared, models[0]
    switches = Switches(model, parts, (condition for condition, _ in questions))
    inputs = set.intersection(*({*each.boolean.inputs} for each in models))
    layout = PartLayout(parts, set(model.boolean.nodes), inputs)
    asked = [
        Outcome("", clamps, node, "ON")
        for condition, nodes in questions
        for clamps in [switches.clamps(condition)]
        for node in nodes
    ]
    targets, places = targets_for(layout, asked, [], {n: model.helpers(n) for n in model.highest})
    plain = Thresholds(model.boolean, Constraints(Restrictions()))
    instance = Instance(
        layout.space(False, plain),
        layout.costs(Prices(0, 0, 0, 0, 0), plain),
        prior_for(layout.parts),
        targets,
        demands_for(layout, []),
        layout.pivots,
    )
    levels, sampled, order = (
        np.empty((len(models), len(asked)), np.float32),
        False,
        np.array(places),
    )
    for row, own in enumerate(clock.over(tables)):
        scored = evaluate(instance, layout.network(own))
        levels[row], sampled = scored.levels[order], sampled or scored.sampled
    return levels, sampled


def _shared_parts(
    models: Sequence[Model],
) -> tuple[dict[str, RulePart], list[dict[str, TruthTable]]] | None:
    """Parts that can hold any of the models, and each one's tables. None if a wide rule varies."""
    parts: dict[str, RulePart] = {}
    tables: list[dict[str, TruthTable]] = [{} for _ in models]
    for node in models[0].nodes:
        own = [model.rule(node) for model in models]
        rules = sorted(dict.fromkeys(own), key=lambda rule: -len(rule.regulators))
        if len(rules) == 1:
            parts.update({part.name: part for part in fixed_parts(node, node, rules[0])})
            continue
        if len(rules[0].regulators) > MOST_SLOTS:
            return None
        offers = [
            Offer(*edge) for edge in sorted({e for rule in rules for e in rule.signs.items()})
        ]
        offers = offers or [Offer(node, 1)]  # a part with no offer has no room to change
        found = {rule: table for rule in rules if (table := table_of(offers, rule))}
        parts[node] = RulePart(node, node, offers, found[rules[0]], mutable=True)
        for each, rule in zip(tables, own, strict=True):
            each[node] = found[rule]
    return parts, tables
