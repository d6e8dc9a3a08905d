"""The order worked out from truth tables alone, with nothing of Rules 1 to 3."""

import random
from collections import Counter
from functools import cache

import pytest

from neighbourhood import (
    MonotoneFunction,
    SignedFunction,
    children,
    children_reversing,
    count_functions,
    distance,
    hasse_diagram,
    parents,
    parents_reversing,
    shortest_path,
    within,
)

EDGES_BY_RULE = {
    1: {},
    2: {3: 1},
    3: {1: 3, 2: 3, 3: 6},
    4: {1: 140, 2: 116, 3: 36},
    5: {1: 17_255, 2: 14_255, 3: 320},
}


@cache
def monotone_tables(size):
    if size == 0:
        return [0, 1]
    halves = monotone_tables(size - 1)
    return [low | high << 2 ** (size - 1) for low in halves for high in halves if not low & ~high]


@cache
def clauses_by_table(size):
    """The non-degenerate functions, fewest true rows first."""
    found = {}
    for table in sorted(monotone_tables(size), key=int.bit_count):
        clauses = frozenset(
            frozenset(i + 1 for i in range(size) if x >> i & 1)
            for x in range(2**size)
            if table >> x & 1
            and not any(x >> i & 1 and table >> (x ^ 1 << i) & 1 for i in range(size))
        )
        if len(frozenset().union(*clauses)) == size:
            found[table] = clauses
    return found


@cache
def covering_pairs(size):
    """Sets of functions are integers here, with a bit for each."""
    tables = list(clauses_by_table(size))
    true_at = [sum(1 << k for k, t in enumerate(tables) if t >> x & 1) for x in range(2**size)]
    at_or_above = []
    for table in tables:
        above = -1
        for x in range(2**size):
            if table >> x & 1:
                above &= true_at[x]
        at_or_above.append(above)
    pairs = []
    for k, table in enumerate(tables):
        rest = at_or_above[k] ^ 1 << k
        while rest:
            least = (rest & -rest).bit_length() - 1
            pairs.append((table, tables[least]))
            rest &= ~at_or_above[least]
    return pairs


def functions_by_table(size):
    return {table: MonotoneFunction(clauses) for table, clauses in clauses_by_table(size).items()}


def as_table(rows):
    return sum(1 << sum(value << i for i, value in enumerate(row)) for row in rows)


@pytest.mark.parametrize("size", EDGES_BY_RULE)
def test_parents_and_children_of_every_function(size, either_form):
    clauses, functions = clauses_by_table(size), functions_by_table(size)
    table_of = {function: table for table, function in functions.items()}
    expected = []
    for low, high in covering_pairs(size):
        gained = clauses[high] - clauses[low]
        rule = 1 if clauses[low] < clauses[high] else 2 if len(gained) == 1 else 3
        expected.append((low, high, rule, low ^ high))
    upward, downward = [], []
    for table, f in functions.items():
        assert f.clauses == clauses[table]
        upward += [(table, table_of[n.function], n.rule, as_table(n.rows)) for n in parents(f)]
        downward += [(table_of[n.function], table, n.rule, as_table(n.rows)) for n in children(f)]
    assert sorted(upward) == sorted(downward) == sorted(expected)
    assert Counter(rule for _, _, rule, _ in upward) == EDGES_BY_RULE[size]


@pytest.mark.parametrize("size", EDGES_BY_RULE)
def test_the_whole_diagram(size):
    diagram = hasse_diagram(size)
    assert set(diagram) == set(functions_by_table(size).values())
    assert len(diagram) == count_functions(size)
    assert sum(map(len, diagram.values())) == len(covering_pairs(size))
    assert list(diagram) == sorted(diagram, key=MonotoneFunction.count_true)


@pytest.mark.parametrize(
    ("size", "starts", "ends"), [(2, 2, 2), (3, 9, 9), (4, 114, 20), (5, 30, 9)]
)
def test_order_distance_and_shortest_paths(size, starts, ends, either_form):
    rng, functions = random.Random(size), functions_by_table(size)
    table_of = {function: table for table, function in functions.items()}
    tables, edges = list(functions), set(covering_pairs(size))
    for start in rng.sample(tables, starts):
        assert functions[start].count_true() == start.bit_count()
        for end in rng.sample(tables, ends):
            f, g = functions[start], functions[end]
            assert (f <= g) == (g >= f) == (start & end == start)
            assert (f < g) == (g > f) == (start & end == start != end)
            here, length = start, 0
            for step in shortest_path(f, g):
                there = table_of[step.function]
                assert ((here, there) if step.direction == "parent" else (there, here)) in edges
                here, length = there, length + len(step.rows)
            assert here == end
            assert length == distance(f, g) == (start ^ end).bit_count()


@pytest.mark.parametrize(("size", "radius"), [(1, 3), (2, 1), (2, 2), (3, 10**9), (4, 4), (5, 3)])
def test_within(size, radius, either_form):
    functions = functions_by_table(size)
    tables = list(functions)
    for centre in [tables[-1], *tables[:: max(1, len(tables) // 12)]]:
        found = list(within(functions[centre], radius))
        apart = ((f, (table ^ centre).bit_count()) for table, f in functions.items())
        assert Counter(found) == Counter((f, d) for f, d in apart if d <= radius)
        assert found == sorted(found, key=lambda entry: entry[1])


@cache
def reversed_tables(size, mask):
    """Each function with the variables of the mask negated: its table, and its clauses."""
    return {
        sum(1 << (x ^ mask) for x in range(2**size) if table >> x & 1): clauses
        for table, clauses in clauses_by_table(size).items()
    }


def least_changes(table, others, up):
    changes = (other ^ table for other in others if other & table == (table if up else other))
    least = []
    for change in sorted(changes, key=int.bit_count):
        if not any(change & smaller == smaller for smaller in least):
            least.append(change)
    return least


@pytest.mark.parametrize("size", EDGES_BY_RULE)
def test_parents_and_children_across_a_change_of_sign(size, either_form):
    """Every function and set of regulators up to four variables; a sample of five."""
    rng, names, clauses = random.Random(size), "abcde"[:size], clauses_by_table(size)
    masks = range(1, 2**size) if size < 5 else (1, 4, 18, 7, 30)
    for mask, table in (
        (m, t) for m in masks for t in (clauses if size < 5 else rng.sample(list(clauses), 30))
    ):
        signs = {name: rng.choice((1, -1)) for name in names}
        reverse = [name for i, name in enumerate(names) if mask >> i & 1]
        new_signs = {name: -sign if name in reverse else sign for name, sign in signs.items()}
        f, others = (
            SignedFunction(MonotoneFunction(clauses[table]), signs),
            reversed_tables(size, mask),
        )
        for side, direction in ((parents_reversing, "parent"), (children_reversing, "child")):
            found = []
            for each in side(f, reverse):
                rows = [[s[name] == (signs[name] > 0) for name in names] for s in each.states()]
                assert (each.function.signs, each.direction) == (new_signs, direction)
                assert each.distance() == len(rows)
                found.append((as_table(rows), each.function.function.clauses))
            least = least_changes(table, others, direction == "parent")
            assert Counter(found) == Counter((change, others[table ^ change]) for change in least)
