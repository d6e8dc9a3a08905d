"""One stretch of one walk, as a task for any executor."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from revise.local.kernel.annealing import Climate, Standing, Walker, walk
from revise.local.kernel.arrays import (
    MOST_DEPTH,
    MOST_LEAVES,
    PLANES,
    Array,
    Demands,
    Space,
    Tables,
    Targets,
    Work,
)
from revise.local.kernel.lanes import WORDS

_REMEMBERED_MOVES = 1 << 15


class Terrain(NamedTuple):
    """All that the kernel knows of a problem."""

    space: Space
    targets: Targets
    demands: Demands
    pivots: Array


class Lore(NamedTuple):
    """What a walk has learnt that makes it faster."""

    losses: Array
    pivots: Array


class Spot(NamedTuple):
    """Some tables, and how good they are."""

    tables: Tables
    standing: Standing

    @property
    def rank(self) -> tuple[float, float]:
        """Higher is better."""
        return -self.standing.unmet, self.standing.score - self.standing.cost

    def ties(self, other: Spot) -> bool:
        """Whether the two explain as much, whatever they cost."""
        ours, theirs = self.standing, other.standing
        return ours.unmet == theirs.unmet and abs(ours.score - theirs.score) < 1e-7


class Stretch(NamedTuple):
    end: Spot
    best: Spot
    lore: Lore
    tried: int
    scored: int


def advance(
    terrain: Terrain,
    start: Tables,
    climate: Climate,
    seed: int = 0,
    rival: Tables | None = None,
    lore: Lore | None = None,
    work: Work | None = None,
) -> Stretch:
    """Walk on from `start`. No argument is changed, so a task that fails can be run again."""
    # Any other types would have the kernel compiled again.
    terrain = _writable(terrain)
    climate = Climate._make(
        (int if name in ("steps", "most_effort") else float)(value)
        for name, value in climate._asdict().items()
    )
    current, trial, best, other = (
        _copy(tables) for tables in (start, start, start, rival or start)
    )
    lore = lore or Lore(np.zeros(_REMEMBERED_MOVES, np.float32), terrain.pivots)
    lore = Lore(*(array.copy() for array in lore))
    work = (work or work_for(terrain, seed))._replace(pivots=lore.pivots)
    walker = Walker(current, trial, best, other, np.zeros(len(start.widths)), lore.losses)
    now, top, tried, scored = walk(
        terrain.space, terrain.targets, terrain.demands, work, walker, climate
    )
    return Stretch(Spot(current, now), Spot(best, top), lore, tried, scored)


def assess(terrain: Terrain, tables: Tables) -> Spot:
    return advance(terrain, tables, Climate(0.0, 0.0, 0.0, 0, 0)).end


def agreements(terrain: Terrain, tables: Tables) -> Array:
    """Each outcome's own agreement, in the kernel's order."""
    work = work_for(terrain)
    advance(terrain, tables, Climate(0.0, 0.0, 0.0, 0, 0), work=work)
    return work.agreements


def work_for(terrain: Terrain, seed: int = 0) -> Work:
    space, targets = terrain.space, terrain.targets
    parts, watches = len(space.most_slots), len(targets.watched_parts)
    words, depths, groups = (2 * parts + 63) // 64, MOST_DEPTH + 2, len(targets.group_starts) - 1
    choices = depths * min(parts, 64 * WORDS) + 1
    leaf_choices = 16 * MOST_LEAVES + choices

    def whole(*shape: int) -> Array:
        return np.zeros(shape, np.int64)

    return Work(
        terms=np.empty(space.term_starts[-1], np.int32),
        term_ends=whole(2 * parts),
        readers=whole(2 * parts, words),
        pending=whole(words),
        facts=_vectors(depths * (2 * parts + 1)),
        live=_vectors(depths),
        sides=whole(depths),
        undecided=np.empty((depths, parts + 1), np.uint32),
        undecided_counts=whole(depths),
        choice_starts=whole(depths),
        choice_facts=np.empty(choices, np.int64),
        choice_lanes=_vectors(choices),
        leaf_starts=whole(MOST_LEAVES + 1),
        leaf_lanes=_vectors(MOST_LEAVES),
        leaf_facts=np.empty(leaf_choices, np.int64),
        leaf_fact_lanes=_vectors(leaf_choices),
        tallies=_vectors((watches + 1) * PLANES),
        seen=whole((watches + len(targets.blocks.sampled)) * PLANES * WORDS),
        changed=whole(WORDS),
        agreements=np.zeros(len(targets.weights)),
        group_totals=np.zeros((groups, 3)),
        stale_groups=np.zeros(groups, np.bool_),
        visited=np.zeros(parts, np.bool_),
        stack=whole(parts + 1),
        sampling=np.where(targets.blocks.sampled, 1, -1).astype(np.int64),
        pivots=terrain.pivots,
        effort=whole(1),
        random=np.array([seed], np.int64),
    )


def _vectors(count: int) -> Array:
    """Aligned, so that no vector straddles two cache lines."""
    room = np.empty((count + 1) * WORDS, np.int64)
    start = -room.ctypes.data // 8 % WORDS
    return room[start : start + count * WORDS]


def _writable(value: Any) -> Any:
    """Dask hands over read-only arrays."""
    if isinstance(value, tuple):
        return type(value)(*map(_writable, value))
    return (
        np.require(value, requirements=["C", "A", "W"]) if isinstance(value, np.ndarray) else value
    )


def _copy(tables: Tables) -> Tables:
    return Tables(*(array.copy() for array in tables))
