"""Blame found among helper variables, told of the modeller's nodes and levels."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import cast

from revise.core.booleanising import to_levels
from revise.core.model import Model
from revise.core.observation import Cell, Observation
from revise.core.results import Contradiction
from revise.core.states import State
from revise.logic.levels import Span, split_helper
from revise.support.phrases import counted


def told(
    model: Model, found: Contradiction, state: State, originals: Mapping[Observation, Observation]
) -> Contradiction:
    """`expected` is the level that the node must reach or keep, and `found` its rule's target.

    `state` has all the helpers that are known where the rule is contradicted.
    """
    node, threshold = split_helper(found.node, model.highest)
    rule, levels = model.rule(node), to_levels(model, state)
    known = {n: levels[n] for n in rule.regulators if not isinstance(levels.get(n, Span()), Span)}
    found = found._replace(node=node, observation=originals[found.observation], regulators=known)
    if node not in model.highest:
        return found
    needed, given = (threshold, threshold - 1) if found.expected else (threshold - 1, threshold)
    if len(known) == len(rule.regulators):
        given = rule(known)
    return found._replace(expected=cast(bool, needed), found=cast(bool, given))


def told_cells(
    model: Model, cells: Iterable[Cell], originals: Mapping[Observation, Observation]
) -> tuple[Cell, ...]:
    """One for each overruled level, however many helpers it has."""
    found = {}
    for cell in cells:
        place = next(i for i, row in enumerate(cell.observation.rows) if row is cell.row)
        observation = originals[cell.observation]
        row, (node, _) = observation.rows[place], split_helper(cell.node, model.highest)
        found[id(row), node] = Cell(observation, row, node)
    return tuple(found.values())


def jump(model: Model, observation: Observation) -> str | None:
    """In words, where a series has a node cross more levels than it has steps for."""
    for before, after in pairwise(observation.rows if observation.asserts.shape == "steps" else ()):
        steps = (after.time or 0) - (before.time or 0)
        for node in model.highest:
            first, then = before.values.get(node), after.values.get(node)
            if first is not None and then is not None and abs(then - first) > steps:
                return (
                    f"{model.label(node)} goes from {first} to {then} in {counted(steps, 'step')}, "
                    f"by time {after.time}, but a node moves one level at a time"
                )
    return None
