"""What each change is worth, by the score of the model without it."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from revise.checker.scoring import Scorecard
from revise.core.cost import Change, Fill
from revise.local.draws import change_of
from revise.local.results import Fit, FitChange, FitFill
from revise.local.task import NOTHING, Rules, Task
from revise.local.trade import lessened
from revise.logic import Rule
from revise.logic.levels import LevelRule
from revise.logic.spelling import spelled
from revise.support.clock import Clock, OutOfTime
from revise.support.graphs import reachable

_OFF = Rule.from_terms([])
_CONSTANTS = (_OFF, Rule.from_terms([{}]))


class Pruning:
    """Undoes the changes, and drops the open edges, that gain nothing. It can stop at any time."""

    def __init__(
        self, task: Task, rules: Rules, card: Scorecard, card_of: Callable[[Rules], Scorecard]
    ) -> None:
        self._task, self.rules, self.card, self._card_of = task, rules, card, card_of
        self._without: dict[str, Scorecard] = {}
        """By node: the card without its change, where that is measured for these very rules."""

    def run(self, clock: Clock) -> None:
        task, card_of, earlier = self._task, self._card_of, None
        while self.rules is not earlier:
            self._switch_off_unread(clock)
            earlier = self.rules
            for node in earlier:
                is_open, width = task.model.is_open(node), len(self.rules[node].regulators)
                if node in self._without or (is_open and (task.keeps_edges or not width)):
                    continue
                others = clock.over(lessened(task, self.rules, node))
                options = sorted(((card_of(o), o) for o in others), key=lambda o: -o[0].score)
                if any(self._adopt(other, card, [node], clock) for card, other in options):
                    continue
                if is_open and width > 1:
                    cards = (card_of({**self.rules, node: c}) for c in clock.over(_CONSTANTS))
                    self._without[node] = max(cards, key=lambda each: each.score)
                else:
                    self._without[node] = options[0][0]

    def _adopt(self, rules: Rules, card: Scorecard, changed: list[str], clock: Clock) -> bool:
        if self.card.score - card.score > NOTHING or not self._task.admits(rules, clock, changed):
            return False
        self.rules, self.card, self._without = rules, card, {}
        return True

    def _switch_off_unread(self, clock: Clock) -> None:
        """Open nodes that reach no read-out go all at a stroke."""
        task = self._task
        if task.keeps_edges or not task.model.open_nodes:
            return
        model = task.revised(self.rules)
        outcomes = (outcome.node for outcome in task.outcomes)
        read = set(reachable(outcomes, lambda node: model.rule(node).regulators))
        unread = [n for n in task.model.open_nodes if n not in read and self.rules[n] != _OFF]
        if off := {n: _OFF for n in unread if task.constraints.allows(task.model, n, _OFF)}:
            rules = {**self.rules, **off}
            self._adopt(rules, self._card_of(rules), [], clock)

    def fit(self, card: Scorecard, clock: Clock) -> Fit:
        """Once the time is up, rules are left as plain sums of terms."""
        changes = []
        for node, rule in self.rules.items():
            change = change_of(self._task.model, node, rule)
            with suppress(OutOfTime):
                clock.tick()
                change = well_spelled(self._task, change)
            change = (FitFill if change.filled else FitChange)(*change)
            if without := self._without.get(node):
                _weigh(change, self.card, without)
            changes.append(change)
        return Fit(tuple(changes), self._task.revised({c.node: c.new for c in changes}), card)


def well_spelled(task: Task, change: Change) -> Change:
    """With a short formula, in the shape of the old one."""
    if isinstance(change, Fill):
        simple = len(change.new.regulators) < 2 and not task.model.open_nodes[change.node].known
        return change if simple else change.written_out(task.model.open_nodes[change.node])
    if isinstance(change.new, LevelRule) or isinstance(change.old, LevelRule):
        return change
    return change._replace(new=spelled(change.new, change.old, change.flipped))


def _weigh(change: FitChange, card: Scorecard, without: Scorecard) -> None:
    shifts = [now - then for now, then in zip(card.plain, without.plain, strict=True)]
    for place, (now, then) in enumerate(zip(card.node_levels, without.node_levels, strict=True)):
        if now == then and card.control_level(place) is None:
            shifts[place] = 0  # only its read-out's off and on values have moved
    order = sorted(range(len(shifts)), key=lambda i: -abs(shifts[i]) * card.outcomes[i].weight)
    change.gain = card.score - without.score
    change.needed = change.gain <= NOTHING
    change.mends = tuple(i for i in order if shifts[i] > NOTHING)
    change.breaks = tuple(i for i in order if shifts[i] < -NOTHING)
