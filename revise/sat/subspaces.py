"""A rule's values on a subspace that is itself unknown."""

from __future__ import annotations

from collections.abc import Sequence

from revise.logic import Rule
from revise.sat.wrapper import FALSE, TRUE, Sat, constant

Range = tuple[int, int]
"""Literals for whether a node can be 0, and can be 1. At least one is true."""


def may_give(sat: Sat, rule: Rule, value: bool, ranges: Sequence[Range]) -> int:
    """A literal that can be true only if the rule gives `value` somewhere in the subspace.

    `ranges` has one entry for each regulator.
    """
    leads = [constant(not value), constant(value)]
    for variable, low, high in rule.nodes[2:]:
        can_be_off, can_be_on = ranges[variable]
        if can_be_on == FALSE or leads[low] == leads[high]:
            leads.append(leads[low])
        elif can_be_off == FALSE:
            leads.append(leads[high])
        else:
            clauses = (can_be_off, leads[high]), (can_be_on, leads[low]), (leads[low], leads[high])
            leads.append(_implying(sat, [clause for clause in clauses if TRUE not in clause]))
    return leads[len(rule.nodes) - 1]


def _implying(sat: Sat, clauses: Sequence[tuple[int, int]]) -> int:
    if not clauses:
        return TRUE
    gate = sat.new()
    for clause in clauses:
        sat.add((-gate, *clause))
    return gate
