"""The examples and the table of arXiv:2407.01337."""

import pytest

from neighbourhood import MonotoneFunction, children, count_functions, parents

S1 = "{{1,2,3},{3,4}}"
S2 = "{{1,2,3},{1,2,4},{3,4}}"
S3 = "{{1,2,3},{1,3,4},{2,3,4}}"
S4 = "{{1,3},{2,3},{3,4}}"
TRIPLES = "{{1,2,3},{1,2,4},{1,3,4},{2,3,4}}"


@pytest.mark.parametrize(
    ("side", "start", "expected"),
    [
        (parents, S1, {S2: 1, S4: 3}),
        (children, S2, {"{{1,2,4},{3,4}}": 1, S1: 1, TRIPLES: 2}),
        (parents, S3, {"{{1,3},{2,3,4}}": 2, S1: 2, TRIPLES: 1, "{{1,3,4},{2,3}}": 2}),
        (children, S4, {"{{1,3},{2,3,4}}": 3, S1: 3, "{{2,3},{1,3,4}}": 3}),
    ],
)
def test_examples(side, start, expected, either_form):
    found = {n.function: n.rule for n in side(MonotoneFunction.parse(start))}
    assert found == {MonotoneFunction.parse(text): rule for text, rule in expected.items()}


def test_numbers_of_functions():
    assert [count_functions(size) for size in range(1, 10)] == [
        1,
        2,
        9,
        114,
        6_894,
        7_785_062,
        2_414_627_396_434,
        56_130_437_209_370_320_359_966,  # printed as ...968, against the paper's own recurrence
        286_386_577_668_298_410_623_295_216_696_338_374_471_993,
    ]
