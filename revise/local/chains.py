"""Some steps of some Metropolis chains, as a task for any executor."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from revise.local.kernel.arrays import MOST_DEPTH, MOST_LEAVES, PLANES, Array, Work
from revise.local.kernel.lanes import LANES, WORDS
from revise.local.kernel.metropolis import TABU_SIZE, Chains, Evaluation, Instance, Settings, run
from revise.local.kernel.prices import FUNCTION_ROOM
from revise.local.kernel.proposals import SHARES
from revise.local.layout.packing import aligned

EFFORT_A_SECOND = 100_000_000
"""Roughly, on the guard-cell job."""
MOST_EFFORT = EFFORT_A_SECOND // 10
"""For one call of the kernel, which cannot be interrupted."""


class Memory(NamedTuple):
    """What a chain has learnt that makes it faster."""

    losses: Array
    pivots: Array


class ScoredNetwork(NamedTuple):
    """A network, and how good it is."""

    network: Array
    evaluation: Evaluation

    @property
    def rank(self) -> tuple[float, float]:
        """Higher is better."""
        return -self.evaluation.unmet, self.evaluation.score - self.evaluation.cost

    def ties(self, other: ScoredNetwork) -> bool:
        """Whether the two explain as much, whatever they cost."""
        ours, theirs = self.evaluation, other.evaluation
        return ours.unmet == theirs.unmet and abs(ours.score - theirs.score) < 1e-7


class Advanced(NamedTuple):
    """Where the chains ended. The last four fields are of the last chain."""

    networks: Array
    evaluations: Array
    memory: Memory
    tried: int
    scored: int
    effort: int
    best: ScoredNetwork
    costs: Array
    levels: Array
    """Of the network that was scored last: with no steps, the one given."""
    sampled: bool
    """Whether some levels are estimates."""

    @property
    def end(self) -> ScoredNetwork:
        return ScoredNetwork(self.networks[-1], Evaluation(*self.evaluations[-1].tolist()))


def advance(
    instance: Instance,
    networks: Array,
    settings: Settings,
    seed: int = 0,
    rival: Array | None = None,
    memory: Memory | None = None,
    shares: Sequence[float] = SHARES,
    work: Work | None = None,
) -> Advanced:
    """One chain for each network. No argument is changed, so a task that fails can be run again.

    The exception is `work`, from `work_for` this instance: a large one is slow to make afresh.
    """
    # Any other types would have the kernel compiled again.
    instance = _writable(instance)
    settings = Settings._make(type(a)(b) for a, b in zip(Settings(0, 0), settings, strict=True))
    networks, first = np.array(networks, ndmin=2), instance.space.first
    if memory is None:
        memory = Memory(np.zeros(TABU_SIZE, np.float32), instance.pivots.copy())
    else:
        memory = Memory(memory.losses.copy(), memory.pivots.copy())
    work = (work or work_for(instance))._replace(pivots=memory.pivots)
    work.random[0], work.effort[0] = seed, 0
    work.sampling[:] = np.where(instance.targets.blocks.sampled, 1, -1)
    chains = Chains(
        size=len(networks),
        networks=networks,
        evaluations=np.zeros((len(networks) + 1, len(Evaluation._fields))),
        best=first.copy(),
        trial=first.copy(),
        rival=np.array(first if rival is None else rival),
        costs=np.zeros(instance.space.parts),
        losses=memory.losses,
        shares=np.array(shares, float),
        counts=np.zeros(2, np.int64),
    )
    run(instance, work, chains, settings)
    return Advanced(
        networks,
        chains.evaluations[:-1],
        memory,
        int(chains.counts[0]),
        int(chains.counts[1]),
        int(work.effort[0]),
        ScoredNetwork(chains.best, Evaluation(*chains.evaluations[-1].tolist())),
        chains.costs,
        work.levels.copy(),
        bool(work.sampling.any()),
    )


def evaluate(
    instance: Instance, networks: Array, memory: Memory | None = None, work: Work | None = None
) -> Advanced:
    return advance(instance, networks, Settings(0, 0), memory=memory, work=work)


def work_for(instance: Instance) -> Work:
    space, targets, pivots = instance.space, instance.targets, instance.pivots
    parts, watches, blocks = space.parts, len(targets.watch_groups), targets.blocks.size
    words, depths, outcomes = (2 * parts + 63) // 64, MOST_DEPTH + 2, len(targets.weights)
    choices = depths * min(parts, LANES) + 1
    leaf_room = 16 * MOST_LEAVES + choices

    def zeros(size: int) -> Array:
        return np.zeros(size, np.int64)

    seen = aligned((watches + blocks) * PLANES)
    seen[:] = 0
    return Work(
        terms=np.empty(space.term_starts[-1], np.int32),
        term_ends=zeros(2 * parts),
        readers=zeros(2 * parts * words),
        reader_spans=zeros(4 * parts),
        pending=zeros(words),
        excluded=aligned(2 * parts),
        facts=aligned(depths * (2 * parts + 2)),
        frames=zeros(depths),
        live=aligned(depths),
        sides=zeros(depths),
        undecided=np.empty(depths * len(pivots) + 1, np.int64),
        undecided_counts=zeros(depths),
        choice_starts=zeros(depths),
        choice_facts=np.empty(choices, np.int64),
        choice_lanes=aligned(choices),
        leaf_starts=zeros(MOST_LEAVES + 1),
        leaf_lanes=aligned(MOST_LEAVES),
        leaf_room=leaf_room,
        leaf_facts=np.empty(leaf_room, np.int64),
        leaf_fact_lanes=aligned(leaf_room),
        tallies=aligned((watches + 1) * PLANES),
        seen=seen,
        seen_planes=zeros(blocks),
        changed=zeros(WORDS),
        levels=np.full(outcomes, -1.0),
        agreements=np.zeros(outcomes),
        products=np.zeros(len(targets.control_starts)),
        replicate_weights=np.zeros(len(targets.control_starts)),
        group_totals=np.zeros(3 * targets.groups),
        stale_groups=zeros(targets.groups),
        visited=np.zeros(parts, np.int8),
        edges_seen=np.zeros(len(space.sources), np.int8),
        stack=zeros(parts + 1),
        sampling=zeros(blocks),
        pivot_count=len(pivots),
        pivots=pivots,
        spare=zeros(2 * FUNCTION_ROOM),
        effort=zeros(1),
        random=zeros(1),
    )


def _writable(value: Any) -> Any:
    """Dask hands over read-only arrays."""
    if isinstance(value, tuple):
        return type(value)(*map(_writable, value))
    if isinstance(value, np.ndarray) and not value.flags.carray:
        return value.copy()
    return value
