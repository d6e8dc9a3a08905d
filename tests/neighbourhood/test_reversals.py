import random
from itertools import islice

import pytest

from neighbourhood import (
    FunctionError,
    MonotoneFunction,
    SignedFunction,
    children_reversing,
    parents_reversing,
)


@pytest.mark.parametrize(("size", "count"), [(16, 300), (17, 40), (60, 200), (400, 100)])
def test_wide_functions_give_their_first_neighbours_and_rows(size, count, random_clauses):
    clauses = random_clauses(random.Random(size), size, count, 4)
    f = SignedFunction(MonotoneFunction(clauses), {f"x{i + 1}": 1 for i in range(size)})
    name = f"x{min(max(clauses, key=len))}"
    for side, value in ((parents_reversing, True), (children_reversing, False)):
        found = list(islice(side(f, name), 5))
        assert len({each.function for each in found}) == 5
        for each in found:
            g = each.function
            assert MonotoneFunction(g.function.clauses, size) == g.function  # checks degeneracy
            assert g.signs == {**f.signs, name: -1}
            states = list(islice(each.states(), 20))
            assert all(g(state) == value != f(state) for state in states)


def test_rows_are_counted_without_listing_them():
    f = SignedFunction.parse(" | ".join(f"a{i} & b{i}" for i in range(30)))
    # a0 is on, b0 is off and no other pair is on; and then the parent's own row.
    assert next(parents_reversing(f, "b0")).distance() == 3**29 + 1


def test_a_name_given_twice_is_reversed_once():
    (parent,) = parents_reversing(SignedFunction.parse("on & !off"), iter(["off", "off"]))
    assert str(parent.function) == "on | off"


@pytest.mark.parametrize("side", [parents_reversing, children_reversing])
def test_bad_arguments_fail_at_the_call(side):
    f = SignedFunction.parse("a & b")
    with pytest.raises(FunctionError, match="c is not one of the regulators"):
        side(f, ["a", "c"])
    with pytest.raises(FunctionError, match="at least one"):
        side(f, [])
    with pytest.raises(TypeError, match="SignedFunction"):
        side(f.function, "a")
