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
from revise.local.kernel.arrays import MOST_SLOTS, Array, Targets
from revise.local.kernel.lanes import WORDS
from revise.local.kernel.metropolis import Instance
from revise.local.layout.conditions import demands_for, targets_for
from revise.local.layout.mutants import Switches
from revise.local.layout.packing import PartLayout, aligned, whole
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
    if not any(nodes for _, nodes in questions):
        return np.empty((len(models), 0), np.float32), False
    if not (shared := _shared_parts([model.boolean for model in models])):
        each = [levels_of([model], questions, clock) for model in models]
        return np.vstack([levels for levels, _ in each]), any(sampled for _, sampled in each)
    (parts, tables), model = shared, models[0]
    switches = Switches(model, parts, (condition for condition, _ in questions))
    inputs = set.intersection(*({*each.boolean.inputs} for each in models))
    layout = PartLayout(parts, set(model.boolean.nodes), inputs)
    read = list(dict.fromkeys(node for _, nodes in questions for node in nodes))
    ladders = [model.helpers(node) for node in read]
    asked = [Outcome("", switches.clamps(condition), read[0], "ON") for condition, _ in questions]
    targets, places = targets_for(layout, asked, [], {read[0]: ladders[0]})
    targets = _for_each_node(targets, [[layout.places[name] for name in each] for each in ladders])
    starts = {node: number * len(asked) for number, node in enumerate(read)}
    pairs = zip(questions, places, strict=True)
    order = whole(starts[node] + place for (_, nodes), place in pairs for node in nodes)
    plain = Thresholds(model.boolean, Constraints(Restrictions()))
    instance = Instance(
        layout.space(False, plain),
        layout.costs(Prices(0, 0, 0, 0, 0), plain),
        prior_for(layout.parts),
        targets,
        demands_for(layout, []),
        layout.pivots,
    )
    levels, sampled = np.empty((len(models), len(order)), np.float32), False
    for row, own in enumerate(clock.over(tables)):
        scored = evaluate(instance, layout.network(own))
        levels[row], sampled = scored.levels[order], sampled or scored.sampled
    return levels, sampled


def _for_each_node(one: Targets, ladders: Sequence[Sequence[int]]) -> Targets:
    """One node's targets, repeated for each of these: a million outcomes are slow to list."""
    nodes, blocks, size = len(ladders), one.blocks.size, len(one.weights)
    rungs = max(map(len, ladders))
    parts = whole(part for each in ladders for part in (*each, *[-1] * (rungs - len(each))))
    lanes = aligned(blocks * nodes)
    lanes[:] = np.repeat(one.watch_lanes.reshape(blocks, WORDS), nodes, axis=0).ravel()
    spans = one.watch_spans.reshape(blocks, 1, 2) + size * np.arange(nodes).reshape(nodes, 1)
    by_outcome = ("words", "masks", "kinds", "lows", "highs", "references", "weights", "replicates")
    tiled: dict[str, Array] = {name: np.tile(getattr(one, name), nodes) for name in by_outcome}
    return one._replace(
        watch_starts=nodes * np.arange(blocks + 1),
        rungs=rungs,
        watched_parts=np.tile(parts, blocks),
        watch_lanes=lanes,
        watch_groups=np.tile(np.arange(nodes), blocks),
        watch_spans=spans.ravel(),
        groups=nodes,
        group_starts=size * np.arange(nodes + 1),
        replicate_starts=np.zeros(nodes + 1, np.int64),
        **tiled,
    )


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
