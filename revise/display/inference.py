"""Which values of a contradiction stand in the table, and which the search filled in."""

from __future__ import annotations

from typing import NamedTuple

from revise.core.observation import Row
from revise.core.results import CheckResult, Contradiction


class Inferred(NamedTuple):
    expected: bool
    regulators: tuple[str, ...]


def inferred(result: CheckResult, contradiction: Contradiction) -> Inferred:
    node, observation, time, expected, _, regulators = contradiction
    kind, rows = observation.asserts, observation.rows
    before = after = rows[:1]
    if kind.shape == "steps":
        before = tuple(row for row in rows if row.time == (time or 0) - 1)
        after = tuple(row for row in rows if row.time == time)
    elif kind.property == "reach":  # the rule is applied somewhere between two rows
        before, after = (), tuple(row for row in rows if time in (None, row.time))
    elif kind.shape == "pair":
        after = rows[1:]

    def stated(name: str, value: bool, among: tuple[Row, ...]) -> bool:
        if name in observation.perturbation:
            return True
        steady = name != node and result.model.is_input(name)
        return any(row.values.get(name) == value for row in (rows if steady else among))

    # What must not happen is stated by its opposite.
    known = stated(node, expected, after) or (kind.negated and stated(node, not expected, after))
    return Inferred(
        not known, tuple(n for n, on in regulators.items() if not stated(n, on, before))
    )
