"""Random asynchronous runs, compiled.

At each tick a node is drawn from all of them, and changes if it is due to. Those that are due are
then equally likely to go next; and a run draws the same nodes under every condition, so what a
perturbation cannot affect comes out exactly the same.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from revise.support.compiling import compiled, entry

FREE = 2
"""In a subspace, beside 0 and 1."""

Array = Any


class Diagrams(NamedTuple):
    """Every node's decision diagram, in one table whose rows 0 and 1 are the constants."""

    tests: Array
    """For each row: the node that it tests, and the rows to go to if that is 0 and 1."""
    spans: Array
    """For each node: its first row, the row after its last, and its root."""
    targets: Array
    first_target: Array
    """Node i regulates `targets[first_target[i] : first_target[i + 1]]`."""


@compiled
def _is_due(diagrams: Diagrams, state: Array, node: int) -> bool:
    row = diagrams.spans[node, 2]
    while row > 1:
        row = diagrams.tests[row, 1 + state[diagrams.tests[row, 0]]]
    return bool(row != state[node])


@compiled
def _may_leave(diagrams: Diagrams, space: Array, node: int, values: Array) -> bool:
    """Whether, somewhere in the subspace, the rule gives another value than the node's."""
    values[0], values[1] = 1, 2  # a bit for each value that a row can give
    for row in range(diagrams.spans[node, 0], diagrams.spans[node, 1]):
        known = space[diagrams.tests[row, 0]]
        low, high = values[diagrams.tests[row, 1]], values[diagrams.tests[row, 2]]
        values[row] = low if known == 0 else high if known == 1 else low | high
    return bool(values[diagrams.spans[node, 2]] != 1 << space[node])


@entry
def advance(
    diagrams: Diagrams,
    unclamped: Array,
    states: Array,
    seeds: Array,
    runs: Array,
    ticks: int,
    spaces: Array,
    due: Array,
    queue: Array,
    values: Array,
) -> None:
    """Move the `runs` on, and give each the smallest trap space around its state in `spaces`.

    `due`, `queue` and `values` are scratch space.
    """
    size = len(unclamped)
    for run in runs:
        state, seed, count = states[run], seeds[run], 0
        for node in range(size):
            due[node] = unclamped[node] and _is_due(diagrams, state, node)
            count += due[node]
        for _ in range(ticks):
            if not count:
                break
            seed += np.uint64(0x9E3779B97F4A7C15)  # SplitMix64, of which the high half is used
            bits = (seed ^ seed >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
            bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
            node = int((bits >> np.uint64(32)) * np.uint64(size) >> np.uint64(32))
            if not due[node]:
                continue
            state[node] ^= 1
            due[node], count = False, count - 1
            for edge in range(diagrams.first_target[node], diagrams.first_target[node + 1]):
                target = diagrams.targets[edge]
                is_due = unclamped[target] and _is_due(diagrams, state, target)
                if is_due != due[target]:
                    count += 1 if is_due else -1
                due[target] = is_due
        seeds[run] = seed
        space, last = spaces[run], 0
        for node in range(size):
            space[node] = FREE if due[node] else state[node]
            if due[node]:
                queue[last], last = node, last + 1
        while last:
            last -= 1
            node = queue[last]
            for edge in range(diagrams.first_target[node], diagrams.first_target[node + 1]):
                target = diagrams.targets[edge]
                is_fixed = unclamped[target] and space[target] != FREE
                if is_fixed and _may_leave(diagrams, space, target, values):
                    space[target] = FREE
                    queue[last], last = target, last + 1
