"""The minimal trap spaces of a block's conditions, all lanes at once.

A trap space is a set of facts that is closed under the terms, and has a fact for every part. Each
lane branches on its own first undecided part: "it is 0 and never 1", and then "it can be 1". In
that order a trap space is met after all those inside it, so each is judged when it is met.
"""

from __future__ import annotations

from revise.local.kernel.arrays import (
    MOST_DEPTH,
    MOST_LEAVES,
    PLANES,
    Array,
    Blocks,
    Demands,
    Space,
    Work,
)
from revise.local.kernel.chance import scrambled
from revise.local.kernel.compiling import compiled
from revise.local.kernel.lanes import (
    WORDS,
    Lanes,
    anywhere,
    count,
    load,
    lowest,
    nowhere,
    ones,
    store,
)

_MOST_BRANCHES = 1500
_SAMPLES = 7
_SWEEPS = 8


@compiled
def tally(space: Space, work: Work, blocks: Blocks, block: int, watched: Array) -> int:
    """Add up the watched parts over the attractors. How many planes it took; 0 if too many."""
    _clear(work, len(watched))
    seeds = blocks.seeds[block]
    _begin(work, seeds, load(blocks.used, block))
    depth = leaves = 0
    for _ in range(_MOST_BRANCHES):
        live, freed = _settle(space, work, seeds, depth)
        if anywhere(freed):
            live &= ~_holding_a_leaf(work, depth, leaves, freed)
        finished = _choose(work, depth, live)
        if anywhere(finished):
            if leaves == MOST_LEAVES or not _keep_leaf(work, depth, leaves, finished):
                break
            leaves += 1
            _add(work, depth, watched, finished, _bits(2 * leaves * watched.shape[1]))
        depth = _onward(work, depth, live & ~finished)
        if depth < 0:
            return _bits(2 * leaves * watched.shape[1])
        if depth == MOST_DEPTH:
            break
    return 0


@compiled
def sample(space: Space, work: Work, blocks: Blocks, block: int, watched: Array) -> int:
    """As `tally`, over the trap spaces where a few runs end. They start from fixed noise."""
    _clear(work, len(watched))
    seeds, used, parts = blocks.seeds[block], load(blocks.used, block), len(work.visited)
    for run in range(1, _SAMPLES + 1):
        _begin(work, seeds, used)
        for sweep in range(_SWEEPS + 1):
            for part in range(parts):
                if sweep:
                    on = _derive(space, work, 0, 2 * part + 1)
                else:
                    for word in range(WORDS):
                        work.changed[word] = scrambled((part * WORDS + word) * _SAMPLES + run)
                    on = load(work.changed, 0)
                on = on & ~load(seeds, 2 * part) | load(seeds, 2 * part + 1)
                store(work.facts, 2 * part, ~on)
                store(work.facts, 2 * part + 1, on)
        work.effort[0] += _SWEEPS * parts
        _settle(space, work, seeds, 0)
        _add(work, 0, watched, used, _bits(2 * run * watched.shape[1]))
    return _bits(2 * _SAMPLES * watched.shape[1])


@compiled
def breaches(space: Space, work: Work, demands: Demands, block: int) -> int:
    """In how many lanes a wanted trap space is missing, or an unwanted one is there."""
    seeds, banned = demands.blocks.seeds[block], demands.banned[block]
    stable, found, depth = load(demands.stable, block), nowhere(), 0
    _begin(work, seeds, load(demands.blocks.used, block))
    for _ in range(_MOST_BRANCHES):
        live = _settle(space, work, seeds, depth)[0] & ~found
        base = _base(work, depth)
        for fact in range(len(work.term_ends)):
            if anywhere(live & load(banned, fact)):
                live &= ~(load(banned, fact) & _derive(space, work, base, fact))
            live &= ~(stable & load(work.facts, base + fact) & load(work.facts, base + (fact ^ 1)))
        work.effort[0] += len(work.term_ends) // 2
        found |= _choose(work, depth, live)
        depth = _onward(work, depth, live & ~found)
        if depth < 0 or depth == MOST_DEPTH:
            break
    return count(found ^ load(demands.wanted, block))


@compiled
def _base(work: Work, depth: int) -> int:
    return depth * (len(work.term_ends) + 1)


@compiled
def _bits(number: int) -> int:
    bits = 1
    while number >> bits:
        bits += 1
    return bits


@compiled
def _derive(space: Space, work: Work, base: int, fact: int) -> Lanes:
    """Where some term of the fact holds."""
    found, term = nowhere(), ~nowhere()
    for literal in work.terms[space.term_starts[fact] : work.term_ends[fact]]:
        if literal < 0:
            found |= term & load(work.facts, base + ~literal)
            term = ~nowhere()
        else:
            term &= load(work.facts, base + literal)
    return found


@compiled
def _begin(work: Work, seeds: Array, used: Lanes) -> None:
    facts = len(work.term_ends)
    for fact in range(facts):
        store(work.facts, fact, load(seeds, fact))
    store(work.facts, facts, ~nowhere())
    for word in range(len(work.pending)):
        work.pending[word] = -1 if word < facts >> 6 else (1 << (facts & 63)) - 1
    for place, part in enumerate(work.pivots):
        work.undecided[0, place] = part
    work.undecided_counts[0] = len(work.pivots)
    store(work.live, 0, used)


@compiled
def _settle(space: Space, work: Work, seeds: Array, depth: int) -> tuple[Lanes, Lanes]:
    """Derive all that follows. The lanes that keep their choices, and those with one gone free."""
    base, live, words = _base(work, depth), load(work.live, depth), len(work.pending)
    word = quiet = effort = 0
    while quiet < words:
        quiet += 1
        ahead = -1
        while work.pending[word] & ahead:
            bit, quiet = lowest(work.pending[word] & ahead), 0
            work.pending[word] &= ~(1 << bit)
            ahead, fact = -2 << bit, word * 64 + bit
            old, effort = load(work.facts, base + fact), effort + 1
            new = _derive(space, work, base, fact) & live & ~(old | load(seeds, fact ^ 1))
            if anywhere(new):
                store(work.facts, base + fact, old | new)
                for other in range(words):
                    work.pending[other] |= work.readers[fact, other]
        word = word + 1 if word + 1 < words else 0
    work.effort[0] += effort + len(work.term_ends) // 8
    freed = nowhere()
    for choice in range(work.choice_starts[depth]):
        fact = work.choice_facts[choice]
        both = load(work.choice_lanes, choice) & load(work.facts, base + (fact ^ 1))
        if fact & 1:
            freed |= both
        else:
            live &= ~both
    return live, freed & live


@compiled
def _choose(work: Work, depth: int, live: Lanes) -> Lanes:
    """Pick each lane's first undecided part. The lanes that have none."""
    base, choice, kept, left = _base(work, depth), work.choice_starts[depth], 0, live
    for part in work.undecided[depth, : work.undecided_counts[depth] * anywhere(live)]:
        open_ = live & ~(load(work.facts, base + 2 * part) | load(work.facts, base + 2 * part + 1))
        work.undecided[depth + 1, kept] = part
        kept += anywhere(open_)
        if anywhere(open_ & left):
            work.choice_facts[choice] = 2 * part
            store(work.choice_lanes, choice, open_ & left)
            choice += 1
            left &= ~open_
    work.undecided_counts[depth + 1], work.choice_starts[depth + 1] = kept, choice
    return left


@compiled
def _onward(work: Work, depth: int, unfinished: Lanes) -> int:
    """Enter the next branch, and give its depth; -1 if none is left."""
    if anywhere(unfinished):
        depth += 1
        work.sides[depth] = 0
        store(work.live, depth, unfinished)
    else:
        while depth and work.sides[depth]:
            depth -= 1
        if depth == 0:
            return -1
        work.sides[depth] = 1
    base, size = _base(work, depth), len(work.term_ends) + 1
    for place in range(base, base + size):
        store(work.facts, place, load(work.facts, place - size))
    for choice in range(work.choice_starts[depth - 1], work.choice_starts[depth]):
        fact = work.choice_facts[choice] = work.choice_facts[choice] | work.sides[depth]
        lanes = load(work.choice_lanes, choice)
        store(work.facts, base + fact, load(work.facts, base + fact) | lanes)
        for word in range(len(work.pending)):
            work.pending[word] |= work.readers[fact, word]
    return depth


@compiled
def _keep_leaf(work: Work, depth: int, leaf: int, lanes: Lanes) -> bool:
    """A leaf is known by its choices, from which the rest follows. False if there is no room."""
    end = work.leaf_starts[leaf]
    if end + work.choice_starts[depth] > len(work.leaf_facts):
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
def _holding_a_leaf(work: Work, depth: int, leaves: int, suspects: Lanes) -> Lanes:
    base, holding = _base(work, depth), nowhere()
    for leaf in range(leaves):
        lanes = load(work.leaf_lanes, leaf) & suspects
        if anywhere(lanes):
            for place in range(work.leaf_starts[leaf], work.leaf_starts[leaf + 1]):
                present = load(work.facts, base + work.leaf_facts[place])
                lanes &= present | ~load(work.leaf_fact_lanes, place)
            holding |= lanes
    return holding


@compiled
def _clear(work: Work, watches: int) -> None:
    for place in range((watches + 1) * PLANES):
        store(work.tallies, place, nowhere())


@compiled
def _add(work: Work, depth: int, watched: Array, lanes: Lanes, planes: int) -> None:
    """Add 0, 1 or 2 for a part that is off, free or on; and 2 to a last tally, of the leaves."""
    base = _base(work, depth)
    for watch in range(len(watched) + 1):
        for rung in range(watched.shape[1] if watch < len(watched) else 1):
            can = must = lanes
            if watch < len(watched):
                if watched[watch, rung] < 0:
                    break
                can &= load(work.facts, base + 2 * watched[watch, rung] + 1)
                must &= ~load(work.facts, base + 2 * watched[watch, rung])
            old, free = load(work.tallies, watch * PLANES), can ^ must
            store(work.tallies, watch * PLANES, old ^ free)
            carry = must | old & free
            for place in range(watch * PLANES + 1, watch * PLANES + planes):
                old = load(work.tallies, place)
                store(work.tallies, place, old ^ carry)
                carry &= old


@compiled
def level(work: Work, watch: int, watches: int, planes: int, word: int, mask: int) -> float:
    """A watch's mean sum over the attractors of some lanes."""
    total = leaves = 0
    for plane in range(planes):
        total += ones(work.tallies[(watch * PLANES + plane) * WORDS + word] & mask) << plane
        leaves += ones(work.tallies[(watches * PLANES + plane) * WORDS + word] & mask) << plane
    return total / leaves
