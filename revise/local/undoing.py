"""What each change is worth, by the exact score of the model without it."""

from __future__ import annotations

from revise.checker.scoring import Scorecard
from revise.core.cost import Change, Fill
from revise.local.results import Fit, FitChange, FitFill
from revise.local.task import NOTHING, Rules, Task
from revise.logic import Rule
from revise.logic.levels import LevelRule
from revise.logic.spelling import spelled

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


def _is_weighed(task: Task, node: str, rules: Rules) -> bool:
    return not task.model.is_open(node) or (bool(rules[node].regulators) and not task.keeps_edges)


def _undone(task: Task, rules: Rules, node: str) -> list[Rules]:
    """An open node had no rule, so it is compared with the constants."""
    if task.model.is_open(node):
        return [{**rules, node: constant} for constant in _CONSTANTS]
    return [{other: rule for other, rule in rules.items() if other != node}]


def _change(
    task: Task, node: str, rule: Rule, card: Scorecard, without: Scorecard | None, needed: bool
) -> FitChange:
    change: FitChange
    if task.model.is_open(node):
        change = FitFill(*Fill.of(node, rule).written_out(task.model.open_nodes[node]))
    else:
        plain = Change.between(node, task.model.rule(node), rule)
        if not (isinstance(rule, LevelRule) or isinstance(plain.old, LevelRule)):
            plain = plain._replace(new=spelled(rule, plain.old, plain.flipped))
        change = FitChange(*plain)
    change.needed = needed
    if without:
        shifts = [now - then for now, then in zip(card.plain, without.plain, strict=True)]
        order = sorted(range(len(shifts)), key=lambda i: -abs(shifts[i]) * card.outcomes[i].weight)
        change.gain = card.score - without.score
        change.mends = tuple(i for i in order if shifts[i] > NOTHING)
        change.breaks = tuple(i for i in order if shifts[i] < -NOTHING)
    return change
