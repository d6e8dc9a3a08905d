"""The score against the number of changes."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from revise.local.task import NOTHING, Rules, Task
from revise.logic import Formula, Rule
from revise.support.clock import Clock

_FEW = 9


class TradePoint(NamedTuple):
    """The score with only some of a fit's changes."""

    changes: int
    """Revised rules, and the edges of filled ones."""
    score: float
    node: str | None
    """The node that the next point changes; None for the whole fit."""


def trade(task: Task, rules: Rules, score: float, clock: Clock) -> tuple[TradePoint, ...]:
    """Take back the least useful change, again and again. A filled rule goes edge by edge.

    May raise `OutOfTime`.
    """
    from revise.local.compiled import CompiledTask

    compiled = CompiledTask(task)
    is_exact = abs(compiled.card(rules).score - score) < 1e3 * NOTHING
    card_of = compiled.card if is_exact else partial(task.card, clock=clock)
    points = [TradePoint(_size(task, rules), score, None)]
    # Losses seldom shrink as other changes go, so only the cheapest is worked out again.
    queue = [(-math.inf, node) for node in rules]
    while queue:
        _, node = heapq.heappop(queue)
        others = clock.over(lessened(task, rules, node))
        options = [(card_of(o).score, o) for o in others if task.admits(o, clock, [node])]
        if not options:
            continue
        score, other = max(options, key=lambda option: option[0])
        loss = points[-1].score - score
        if queue and loss > queue[0][0] + NOTHING:
            heapq.heappush(queue, (loss, node))
            continue
        gone = set(rules[node].regulators).difference(
            other[node].regulators if node in other else ()
        )
        rules = other
        points.append(TradePoint(_size(task, rules), score, node))
        if node in rules:
            queue.append((loss, node))
        # Its sources may now be of no use. And the last few changes lean on each other the most.
        stale = {node, *gone} if len(queue) > _FEW else rules
        queue = [(-math.inf if n in stale else known, n) for known, n in queue]
        heapq.heapify(queue)
    return tuple(reversed(points))


def stopping_places(points: Sequence[TradePoint]) -> list[int]:
    """The places of the points on the upper concave hull.

    At any price for a change, one of these is best. The changes between two earn most together.
    """
    hull: list[int] = []
    for place, new in enumerate(points):
        while len(hull) > 1 and _lies_below(points[hull[-1]], points[hull[-2]], new):
            hull.pop()
        hull.append(place)
    return hull


def _lies_below(point: TradePoint, left: TradePoint, right: TradePoint) -> bool:
    share = (point.changes - left.changes) / ((right.changes - left.changes) or 1)
    return point.score < left.score + share * (right.score - left.score) - NOTHING


def _size(task: Task, rules: Rules) -> int:
    return sum(len(r.regulators) if task.model.is_open(n) else 1 for n, r in rules.items())


def lessened(task: Task, rules: Rules, node: str) -> Iterator[Rules]:
    """The rules less the node's change; for an open node, less each of its edges in turn."""
    if not task.model.is_open(node):
        yield {other: rule for other, rule in rules.items() if other != node}
        return
    formula = rules[node].formula
    halves = (
        Rule.from_formula(formula.substitute({source: Formula((value,))}))
        for source in rules[node].regulators
        for value in (False, True)
    )
    yield from ({**rules, node: half} for half in dict.fromkeys(halves))
