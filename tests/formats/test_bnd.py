import random
from itertools import product

import pytest

from revise.errors import ReviseWarning
from revise.formats import dumps, loads

TEXT = """// a pathway
Node a { description = "has ; and } and // in it"; rate_up = 0; rate_down = 0; }
node b {
  logic = a AND NOT c; /* from 2019 */
  rate_up = @logic ? $u_b : 0;
  rate_down = @logic ? log(1.0, 2) : $d_b;
}
node c {
  logic = a XOR b | c;
  rate_up = ($Low_c ? 0 : (@logic ? 1 : 0));
  rate_down = ($Low_c ? 1e+100 : (b ? 1 : 0));
}
"""


def test_a_rule_says_where_the_rates_let_the_node_go(kit):
    kit.assert_rules(loads(TEXT, "bnd"), a="a", b="a & !c", c="!c & (a & !b | !a & b) | c & !b")


def test_what_is_assumed_is_said():
    with pytest.warns(ReviseWarning) as caught:
        loads(TEXT, "bnd")
    said = "\n".join(str(each.message) for each in caught)
    assert "follows the rates: c" in said and "taken to be 0: $Low_c" in said
    with pytest.warns(ReviseWarning, match="cannot be followed, so the logic is used: a"):
        loads("node a { logic = !a; rate_up = $x - $y; }", "bnd")


def test_rates_and_comments_survive_an_edit(kit):
    assert kit.edited(TEXT, "bnd", b="a | c") == TEXT.replace("a AND NOT c", "a | c")


def test_only_a_rate_that_would_overrule_the_new_rule_is_replaced(kit):
    assert "rate_down = ($Low_c ? 1e+100 : (@logic ? 0 : 1));" in kit.edited(
        TEXT, "bnd", a="b", c="a"
    )
    with pytest.warns(ReviseWarning, match="rate_down of c"):
        dumps(loads(TEXT, "bnd").with_rules({"c": "a"}), "bnd")


def expression(chance, depth):
    """The same random expression for MaBoSS and for Python."""
    if not depth or chance.random() < 0.2:
        return (chance.choice(["a", "b", "x", "0", "1", "2", "0.5"]),) * 2
    (p, pp), (q, qq), (r, rr) = (expression(chance, depth - 1) for _ in range(3))
    op = chance.choice(["+", "*", "-", ">=", "==", "<"])
    return chance.choice(
        [
            (f"({p} {op} {q})", f"({pp} {op} {qq})"),
            (f"({p} ? {q} : {r})", f"({qq} if {pp} else {rr})"),
            (f"({p} || !{q} && {r})", f"bool({pp} or not {qq} and {rr})"),
        ]
    )


def test_rates_are_evaluated_as_python_would(kit):
    chance = random.Random(0)
    for _ in range(150):
        (up, rises), (down, falls) = expression(chance, 3), expression(chance, 3)
        text = f"node a {{}} node b {{}} node x {{ u = {up}; rate_up = @u; rate_down = {down}; }}"
        rule = loads(text, "bnd").rule("x")
        for row in product((0, 1), repeat=3):
            state = dict(zip("abx", row, strict=True))
            expected = (
                not eval(falls, dict(state)) if state["x"] else bool(eval(rises, dict(state)))
            )
            assert rule(state) == expected, text


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("node a {}\nnode a {}", 2, "declared twice"),
        ("node a {\n logic = a\n}", 2, "expected 'name = expression;'"),
        ("node a {}\n$x = 1;", 2, "expected 'node NAME {'"),
        ("node a { rate_up = @u; u = @rate_up; }", 1, "defined by itself"),
        ("node a { rate_up = @logic; }", 1, "'@logic' is not defined"),
        ("node a { rate_up = $x - 1; }", 1, "cannot be told"),
        ("node a { rate_up = " + "(" * 60 + "2" + ")" * 60 + "; }", 1, "nested past"),
    ],
)
def test_refusals_give_line_and_cause(kit, text, line, cause):
    error = kit.refusal(text, "bnd")
    assert cause in error.cause and error.line == line
