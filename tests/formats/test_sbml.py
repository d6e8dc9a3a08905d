import itertools
import re

import pytest

from revise.errors import ReviseWarning
from revise.formats import dumps, idle_regulators, loads

QUAL = "http://www.sbml.org/sbml/level3/version1/qual/version1"
A, B = "<ci> a </ci>", "<ci>b</ci>"
ZERO, ONE = '<cn type="integer">0</cn>', "<cn> 1 </cn>"


def apply(head, *operands):
    return f"<apply><{head}/>{''.join(operands)}</apply>"


def term(condition, level=1):
    math = f'<math xmlns="http://www.w3.org/1998/Math/MathML">{condition}</math>'
    return f'<qual:functionTerm qual:resultLevel="{level}">{math}</qual:functionTerm>'


def default(level):
    return f'<qual:defaultTerm qual:resultLevel="{level}"/>'


def source(node, sign="unknown", inside=""):
    return (
        f'<qual:input qual:id="in_{node}" qual:qualitativeSpecies="{node}" qual:sign="{sign}" '
        f'qual:thresholdLevel="1" qual:transitionEffect="none">{inside}</qual:input>'
    )


def transition(terms, inputs=None, outputs="x"):
    inputs = source("a") + source("b") if inputs is None else inputs
    targets = "".join(
        f'<qual:output qual:qualitativeSpecies="{node}" qual:transitionEffect="assignmentLevel"/>'
        for node in outputs
    )
    return f"""
<qual:transition>
  <qual:listOfInputs>{inputs}</qual:listOfInputs>
  <qual:listOfOutputs>{targets}</qual:listOfOutputs>
  <qual:listOfFunctionTerms>{terms}</qual:listOfFunctionTerms>
</qual:transition>"""


def sbml(*transitions):
    listed = f"<qual:listOfTransitions>{''.join(transitions)}</qual:listOfTransitions>"
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" xmlns:qual="{QUAL}"><model>
<!-- café --><qual:listOfQualitativeSpecies>
<qual:qualitativeSpecies qual:id="a" qual:name="Alpha é" qual:constant="true"/>
<qual:qualitativeSpecies qual:id="b" qual:constant="false"/>
<qual:qualitativeSpecies qual:id="x" qual:constant="false" qual:maxLevel="1"/>
</qual:listOfQualitativeSpecies>{listed if transitions else ""}</model></sbml>"""


def condition(math):
    return sbml(transition(default(0) + term(math)))


SIMPLE = condition(apply("and", A, B))


@pytest.mark.parametrize(
    ("math", "meant"),
    [
        (apply("neq", A, ONE), "!a"),
        (apply("gt", A, ZERO), "a"),
        (apply("gt", ONE, A), "!a"),
        (apply("geq", A, "<ci>in_a</ci>"), "a"),
        (apply("lt", A, "<ci>in_a</ci>"), "!a"),
        (apply("leq", A, ONE), "1"),
        (apply("eq", A, B, ONE), "a & b"),
        (apply("xor", A, B, "<true/>"), "a & b | !a & !b"),
        (apply("or", "<false/>", apply("and", A)), "a"),
        (apply("implies", A, apply("not", B)), "!a | !b"),
        (f"<apply>{apply('eq', A, ZERO)}</apply>", "!a"),
        ("<ci><![CDATA[a]]></ci>", "a"),
        (apply("and"), "1"),
        (apply("eq", apply("not", A), B), "a & !b | !a & b"),
        (apply("neq", apply("or", A, B), ZERO), "a | b"),
    ],
)
def test_conditions(kit, math, meant):
    kit.assert_rules(loads(condition(math), "sbml"), a=None, b=None, x=meant)


@pytest.mark.parametrize("relation", ["eq", "neq", "lt", "leq", "gt", "geq"])
def test_two_species_can_be_compared(relation):
    rule = loads(condition(apply(relation, A, B)), "sbml").rules["x"]
    for a, b in itertools.product([0, 1], repeat=2):
        truths = {"eq": a == b, "neq": a != b, "lt": a < b, "leq": a <= b, "gt": a > b}
        assert rule({"a": a, "b": b}) == truths.get(relation, a >= b)


@pytest.mark.parametrize(
    ("terms", "meant"),
    [
        (default(1), "1"),
        (default(0), "0"),
        ("", None),
        (term(A) + term(B) + default(0), "a | b"),
        (default(1) + term(A, 0) + term(B, 0), "!a & !b"),
        (default(1) + term(A, 0) + term(apply("gt", B, A)), "!a"),
        (default(0) + term(A, 0) + term(apply("gt", B, A)), "b & !a"),
        (term(A), "a"),
    ],
)
@pytest.mark.parametrize("new", ["a & !x", "1"])
def test_terms_are_read_and_replaced(kit, terms, meant, new):
    text = sbml(transition(terms))
    kit.assert_rules(loads(text, "sbml"), a=None, b=None, x=meant)
    assert "defaultTerm" in kit.edited(text, "sbml", x=new)


@pytest.mark.parametrize(
    "respell",
    [
        lambda text: text.replace("qual:", "q:").replace("xmlns:qual", "xmlns:q"),
        lambda text: re.sub(r"(</?)qual:", r"\1", text),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: "\n " + text.replace('"', "'"),
    ],
)
def test_prefixes_and_layout_are_free(kit, respell):
    text = respell(SIMPLE)
    kit.assert_rules(loads(text, "sbml"), a=None, b=None, x="a & b")
    edited = kit.edited(text, "sbml", x="!a | x", a="b")
    for mark in ("<qual:", "<q:", "\r"):
        assert (mark in edited) == (mark in text)


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [("UTF-8", "utf-8-sig"), ("UTF-16", "utf-16"), ("ISO-8859-1", "latin-1"), ("cp850", "cp850")],
)
def test_encodings_survive_an_edit(kit, declared, encoding):
    content = SIMPLE.replace("UTF-8", declared).encode(encoding)
    assert loads(content, "sbml").label("a") == "Alpha é"
    assert "<!-- café -->" in kit.edited(content, "sbml", x="a").decode(encoding)


def test_surviving_inputs_keep_their_notes(kit):
    inputs = source("a", "positive", "<notes>kept</notes>") + source("b", "positive", "gone")
    text = sbml(transition(default(0) + term(apply("and", A, B)), inputs))
    edited = kit.edited(text, "sbml", x="!a & x")
    assert source("a", "negative", "<notes>kept</notes>") in edited
    assert "gone" not in edited
    assert 'qual:qualitativeSpecies="x" qual:sign="positive"' in edited
    assert edited.startswith(text[: text.index("<qual:input")])


@pytest.mark.parametrize("text", [SIMPLE, sbml(), sbml("")], ids=["list", "no list", "empty"])
def test_an_input_given_a_rule_is_no_longer_constant(kit, text):
    assert 'qual:constant="true"' not in kit.edited(text, "sbml", a="!b")


@pytest.mark.parametrize("changes", [{"x": "!a"}, {"b": "!a"}, {"x": "!a", "b": "x"}])
def test_a_shared_transition_is_split(kit, changes):
    text = sbml(transition(default(0) + term(A), source("a"), outputs="bx"))
    kit.assert_rules(loads(text, "sbml"), a=None, b="a", x="a")
    assert kit.edited(text, "sbml", **changes).count("<qual:output ") == 2


def test_declarations_are_checked_against_the_function():
    text = sbml(transition(default(0) + term(A), source("a", "negative") + source("b")))
    with pytest.warns(ReviseWarning, match=r"Alpha é -> x \(declared negative, is positive\)"):
        model = loads(text, "sbml")
    assert idle_regulators(model) == {"x": ("b",)}
    with pytest.warns(ReviseWarning, match="not declared"):
        loads(sbml(transition(default(0) + term(A), source("b"))), "sbml")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SIMPLE.replace('maxLevel="1"', 'maxLevel="99"'), "'x' has the level 99; the limit is 20"),
        (
            sbml(transition(default(0) + term(A, 2))),
            "'x' is given the level 2, above its maxLevel of 1",
        ),
        (condition(apply("geq", A, "<cn>2</cn>")), "'a' is compared with a level above 1"),
        (sbml(transition(default(0) + term(A, 0) + term(B))), "overlap"),
        (sbml(transition(term(A, 0))), "one defaultTerm"),
        (sbml(transition(default(0)), transition(default(1))), "second transition"),
        (sbml(transition(default(0), outputs="z")), "'z' is not a species"),
        (condition("<ci>z</ci>"), "'z' is neither"),
        (condition("<apply/>"), "empty"),
        (condition(A + B), "not a logical condition"),
        (condition(apply("gt", apply("plus", A, B), ONE)), "plain number"),
        (SIMPLE.replace('"none"', '"consumption"'), "Petri net"),
        (SIMPLE.replace('id="b"', 'id="a"'), "two species"),
        (SIMPLE[:-20], "malformed"),
        ("<sbml><model><listOfSpecies/></model></sbml>", "no qual species"),
        ("<html/>", "root element is <html>"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_refusals_give_line_and_cause(kit, text, cause):
    error = kit.refusal(text, "sbml")
    assert re.search(cause, error.cause)
    assert error.line


def test_conversion_uses_names_and_says_what_is_lost():
    text = SIMPLE.replace('"a"', '"S_1"').replace("> a <", ">S_1<")
    with pytest.warns(ReviseWarning) as caught:
        written = dumps(loads(text.replace("<model>", "<model><notes/>"), "sbml"), "bnet")
    assert b"x, Alpha_e & b" in written
    assert "does not hold the model's notes" in str(caught[-1].message)
