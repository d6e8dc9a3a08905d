"""What each change is worth, by the exact score of the model without it."""

from __future__ import annotations

from typing import NamedTuple

from revise.checker.scoring import Scorecard
from revise.core.cost import Change, Fill
from revise.local.layout.ordering import sources_first
from revise.local.results import Fit, FitChange, FitFill
from revise.local.task import NOTHING, Rules, Task
from revise.local.trade import lessened
from revise.logic import Rule
from revise.logic.levels import LevelRule
from revise.logic.spelling import spelled

_OFF = Rule.from_terms([])
_CONSTANTS = (_OFF, Rule.from_terms([{}]))


class _Scored(NamedTuple):
    rules: Rules
    card: Scorecard


def weighed(task: Task, rules: Rules, card: Scorecard) -> Fit:
    """The rules as a fit, once the changes and open edges that gain nothing are gone."""
    now, earlier = _Scored(rules, card), None
    while now is not earlier:
        now = earlier = _without_strays(task, now)
        without: dict[str, Scorecard] = {}
        for node in list(now.rules):
            if task.model.is_open(node) and (task.keeps_edges or not now.rules[node].regulators):
                continue
            options = [
                _Scored(other, task.card(other)) for other in lessened(task, now.rules, node)
            ]
            options.sort(key=lambda option: -option.card.score)
            cheaper = (o for o in options if now.card.score - o.card.score <= NOTHING)
            if better := next((option for option in cheaper if task.admits(option.rules)), None):
                now = better
            elif task.model.is_open(node) and len(now.rules[node].regulators) > 1:
                cards = (task.card({**now.rules, node: constant}) for constant in _CONSTANTS)
                without[node] = max(cards, key=lambda each: each.score)
            else:
                without[node] = options[0].card
    changes = tuple(
        _change(task, n, rule, now.card, without.get(n)) for n, rule in now.rules.items()
    )
    return Fit(changes, task.revised({change.node: change.new for change in changes}), now.card)


def _without_strays(task: Task, now: _Scored) -> _Scored:
    """Open nodes that reach no read-out are left off, all at a stroke."""
    if task.keeps_edges or not task.model.open_nodes:
        return now
    model = task.revised(now.rules)
    graph = {node: model.rule(node).regulators for node in model.nodes}
    heard = set(sources_first(graph, (outcome.node for outcome in task.outcomes)))
    strays = [node for node in task.model.open_nodes if node not in heard]
    off = {n: _OFF for n in strays if task.constraints.allows(task.model, n, _OFF)}
    rules = {**now.rules, **off}
    if rules == now.rules or not task.admits(rules):
        return now
    card = task.card(rules)
    return _Scored(rules, card) if now.card.score - card.score <= NOTHING else now


def _change(
    task: Task, node: str, rule: Rule, card: Scorecard, without: Scorecard | None
) -> FitChange:
    change: FitChange
    if task.model.is_open(node):
        change = FitFill(*Fill.of(node, rule).written_out(task.model.open_nodes[node]))
    else:
        plain = Change.between(node, task.model.rule(node), rule)
        if not (isinstance(rule, LevelRule) or isinstance(plain.old, LevelRule)):
            plain = plain._replace(new=spelled(rule, plain.old, plain.flipped))
        change = FitChange(*plain)
    if without:
        shifts = [now - then for now, then in zip(card.plain, without.plain, strict=True)]
        order = sorted(range(len(shifts)), key=lambda i: -abs(shifts[i]) * card.outcomes[i].weight)
        change.gain = card.score - without.score
        change.needed = change.gain <= NOTHING
        change.mends = tuple(i for i in order if shifts[i] > NOTHING)
        change.breaks = tuple(i for i in order if shifts[i] < -NOTHING)
    return change
