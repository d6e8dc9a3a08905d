"""What the kernel works on. Within it, every array is a flat pointer.

A *part* is a node, or a piece of a node's rule. Its *function* is a truth table over its *slots*,
each of which holds an *offer*: a part that it may read, with a sign. Bit i of a row says that
slot i favours 1 (for a dual offer, that its source is 1), so every table is monotone in all but
its dual slots. A *network* is a function for every part, end to end in one array.
*Fact* 2p + v says that part p can be v. A *block* is 512 conditions, one to a lane.
"""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

Array: TypeAlias = Any

MOST_SLOTS = 12
WIDTH, SLOTS, ROWS = 0, 1, MOST_SLOTS + 2
"""Where a function keeps its number of slots, their offers in rising order, and its rows.

A move needs a spare slot. Rows are bits, and fewer than 64 of them are repeated to fill a word.
"""

MOST_DEPTH = 48
MOST_LEAVES = 511
PLANES = 14
"""Bits in a tally, which grows by up to 2 for each leaf and watched part."""

SHORT_TERMS, SHORT_LITERALS = 4, 10
"""A fact has fixed places for a term of each size up to 4, which are read without branching."""

GRADE, NUMBER, CHANGE = range(3)
"""Kinds of outcome: a band for the level, a value for it, and a band for its rise."""


class Space(NamedTuple):
    """What each part may become."""

    parts: int
    first: Array
    starts: Array
    """By part: where its function is in a network. The last is a network's size."""
    most_slots: Array
    """0 for a part that never changes."""
    offer_starts: Array
    sources: Array
    signs: Array
    serves: Array
    """By offer: a bit for each of its node's constrained regulators that it brings in."""
    required: Array
    """By part: the bits that its slots, or its siblings', must serve."""
    necessary: Array
    """By part: the bits without which it must be 0."""
    may_be_constant: Array
    may_be_input: Array
    is_open: Array
    siblings: Array
    """By part: the next of its node's parts that may change, in a ring."""
    overrides: Array
    """By part: a switch, and the part that it copies while that is on, as in a mutant; or -1."""
    turn_count: int
    turns: Array
    """The parts that may change, each as often as it should be tried."""
    term_starts: Array
    """By fact: where its terms go in `Work.terms`."""
    acyclic: bool


class Costs(NamedTuple):
    """What the search for the best fit charges for a function."""

    edges: Array
    """By offer: the first of its node's offers that stands for the same signed edge."""
    edge_prices: Array
    """By offer: paid while the node has the edge; negative for one that the model started with."""
    changes: Array
    """By part: paid once if any part of its node changes."""
    repeats: Array
    """By part: for each literal beyond one for each slot."""
    drifts: Array
    """By part: for sharing no row of the rarer value with its first function."""


class Prior(NamedTuple):
    """How likely the sampler takes a function to be, before any data."""

    odds: Array
    """By offer: that it is read, against that its source is not."""
    log_totals: Array
    """By part: the logarithm of the odds of all its legal sets of offers, added up."""
    rates: Array
    """By part: the chance that its function is not just the first one, taken on trust."""
    penalty: float
    """In nats, for each part and each edge that is changed."""
    edges: Array
    """By offer: how many more edges count as changed while it is read."""


class Blocks(NamedTuple):
    """Conditions. `used` and `seeds` hold lanes."""

    size: int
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
    rungs: int
    watched_parts: Array
    """By watch and rung: its parts, and then -1. Those of a multi-valued node are averaged."""
    watch_lanes: Array
    watch_groups: Array
    """A group is all the outcomes on one node."""
    watch_spans: Array
    groups: int
    group_starts: Array
    words: Array
    masks: Array
    """With `words`: the lanes of the outcome's condition."""
    kinds: Array
    lows: Array
    highs: Array
    references: Array
    """For a `CHANGE`: the outcome whose level it is measured from."""
    weights: Array
    """Negative for an outcome that must hold exactly."""
    total_weight: float
    calibrated: bool
    replicates: Array
    """By outcome: the set of those on its node that have the same treatment."""
    replicate_starts: Array
    """By group. Without controls, none has any."""
    control_starts: Array
    controls: Array
    """For each set of replicates: itself, and the sets that are its controls."""


class Work(NamedTuple):
    """Scratch space. `terms` and `readers` are the network in hand, made ready to run."""

    terms: Array
    """By fact: its short terms, and then the others, each with its last literal complemented."""
    term_ends: Array
    readers: Array
    """By fact: a bit for each fact that it may help to derive."""
    reader_spans: Array
    """By fact: the first word of `readers` that has been used, and the one after the last."""
    pending: Array
    excluded: Array
    """By fact: the lanes whose branch it would contradict."""
    facts: Array
    """Lanes by frame and fact. Two more facts are true everywhere, and nowhere."""
    frames: Array
    """By depth. A second branch takes over its parent's frame."""
    live: Array
    sides: Array
    undecided: Array
    undecided_counts: Array
    choice_starts: Array
    choice_facts: Array
    choice_lanes: Array
    leaf_starts: Array
    leaf_lanes: Array
    leaf_room: int
    leaf_facts: Array
    leaf_fact_lanes: Array
    tallies: Array
    """For the block in hand, by bit plane and watch: twice the sum of the levels."""
    seen: Array
    """The tallies of every block, as they were last scored."""
    seen_planes: Array
    changed: Array
    levels: Array
    agreements: Array
    products: Array
    replicate_weights: Array
    group_totals: Array
    stale_groups: Array
    visited: Array
    edges_seen: Array
    stack: Array
    sampling: Array
    """By block: 1 to sample its attractors, 0 to list them, -1 to decide at the next scoring."""
    pivot_count: int
    pivots: Array
    """The parts to branch on, in order. The order decides the effort, and never the attractors."""
    spare: Array
    """Room for one function."""
    effort: Array
    """A count of the facts looked at, which stands for time and is the same on every run."""
    random: Array
