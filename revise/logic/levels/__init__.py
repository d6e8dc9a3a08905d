"""Rules over nodes with more than two levels.

A node of highest level m has m Boolean *helpers*, the k-th of which says "at least k". Values of
the helpers are *admissible* if they stand for a level: no helper is on above one that is off. A
rule is its nested *conditions*, "the target is at least k", each a `Rule` over helpers.
"""

from revise.logic.levels.rows import MAX_LEVEL, Rows, Span, helpers, split_helper
from revise.logic.levels.rule import (
    LevelRule,
    conditions_of,
    copying,
    level_rule,
    mirrored,
    ranges_of,
    renamed,
    step_rule,
    steps_between,
)

__all__ = [
    "MAX_LEVEL",
    "LevelRule",
    "Rows",
    "Span",
    "conditions_of",
    "copying",
    "helpers",
    "level_rule",
    "mirrored",
    "ranges_of",
    "renamed",
    "split_helper",
    "step_rule",
    "steps_between",
]
