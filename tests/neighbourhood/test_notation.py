"""Reading, writing and refusing functions."""

import itertools
import pickle
import random
import subprocess
import sys

import pytest

import neighbourhood
from neighbourhood import FunctionError, MonotoneFunction, SignedFunction, infimum, supremum


def test_a_function_is_an_immutable_value(either_form):
    f = MonotoneFunction([[3, 2], [1], [2, 3]])
    assert f.clauses == {frozenset({1}), frozenset({2, 3})}
    assert str(f) == "{{1},{2,3}}"
    assert repr(f) == "MonotoneFunction([{1}, {2, 3}])"
    assert {f, MonotoneFunction.parse(" { {2, 3}, {1} } "), pickle.loads(pickle.dumps(f))} == {f}
    assert infimum(2) != infimum(3)
    with pytest.raises(AttributeError):
        f.size = 4


@pytest.mark.parametrize(
    ("clauses", "size", "cause"),
    [
        ([], None, "degenerate.*always false"),
        ([set()], None, "degenerate.*always true"),
        ([{1}, {3}], None, "degenerate: variable 2"),
        ([{1}, {10**12}], None, "degenerate: variable 2"),
        ([{1, 2}], 3, "degenerate: variable 3"),
        ([{1, 2, 3}], 2, "3 is outside 1 to 2"),
        ([{1}, {1, 2}], None, "not an antichain: {1,2} contains {1}"),
        ([{0, 1}], None, "at least 1, not 0"),
        ([{"a"}], None, "whole number"),
        ([1, 2], None, "expected sets"),
        ("{{1}}", None, "MonotoneFunction.parse"),
    ],
)
def test_bad_sets(clauses, size, cause, either_form):
    with pytest.raises(FunctionError) as caught:
        MonotoneFunction(clauses, size)
    assert caught.match(cause.replace("{", r"\{"))


@pytest.mark.parametrize("text", ["", "{1,2}", "{{1},{2}", "{{1}{2}}", "{{a}}", "{{-1}}"])
def test_bad_set_text(text):
    with pytest.raises(FunctionError, match="written like"):
        MonotoneFunction.parse(text)


def test_signed_functions_go_to_sets_and_back():
    f = SignedFunction.parse("g1 | g2 & !g3")
    assert (str(f.function), f.signs) == ("{{1},{2,3}}", {"g1": 1, "g2": 1, "g3": -1})
    assert str(SignedFunction(f.function, f.signs)) == "g1 | g2 & !g3"
    assert f.state((0, 1, 1)) == {"g1": False, "g2": True, "g3": False}
    reordered = SignedFunction.parse("not (not g1 and (g3 or ~g2))", ["g3", "g2", "g1"])
    assert str(reordered.function) == "{{3},{1,2}}"
    assert {f, reordered, pickle.loads(pickle.dumps(f))} == {f}


def random_formula(rng, depth):
    """The text, and its meaning."""
    if depth == 0:
        name = rng.choice("abcd")
        return name, lambda state: state[name]
    (left, f), (right, g) = (random_formula(rng, rng.randrange(depth)) for _ in "lr")
    symbol, combine = rng.choice([("&", min), ("|", max)])
    negated = rng.random() < 0.3
    return f"{'!' * negated}({left} {symbol} {right})", lambda s: combine(f(s), g(s)) != negated


def test_formulas_are_judged_by_their_function_not_their_text():
    rng, accepted = random.Random(2), 0
    states = [dict(zip("abcd", v, strict=True)) for v in itertools.product((0, 1), repeat=4)]
    for _ in range(600):
        text, meaning = random_formula(rng, 5)
        effects = {
            name: {meaning({**s, name: 1}) - meaning({**s, name: 0}) for s in states} - {0}
            for name in "abcd"
            if name in text
        }
        if all(len(effect) == 1 for effect in effects.values()):
            f, accepted = SignedFunction.parse(text), accepted + 1
            assert {name: {sign} for name, sign in f.signs.items()} == effects
            assert all(f(state) == meaning(state) for state in states)
        else:
            with pytest.raises(FunctionError, match=r"degenerate|not monotone"):
                SignedFunction.parse(text)
    assert 100 < accepted < 500


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a & !b | !a & b", "not monotone: a"),
        ("a | a & b", "does not depend on b"),
        ("a | !a", "always true"),
        ("0", "always false"),
        ("", "empty"),
        ("a &", "ends too soon"),
        ("(a", "never closed"),
        ("a)", "closes nothing"),
        ("a b", "before 'b'"),
        ("(a b)", "before 'b'"),
        ("a & $", "expected a name"),
        pytest.param("(" * 5000 + "a" + ")" * 5000, "nested", id="deep"),
        pytest.param("&".join(f"(a{i}|b{i})" for i in range(30)), "limit", id="long"),
    ],
)
def test_bad_formulas(text, cause):
    with pytest.raises(FunctionError, match=cause):
        SignedFunction.parse(text)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: infimum(0), "at least 1"),
        (lambda: infimum(2) <= supremum(3), "2 and 3 variables"),
        (lambda: infimum(2)([1]), "2 values"),
        (lambda: neighbourhood.shortest_path(infimum(2), infimum(3)), "2 and 3 variables"),
        (lambda: neighbourhood.within(infimum(2), -1), "at least 0"),
        (lambda: neighbourhood.count_functions(10), "only up to p = 9"),
        (lambda: neighbourhood.hasse_diagram(6), "7,785,062"),
        (lambda: neighbourhood.random_walk(17), "limit is 16"),
        (lambda: neighbourhood.random_walk(3, "up"), "'parents' or 'children'"),
        (lambda: SignedFunction.parse("a | b", ["a"]), "b is not one of"),
        (lambda: SignedFunction.parse("a", ["a", "b"]), "does not depend on b"),
        (lambda: SignedFunction.parse("a | b")({"a": 1}), "no value for b"),
        (lambda: SignedFunction(infimum(2), {"a": 1}), "1 regulators given for 2"),
        (lambda: SignedFunction(infimum(1), {"a": 0}), "1 or -1"),
    ],
)
def test_bad_arguments_are_refused_at_the_call(call, cause):
    with pytest.raises(FunctionError, match=cause):
        call()


def test_only_the_standard_library_is_imported():
    code = (
        "import sys; before = set(sys.modules); import neighbourhood;"
        "print(*{m.split('.')[0] for m in set(sys.modules) - before} - sys.stdlib_module_names)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["neighbourhood"]
