import pytest

from revise.errors import ReviseWarning
from revise.formats import idle_regulators, loads

TEXT = """#name:demo
#position:a:1,2
b -> a
c ->? a
d -| a
a -> b
$a: b & !d
$b: a
"""


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("a ^ b & c", "(a & !b | !a & b) & c"),
        ("a | b => c", "!(a | b) | c"),
        ("a => b => c", "!a | !b | c"),
        ("a <=> b => c", "a & (!b | c) | !a & b & !c"),
        ("a => b <=> c", "(!a | b) & c | a & !b & !c"),
        ("a & true | false", "a"),
    ],
)
def test_operators_rank_as_in_aeon(kit, written, meant):
    model = loads(f"a -?? x\nb -?? x\nc -?? x\n$x: {written}", "aeon")
    kit.assert_rules(model, a=None, b=None, c=None, x=meant)


def test_arrows_follow_a_revised_rule(kit):
    assert kit.edited(TEXT, "aeon", a="!b & a") == (
        "#name:demo\n#position:a:1,2\nb -| a\na -> b\na -> a\nc -> c\nd -> d\n"
        "$a: !b & a\n$b: a\n$c: c\n$d: d\n"
    )


def test_an_arrow_without_effect_is_idle():
    assert idle_regulators(loads(TEXT, "aeon")) == {"a": ("c",), "b": ()}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("b -| a\n$a: b", r"b -> a \(declared negative, is positive\)"),
        ("$a: b", "not declared for it: b -> a"),
    ],
)
def test_doubtful_files_draw_a_warning(text, warning):
    with pytest.warns(ReviseWarning, match=warning):
        loads(text, "aeon")


def test_stray_lines_are_refused(kit):
    assert kit.refusal("b -> a\nb --> c", "aeon").line == 2
    assert "is a constant" in kit.refusal("true -> a", "aeon").cause
