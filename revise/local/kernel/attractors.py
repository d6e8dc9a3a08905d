"""The minimal trap spaces of a block's conditions, all lanes at once.

A trap space is a set of facts that is closed under the terms, and has a fact for every part. Each
lane branches on its own first undecided part: "it is 0 and never 1", and then "it can be 1". In
that order a trap space is met after all those inside it, so each is judged when it is met.
"""

from __future__ import annotations

from revise.local.kernel.arrays import (
    MOST_DEPTH,
    MOST_LEAVES,
    SHORT_LITERALS,
    Array,
    Blocks,
    Demands,
    Space,
    Targets,
    Work,
)
from revise.local.kernel.lanes import WORDS, Lanes, anywhere, count, load, lowest, nowhere, store
from revise.local.kernel.parts import fact_words
from revise.local.kernel.pointers import at
from revise.local.kernel.random_numbers import scrambled
from revise.support.compiling import compiled, inlined

_MOST_BRANCHES = 1500
"""Room for the most leaves, and for dead ends."""
_FEW_WORDS = 4
"""A loop of one length is predicted better than a shorter one that varies."""
_SAMPLES, _SWEEPS = 7, 8
"""Seven runs fit a tally of four bits, and eight sweeps settle most feedback."""


@compiled
def tally(space: Space, work: Work, targets: Targets, block: int) -> int:
    """Add up the watched parts over the attractors. How many planes it took; 0 if too many."""
    seeds = _seeds(space, targets.blocks, block)
    _begin(space, work, seeds, load(targets.blocks.used, block))
    depth = leaves = planes = 0
    for _ in range(_MOST_BRANCHES):
        facts = _frame(space, work, depth)
        live, freed = _settle(space, work, facts, seeds, depth)
        if anywhere(freed):
            live &= ~_holding_a_leaf(work, facts, leaves, freed)
        finished = _choose(work, facts, depth, live)
        if anywhere(finished):
            if leaves == MOST_LEAVES or not _keep_leaf(work, depth, leaves, finished):
                break
            leaves += 1
            planes = _add(work, targets, block, facts, finished, leaves, planes)
        depth = _onward(space, work, depth, live & ~finished)
        if depth < 0:
            return planes
        if depth == MOST_DEPTH:
            break
    return 0


@compiled
def sample(space: Space, work: Work, targets: Targets, block: int) -> int:
    """As `tally`, over the trap spaces where a few runs end. They start from fixed noise."""
    seeds, used, planes = _seeds(space, targets.blocks, block), load(targets.blocks.used, block), 0
    for run in range(1, _SAMPLES + 1):
        _begin(space, work, seeds, used)
        for sweep in range(_SWEEPS + 1):
            moved = nowhere()
            for part in range(space.parts):
                if sweep:
                    on = _derive(
                        space.term_starts, work.term_ends, work.terms, work.facts, 2 * part + 1
                    )
                else:
                    for word in range(WORDS):
                        work.changed[word] = scrambled((part * WORDS + word) * _SAMPLES + run)
                    on = load(work.changed, 0)
                on = on & ~load(seeds, 2 * part) | load(seeds, 2 * part + 1)
                moved |= on ^ load(work.facts, 2 * part + 1)
                store(work.facts, 2 * part, ~on)
                store(work.facts, 2 * part + 1, on)
            work.effort[0] += space.parts * _slowness(space)
            if sweep and not anywhere(moved & used):
                break
        _settle(space, work, work.facts, seeds, 0)
        planes = _add(work, targets, block, work.facts, used, run, planes)
    return planes


@compiled
def breaches(space: Space, work: Work, demands: Demands, block: int) -> int:
    """In how many lanes a wanted trap space is missing, or an unwanted one is there."""
    seeds = _seeds(space, demands.blocks, block)
    banned = at(demands.banned, block * 2 * space.parts * WORDS)
    stable, found, depth = load(demands.stable, block), nowhere(), 0
    _begin(space, work, seeds, load(demands.blocks.used, block))
    for _ in range(_MOST_BRANCHES):
        facts = _frame(space, work, depth)
        live = _settle(space, work, facts, seeds, depth)[0] & ~found
        for fact in range(2 * space.parts):
            if anywhere(live & load(banned, fact)):
                given = _derive(space.term_starts, work.term_ends, work.terms, facts, fact)
                live &= ~(load(banned, fact) & given)
            live &= ~(stable & load(facts, fact) & load(facts, fact ^ 1))
        work.effort[0] += space.parts
        found |= _choose(work, facts, depth, live)
        depth = _onward(space, work, depth, live & ~found)
        if depth < 0 or depth == MOST_DEPTH:
            break
    return count(found ^ load(demands.wanted, block))


@compiled
def _slowness(space: Space) -> int:
    """A large network's facts outgrow the processor's cache. Measured at 3,000 parts."""
    return 1 + space.parts // 750


@compiled
def _seeds(space: Space, blocks: Blocks, block: int) -> Array:
    return at(blocks.seeds, block * 2 * space.parts * WORDS)


@compiled
def _frame(space: Space, work: Work, depth: int) -> Array:
    return at(work.facts, work.frames[depth] * (2 * space.parts + 2) * WORDS)


@inlined
def _derive(starts: Array, ends: Array, terms: Array, facts: Array, fact: int) -> Lanes:
    """Where some term of the fact holds."""
    short, term = at(terms, starts[fact]), ~nowhere()
    found = load(facts, short[0]) | load(facts, short[1]) & load(facts, short[2])
    found |= load(facts, short[3]) & load(facts, short[4]) & load(facts, short[5])
    last = load(facts, short[6]) & load(facts, short[7]) & load(facts, short[8])
    found |= last & load(facts, short[9])
    place, end = starts[fact] + SHORT_LITERALS, ends[fact]
    while place < end:
        literal = terms[place]
        place += 1
        if literal < 0:
            found |= term & load(facts, ~literal)
            term = ~nowhere()
        else:
            term &= load(facts, literal)
    return found


@compiled
def _begin(space: Space, work: Work, seeds: Array, used: Lanes) -> None:
    size, facts = 2 * space.parts, work.facts
    for fact in range(size):
        store(facts, fact, load(seeds, fact))
        store(work.excluded, fact, nowhere())
    store(facts, size, ~nowhere())
    store(facts, size + 1, nowhere())
    for word in range(fact_words(space)):
        work.pending[word] = -1 if word < size >> 6 else (1 << (size & 63)) - 1
    store(work.live, 0, used)


@compiled
def _settle(
    space: Space, work: Work, facts: Array, seeds: Array, depth: int
) -> tuple[Lanes, Lanes]:
    """Derive all that follows. The lanes that keep their choices, and those with one gone free."""
    live, words = load(work.live, depth), fact_words(space)
    starts, ends, terms = space.term_starts, work.term_ends, work.terms
    pending, readers, spans, excluded = work.pending, work.readers, work.reader_spans, work.excluded
    word = effort = 0
    while word < words:  # the lowest fact first, so that feedback settles before what it drives
        waiting = pending[word]
        if not waiting:
            word += 1
            continue
        fact, pending[word] = word * 64 + lowest(waiting), waiting & waiting - 1
        old, effort = load(facts, fact), effort + 1
        new = _derive(starts, ends, terms, facts, fact) & live & ~(old | load(seeds, fact ^ 1))
        if anywhere(new):
            store(facts, fact, old | new)
            live &= ~(new & load(excluded, fact))
            other, end = (
                (0, words) if words <= _FEW_WORDS else (spans[2 * fact], spans[2 * fact + 1])
            )
            word = min(word, other) if end else word
            while other < end:
                pending[other] |= readers[fact * words + other]
                other += 1
    work.effort[0] += (effort + space.parts // 4) * _slowness(space)
    freed = nowhere()
    for choice in range(work.choice_starts[depth]):
        fact = work.choice_facts[choice]
        if fact & 1:
            freed |= load(work.choice_lanes, choice) & load(facts, fact ^ 1)
    return live, freed & live


@compiled
def _choose(work: Work, facts: Array, depth: int, live: Lanes) -> Lanes:
    """Pick each lane's first undecided part. The lanes that have none."""
    choice, kept, left = work.choice_starts[depth], 0, live
    below = at(work.undecided, (depth + 1) * work.pivot_count)
    here = at(below, -work.pivot_count) if depth else work.pivots
    size = work.undecided_counts[depth] if depth else work.pivot_count
    for place in range(size if anywhere(live) else 0):
        part = here[place]
        undecided = live & ~(load(facts, 2 * part) | load(facts, 2 * part + 1))
        below[kept] = part
        kept += anywhere(undecided)
        if anywhere(undecided & left):
            work.choice_facts[choice] = 2 * part
            store(work.choice_lanes, choice, undecided & left)
            choice += 1
            left &= ~undecided
    work.undecided_counts[depth + 1], work.choice_starts[depth + 1] = kept, choice
    return left


@compiled
def _onward(space: Space, work: Work, depth: int, unfinished: Lanes) -> int:
    """Enter the next branch, and give its depth; -1 if none is left."""
    if anywhere(unfinished):
        depth += 1
        work.sides[depth], work.frames[depth] = 0, work.frames[depth - 1] + 1
        store(work.live, depth, unfinished)
        parent, facts = _frame(space, work, depth - 1), _frame(space, work, depth)
        for fact in range(2 * space.parts + 2):
            store(facts, fact, load(parent, fact))
    else:
        while depth and work.sides[depth]:
            depth -= 1
        if depth == 0:
            return -1
        work.sides[depth], work.frames[depth] = 1, work.frames[depth - 1]
    facts, words = _frame(space, work, depth), fact_words(space)
    for choice in range(work.choice_starts[depth - 1], work.choice_starts[depth]):
        fact = work.choice_facts[choice] = work.choice_facts[choice] | work.sides[depth]
        lanes = load(work.choice_lanes, choice)
        store(facts, fact, load(facts, fact) | lanes)
        store(work.excluded, fact | 1, load(work.excluded, fact | 1) ^ lanes)  # on the first side
        for word in range(words):
            work.pending[word] |= work.readers[fact * words + word]
    return depth


@compiled
def _keep_leaf(work: Work, depth: int, leaf: int, lanes: Lanes) -> bool:
    """A leaf is known by its choices, from which the rest follows. False if there is no room."""
    end = work.leaf_starts[leaf]
    if end + work.choice_starts[depth] > work.leaf_room:
        return False
    for choice in range(work.choice_starts[depth]):
        chosen = load(work.choice_lanes, choice) & lanes
        work.leaf_facts[end] = work.choice_facts[choice]
        store(work.leaf_fact_lanes, end, chosen)
        end += anywhere(chosen)
    work.leaf_starts[leaf + 1] = end
    store(work.leaf_lanes, leaf, lanes)
    return True


@compiled
def _holding_a_leaf(work: Work, facts: Array, leaves: int, suspects: Lanes) -> Lanes:
    holding = nowhere()
    for leaf in range(leaves):
        lanes = load(work.leaf_lanes, leaf) & suspects
        if anywhere(lanes):
            for place in range(work.leaf_starts[leaf], work.leaf_starts[leaf + 1]):
                lanes &= load(facts, work.leaf_facts[place]) | ~load(work.leaf_fact_lanes, place)
            holding |= lanes
    return holding


@compiled
def _add(
    work: Work, targets: Targets, block: int, facts: Array, lanes: Lanes, leaves: int, planes: int
) -> int:
    """Add 0, 1 or 2 for a part that is off, free or on; and 2 to a last tally, of the leaves.

    How many planes are now in use.
    """
    start, rungs, tallies = targets.watch_starts[block], targets.rungs, work.tallies
    watches = targets.watch_starts[block + 1] - start
    watched = at(targets.watched_parts, start * rungs)
    while 2 * leaves * rungs >> planes:
        for watch in range(watches + 1):
            store(tallies, planes * (watches + 1) + watch, nowhere())
        planes += 1
    for watch in range(watches):
        read = lanes & load(targets.watch_lanes, start + watch)
        for rung in range(rungs if anywhere(read) else 0):
            part = watched[watch * rungs + rung]
            if part >= 0:
                can, must = read & load(facts, 2 * part + 1), read & ~load(facts, 2 * part)
                _carry(at(tallies, watch * WORDS), watches + 1, planes, can ^ must, must)
    _carry(at(tallies, watches * WORDS), watches + 1, planes, nowhere(), lanes)
    return planes


@inlined
def _carry(tally: Array, stride: int, planes: int, one: Lanes, two: Lanes) -> None:
    old = load(tally, 0)
    store(tally, 0, old ^ one)
    carry = two | old & one
    for plane in range(1, planes):
        old = load(tally, plane * stride)
        store(tally, plane * stride, old ^ carry)
        carry &= old
