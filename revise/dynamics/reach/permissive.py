"""Most-permissive reachability from one known state (Paulevé et al. 2020).

A node that starts to change is *in transit*, and each rule may read it as 0 or as 1. A leg puts
nodes in transit one after another, and then lets them all settle. A node can settle back at its
first value only if its rule can give that value by then.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Collection, Iterable, Iterator, Sequence

from revise.core.states import State
from revise.dynamics.network import Network
from revise.logic import Rule


def transit(network: Network, start: State, end: State, clamps: State) -> list[str] | None:
    """The nodes to put in transit, in order, to get from `start` to a state that agrees with `end`.

    None if there is no way. `start` is complete.
    """
    changing = [node for node, value in end.items() if start[node] != value]
    movable = dict.fromkeys(node for node in network.nodes if node not in clamps)
    while True:
        network.clock.tick()
        held = dict(start)
        order = spread(network, held, movable, movable)
        if any(node in held for node in changing):
            return None
        stranded = list(cannot_return(network, start, end, held))
        if not stranded:
            return order
        for node in stranded:
            del movable[node]


def spread(
    network: Network, held: dict[str, bool], movable: Collection[str], news: Iterable[str]
) -> list[str]:
    """Take out of `held` each movable node that can start to change, trying `news` first."""
    order, pending = [], deque(news)
    while pending:
        node = pending.popleft()
        if node in held and node in movable and network.rules[node].outcomes(held) != {held[node]}:
            del held[node]
            order.append(node)
            pending += network.targets[node]
    return order


def cannot_return(network: Network, start: State, end: State, held: State) -> Iterator[str]:
    """The nodes in transit that must end as they began, and whose rule does not let them."""
    for node, value in end.items():
        returns = node not in held and start[node] == value
        if returns and value not in network.rules[node].outcomes(held):
            yield node


def deadlocks(network: Network, start: State, moving: Collection[str]) -> Iterator[list[str]]:
    """Least sets of the moving nodes in which each waits for another to move first."""
    held = dict(start)
    spread(network, held, moving, moving)
    while waiting := [node for node in moving if node in held]:
        for node in reversed(waiting.copy()):
            network.clock.tick()
            if node in waiting and len(waiting) > 1:
                members = set(waiting) - {node}
                trial = {n: v for n, v in held.items() if n in members or n not in moving}
                spread(network, trial, members, network.targets[node])
                waiting = [other for other in waiting if other in trial] or waiting
        yield waiting
        for node in waiting:
            del held[node]
        spread(network, held, moving, [t for node in waiting for t in network.targets[node]])


def needed(network: Network, start: State, end: State, order: Sequence[str]) -> list[str]:
    """The part of a `transit` that the end depends on, with few nodes that go and come back."""
    rank = {node: place for place, node in enumerate(order)}
    pending = [node for node, value in end.items() if start[node] != value]
    kept = set(pending)
    price = {node: len(order) if end.get(node) == start[node] else 1 for node in order}
    while pending:
        node = pending.pop()
        rule, turns = network.rules[node], [(not start[node], rank[node])]
        if end.get(node) == start[node]:
            turns.append((start[node], len(order)))
        for value, before in turns:
            prices = {
                name: 0 if name in kept else price[name]
                for name in rule.regulators
                if rank.get(name, before) < before
            }
            fresh = [name for name in _cheapest(rule, value, start, prices) if name not in kept]
            kept.update(fresh)
            pending += fresh
    return [node for node in order if node in kept]


def _cheapest(rule: Rule, value: bool, start: State, prices: dict[str, int]) -> tuple[str, ...]:
    """Which of the priced regulators to read against `start`, for the rule to give `value`."""
    ways: list[tuple[float, tuple[str, ...]]] = [(math.inf, ()), (math.inf, ())]
    ways[value] = 0, ()
    for variable, low, high in rule.nodes[2:]:
        name = rule.regulators[variable]
        same, (cost, names) = (ways[high], ways[low]) if start[name] else (ways[low], ways[high])
        cost += prices.get(name, math.inf)
        ways.append(same if same[0] <= cost else (cost, (name, *names)))
    return ways[len(rule.nodes) - 1][1]


def arrival(network: Network, start: State, end: State, clamps: State) -> State | None:
    """A complete state that agrees with `end` and can be reached, with few needless changes."""
    order = transit(network, start, end, clamps)
    if order is None or len(end) == len(start):
        return None if order is None else end
    return {**start, **{n: not start[n] for n in needed(network, start, end, order)}, **end}


def moves(network: Network, start: State, end: State, clamps: State) -> list[tuple[str, bool]]:
    """Each node of a leg that exists, as it sets out toward a value; then those that turn back."""
    order = needed(network, start, end, transit(network, start, end, clamps) or ())
    back = [(node, start[node]) for node in order if end.get(node) == start[node]]
    return [(node, not start[node]) for node in order] + back
