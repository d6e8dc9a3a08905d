import itertools
import random

import pytest

from revise.errors import InputError
from revise.logic import Formula, Op, Rule, Syntax, parse_formula

NAMES = "abcd"
STATES = [dict(zip(NAMES, row, strict=True)) for row in itertools.product([False, True], repeat=4)]


def random_formula(chance, size):
    if size == 1:
        tokens = (chance.choice([*NAMES, *NAMES, True, False]),)
    else:
        share = chance.randrange(1, size)
        left, right = random_formula(chance, share), random_formula(chance, size - share)
        tokens = (*left.tokens, *right.tokens, chance.choice([Op.AND, Op.OR]))
    return Formula(tokens + (Op.NOT,) * chance.choice([0, 0, 0, 1, 2]))


def value(formula, state):
    return formula.fold(
        lambda leaf: state.get(leaf, leaf),
        lambda operand: not operand,
        lambda op, left, right: (left and right) if op is Op.AND else (left or right),
    )


def table(formula):
    return [value(formula, state) for state in STATES]


def test_not_binds_tighter_than_and_than_or():
    tokens = ("a", Op.NOT, "b", "c", Op.NOT, Op.AND, Op.OR)
    for text in ("!a | b & !c", "not a OR b And not c", "~a||(b&&~c)"):
        assert parse_formula(text).tokens == tokens


@pytest.mark.parametrize("name", ["a b", 'say "hi"', "and", "1", "Ca2+", "a.b-c", "é"])
def test_any_name_can_be_written_and_read(name):
    formula = Formula((name, "x", Op.AND))
    assert parse_formula(formula.text()) == formula


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("a &", "ends too soon"),
        ("(a", "never closed"),
        ("a)", "closes nothing"),
        ("a b", "before 'b'"),
        ("a & | b", "expected a name"),
        ('a & "b', "expected a name"),
        ("(a, b)", "before ','"),
        ("f(a)", "unknown function"),
    ],
)
def test_malformed_text_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_formula(text)


@pytest.mark.parametrize(
    "syntax", [Syntax(), Syntax("not ", " and ", " or "), Syntax(bracket_terms=True, longest_run=2)]
)
def test_text_reads_back_as_the_same_function(syntax):
    for seed in range(200):
        formula = random_formula(random.Random(seed), 1 + seed % 14)
        assert table(parse_formula(formula.text(syntax))) == table(formula)


def test_rules_and_substitutions_agree_with_plain_evaluation():
    for seed in range(200):
        chance = random.Random(seed)
        formula, other = random_formula(chance, 1 + seed % 14), random_formula(chance, 2)
        assert list(map(Rule.from_formula(formula), STATES)) == table(formula)
        expected = [value(formula, {**state, "a": value(other, state)}) for state in STATES]
        assert table(formula.substitute({"a": other.substitute({})})) == expected


def test_a_run_of_one_operator_is_flat_however_bracketed():
    formula = parse_formula("(a | (b | c)) | (d & (a & !(b | c)))")
    assert formula.text() == "a | b | c | d & a & !(b | c)"
    assert formula.text(Syntax(longest_run=3)) == "(a | b | c) | (d & a & !(b | c))"
    assert formula.depth == 4


def test_deep_nesting_needs_no_recursion():
    text = "a & (b | " * 12_000 + "c" + ")" * 12_000
    formula = parse_formula(text)
    assert (formula.text(), formula.depth) == (text, 24_000)
    assert Rule.from_formula(formula) == Rule.parse("a & (b | c)")
