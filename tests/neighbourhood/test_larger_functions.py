"""Seeded properties, where there are too many functions to try them all."""

import random
from collections import Counter
from itertools import islice

import pytest

from neighbourhood import (
    MonotoneFunction,
    _table,
    children,
    distance,
    infimum,
    parents,
    random_walk,
    shortest_path,
    supremum,
    within,
)


@pytest.mark.parametrize("size", [6, 8, 11, 16, 17, 20])
def test_parent_and_child_are_converse_and_change_one_one_or_two_rows(size, random_function):
    rng, rules = random.Random(size), set()
    functions = [random_function(rng, size, rng.randint(1, size), 5) for _ in range(8)]
    for f in [*functions, infimum(size), supremum(size)]:
        for there, back, gain in ((parents, children, 1), (children, parents, -1)):
            found = list(there(f))
            assert len({n.function for n in found}) == len(found)
            for n in rng.sample(found, min(3, len(found))):
                rules.add(n.rule)
                assert MonotoneFunction(n.function.clauses, size) == n.function
                assert len(n.rows) == distance(f, n.function) == {1: 1, 2: 1, 3: 2}[n.rule]
                assert n.function.count_true() - f.count_true() == gain * len(n.rows)
                assert all(n.function(row) != f(row) for row in n.rows)
                assert (n.rule, f, n.rows) in (each[:3] for each in back(n.function))
    assert rules == {1, 2, 3}


def test_tables_and_clauses_give_the_same_answers(random_clauses, monkeypatch):
    rng = random.Random(0)
    pairs = [[random_clauses(rng, p, 2 * p, 6) for _ in "fg"] for p in (7, 9, 12) for _ in range(5)]

    def answers():
        for f, g in (map(MonotoneFunction, pair) for pair in pairs):
            yield f.count_true(), distance(f, g), f <= g
            yield {(n.rule, n.function.clauses, n.rows) for n in (*parents(f), *children(f))}

    from_tables = list(answers())
    monkeypatch.setattr(_table, "MAX_SIZE", 0)
    assert list(answers()) == from_tables


def test_sixty_regulators_with_billions_of_parents():
    f = MonotoneFunction({i, i + 1, i + 2} for i in range(1, 61, 3))  # 3^20 parents
    first = list(islice(parents(f), 50))
    assert len({n.function for n in first}) == 50
    assert all(f < n.function and distance(f, n.function) == 1 for n in first)
    assert len(list(children(f))) == 20
    assert f.count_true() == 2**60 - 7**20
    assert distance(infimum(60), f) == f.count_true() - 1
    assert [d for _, d in islice(within(f, 2), 100)] == [0] + [1] * 99
    assert all(n.direction == "parent" for n in islice(shortest_path(f, supremum(60)), 5))


def test_paths_between_wide_functions(random_function):
    rng = random.Random(60)
    for _ in range(5):
        start = end = random_function(rng, 60, 25, 4)
        for side in rng.choices([parents, children], k=6):
            end = rng.choice(list(islice(side(end), 20))).function
        path = list(shortest_path(start, end))
        assert path[-1].function == end
        assert sum(len(step.rows) for step in path) == distance(start, end)


def test_over_a_thousand_variables():
    size = 1100
    f = MonotoneFunction([range(1, size), range(2, size + 1)])
    assert f.count_true() == 3
    assert next(parents(f)).function.count_true() == 4


@pytest.mark.parametrize("size", [1, 2, 3, 6])
def test_a_walk_goes_from_end_to_end_and_counts_its_choices(size):
    ends = infimum(size), supremum(size)
    for side, (here, end) in ((parents, ends), (children, ends[::-1])):
        for step, counts in random_walk(size, side.__name__, seed=5):
            choices = list(side(here))
            assert step in choices
            assert counts == tuple(sum(n.rule == rule for n in choices) for rule in (1, 2, 3))
            here = step.function
        assert here == end


def test_a_walk_chooses_uniformly():
    second = Counter()
    for seed in range(3000):
        (first, _), (step, _) = islice(random_walk(4, seed=seed), 2)
        second[first.function, step.function] += 1
    expected = {
        (n.function, m.function): 3000 / 6 / len(list(parents(n.function)))
        for n in parents(infimum(4))
        for m in parents(n.function)
    }
    assert second == pytest.approx(expected, rel=0.3)
