from itertools import combinations, product

import pytest

from revise.sat import FALSE, TRUE, Sat


@pytest.mark.parametrize("count", [0, 1, 2, 24, 25, 26, 37, 50])
def test_at_most_one_allows_none_or_any_one_and_says_which(count):
    sat = Sat()
    literals = [-x if x % 3 else x for x in sat.several(count)]
    some = sat.any_of(sat.at_most_one([FALSE, *literals]))
    none = [-x for x in literals]
    assert sat.solve(none)
    assert not sat.solve([*none, some])
    for literal in literals:
        assert sat.solve([literal])
        assert not sat.solve([literal, -some])
    assert not any(sat.solve(pair) for pair in combinations(literals, 2))


def test_at_most_one_of_so_many_that_the_rows_form_a_grid_too():
    sat = Sat()
    literals = sat.several(700)
    some = sat.any_of(sat.at_most_one(literals))
    assert not sat.solve([*(-x for x in literals), some])
    for literal in literals:
        assert sat.solve([literal])
        assert not sat.solve([literal, -some])
    for chosen in literals[::97]:
        assert not any(sat.solve([chosen, other]) for other in literals if other != chosen)


def test_a_true_literal_is_the_one():
    sat = Sat()
    other = sat.new()
    assert sat.any_of(sat.at_most_one([other, TRUE])) == TRUE
    assert not sat.solve([other])
    sat.at_most_one([TRUE, TRUE])
    assert not sat.solve()


def test_either_is_a_disjunction():
    sat = Sat()
    a, b = sat.several(2)
    for left, right in product([TRUE, FALSE, a, -a, b], repeat=2):
        gate = sat.either(left, right)
        for assumed in product([a, -a], [b, -b]):
            expected = bool({left, right} & {TRUE, *assumed})
            assert sat.solve([*assumed, gate]) == expected
            assert sat.solve([*assumed, -gate]) != expected


def test_variables_newer_than_a_solution_read_as_false():
    sat = Sat()
    a, b = sat.several(2)
    assert sat.solve([a, -b])
    solution, later = sat.solution(), sat.new()
    assert solution.values([a, b, -b, TRUE, FALSE]) == [True, False, True, True, False]
    assert solution.values([a, later, -later]) == [True, False, True]
    assert solution.masks([[b, a], [], [-later, later, a]]) == [0b10, 0, 0b101]
