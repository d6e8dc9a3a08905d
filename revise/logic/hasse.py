"""The Hasse diagram around a `Rule`: functions of the same regulators, with the same signs.

`neighbourhood` serves the rules that the paper covers. The others (those with a dual regulator,
too many terms to list, or levels) are left to `family`.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from itertools import chain, islice

import neighbourhood
from neighbourhood import MonotoneFunction, Reversal, SignedFunction
from revise.errors import InputError
from revise.logic.family import Step, true_rows
from revise.logic.levels import LevelRule, conditions_of
from revise.logic.levels.family import family_of
from revise.logic.rule import DUAL, Rule

__all__ = ["Step", "neighbours", "reversals", "shared_rows", "signed", "steps", "within"]

_MOST_TERMS = 300  # with more, the neighbours are found on decision diagrams
_MOST_ROWS = 256  # listed for a step across a change of sign
_MOST_PATH_NODES = 12_000  # diagram nodes over all the rules of a path
_MOST_REORDERED_NODES = 2_000  # reordering a larger diagram would delay the output

_SIDES = {"parents": (True,), "children": (False,), "both": (True, False)}


def signed(rule: Rule) -> SignedFunction | None:
    """The rule in the paper's terms; None if it is constant, dual, long or has levels."""
    if isinstance(rule, LevelRule) or not rule.regulators or DUAL in rule.signs.values():
        return None
    cubes = rule.cubes(most=_MOST_TERMS)
    if cubes is None:
        return None
    return SignedFunction(MonotoneFunction({i + 1 for i, _ in cube} for cube in cubes), rule.signs)


def neighbours(
    rule: Rule, direction: str = "both", reverse: Collection[str] = ()
) -> Iterator[Step]:
    """Lazily, the immediate "parents", "children" or "both" (parents first).

    A dual regulator may stay dual or settle on a sign. A constant has no neighbours.
    The regulators in `reverse` take the other sign.
    """
    if direction not in _SIDES:
        raise InputError(f"the direction must be parents, children or both, not {direction!r}")
    if unsigned := [name for name in reverse if rule.signs.get(name, DUAL) == DUAL]:
        raise InputError(f"{unsigned[0]} has no sign in this rule, so it cannot be reversed")
    if reverse:
        return chain.from_iterable(_across(rule, reverse, up) for up in _SIDES[direction])
    return _neighbours(rule, _SIDES[direction])


def reversals(local: SignedFunction, reverse: Collection[str], up: bool) -> Iterator[Reversal]:
    side = neighbourhood.parents_reversing if up else neighbourhood.children_reversing
    return side(local, reverse)


def shared_rows(rows: Iterable[dict[str, bool]]) -> list[dict[str, bool]] | None:
    """The rows that every step across a change of sign alters; None if too many to list."""
    listed = list(islice(rows, _MOST_ROWS))
    return sorted(listed, key=lambda row: list(row.values())) if len(listed) < _MOST_ROWS else None


def within(rule: Rule, distance: int) -> Iterator[tuple[Rule, int]]:
    """Lazily, the rule and its revisions at most `distance` rows away, nearest first."""
    if distance < 0:
        raise InputError(f"the distance cannot be negative, but is {distance}")
    return chain([(rule, 0)], family_of(rule).rings(distance) if rule.regulators else ())


def steps(old: Rule, new: Rule, most: int) -> list[Step] | None:
    """A shortest path from `old` to `new`: it changes each differing row once, and no other.

    None if their regulators or signs differ, or if it takes more than `most` steps. To answer
    at once, rules with very large diagrams are allowed fewer, or none.
    """
    if set(old.regulators) != set(new.regulators):
        return None
    if old.regulators != new.regulators and _size(new) > _MOST_REORDERED_NODES:
        return None
    family = family_of(old)
    differing = family.start.l_xor(family.function(new))
    if differing.is_false():
        return []
    most = min(most, _MOST_PATH_NODES // _size(old))
    if not old.regulators or differing.cardinality() > 2 * most or old.signs != new.signs:
        return None
    path = family.path(list(true_rows(differing)))
    return path if path is not None and len(path) <= most else None


def _size(rule: Rule) -> int:
    return sum(len(condition.nodes) for condition in conditions_of(rule))


def _neighbours(rule: Rule, sides: tuple[bool, ...]) -> Iterator[Step]:
    if not rule.regulators:
        return
    family, local = family_of(rule), signed(rule)
    for up in sides:
        if local is None:
            for rows in family.covers(up):
                yield family.step(rule, family.changed(family.start, rows), rows)
        else:
            for found in (neighbourhood.parents if up else neighbourhood.children)(local.function):
                states = tuple(map(local.state, found.rows))
                function = family.changed(family.start, (tuple(s.values()) for s in states))
                yield Step(family.rule(function), found.rule, found.direction, states)


def _across(rule: Rule, reverse: Collection[str], up: bool) -> Iterator[Step]:
    """Each step changes one row of the bound, as `neighbourhood._reversals` explains."""
    family, local = family_of(rule), signed(rule)
    bound = family.bound(reverse, up)
    own: Iterable[tuple[bool, ...]]
    if local is None:
        own = true_rows(family.movable_reversing(bound, reverse, up))
    else:
        own = (tuple(next(found.states()).values()) for found in reversals(local, reverse, up))
    shared = shared_rows(map(family.state, true_rows(bound.l_xor(family.start))))
    for row in own:
        function = family.rule(family.changed(bound, [row]))
        rows = (family.state(row), *(shared or ()))
        yield Step(function, 0, "parent" if up else "child", rows, shared is not None)
