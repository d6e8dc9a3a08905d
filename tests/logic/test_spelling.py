import random
from itertools import product

import pytest

from revise import Change, Rule
from revise.logic import spelling
from revise.logic.spelling import spelled

CYCA = "(E2F | CycA) & !Rb & !Cdc20 & !(Cdh1 & UbcH10)"


def respelled(old, new):
    """The new rule arrives as bare terms, so nothing of its text can be copied."""
    old, new = Rule.parse(old), Rule.from_terms(Rule.parse(new).terms()[::-1])
    return spelled(new, old, Change.between("x", old, new).flipped)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (CYCA, f"{CYCA} & !p27"),
        (CYCA, f"{CYCA} | Myc"),
        (CYCA, "(E2F | CycA | Myc) & !Rb & !Cdc20 & !(Cdh1 & UbcH10)"),
        (CYCA, "(E2F | CycA) & !Rb & !Cdc20 & !(Cdh1 & UbcH10 & p27)"),
        (CYCA, "(E2F | CycA) & !Cdc20 & !(Cdh1 & UbcH10)"),
        (CYCA, "E2F & !Rb & !Cdc20 & !(Cdh1 & UbcH10)"),
        (CYCA, "(E2F | CycA) & !Rb & !Cdc20 & !Cdh1"),
        (CYCA, "(E2F | CycA) & Rb & !Cdc20 & !(Cdh1 & UbcH10)"),
        (CYCA, "(E2F | CycA) & (!Rb & !Cdc20 | Myc) & !(Cdh1 & UbcH10)"),
        (CYCA, "(E2F | CycA) & (!Rb | !Cdc20) & !(Cdh1 & UbcH10)"),
        (CYCA, f"{CYCA} & (CycA | !Cdh1)"),
        ("a & b | a & c | a & d", "a & b | a & c & e | a & d"),
        ("!(a | b) & c", "!(a | b & d) & c"),
        ("E2F | !Rb", "E2F & !Rb"),
        ("a & !b | !a & b", "(a & !b | !a & b) & c"),
        ("a & b", "1"),
    ],
)
def test_an_edit_keeps_the_shape(old, new):
    assert str(respelled(old, new)) == new


def test_a_distant_rule_is_factored():
    new = "(a | b) & (c | d & (e | f)) & (g | !h)"
    assert respelled("a & c | x", new).formula.length == 8
    assert respelled("0", new).formula.length == 8


def random_formula(rng, names, size):
    if size == 1:
        return rng.choice(names)
    cut = rng.randrange(1, size)
    left, right = random_formula(rng, names, cut), random_formula(rng, names, size - cut)
    return f"({left} {rng.choice('&|')} {right})"


def random_pair(rng):
    names = [rng.choice(["", "!"]) + name for name in "abcdef"]
    others = names if rng.random() < 0.6 else [*names, "!(a & b)", "!(c | !d)", "a", "!a", "0", "1"]
    old = random_formula(rng, others, rng.randint(1, 12))
    extra = random_formula(rng, others, rng.randint(1, 6))
    name = rng.choice("abcdef")
    inside = rng.choice(["0", "1", f"(!{name})", f"({name} & {extra})", f"({name} | {extra})"])
    return old, rng.choice(
        [extra, f"{old} & {extra}", f"{old} | {extra}", old.replace(name, inside)]
    )


@pytest.mark.parametrize("large", [False, True])
def test_the_function_is_unchanged(large, monkeypatch):
    if large:
        monkeypatch.setattr(spelling, "_LONGEST_MENDED", -1)
    rng = random.Random(1)
    states = [dict(zip("abcdef", row, strict=True)) for row in product((0, 1), repeat=6)]

    def table(text):
        python = text.replace("!", " not ").replace("&", "and").replace("|", "or")
        code = compile(python.strip(), "rule", "eval")
        return [bool(eval(code, {}, state)) for state in states]

    for _ in range(600):
        old, new = random_pair(rng)
        written = respelled(old, new)
        assert table(str(written)) == table(new), (old, new)
        assert not written.idle


def test_no_name_is_written_against_its_sign():
    """Other tools read the signs of edges off the text."""
    rng = random.Random(2)
    for _ in range(600):
        rule = respelled(*random_pair(rng))
        written = rule.formula.fold(
            lambda name: {(name, 1)} if isinstance(name, str) else set(),
            lambda found: {(name, -sign) for name, sign in found},
            lambda _, left, right: left | right,
        )
        assert all(rule.signs[name] in (0, sign) for name, sign in written), rule


def test_a_wide_rule_gets_one_more_condition():
    old = " & ".join(f"(a{i} | b{i})" for i in range(30))
    new = Rule.parse(f"{old} & !c")
    assert str(spelled(new, Rule.parse(old), ())) == f"{old} & !c"
