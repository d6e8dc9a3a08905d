"""What each change is worth, by the exact score of the model without it."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator

from revise.checker.scoring import Scorecard
from revise.core.cost import Change, Fill
from revise.local.results import Fit, FitChange, FitFill, TradePoint
from revise.local.task import Rules, Task
from revise.logic import Formula, Rule
from revise.logic.spelling import spelled

NOTHING = 1e-9
_CONSTANTS = (Rule.from_terms([]), Rule.from_terms([{}]))


def weighed(task: Task, rules: Rules, card: Scorecard) -> Fit:
    """The rules as a fit, once the changes that gain nothing are undone."""
    without: dict[str, Scorecard] = {}
    needed: set[str] = set()
    try:
        while node := next(
            (n for n in rules if n not in without and _is_weighed(task, n, rules)), None
        ):
            options = [(task.card(other), other) for other in _undone(task, rules, node)]
            without[node], other = max(options, key=lambda option: option[0].score)
            if card.score - without[node].score > NOTHING:
                continue
            if task.admits(other):
                rules, card, without, needed = other, without[node], {}, set()
            else:
                needed.add(node)
    except KeyboardInterrupt:
        pass  # the fit stands, with some gains unknown
    changes = tuple(
        _change(task, node, rule, card, without.get(node), node in needed)
        for node, rule in rules.items()
    )
    return Fit(changes, task.revised({change.node: change.new for change in changes}), card)


def trade(task: Task, fit: Fit) -> tuple[TradePoint, ...]:
    """Take back the least useful change, again and again. A filled rule goes edge by edge."""
    rules: Rules = {change.node: change.new for change in fit.changes}
    points = [TradePoint(_size(task, rules), fit.score, None)]
    # Losses seldom shrink as other changes go, so only the cheapest is worked out again.
    queue = [(-math.inf, node) for node in rules]
    while queue:
        _, node = heapq.heappop(queue)
        options = [(task.card(o).score, o) for o in _lessened(task, rules, node) if task.admits(o)]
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
        if node in rules:  # its sources may now be of no use
            queue = [(-math.inf if n in gone else known, n) for known, n in queue]
            heapq.heapify(queue)
            heapq.heappush(queue, (-math.inf, node))
    return tuple(reversed(points))


def _size(task: Task, rules: Rules) -> int:
    return sum(len(r.regulators) if task.model.is_open(n) else 1 for n, r in rules.items())


def _is_weighed(task: Task, node: str, rules: Rules) -> bool:
    return not task.model.is_open(node) or (bool(rules[node].regulators) and not task.keeps_edges)


def _undone(task: Task, rules: Rules, node: str) -> list[Rules]:
    """An open node had no rule, so it is compared with the constants."""
    if task.model.is_open(node):
        return [{**rules, node: constant} for constant in _CONSTANTS]
    return [{other: rule for other, rule in rules.items() if other != node}]


def _lessened(task: Task, rules: Rules, node: str) -> Iterator[Rules]:
    if not task.model.is_open(node):
        yield from _undone(task, rules, node)
        return
    formula = rules[node].formula
    halves = (
        Rule.from_formula(formula.substitute({source: Formula((value,))}))
        for source in rules[node].regulators
        for value in (False, True)
    )
    yield from ({**rules, node: half} for half in dict.fromkeys(halves))


def _change(
    task: Task, node: str, rule: Rule, card: Scorecard, without: Scorecard | None, needed: bool
) -> FitChange:
    change: FitChange
    if task.model.is_open(node):
        change = FitFill(*Fill.of(node, rule).written_out(task.model.open_nodes[node]))
    else:
        plain = Change.between(node, task.model.rule(node), rule)
        change = FitChange(*plain._replace(new=spelled(rule, plain.old, plain.flipped)))
    change.needed = needed
    if without:
        shifts = [now - then for now, then in zip(card.plain, without.plain, strict=True)]
        order = sorted(range(len(shifts)), key=lambda i: -abs(shifts[i]) * card.outcomes[i].weight)
        change.gain = card.score - without.score
        change.mends = tuple(i for i in order if shifts[i] > NOTHING)
        change.breaks = tuple(i for i in order if shifts[i] < -NOTHING)
    return change
