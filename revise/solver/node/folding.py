"""A rule with levels as one Boolean rule, for the searches that patch a rule where it is wrong.

The folded rule says "the target is above the rung", of its regulators' helpers and the rung's. It
is monotone in those, and any such rule unfolds again. A Boolean rule is its own fold.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce

from biodivine_aeon import Bdd

from revise.core.model import Model
from revise.core.states import State
from revise.logic import NEGATIVE, Rule
from revise.logic.levels import LevelRule, Rows, conditions_of, helpers, ranges_of

RUNG = "\0"  # no node has this id


def rows_of(*rules: Rule) -> Rows:
    """The table of one node's rules: the first's regulators, the rung, and then the others'."""
    ranges = {**ranges_of(rules[0]), RUNG: len(conditions_of(rules[0])) - 1}
    return Rows(reduce(dict.__or__, map(ranges_of, rules), ranges))


def folded(rule: Rule) -> Rule:
    if not isinstance(rule, LevelRule):
        return rule
    rows = rows_of(rule)
    at_most = [*(rows.space.literal(place, False) for place in rows.places[RUNG]), rows.space.true]
    parts = (c.diagram(rows.names).l_and(r) for c, r in zip(rule.conditions, at_most, strict=True))
    return rows.rule(reduce(Bdd.l_or, parts))


class Folding:
    """One node's rules. `ladders` has the variables of every node, and of the rung."""

    def __init__(self, model: Model, node: str) -> None:
        self._model, self._node = model, node
        self.ladders = {name: model.helpers(name) for name in model.nodes}
        self.ladders[RUNG] = helpers(RUNG, len(self.ladders[node]) - 1)

    def signs(self, rule: Rule) -> dict[str, int]:
        """The sign of each variable that the folded rule may read with no new edge."""
        signs = {**rule.signs, RUNG: NEGATIVE}
        return {name: sign for node, sign in signs.items() for name in self.ladders[node]}

    def helper(self, state: State) -> str:
        """The node's variable whose threshold is at stake on the state's rung."""
        return self.ladders[self._node][sum(state[name] for name in self.ladders[RUNG])]

    def unfolded(self, rule: Rule) -> Rule:
        if not self._model.highest:
            return rule
        rows, function = self._read(rule)
        rungs = range(len(self.ladders[self._node]))
        conditions = [rows.rule(rows.at_level(function, RUNG, rung)) for rung in rungs]
        return self._model.rule_from(self._node, conditions)

    def held(self, rule: Rule, regulator: str) -> Iterator[Rule]:
        """The folds of the rule with one regulator held at each of its levels."""
        rows, function = self._read(folded(rule))
        for level in range(len(self.ladders[regulator]) + 1):
            yield rows.rule(rows.at_level(function, regulator, level))

    def _read(self, rule: Rule) -> tuple[Rows, Bdd]:
        owners = {name: node for node, ladder in self.ladders.items() for name in ladder}
        nodes = [*map(owners.__getitem__, rule.regulators), RUNG]
        rows = Rows({node: len(self.ladders[node]) for node in nodes})
        return rows, rule.diagram(rows.names)
