"""What the kernel works on.

A *part* is a node, or a piece of a node's rule. Its function is a truth table over its *slots*,
each of which holds an *offer*: a part that it may read, with a sign. Bit i of a row says that
slot i favours 1 (for a dual offer, that its source is 1), so every table is monotone in all but
its dual slots. *Fact* 2p + v says that part p can be v. A *block* is 256 conditions, one to a lane.
"""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

Array: TypeAlias = Any

MOST_SLOTS = 12
MOST_DEPTH = 48
MOST_LEAVES = 511
PLANES = 14
"""Bits in a tally, which grows by up to 2 for each leaf and watched part."""


class Tables(NamedTuple):
    """A function for every part."""

    widths: Array
    slots: Array
    """By part: its offers, in rising order."""
    rows: Array
    """A byte for each row; a part's start at `Space.row_starts`."""


class Space(NamedTuple):
    """What each part may become, and at what cost."""

    first: Tables
    row_starts: Array
    most_slots: Array
    offer_starts: Array
    sources: Array
    signs: Array
    offer_costs: Array
    """Paid while the offer is in a slot; negative for an edge that the model started with."""
    serves: Array
    """By offer: a bit for each of the part's constrained regulators that it brings in."""
    required: Array
    """By part: the bits that its slots must serve."""
    necessary: Array
    """By part: the bits without which it must be 0."""
    may_be_constant: Array
    may_be_input: Array
    change_costs: Array
    shape_costs: Array
    """By part: the cost of each literal beyond one for each slot."""
    drift_costs: Array
    """By part: the cost of sharing no row of the rarer value with its first function."""
    turns: Array
    """The parts that may change, each as often as it should be tried."""
    term_starts: Array
    """By fact: where its terms go in `Work.terms`."""
    acyclic: bool


class Blocks(NamedTuple):
    """Conditions. Each array but `sampled` holds lanes."""

    used: Array
    seeds: Array
    """By block and fact: the clamps."""
    sampled: Array
    """By block: whether its attractors are too many to list."""


class Demands(NamedTuple):
    """Exact evidence: in each lane, a trap space must exist, or must not."""

    blocks: Blocks
    banned: Array
    """By block and fact: where the part's own rule may not give that value."""
    stable: Array
    """By block: where the trap space must be a single state."""
    wanted: Array


class Targets(NamedTuple):
    """Outcomes, sorted by node and then by block. A *watch* is one node in one block."""

    blocks: Blocks
    watch_starts: Array
    watched_parts: Array
    """By watch: its parts, and then -1. Those of a multi-valued node are averaged."""
    watch_groups: Array
    """A group is all the outcomes on one node."""
    watch_spans: Array
    group_starts: Array
    words: Array
    masks: Array
    """With `words`: the lanes of the outcome's condition."""
    lows: Array
    highs: Array
    """The band, or for a number y, y and -1."""
    weights: Array
    """Negative for an outcome that must hold exactly."""
    control_starts: Array
    controls: Array


class Work(NamedTuple):
    """Scratch space. `terms` and `readers` are the current tables, made ready to run."""

    terms: Array
    """Runs of facts; the last of each term is complemented."""
    term_ends: Array
    readers: Array
    """By fact: a bit for each fact that it may help to derive."""
    pending: Array
    facts: Array
    """Lanes by depth and fact. A last fact is true everywhere."""
    live: Array
    sides: Array
    undecided: Array
    undecided_counts: Array
    choice_starts: Array
    choice_facts: Array
    choice_lanes: Array
    leaf_starts: Array
    leaf_lanes: Array
    leaf_facts: Array
    leaf_fact_lanes: Array
    tallies: Array
    """For the block in hand: twice the sum of each watched part's levels, in bit planes."""
    seen: Array
    """The tallies of every block, as they were last scored."""
    changed: Array
    agreements: Array
    group_totals: Array
    stale_groups: Array
    visited: Array
    stack: Array
    sampling: Array
    """By block: 1 to sample its attractors, 0 to list them, -1 to decide at the next scoring."""
    pivots: Array
    """The parts to branch on, in order. The order decides the effort, and never the attractors."""
    effort: Array
    """A count of the facts looked at, which stands for time and is the same on every run."""
    random: Array
