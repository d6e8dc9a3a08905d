"""A change that keeps a rule's wiring, known by the truth-table rows that it reverses."""

from __future__ import annotations

from typing import NamedTuple

from revise.logic import Rule
from revise.logic.diagrams import space
from revise.logic.levels import LevelRule
from revise.logic.spelling import spelled

TableRow = tuple[bool, ...]
"""The regulators' values, in the rule's order. With levels, a row of its `LevelFamily`."""


class Edit(NamedTuple):
    """A node's rule with its value reversed in some rows. Their number is the distance."""

    node: str
    rows: frozenset[TableRow]

    def applied_to(self, old: Rule) -> Rule:
        if isinstance(old, LevelRule):
            from revise.logic.levels.family import LevelFamily

            family = LevelFamily(old)
            return family.rule(family.changed(family.start, self.rows))
        here, function = space(len(old.regulators)), old.diagram()
        for row in self.rows:
            function = function.l_xor(here.cube(enumerate(row)))
        return spelled(Rule.from_diagram(old.regulators, function), old, ())
