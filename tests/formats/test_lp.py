import pytest

from revise.core.model import Model
from revise.errors import InputError, ReviseWarning
from revise.formats import dumps, loads

TEXT = """% a comment. With a full stop.
vertex(a). vertex("B"). vertex(c).
edge(a, "B", 1). edge(c, "B", 0). % two on a line
edge("B", a, 1).
functionOr("B", 1..2).
functionAnd("B", 1, a).
functionAnd("B", 2, c).
functionOr(a, 1). functionAnd(a, 1, "B").
fixed(a). fixed(c, "B").
regulated(X) :- edge(_, X, _).
"""


def test_signs_come_from_edges_and_fixed_facts_are_kept(kit):
    model = loads(TEXT, "lp")
    for each in (model, loads(dumps(Model(**{**vars(model), "source": None}), "lp"), "lp")):
        kit.assert_rules(each, a="B", B="a | !c", c=None)
        assert (each.fixed_nodes, each.fixed_edges) == ({"a"}, {("c", "B")})


def test_an_edit_touches_only_the_facts_of_the_rule(kit):
    expected = (
        TEXT.replace('edge(a, "B", 1). edge(c, "B", 0).', 'edge(c,"B",1).')
        .replace('edge("B", a, 1).\n', 'edge("B", a, 1).\nedge("B","B",0).\n')
        .replace('functionOr("B", 1..2)', 'functionOr("B",1..1)')
        .replace(
            'functionAnd("B", 1, a).\nfunctionAnd("B", 2, c).',
            'functionAnd("B",1,c). functionAnd("B",1,"B").',
        )
    )
    assert kit.edited(TEXT, "lp", B="c & !B") == expected


def test_removed_facts_leave_no_empty_line(kit):
    text = "edge(a,b,1). edge(b,b,1).\nfunctionOr(b,1).\nfunctionAnd(b,1,a). functionAnd(b,1,b).\n"
    assert "\n\n" not in kit.edited(text, "lp", b="a | b")


def test_pooled_facts_and_undeclared_vertices_survive_an_edit(kit):
    text = "edge(a,b,1; d,c,0). functionAnd(b,1,a; c,1,d)."
    assert "vertex(a)." in kit.edited(text, "lp", b="!c", d="b")
    assert "vertex(b)." in kit.edited(text, "lp", b="1")


@pytest.mark.parametrize(
    ("facts", "cause"),
    [
        ("functionAnd(a,1,a).", "sign is unknown"),
        ("edge(a,a,1). edge(a,a,0). functionAnd(a,1,a).", "both signs"),
        ("edge(a,a,2).", "0 or 1"),
        ("edge(a,a).", "2 arguments"),
        ("fixed(z).", "not a vertex"),
    ],
)
def test_refusals_give_line_and_cause(kit, facts, cause):
    error = kit.refusal("vertex(a).\n" + facts, "lp")
    assert error.line == 2
    assert cause in error.cause


def test_a_term_without_members_is_pointed_out():
    with pytest.warns(ReviseWarning, match="functionOr does not match"):
        loads("edge(a,a,0). functionOr(a,1..2). functionAnd(a,1,a).", "lp")


def test_what_either_side_cannot_hold_is_said():
    with pytest.raises(InputError, match="dual regulators: a -> x, b -> x"):
        dumps(Model.from_rules({"x": "a & !b | !a & b"}), "lp")
    with pytest.warns(ReviseWarning, match="no constants.*: k"):
        dumps(Model.from_rules({"k": "1"}), "lp")
    with pytest.warns(ReviseWarning) as caught:
        dumps(loads(TEXT, "lp"), "bnet")
    assert "fixed nodes and edges" in str(caught[0].message)
