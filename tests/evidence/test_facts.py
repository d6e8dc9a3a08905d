import pytest

from revise import InputError
from revise.support.facts import read_facts


def facts(text):
    return [(fact.name, *fact.arguments) for fact in read_facts(text, "x.lp")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p(a,1).q( b ,\n 2 ) . r.", [("p", "a", "1"), ("q", "b", "2"), ("r",)]),
        ("% p(a).\n%* p(b). %* nested *% p(c). *% p(%x\nd).", [("p", "d")]),
        (r'p("A.b, %c","say \"x\"").', [("p", "A.b, %c", 'say "x"')]),
        ("p(v,1..n). #const n = 2.", [("p", "v", "1"), ("p", "v", "2")]),
        ('#const n = 2. p(n,"n").', [("p", "2", "n")]),
        ("p(a;b). q(1..0).", [("p", "a"), ("p", "b")]),
        (
            "vertex(V) :- edge(V,_,_). :- p(X). {q(X) : edge(X,X,1)}. #show edge/3. p(a).",
            [("p", "a")],
        ),
    ],
)
def test_facts(text, expected):
    assert facts(text) == expected


def test_facts_know_their_place():
    text = "% é\r\n  p(a). q(b,\r\n c).\rr(1..2)."
    places = [(fact.line, text[fact.start : fact.end]) for fact in read_facts(text, None)]
    assert places == [(2, "p(a)."), (2, "q(b,\r\n c)."), (4, "r(1..2)."), (4, "r(1..2).")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p(a).\np(b)", "x.lp, line 2: .*does not end in a full stop"),
        ("p(a)\np(b).", "line 1: .*full stop missing"),
        ('p(a).\np("b).', "line 2: a quotation mark"),
        ("%* p(a).", "never closed"),
        ("p(1..n).", "range"),
        ("edge(X,b,1) :- vertex(X).", "rules are not evaluated"),
        ("{obs_vlabel(p,a,1)}.", "rules are not evaluated"),
        ('#include "more.lp".', "is not run"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        facts(text)
