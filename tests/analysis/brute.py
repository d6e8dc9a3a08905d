"""Brute force for the analyses, on truth tables. It imports nothing from `revise`."""

from functools import cache
from itertools import product

from tests import oracle


@cache
def revisions(table, size):
    """The other functions with the same wiring, each with its distance."""
    signs = oracle.signs_of(table, size)
    settled = (oracle.POSITIVE, oracle.NEGATIVE, oracle.DUAL)
    wirings = product(*(settled if sign == oracle.DUAL else [sign] for sign in signs))
    return {
        other: (other ^ table).bit_count() >> signs.count(oracle.ABSENT)
        for wiring in wirings
        for other in oracle._functions(wiring)
        if other != table and any(signs)
    }


def immediate(table, size):
    """The revisions that are comparable with the function, with none in between."""
    others = revisions(table, size)
    return [
        other
        for other in others
        if other & table in (other, table)
        and not any(o != other and (o ^ table) & ~(other ^ table) == 0 for o in others)
    ]


def explains(problem, changes):
    texts = {node: oracle.rule_text(table, problem.nodes) for node, table in changes.items()}
    return oracle.overruled(problem, texts) is not None


def models_within(problem, distance):
    """Every same-wiring model, as (changed tables by node, total distance)."""
    found = [({}, 0)]
    for node, table in zip(problem.nodes, problem.tables(), strict=True):
        options = revisions(table, len(problem.nodes)).items()
        found += [
            ({**changes, node: other}, total + away)
            for changes, total in found
            for other, away in options
            if total + away <= distance
        ]
    return found


def stable_states(tables, clamps=None):
    """As tuples of 0 and 1. `clamps` is by node index."""
    size, clamps = len(tables), clamps or {}
    return {
        tuple(state >> i & 1 for i in range(size))
        for state in range(1 << size)
        if all(clamps.get(i, t >> state & 1) == state >> i & 1 for i, t in enumerate(tables))
    }
