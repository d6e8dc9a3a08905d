import io
import zipfile

import pytest

from revise.errors import ReviseWarning
from revise.formats import dumps, loads

GRAPH = "GINsim-data/regulatoryGraph.ginml"


def ginml(inside="", attributes=""):
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE gxl SYSTEM "file://GINsim/ressources/GINML_2_1.dtd">
<gxl>
  <graph class="regulatory" nodeorder="x a b-1">
    <node id="a" name="Alpha" maxvalue="1" input="true"/>
    <node id="b-1" maxvalue="1" input="true"/>
    <node id="x" maxvalue="1"{attributes}>{inside}
      <nodevisualsetting x="1" y="2"/>
    </node>
    <edge id="a_x_0" from="a" to="x" minvalue="1" sign=" unknown "><annotation/></edge>
    <edge id="b-1:x" from="b-1" to="x" effects="1:unknown"/>
  </graph>
</gxl>
"""


def value(*expressions, level=1):
    inside = "".join(f'<exp str="{text.replace("&", "&amp;")}"/>' for text in expressions)
    return f'<value val="{level}">{inside}</value>'


def row(ids, level=1):
    return f'<parameter idActiveInteractions=" {ids}" val="{level}"/>'


def archive(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as zipped:
        for name, content in members.items():
            zipped.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (ginml(), "0"),
        (ginml(value("a:1 & !b-1")), "a & !b-1"),
        (ginml(value("a", "b-1") + value("!a & !b-1", level=0)), "a | b-1"),
        (ginml(row("a_x_0")), "a & !b-1"),
        (ginml(row("a_x_0 b-1:x:1") + row("b-1:x", 0)), "a & b-1"),
        (ginml('<parameter val="1"/>'), "!a & !b-1"),
        (ginml(row("a_x_0"), ' basevalue="1"'), "!b-1"),
        (ginml(row("a_x_0") + value("b-1")), "a | b-1"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
@pytest.mark.parametrize("new", ["!a | x", "1", "a & !b-1 | !a & b-1"])
def test_rules_are_read_and_replaced_whole(kit, text, meant, new):
    model = loads(text, "ginml")
    assert model.nodes == ("x", "a", "b-1")
    kit.assert_rules(model, x=meant, **dict.fromkeys(["a", "b-1"]))
    assert 'val="0"' not in kit.edited(text, "ginml", x=new)


def test_edges_follow_a_revised_rule(kit):
    expected = ginml(
        '\n      <value val="1">\n        <exp str="!a | (x &amp; a)"/>\n      </value>'
    ).replace(" unknown ", "negative")
    expected = expected.replace(
        '"b-1:x" from="b-1" to="x" effects="1:unknown"',
        '"x:x" from="x" to="x" minvalue="1" sign="positive"',
    )
    assert kit.edited(ginml("\n      " + row("a_x_0")), "ginml", x="!a | x & a") == expected


def test_an_input_given_a_rule_loses_its_flag(kit):
    assert kit.edited(ginml(), "ginml", a="!x").count('input="true"') == 1


def test_the_input_flag_overrules_a_rule():
    with pytest.warns(ReviseWarning, match="input has a rule, which is ignored: x"):
        assert "x" in loads(ginml(value("a"), ' input="true"'), "ginml").inputs


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ginml().replace('"Alpha" maxvalue="1"', '"Alpha" maxvalue="21"'), "the limit is 20"),
        (ginml(value("a", level=2)), "above its maxvalue of 1"),
        (ginml(value("a:2")), "threshold that the edge does not have"),
        (ginml().replace("1:unknown", "1:positive 2:negative"), "never reaches"),
        (ginml(value("z")), "'z' is not a node"),
        (ginml(row("x:a")), "not an edge into it"),
        (ginml().replace('from="a"', 'from="z"'), "'z', which is not a node"),
        (ginml().replace('"regulatory"', '"dynamical"'), "no GINsim regulatory graph"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_refusals_give_line_and_cause(kit, text, cause):
    error = kit.refusal(text, "ginml")
    assert cause in error.cause
    assert error.line


def test_an_archive_keeps_its_other_members(kit):
    content = archive({"GINsim-data/mutant": b"\xff<m/>", GRAPH: ginml(value("a"))})
    assert dumps(loads(content, "zginml"), "zginml") == content
    edited = zipfile.ZipFile(io.BytesIO(kit.edited(content, "zginml", x="!a")))
    assert edited.namelist() == ["GINsim-data/mutant", GRAPH]
    assert edited.read("GINsim-data/mutant") == b"\xff<m/>"


def test_zipping_and_unzipping_keep_the_graph_as_it_is():
    text = ginml(value("a"))
    assert dumps(loads(dumps(loads(text, "ginml"), "zginml"), "zginml"), "ginml") == text.encode()
    with pytest.warns(ReviseWarning, match="other members: mutant"):
        dumps(loads(archive({GRAPH: text, "mutant": ""}), "zginml"), "ginml")


def test_another_archive_is_refused(kit):
    assert "not a GINsim model" in kit.refusal(archive({"sheet.xml": ""}), "zginml").cause
